//! The clauses that a formula has gained since a method was built, so that the method can carry on.
//!
//! Listing models adds a clause against each. All that the method has passed stays refuted, and it only has to
//! hold its further finds against these.

use crate::engine::Constraints;
use crate::types::{ClauseStore, Lit};

/// A clause of up to this many literals says so much that starting again should be faster.
const MAX_TELLING_CLAUSE: usize = 4;

pub struct LaterClauses {
    clauses: ClauseStore,
    /// How many clauses the formula had when the method was built.
    earlier: usize,
    /// By variable: whether a point of the method has only one value of it. On any other, a clause could exclude
    /// one model and spare another that the method never sees.
    determined: Vec<bool>,
}

impl LaterClauses {
    pub fn new(constraints: &Constraints, determined: Vec<bool>) -> Self {
        Self { clauses: ClauseStore::default(), earlier: constraints.clauses.len(), determined }
    }

    /// Takes in the new clauses, unless one of them calls for a new start.
    pub fn take_from(&mut self, constraints: &Constraints) -> bool {
        let places = self.earlier + self.clauses.len()..constraints.clauses.len();
        let new = places.map(|place| constraints.clauses.get(place));
        let is_determined = |lit: &Lit| self.determined.get(lit.var().index()) == Some(&true);
        let is_harmless =
            |clause: &[Lit]| clause.len() > MAX_TELLING_CLAUSE && clause.iter().all(is_determined);
        if !new.clone().all(is_harmless) {
            return false;
        }
        for clause in new {
            self.clauses.push(clause);
        }
        true
    }

    /// Adds to `visited` the clauses that it reads. The last comes first, since it is against the last model.
    pub fn accept(&self, model: &[bool], visited: &mut u64) -> bool {
        for place in (0..self.clauses.len()).rev() {
            *visited += 1;
            if !self.clauses.get(place).iter().any(|lit| lit.is_true_in(model)) {
                return false;
            }
        }
        true
    }
}
