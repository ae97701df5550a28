//! The interface of the two methods: substitution in a tree, and evaluation in a sweep.

use crate::gf2::Kernel;
use crate::search::cdcl::Guide;
use crate::search::effort::Effort;
use crate::search::linearised::Linearised;

/// How a stretch of search ended.
#[derive(Debug, PartialEq, Eq)]
pub enum Step {
    Paused,
    Model(Vec<bool>),
    Refuted,
    /// It needs more memory than it may have.
    GaveUp,
}

/// A refutation, in the form in which it is proved.
pub struct Replay {
    pub guide: Box<dyn Guide + Send>,
    /// The formula to replay it on, whose XORs need Gaussian elimination. `None` stands for the query's own
    /// formula, on which propagating each XOR by itself is enough.
    pub formula: Option<Linearised>,
}

pub trait Method: Send {
    fn run(&mut self, kernel: Kernel, effort: &mut Effort) -> Step;

    /// The work that it expects still to do, if there is no model.
    fn remaining_work(&self) -> f64;

    /// Whether it needs more work before [`Self::remaining_work`] can be trusted.
    fn is_sampling(&self) -> bool;

    fn into_replay(self: Box<Self>) -> Replay;
}
