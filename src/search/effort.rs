//! The budget of a short stretch of search without clause learning.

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
