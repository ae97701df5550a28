//! The proof of an answer that was found without one.
//!
//! A model needs no derivation. A refutation is written by a *prover*: a new solver with the same input
//! and a proof. It copies the steps from CaDiCaL's tape if they are there, and otherwise finds the
//! refutation again, by taking only the turns that led to it.

use std::io::Write;

use super::answer::Answer;
use super::incremental::{Solver, State};
use super::order::Input;
use super::replay::Excerpt;
use crate::proof::{Outputs, Proof};
use crate::schedule::{Route, Schedule};
use crate::search::Tape;
use crate::types::{Error, Interrupted, Result, guard, poll_rarely};

impl Solver {
    /// Tells search that [`prove`](Self::prove) will be called. CaDiCaL then notes its steps in memory, up
    /// to the option `tape-budget`, so that its refutations need no second search. That costs it about a
    /// tenth of its time, and changes no answer. It has no effect after the first `solve`.
    pub fn expect_proof(&mut self) {
        self.formula.options.expects_proof = true;
    }

    /// Writes a whole proof of the last answer to `output`. Unlike with [`set_proof`](Self::set_proof),
    /// search pays nothing for that: a model is only written down, and only a refutation is searched for
    /// again, which [`expect_proof`](Self::expect_proof) can spare. Without an answer, the proof concludes
    /// nothing.
    ///
    /// If assumptions have failed, the proof refutes the constraints followed by a unit clause for each
    /// that [`failed`](Self::failed), in the order in which they were first assumed.
    ///
    /// After [`minimize`](Self::minimize), the proof concludes both bounds on the cost. If there is a model, or no
    /// answer, the constraints are followed by a unit clause for every distinct assumption.
    ///
    /// The second search heeds no conflict limit, and of the counters it changes only `proof_bytes`. The
    /// terminate callback makes it fail with [`ErrorKind::Interrupted`](crate::ErrorKind). After an error
    /// the proof has no conclusion, but the solver and its answer are as they were.
    ///
    /// ```
    /// use xorlib::{Answer, Solver};
    ///
    /// let mut solver = Solver::new();
    /// solver.add_xor(&[1, 2], true)?;
    /// solver.add_xor(&[1, 2], false)?;
    /// assert_eq!(solver.solve(&[])?, Answer::Unsat);
    /// solver.prove(std::io::stdout())?;
    /// # Ok::<(), xorlib::Error>(())
    /// ```
    pub fn prove(&mut self, output: impl Write + Send + 'static) -> Result<()> {
        self.prove_within(output, u64::MAX)
    }

    /// Like [`prove`](Self::prove), with `max_bytes` as the default of the option `max-proof-bytes`.
    pub fn prove_within(
        &mut self,
        output: impl Write + Send + 'static,
        max_bytes: u64,
    ) -> Result<()> {
        self.status()?;
        let max_bytes = self.formula.options.max_proof_bytes().unwrap_or(max_bytes);
        let bytes = if self.optimum.is_some() {
            self.write_bounds(output, max_bytes)?
        } else if self.is_refuted || matches!(self.state, State::Unsat(_)) {
            self.write_refutation(output, max_bytes)?
        } else {
            self.write_conclusion(output, max_bytes)?
        };
        self.delegated.proof_bytes += bytes;
        Ok(())
    }

    /// Writes a proof without steps, and returns its size.
    fn write_conclusion(
        &mut self,
        output: impl Write + Send + 'static,
        max_bytes: u64,
    ) -> Result<u64> {
        self.complete_model();
        let model = match &self.state {
            State::Sat(model) => Some(&model[..]),
            _ => None,
        };
        let constraints = &self.formula.constraints;
        let lines = self.order.inputs(constraints).zip(1..);
        let xors = lines.filter_map(|(input, line)| match input {
            Input::Xor(xor) => Some((xor, line)),
            _ => None,
        });
        let outputs = Outputs { proof: Some(Box::new(output)), ..Outputs::default() };
        let mut proof = Proof::new(outputs, self.formula.options.proof_format());
        proof.limit_size(Some(max_bytes));
        proof.declare(&constraints.vars);
        proof.finish(model, None, xors)?;
        Ok(proof.bytes())
    }

    /// Returns the size of the proof.
    fn write_refutation(
        &mut self,
        output: impl Write + Send + 'static,
        max_bytes: u64,
    ) -> Result<u64> {
        let failed = self.failed_assumptions();
        let mut prover = Solver::with_options(self.formula.options.clone());
        prover.set_option("max-proof-bytes", max_bytes.clamp(1, i64::MAX as u64) as i64)?;
        prover.set_proof(output)?;
        if self.taped_refutation().is_none() {
            self.free_searches();
        }

        prover.callbacks.terminate = self.callbacks.terminate.take();
        let outcome = guard(|| {
            self.copy_input_to(&mut prover)?;
            if !self.replay(&failed, &mut prover)? {
                self.free_searches();
                prover.refute(&failed, self.route())?;
            }
            prover.conclude_refutation(&failed)
        });
        self.callbacks.terminate = prover.callbacks.terminate.take();
        outcome?;
        Ok(prover.formula.proof.bytes())
    }

    /// The tape and the number of the clause on it that refutes the last query, if there is one.
    fn taped_refutation(&self) -> Option<(&Tape, u32)> {
        let tape = self.schedule.as_ref()?.tape()?;
        let failed_query = (!self.is_refuted).then_some(self.queries);
        Some((tape, tape.refutation(failed_query)?))
    }

    /// Leaves `prover` as if it had refuted the query itself. Returns false if it still has to.
    fn replay(&self, failed: &[i32], prover: &mut Solver) -> Result<bool> {
        let Some((tape, goal)) = self.taped_refutation() else { return Ok(false) };
        let excerpt = Excerpt::new(tape, goal, prover)?;
        let conflicts = self.callbacks.conflicts();
        let Some(id) = excerpt.write(&self.formula.constraints, prover, conflicts)? else {
            return Ok(false);
        };
        prover.is_refuted = prover.formula.proof.has_contradiction();
        let failed = if prover.is_refuted { &[] } else { prover.formula.import(failed)? }.to_vec();
        let proof = &mut prover.formula.proof;
        prover.last_failure = proof.derive_failure(&failed, &[id], &[], Some("query1"));
        proof.end_query(1, if prover.is_refuted { "UNSAT" } else { "UNSAT-under-assumptions" });
        Ok(true)
    }

    /// Each occurs once, where it was first assumed.
    pub(super) fn failed_assumptions(&self) -> Vec<i32> {
        let State::Unsat(failed) = &self.state else { return Vec::new() };
        let mut unlisted = failed.clone();
        let mut listed = Vec::new();
        for &assumption in &self.assumptions {
            if unlisted.remove(&assumption) {
                listed.push(assumption);
            }
        }
        listed
    }

    fn route(&self) -> Route {
        self.schedule.as_ref().map(|schedule| schedule.log.route()).unwrap_or_default()
    }

    /// A solver that is refuted will not search again, so the prover can have its memory.
    fn free_searches(&mut self) {
        if self.is_refuted
            && let Some(schedule) = &mut self.schedule
            && schedule.thread_failure().is_none()
        {
            self.delegated += schedule.statistics();
            let log = std::mem::take(&mut schedule.log);
            *schedule = Schedule::new(&self.formula.options);
            schedule.log = log;
        }
    }

    /// The copy numbers its variables as this solver does, so that its search is the same.
    pub(super) fn copy_input_to(&self, copy: &mut Solver) -> Result<()> {
        let constraints = &self.formula.constraints;
        let vars = &constraints.vars;
        copy.formula.constraints.vars = vars.clone();
        copy.formula.constraints.phases = constraints.phases.clone();
        let mut literals = Vec::new();
        for (step, input) in self.order.inputs(constraints).enumerate() {
            poll_rarely(step, &mut || copy.callbacks.is_terminated())?;
            literals.clear();
            match input {
                Input::Clause(clause) => {
                    literals.extend(clause.iter().map(|&lit| vars.export(lit)));
                    copy.add_clause(&literals)?;
                }
                Input::Xor(xor) => {
                    literals.extend(xor.vars.iter().map(|var| vars.export(var.lit(true))));
                    copy.add_xor(&literals, xor.rhs)?;
                }
                Input::AtMost(literals, bound) => copy.add_at_most(literals, bound)?,
            }
        }
        Ok(())
    }

    /// Search gets `assumptions` as such, since units can hide a counter from it.
    fn refute(&mut self, assumptions: &[i32], route: Route) -> Result<()> {
        let schedule = self.schedule.insert(Schedule::new(&self.formula.options));
        schedule.route = route;
        match self.solve(assumptions)? {
            Answer::Unsat => Ok(()),
            Answer::Sat => Err(Error::internal("a refuted query has a model")),
            Answer::Unknown => Err(Interrupted.into()),
        }
    }

    /// Concludes the proof that the constraints have no model with `assumptions` as unit clauses.
    fn conclude_refutation(&mut self, assumptions: &[i32]) -> Result<()> {
        if !self.is_refuted {
            let mut hints = Vec::new();
            for &assumption in assumptions {
                hints.push(self.formula.add_clause(&[assumption])?);
            }
            hints.push(self.last_failure);
            self.formula.proof.derive(&[], &hints);
        }
        self.finish_proof()
    }
}
