//! The interface of the methods: substitution in a tree, and evaluation in a sweep or along a Gray code.

use super::later::LaterClauses;
use crate::gf2::Kernel;
use crate::proof::Proof;
use crate::search::cdcl::Progress;
use crate::search::effort::Effort;
use crate::search::query::Query;
use crate::types::{Interrupted, Options};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Sweep,
    Tree,
    Gray,
}

/// How a stretch of search ended.
#[derive(Debug, PartialEq, Eq)]
pub enum Step {
    Paused,
    Model(Vec<bool>),
    Refuted,
    /// It needs more memory than it may have.
    GaveUp,
}

/// Goes through a refutation again, to prove it.
pub trait Replay: Send {
    /// The work that the rival may do before this begins.
    fn head_start(&self) -> u64 {
        0
    }

    /// Must come before each turn, and before the rival's.
    fn enter(&mut self, _proof: &mut Proof) {}

    /// Carries on for about `budget` work. `query` must be the same each time.
    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Progress, Interrupted>;

    fn work(&self) -> u64;

    /// Deletes all that it still has in the proof.
    fn retire(self: Box<Self>, proof: &mut Proof);
}

pub trait Method: Send {
    fn run(&mut self, kernel: Kernel, effort: &mut Effort) -> Step;

    /// The work that it expects still to do, if there is no model.
    fn remaining_work(&self) -> f64;

    /// Whether it needs more work before [`Self::remaining_work`] can be trusted.
    fn is_sampling(&self) -> bool;

    /// `None` if it cannot carry on in a formula that has gained clauses.
    fn later_clauses(&mut self) -> Option<&mut LaterClauses> {
        None
    }

    fn into_replay(self: Box<Self>, query: &Query, options: &Options) -> Box<dyn Replay>;
}
