//! The costs that a solver stores, and what minimising them leaves behind.

use super::answer::Answer;
use crate::engine::Constraints;
use crate::proof::CostBounds;
use crate::schedule::Route;
use crate::types::{Error, Lit, Objective, Result, Term};

/// What is known of the least cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Minimum {
    /// `Sat` if there is a model, optimal or not; `Unsat` if there can be none.
    pub answer: Answer,
    /// No model costs less.
    pub lower: u64,
    /// The cost of the best model.
    pub upper: Option<u64>,
}

impl Minimum {
    /// Whether there is a model, and none is better.
    pub fn is_optimal(&self) -> bool {
        self.upper == Some(self.lower)
    }
}

/// Receives each better bound. A better model comes with it, as its true literals in the order of their
/// variables.
pub type Improvement = Box<dyn FnMut(Minimum, Option<&[i32]>) + Send>;

/// What is needed to prove a [`Minimum`].
pub struct Optimum {
    pub objective: Objective,
    pub minimum: Minimum,
    /// The turns that refuted the costs below the lower bound.
    pub route: Route,
    /// What a streamed proof can conclude.
    pub streamed: CostBounds,
}

/// Costs as they were added.
#[derive(Clone, Default)]
pub struct Costs {
    terms: Vec<Term>,
    constant: u64,
    /// The sum of all weights and the constant.
    total: u64,
    /// The soft clauses that are no constraints, because they have fewer than two literals.
    pub(super) short_clauses: u64,
    /// The places of the others. The last literal of each has its cost.
    pub(super) soft_clauses: Vec<usize>,
}

impl Costs {
    /// Call it before [`Self::add`], which then cannot fail.
    pub(super) fn admit(&mut self, weight: u64) -> Result<()> {
        if weight > Objective::MAX_COST - self.total {
            let most = Objective::MAX_COST;
            return Err(Error::limit(format!("the costs add up to more than {most}")));
        }
        self.terms.try_reserve(1)?;
        Ok(self.soft_clauses.try_reserve(1)?)
    }

    /// Without a literal, every model has this cost.
    pub(super) fn add(&mut self, lit: Option<Lit>, weight: u64) {
        self.total += weight;
        match lit {
            Some(lit) => self.terms.push((lit, weight)),
            None => self.constant += weight,
        }
    }

    pub fn objective(&self) -> Objective {
        Objective::new(self.terms.clone(), self.constant)
    }

    /// Makes `model` pay only for the soft clauses that it violates.
    pub fn settle(&self, constraints: &Constraints, model: &mut [bool]) {
        for &place in &self.soft_clauses {
            let (paid, clause) = constraints.clauses.get(place).split_last().expect("it is long");
            let is_violated = !clause.iter().any(|lit| lit.is_true_in(model));
            model[paid.var().index()] = paid.is_positive() == is_violated;
        }
    }
}
