//! Takes over what minimising has found, and proves it.
//!
//! The upper bound is a model. The lower bound takes one refutation, by a *prover*: a copy of the input in
//! which a new variable, the *guard*, stands for "the cost is less than that".

use std::io::Write;

use rustc_hash::FxHashSet;

use super::answer::Answer;
use super::costs::{Minimum, Optimum};
use super::incremental::{Solver, State};
use crate::proof::{ConstraintId, CostBounds};
use crate::schedule::{Route, Schedule};
use crate::search::Outcome;
use crate::types::{Bound, Error, ErrorKind, Lit, Name, Objective, ProofFormat, Result, guard};

/// What the searches for a least cost have found.
pub struct Discovery {
    pub minimum: Minimum,
    pub model: Option<Vec<bool>>,
    /// If there is no model: the assumptions that show it.
    pub failed: Vec<Lit>,
    pub route: Route,
}

impl Solver {
    pub(crate) fn adopt(
        &mut self,
        objective: Objective,
        discovery: Discovery,
        assumptions: &[Lit],
    ) -> Result<Minimum> {
        let Discovery { mut minimum, model, failed, route } = discovery;
        let has_proof = self.formula.proof.is_on();
        let is_infeasible = minimum.answer == Answer::Unsat;
        let mut id = ConstraintId::NONE;
        if is_infeasible && has_proof {
            // The stream must have the refutation, with its label, as after a solve.
            minimum.answer = self.answer(assumptions)?;
            minimum.lower = objective.constant;
        } else {
            self.queries += 1;
            if has_proof && assumptions.is_empty() {
                id = self.stream_lower_bound(&objective, &mut minimum, &route)?;
            }
            let vars = &self.formula.constraints.vars;
            self.is_refuted |= is_infeasible && failed.is_empty();
            self.state = match model {
                Some(model) => State::Sat(model),
                None if is_infeasible => {
                    State::Unsat(failed.iter().map(|&lit| vars.export(lit)).collect())
                }
                None => State::Open,
            };
            self.formula.proof.end_query(self.queries, "BOUNDS");
            self.formula.proof.flush()?;
        }
        let streamed = bounds_of(minimum, id);
        self.optimum = Some(Box::new(Optimum { objective, minimum, route, streamed }));
        Ok(minimum)
    }

    /// If this is stopped, the lower bound is given up, since no answer may claim more than its proof.
    fn stream_lower_bound(
        &mut self,
        objective: &Objective,
        minimum: &mut Minimum,
        route: &Route,
    ) -> Result<ConstraintId> {
        if minimum.lower == objective.constant {
            return Ok(ConstraintId::NONE);
        }
        let mut prover = Solver::with_formula(self.formula.lend_proof()?);
        prover.callbacks.terminate = self.callbacks.terminate.take();
        let number = self.queries;
        let id = guard(|| prover.derive_lower_bound(objective, minimum.lower, route, &[], number));
        self.callbacks.terminate = prover.callbacks.terminate.take();
        self.formula.take_proof_back(prover.formula);
        match id {
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                minimum.lower = objective.constant;
                Ok(ConstraintId::NONE)
            }
            id => id,
        }
    }

    /// After [`minimize`](Self::minimize), makes [`prove`](Self::prove) claim only the lower bound that needs
    /// no search. That suits a run which has no time left.
    pub fn forget_lower_bound(&mut self) {
        if let Some(optimum) = &mut self.optimum {
            optimum.minimum.lower = optimum.objective.constant;
            if optimum.minimum.answer == Answer::Unsat {
                optimum.minimum.answer = Answer::Unknown;
            }
        }
    }

    /// Writes a whole proof of the last minimum, and returns its size.
    pub(super) fn write_bounds(
        &mut self,
        output: impl Write + Send + 'static,
        max_bytes: u64,
    ) -> Result<u64> {
        if self.formula.options.proof_format() == ProofFormat::Drat {
            let message = "a DRAT proof cannot cover costs; use the VeriPB format";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        self.complete_model();
        let mut prover = Solver::with_options(self.formula.options.clone());
        prover.set_option("max-proof-bytes", max_bytes.clamp(1, i64::MAX as u64) as i64)?;
        prover.set_proof(output)?;
        // A proof that needs no search is written even after a stop.
        let Optimum { objective, minimum, .. } = self.optimum.as_deref().expect("it has minimised");
        if minimum.answer == Answer::Unsat || minimum.lower > objective.constant {
            prover.callbacks.terminate = self.callbacks.terminate.take();
        }
        let outcome = guard(|| self.prove_bounds_by(&mut prover));
        if let Some(terminate) = prover.callbacks.terminate.take() {
            self.callbacks.terminate = Some(terminate);
        }
        outcome?;
        Ok(prover.formula.proof.bytes())
    }

    fn prove_bounds_by(&self, prover: &mut Solver) -> Result<()> {
        let Optimum { objective, minimum, route, .. } =
            self.optimum.as_deref().expect("it has minimised");
        self.copy_input_to(prover)?;
        prover.formula.open()?;
        prover.formula.proof.declare(&prover.formula.constraints.vars);
        let mut id = ConstraintId::NONE;
        if minimum.answer == Answer::Unsat {
            let failed = self.failed_assumptions();
            let assumptions = prover.formula.import(&failed)?.to_vec();
            prover.derive_from_refutation(&assumptions, &failed, &[], route)?;
        } else if minimum.lower > objective.constant {
            let mut seen = FxHashSet::default();
            let distinct = self.assumptions.iter().copied().filter(|&literal| seen.insert(literal));
            let units = Vec::from_iter(distinct);
            id = prover.derive_lower_bound(objective, minimum.lower, route, &units, 1)?;
        }
        prover.formula.proof.end_query(1, "BOUNDS");
        prover.formula.finish_with_bounds(objective, bounds_of(*minimum, id), self.state.model())
    }

    /// In a prover: derives that no model with `units` costs less than `lower`, and adds those to the formula.
    /// `number` tells the guard from earlier ones in the proof.
    fn derive_lower_bound(
        &mut self,
        objective: &Objective,
        lower: u64,
        route: &Route,
        units: &[i32],
        number: u64,
    ) -> Result<ConstraintId> {
        let mut assumptions = self.formula.import(units)?.to_vec();
        let vars = &mut self.formula.constraints.vars;
        let guard = vars.add_helper().lit(true);
        vars.set_name(guard.var(), Name { prefix: "_g", number });
        self.formula.proof.declare(vars);
        assumptions.push(guard);

        let least = lower - objective.constant;
        let writer = self.formula.proof.veripb().expect("a prover writes VeriPB");
        let cases = writer.split_cost(guard, objective, least);
        let total = objective.total_weight();
        let terms = [&objective.terms[..], &[(guard, total + 1 - least)]].concat();
        self.formula.add_derived_bound(Bound { terms, limit: total as i64 }, cases.less);

        let unit = self.derive_from_refutation(&assumptions, units, &[!guard], route)?;
        let writer = self.formula.proof.veripb().expect("a prover writes VeriPB");
        Ok(writer.bound_cost(cases, unit))
    }

    /// In a prover: refutes `assumptions`, adds `units` to the formula, and derives `clause` from both.
    fn derive_from_refutation(
        &mut self,
        assumptions: &[Lit],
        units: &[i32],
        clause: &[Lit],
        route: &Route,
    ) -> Result<ConstraintId> {
        self.schedule.insert(Schedule::new(&self.formula.options)).route = route.clone();
        self.queries = 1;
        self.callbacks.start_query(u64::MAX);
        let outcome = self.search(assumptions);
        self.status()?;
        let Outcome::Unsat { failed, hints, spent } = outcome? else {
            return Err(Error::internal("a refuted cost has a model"));
        };
        let failure = self.formula.proof.derive_failure(&failed, &hints, &spent, None);
        let mut hints = Vec::new();
        for &unit in units {
            hints.push(self.formula.add_clause(&[unit])?);
        }
        hints.push(failure);
        Ok(self.formula.proof.derive(clause, &hints))
    }
}

fn bounds_of(minimum: Minimum, id: ConstraintId) -> CostBounds {
    let lower = (minimum.answer != Answer::Unsat).then_some(minimum.lower);
    CostBounds { lower, id, upper: minimum.upper }
}
