//! The interface of the two complete searches: the one on violated rows, and the one through information
//! sets.

use super::completion::Rejection;
use super::problem::Problem;
use crate::proof::{ConstraintId, Proof};
use crate::search::effort::Effort;

/// How a stretch of search ended.
pub enum Step {
    Paused,
    /// These columns are a candidate. The search waits for its rejection.
    Candidate(Vec<u32>),
    /// There is no model with the premises; this is the clause that says so.
    Refuted(ConstraintId),
}

/// A search that meets every candidate, and proves that it has.
pub trait Tree: Send {
    /// `bound` says in the proof that, with the premises of `problem`, the set columns fit its room.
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
