//! The searches that a host lends work to, and the query that they are in.
//!
//! They read the input alone, never the host's trail or learned clauses, and input clauses stay in the proof.
//! So their answers and steps hold whatever the host has eliminated or deleted.

use super::effort::Effort;
use crate::engine::{Formula, ModelCheck, Propagator, Switches};
use crate::proof::ConstraintId;
use crate::schedule::{Loans, Return};
use crate::search::{Callbacks, Outcome, Version};
use crate::types::{Error, ErrorKind, Lit, Options, Result, Statistics, Var, guard};

/// How far the current query has come.
#[derive(Default)]
pub enum State {
    /// There is none, or it was interrupted.
    #[default]
    Closed,
    /// It is under way on this version of the formula.
    Open(Version),
    /// This model answers it, in the host's literals.
    Satisfied(Vec<i32>),
    /// This clause denies its assumptions, whatever input is added.
    Refuted(Vec<Lit>, ConstraintId),
}

pub struct Borrower {
    loans: Loans,
    switches: Switches,
    check: ModelCheck,
    effort: Effort,
    pub state: State,
    queries: u64,
    assumptions: Vec<Lit>,
    /// The work that the host should do before it lends again.
    host_turn: u64,
    /// After an internal error, the searches may be in any state.
    failure: Option<Error>,
}

impl Borrower {
    pub fn new(options: &Options) -> Self {
        Self {
            loans: Loans::new(options),
            switches: Switches::default(),
            check: ModelCheck::default(),
            effort: Effort::default(),
            state: State::Closed,
            queries: 0,
            assumptions: Vec::new(),
            host_turn: 0,
            failure: None,
        }
    }

    pub fn note_propagations(&mut self, count: u64, propagator: &Propagator) {
        self.loans.note_host_work(self.effort.advance(count, propagator));
    }

    /// The host's count of propagations at which it should lend again.
    pub fn due(&self) -> u64 {
        self.effort.count_after(self.host_turn)
    }

    pub fn share(&self) -> f64 {
        self.loans.lent_part()
    }

    pub fn statistics(&self) -> Statistics {
        self.loans.statistics()
    }

    /// Searches for what the host owes, or for about `max_work`. The result is in `state`.
    pub fn search(
        &mut self,
        formula: &mut Formula,
        assumptions: Vec<Lit>,
        callbacks: &mut Callbacks,
        max_work: u64,
    ) -> Result<()> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        self.host_turn = 0;
        let outcome = guard(|| self.advance(formula, assumptions, callbacks, max_work));
        if let Err(error) = &outcome
            && error.kind() == ErrorKind::Internal
        {
            self.failure = Some(error.clone());
        }
        outcome
    }

    fn advance(
        &mut self,
        formula: &mut Formula,
        assumptions: Vec<Lit>,
        callbacks: &mut Callbacks,
        max_work: u64,
    ) -> Result<()> {
        let is_same = assumptions == self.assumptions;
        match &self.state {
            State::Refuted(clause, _) if is_same || clause.is_empty() => return Ok(()),
            State::Open(version) if is_same && *version == Version::of(&formula.constraints) => {}
            _ => self.start_query(formula, assumptions, callbacks)?,
        }
        // If the search fails, the next loan must start a query, as the solver does after an interruption.
        self.state = State::Closed;
        let ended =
            self.loans.run(formula, &self.assumptions, callbacks, self.queries, max_work)?;
        self.state = match ended {
            Return::HostsTurn(work) => {
                self.host_turn = work;
                State::Open(Version::of(&formula.constraints))
            }
            Return::Answered(Outcome::Sat(model)) => State::Satisfied(self.export(formula, model)?),
            Return::Answered(Outcome::Unsat { mut failed, hints, spent }) => {
                failed.sort_unstable();
                failed.dedup();
                let id = formula.proof.derive_failure(&failed, &hints, &spent, None);
                State::Refuted(failed.into_iter().map(|lit| !lit).collect(), id)
            }
        };
        Ok(())
    }

    fn start_query(
        &mut self,
        formula: &mut Formula,
        assumptions: Vec<Lit>,
        callbacks: &mut Callbacks,
    ) -> Result<()> {
        let last = std::mem::take(&mut self.state);
        if let State::Refuted(_, id) = last {
            formula.proof.delete(id);
        }
        self.loans.start_query(matches!(last, State::Open(_)));
        self.queries += 1;
        self.assumptions = assumptions;
        formula.check_memory_for_search()?;
        formula.scan(&mut || callbacks.is_terminated())?;
        self.switches.update(&mut formula.constraints, &self.assumptions);
        Ok(())
    }

    /// Checks a model, and completes it.
    fn export(&mut self, formula: &Formula, mut model: Vec<bool>) -> Result<Vec<i32>> {
        let constraints = &formula.constraints;
        let meets_assumptions = self.assumptions.iter().all(|lit| lit.is_true_in(&model));
        if !meets_assumptions || !self.check.accepts(constraints, &model) {
            return Err(Error::internal("the model found does not satisfy the input"));
        }
        model.resize(constraints.vars.len(), false);
        self.switches.complete(constraints, &mut model);
        let lits = (0..).map(Var).zip(model).map(|(var, value)| var.lit(value));
        Ok(lits.map(|lit| constraints.vars.export(lit)).collect())
    }
}
