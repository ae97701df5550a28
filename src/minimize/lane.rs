//! A copy of the formula that answers probes.
//!
//! It has one bound: the objective, plus helper variables whose weights are the binary *digits* of a number.
//! A probe assumes the digits that leave just its limit. So what one probe has learned serves the next.

use crate::engine::{Formula, Switches};
use crate::proof::ConstraintId;
use crate::schedule::Schedule;
use crate::search::{Callbacks, Outcome};
use crate::types::{Bound, Error, Lit, Objective, Result, Term};

/// Limits are weights of true literals, without the objective's constant.
pub enum Reply {
    Model(Vec<bool>),
    /// No model stays within this limit, which is at least that of the probe.
    Refuted(u64),
    /// There is no model at all with these of the user's assumptions.
    Infeasible(Vec<Lit>),
}

pub struct Lane {
    formula: Formula,
    pub schedule: Schedule,
    switches: Switches,
    /// The variables of the user's formula.
    variables: usize,
    /// The heaviest first. They add up to `total`, as the objective's weights do.
    digits: Vec<Term>,
    total: u64,
    assumptions: Vec<Lit>,
    probes: u64,
}

impl Lane {
    pub fn new(original: &Formula, objective: &Objective) -> Result<Self> {
        let mut formula = original.copy_input(original.constraints.clauses.len())?;
        let total = objective.total_weight();
        let mut digits = Vec::new();
        let mut sum = 0;
        while sum < total {
            let weight = (sum + 1).min(total - sum);
            digits.push((formula.constraints.vars.add_helper().lit(true), weight));
            sum += weight;
        }
        if total > 0 {
            let terms = [&objective.terms[..], &digits].concat();
            formula.add_derived_bound(Bound { terms, limit: total as i64 }, ConstraintId::NONE);
        }
        digits.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        formula.check_memory_for_search()?;
        Ok(Self {
            schedule: Schedule::new(&formula.options),
            formula,
            switches: Switches::default(),
            variables: original.constraints.vars.len(),
            digits,
            total,
            assumptions: Vec::new(),
            probes: 0,
        })
    }

    /// Gives up the probe under way, if there is one, and begins the one for `limit`.
    pub fn start(&mut self, limit: u64, given: &[Lit], callbacks: &mut Callbacks) -> Result<()> {
        given.clone_into(&mut self.assumptions);
        let mut filler = self.total - limit;
        for &(digit, weight) in &self.digits {
            let is_set = weight <= filler;
            filler -= if is_set { weight } else { 0 };
            self.assumptions.push(digit.negated_if(!is_set));
        }
        self.formula.scan(&mut || callbacks.should_stop())?;
        self.switches.update(&mut self.formula.constraints, &self.assumptions);
        self.schedule.start_query();
        self.probes += 1;
        Ok(())
    }

    /// Carries on for about `budget` work.
    pub fn advance(&mut self, budget: u64, callbacks: &mut Callbacks) -> Result<Option<Reply>> {
        let Self { formula, schedule, assumptions, probes, .. } = self;
        let end = schedule.work() + budget;
        match schedule.advance(formula, assumptions, callbacks, *probes, end)? {
            Some(Outcome::Sat(model)) => self.checked(model).map(Some),
            Some(Outcome::Unsat { failed, .. }) => Ok(Some(self.refutation(failed))),
            None => Ok(None),
        }
    }

    fn checked(&self, mut model: Vec<bool>) -> Result<Reply> {
        let constraints = &self.formula.constraints;
        self.switches.complete(constraints, &mut model);
        let is_assumed = self.assumptions.iter().all(|lit| lit.is_true_in(&model));
        if !is_assumed || !constraints.is_satisfied_by(&model) {
            return Err(Error::internal("the model found does not satisfy the input"));
        }
        model.truncate(self.variables);
        Ok(Reply::Model(model))
    }

    /// A digit that is false only leaves more room, so the refutation holds whatever the others are.
    fn refutation(&self, mut failed: Vec<Lit>) -> Reply {
        let needed = self.digits.iter().filter(|(digit, _)| failed.contains(digit));
        let filler: u64 = needed.map(|&(_, weight)| weight).sum();
        if filler > 0 {
            return Reply::Refuted(self.total - filler);
        }
        failed.retain(|lit| lit.var().index() < self.variables);
        Reply::Infeasible(failed)
    }
}
