//! What is to be minimised.

use super::bound::{Term, normal_form, weight_in};

/// A constant, plus the weights of the true literals. Variables are distinct and sorted, and no cost is
/// above [`Self::MAX_COST`].
#[derive(Clone, Debug, Default)]
pub struct Objective {
    pub terms: Vec<Term>,
    pub constant: u64,
}

impl Objective {
    /// A bound on the cost has as much weight again on helper variables, and that must fit 64 bits.
    pub const MAX_COST: u64 = i64::MAX as u64;

    pub fn new(terms: Vec<Term>, constant: u64) -> Self {
        let (terms, unavoidable) = normal_form(terms);
        Self { terms, constant: constant + unavoidable }
    }

    /// The sum of all weights, without the constant.
    pub fn total_weight(&self) -> u64 {
        self.terms.iter().map(|&(_, weight)| weight).sum()
    }

    pub fn cost(&self, model: &[bool]) -> u64 {
        self.constant + weight_in(&self.terms, model)
    }
}
