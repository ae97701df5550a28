//! Steps about the cost of a model.
//!
//! A lower bound is shown by a case split, and not by logging a solution. That leaves nothing in the proof
//! that does not follow from the formula, so later queries can go on with it.

use super::writer::VeriPb;
use crate::proof::format::Model;
use crate::proof::ids::ConstraintId;
use crate::types::{Lit, Objective};

/// The definition of a *guard*: a variable that is true exactly if the true literals of the objective weigh
/// less than some number.
#[derive(Clone, Copy)]
pub struct CostCases {
    least: u64,
    /// If the guard is true, they weigh less; otherwise at least that much.
    pub less: ConstraintId,
    at_least: ConstraintId,
}

impl VeriPb {
    /// `guard` must be new, and `least` from 1 to the total weight.
    pub fn split_cost(&mut self, guard: Lit, objective: &Objective, least: u64) -> CostCases {
        let spared = objective.total_weight() + 1 - least;
        let less = self.define_cost_case(!guard, objective, false, spared);
        let at_least = self.define_cost_case(guard, objective, true, least);
        CostCases { least, less, at_least }
    }

    /// Defines that `escape` is true, or else the literals with this `value` weigh at least `degree`.
    fn define_cost_case(
        &mut self,
        escape: Lit,
        objective: &Objective,
        value: bool,
        degree: u64,
    ) -> ConstraintId {
        self.sink.text("red");
        self.weighted_term(escape, degree);
        for &(lit, weight) in &objective.terms {
            self.weighted_term(lit.negated_if(!value), weight);
        }
        self.sink.text(" >= ");
        self.sink.number(degree);
        self.sink.text(":");
        self.assign(escape);
        self.end_unhinted(&[])
    }

    fn weighted_term(&mut self, lit: Lit, weight: u64) {
        self.sink.text(" ");
        self.sink.number(weight);
        self.literal(lit);
    }

    /// Derives the lower bound, from the unit clause that the guard is false.
    pub fn bound_cost(&mut self, cases: CostCases, unit: ConstraintId) -> ConstraintId {
        let mut line = self.postfix(cases.at_least);
        line.add_multiple(unit, cases.least);
        line.end()
    }

    /// Derives 0 >= 0, which is all that the least possible cost needs.
    pub fn derive_nothing(&mut self) -> ConstraintId {
        self.sink.text("rup >= 0");
        self.end_unhinted(&[])
    }

    pub(super) fn write_bounds(
        &mut self,
        lower: Option<u64>,
        id: ConstraintId,
        upper: Option<(u64, Model)>,
    ) {
        self.sink.text("BOUNDS");
        self.cost_or_infinity(lower);
        self.sink.text(":");
        self.id(id);
        self.cost_or_infinity(upper.as_ref().map(|&(cost, _)| cost));
        if let Some((_, model)) = upper {
            self.sink.text(":");
            self.write_model(model);
        }
    }

    fn cost_or_infinity(&mut self, cost: Option<u64>) {
        self.sink.text(" ");
        match cost {
            Some(cost) => self.sink.number(cost),
            None => self.sink.text("INF"),
        }
    }
}
