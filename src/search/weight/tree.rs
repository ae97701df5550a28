//! What the two complete searches have in common.

use super::completion::Rejection;
use super::problem::Problem;
use crate::proof::{ConstraintId, Proof};

/// How a stretch of search ended.
pub enum Step {
    Paused,
    /// These columns are a candidate. The search waits for its rejection.
    Candidate(Vec<u32>),
    /// There is no model with the premises; this is the clause that says so.
    Refuted(ConstraintId),
}

/// When a stretch of search must end, and what it has done.
#[derive(Default)]
pub struct Effort {
    pub work: u64,
    pub nodes: u64,
    /// Nodes that were closed without branching, which stand in for conflicts.
    pub leaves: u64,
    pub max_work: u64,
    pub max_leaves: u64,
}

impl Effort {
    #[inline(always)]
    pub fn is_spent(&self) -> bool {
        self.work >= self.max_work || self.leaves >= self.max_leaves
    }
}

/// A search that meets every candidate, and proves that it has.
pub trait Tree: Send {
    /// `bound` is the claim of `problem` in the proof.
    fn run(
        &mut self,
        problem: &mut Problem,
        bound: ConstraintId,
        proof: &mut Proof,
        effort: &mut Effort,
    ) -> Step;

    /// Answers the last [`Step::Candidate`].
    fn reject(&mut self, rejection: Rejection);

    /// The work that the whole search is expected to take, given the work that it has taken.
    fn expected_work(&self, work: u64) -> f64;

    /// Deletes all that it still has in the proof.
    fn abandon(&mut self, proof: &mut Proof);
}
