//! [`Solver`]: its state between calls, and the calls that add constraints and answer queries.
//!
//! It stores the input in a [`Formula`], and hands each query to the [`Schedule`].

use std::io::Write;

use rustc_hash::FxHashSet;

use super::answer::Answer;
use super::costs::{Costs, Improvement, Optimum};
use super::order::Order;
use crate::engine::{Constraints, Formula, ModelCheck, Switches};
use crate::formats::dimacs::Line;
use crate::proof::ConstraintId;
use crate::schedule::Schedule;
use crate::search::{Callbacks, Learn, Outcome, Progress, Terminate};
use crate::types::{
    Error, ErrorKind, Lit, Options, Result, Statistics, Value, check_literal, check_literals, guard,
};

/// The last answer, with its model or its failed assumptions. A new constraint or query resets it.
#[derive(Default)]
pub(super) enum State {
    #[default]
    Open,
    Sat(Vec<bool>),
    Unsat(FxHashSet<i32>),
}

impl State {
    pub fn model(&self) -> Option<&[bool]> {
        if let Self::Sat(model) = self { Some(model) } else { None }
    }
}

/// An incremental SAT solver for clauses, XORs and weight bounds, which can prove its answers.
///
/// Literals are nonzero `i32` as in DIMACS. A call with a bad argument changes nothing. After a
/// failure to write the proof or an internal error, every later call returns that error.
///
/// ```
/// use xorlib::{Answer, Solver};
///
/// let mut solver = Solver::new();
/// solver.add_xor(&[1, 2, 3], true)?;
/// solver.add_clause(&[1])?;
/// assert_eq!(solver.solve(&[2])?, Answer::Sat);
/// assert!(solver.value(3)?);
/// assert_eq!(solver.solve(&[2, -3])?, Answer::Unsat);
/// assert!(solver.failed(2)? && solver.failed(-3)?);
/// # Ok::<(), xorlib::Error>(())
/// ```
#[derive(Default)]
pub struct Solver {
    pub(crate) formula: Formula,
    pub(super) order: Order,
    /// Made by the first solve, which fixes the options.
    pub(super) schedule: Option<Schedule>,
    pub(super) switches: Switches,
    check: ModelCheck,
    pub(crate) callbacks: Callbacks,
    /// The conflict limit of the next solve.
    pub(super) max_conflicts: Option<u64>,
    pub(super) state: State,
    pub(crate) costs: Costs,
    pub(crate) improvement: Option<Improvement>,
    /// Set if `state` comes from minimising.
    pub(super) optimum: Option<Box<Optimum>>,
    /// Those of the last solve.
    pub(super) assumptions: Vec<i32>,
    pub(super) is_refuted: bool,
    pub(super) queries: u64,
    /// The proof's clause which says that the assumptions that failed last are not all true.
    pub(super) last_failure: ConstraintId,
    /// That clause and its id, for each cube that has been refuted and not yet joined.
    pub(super) refuted_cubes: Vec<(Vec<Lit>, ConstraintId)>,
    /// The counters of the solvers that have listed models or written proofs on behalf of this one.
    pub(crate) delegated: Statistics,
    /// Why one of those has gone back to one thread.
    pub(crate) delegated_thread_failure: Option<Error>,
    pub(super) failure: Option<Error>,
}

impl Solver {
    /// A solver with no constraints.
    pub fn new() -> Self {
        Self::default()
    }

    pub(super) fn with_formula(formula: Formula) -> Self {
        Self { formula, ..Self::default() }
    }

    pub(crate) fn with_options(options: Options) -> Self {
        let mut solver = Self::default();
        solver.formula.options = options;
        solver
    }

    /// Sets one of [`OPTIONS`](crate::OPTIONS), before the first `solve`.
    pub fn set_option(&mut self, name: &str, value: i64) -> Result<()> {
        self.status()?;
        self.formula.set_option(name, value)
    }

    /// Writes a proof to `output`. Call it before the first constraint, and
    /// [`finish_proof`](Self::finish_proof) at the end: dropping the solver does not conclude it.
    pub fn set_proof(&mut self, output: impl Write + Send + 'static) -> Result<()> {
        self.formula.outputs_mut()?.proof = Some(Box::new(output));
        Ok(())
    }

    /// Writes the formula as OPB to `output`. Call it before the first constraint.
    pub fn set_formula(&mut self, output: impl Write + Send + 'static) -> Result<()> {
        self.formula.outputs_mut()?.formula = Some(Box::new(output));
        Ok(())
    }

    /// Polls `terminate` during `solve`, which gives [`Answer::Unknown`] once it returns true.
    pub fn set_terminate(&mut self, terminate: Option<Terminate>) {
        self.callbacks.terminate = terminate;
    }

    /// Passes each learned clause of at most `max_size` literals to `learn`.
    pub fn set_learn(&mut self, max_size: usize, learn: Option<Learn>) {
        self.callbacks.learn = learn.map(|learn| (max_size, learn));
    }

    /// Passes the number of conflicts to `progress` every so often during search.
    pub fn set_progress(&mut self, progress: Option<Progress>) {
        self.callbacks.progress = progress;
    }

    /// Makes the next `solve` give [`Answer::Unknown`] once it has met this many conflicts, or its
    /// first if that is 0. `None` takes the limit back.
    pub fn limit_conflicts(&mut self, conflicts: Option<u64>) {
        self.max_conflicts = conflicts;
    }

    /// Has search try `literal` first whenever it decides on its variable, from the next `solve` on.
    /// It is no constraint: a model may still make it false.
    pub fn set_phase(&mut self, literal: i32) -> Result<()> {
        self.status()?;
        let var = self.formula.import(&[literal])?[0].var();
        self.formula.constraints.phases.set(var, (literal > 0).into());
        Ok(())
    }

    /// Undoes [`set_phase`](Self::set_phase) for the variable of `literal`.
    pub fn clear_phase(&mut self, literal: i32) -> Result<()> {
        self.status()?;
        check_literal(literal)?;
        let Constraints { vars, phases, .. } = &mut self.formula.constraints;
        if let Some(lit) = vars.find(literal) {
            phases.set(lit.var(), Value::Unassigned);
        }
        Ok(())
    }

    /// Adds a clause.
    pub fn add_clause(&mut self, literals: &[i32]) -> Result<()> {
        self.status()?;
        self.formula.add_clause(literals)?;
        self.discard_answer();
        self.status()
    }

    /// Adds the constraint that the XOR of `literals` is `rhs`.
    pub fn add_xor(&mut self, literals: &[i32], rhs: bool) -> Result<()> {
        self.status()?;
        self.order.reserve()?;
        self.formula.add_xor(literals, rhs, None)?;
        self.order.note_xor(&self.formula.constraints);
        self.discard_answer();
        self.status()
    }

    /// Adds the constraint that at most `bound` of `literals` are true. Each occurrence counts: a
    /// literal that is listed twice counts two, and a literal with its negation always counts one.
    pub fn add_at_most(&mut self, literals: &[i32], bound: usize) -> Result<()> {
        self.status()?;
        self.order.reserve()?;
        let mut copy = Vec::new();
        copy.try_reserve_exact(literals.len())?;
        copy.extend(literals);
        self.formula.add_at_most(literals, bound)?;
        self.order.note_bound(&self.formula.constraints, copy, bound);
        self.discard_answer();
        self.status()
    }

    /// Adds one constraint of a file.
    pub fn add_line(&mut self, line: Line) -> Result<()> {
        match line {
            Line::Clause(literals) => self.add_clause(literals),
            Line::Xor(literals) => self.add_xor(literals, true),
            Line::AtLeast(count, literals) => {
                check_literals(literals)?;
                match literals.len().checked_sub(count) {
                    Some(rest) => {
                        let negated: Vec<i32> = literals.iter().map(|literal| -literal).collect();
                        self.add_at_most(&negated, rest)
                    }
                    None => self.add_clause(&[]),
                }
            }
        }
    }

    /// Solves the constraints so far, with `assumptions` true for this call alone.
    pub fn solve(&mut self, assumptions: &[i32]) -> Result<Answer> {
        self.run_query(assumptions, Self::answer)
    }

    /// Lets `query` answer, under the limits that were set for it. An error makes all later calls fail.
    pub(crate) fn run_query<T>(
        &mut self,
        assumptions: &[i32],
        query: impl FnOnce(&mut Self, &[Lit]) -> Result<T>,
    ) -> Result<T> {
        let max_conflicts = self.max_conflicts.unwrap_or(u64::MAX);
        self.status()?;
        let imported = self.formula.import(assumptions)?.to_vec();
        self.formula.open()?;
        self.discard_answer();
        assumptions.clone_into(&mut self.assumptions);
        self.max_conflicts = None;
        self.callbacks.start_query(max_conflicts);
        let answer = guard(|| query(self, &imported));
        if let Err(error) = &answer {
            self.failure = Some(error.clone());
        }
        answer
    }

    #[inline]
    pub(super) fn discard_answer(&mut self) {
        self.state = State::Open;
        self.optimum = None;
    }

    pub(super) fn answer(&mut self, assumptions: &[Lit]) -> Result<Answer> {
        self.queries += 1;
        let outcome = match self.search(assumptions) {
            Err(error) if error.kind() == ErrorKind::Interrupted => None,
            outcome => Some(outcome?),
        };
        let Formula { constraints, proof, .. } = &mut self.formula;
        let (answer, verdict) = match outcome {
            Some(Outcome::Sat(model)) => {
                let is_true = |lit: &Lit| lit.is_true_in(&model);
                if !self.check.accepts(constraints, &model) || !assumptions.iter().all(is_true) {
                    return Err(Error::internal("the model found does not satisfy the input"));
                }
                self.state = State::Sat(model);
                (Answer::Sat, "SAT")
            }
            Some(Outcome::Unsat { mut failed, hints, spent }) => {
                failed.sort_unstable();
                failed.dedup();
                self.is_refuted = failed.is_empty();
                let label = proof.is_on().then(|| format!("query{}", self.queries));
                self.last_failure = proof.derive_failure(&failed, &hints, &spent, label.as_deref());
                let exported = failed.iter().map(|&lit| constraints.vars.export(lit));
                self.state = State::Unsat(exported.collect());
                (Answer::Unsat, if self.is_refuted { "UNSAT" } else { "UNSAT-under-assumptions" })
            }
            None => (Answer::Unknown, "UNKNOWN"),
        };
        proof.end_query(self.queries, verdict);
        proof.flush()?;
        Ok(answer)
    }

    pub(super) fn search(&mut self, assumptions: &[Lit]) -> Result<Outcome> {
        if self.is_refuted {
            return Ok(Outcome::refuted());
        }
        self.prepare(assumptions)?;
        let schedule = self.schedule.get_or_insert_with(|| Schedule::new(&self.formula.options));
        schedule.solve(&mut self.formula, assumptions, &mut self.callbacks, self.queries)
    }

    pub(super) fn prepare(&mut self, assumptions: &[Lit]) -> Result<()> {
        self.formula.check_memory_for_search()?;
        self.formula.scan(&mut || self.callbacks.should_stop())?;
        self.switches.update(&mut self.formula.constraints, assumptions);
        Ok(())
    }

    /// Whether `literal` is true in the model. A variable that the solver never saw is false.
    pub fn value(&self, literal: i32) -> Result<bool> {
        check_literal(literal)?;
        let State::Sat(model) = &self.state else {
            self.status()?;
            return Err(Error::state(
                "there is no model: the last step was not a satisfiable solve",
            ));
        };
        let constraints = &self.formula.constraints;
        let var = constraints.vars.find(literal).map(Lit::var).filter(|v| v.index() < model.len());
        let is_var_true = var.is_some_and(|var| self.switches.value(constraints, model, var));
        Ok(is_var_true == (literal > 0))
    }

    /// Whether the assumption `literal` was used to show that there is no model.
    pub fn failed(&self, literal: i32) -> Result<bool> {
        check_literal(literal)?;
        let State::Unsat(failed) = &self.state else {
            self.status()?;
            let message = "no assumption failed: the last step was not an unsatisfiable solve";
            return Err(Error::state(message));
        };
        Ok(failed.contains(&literal))
    }

    /// Concludes and flushes the proof: BOUNDS if the last call has minimised without assumptions, UNSAT if
    /// the formula was refuted, SAT if the last model still stands, and otherwise nothing. The solver stays usable, and logs nothing more.
    pub fn finish_proof(&mut self) -> Result<()> {
        self.status()?;
        self.complete_model();
        let model = self.state.model();
        match &self.optimum {
            Some(optimum) if self.assumptions.is_empty() || !self.formula.proof.is_on() => {
                self.formula.finish_with_bounds(&optimum.objective, optimum.streamed, model)
            }
            Some(_) => self.formula.finish_proof(None),
            None => self.formula.finish_proof(model),
        }
    }

    /// Stores the values that [`value`](Self::value) otherwise works out when it is asked.
    pub(super) fn complete_model(&mut self) {
        if let State::Sat(model) = &mut self.state {
            model.resize(self.formula.constraints.vars.len(), false);
            self.switches.complete(&self.formula.constraints, model);
        }
    }

    /// The counters so far.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.formula.statistics();
        statistics += self.delegated;
        if let Some(schedule) = &self.schedule {
            statistics += schedule.statistics();
        }
        statistics
    }

    /// Why search has gone back to one thread for good, if it has: the system refused threads or
    /// memory. Answers and the proof are not affected.
    pub fn thread_failure(&self) -> Option<&Error> {
        let own = self.schedule.as_ref().and_then(Schedule::thread_failure);
        own.or(self.delegated_thread_failure.as_ref())
    }

    pub(crate) fn status(&self) -> Result<()> {
        self.failure.clone().map_or_else(|| self.formula.proof.status(), Err)
    }
}
