//! The record of which rows and matrices belong to which component, so that a new plan can replace them.

use rustc_hash::FxHashMap;

use crate::engine::plan::{Definitions, Shape};
use crate::proof::ParityId;
use crate::types::Var;

/// What one component has in the propagator.
#[derive(Default)]
pub struct Installed {
    pub shape: Shape,
    pub blocks: Vec<u32>,
    pub watched_rows: Vec<u32>,
    pub definitions: Definitions,
    /// The XORs of the plan, if it has eliminated any of their variables.
    pub reduced_members: Vec<u32>,
    pub parities: Vec<ParityId>,
    /// How many more of its variables may be fixed before rebuilding without them pays.
    pub fixings_left: usize,
    /// The work of a matrix that it does without for now.
    pub postponed_work: Option<u64>,
}

#[derive(Default)]
pub struct Plans {
    /// Each component is filed under the root that it had when it was planned.
    pub installed: FxHashMap<u32, Installed>,
    /// The sum over `installed`.
    pub shape: Shape,
    /// The most work for a matrix that search could do without; `None` is no limit.
    pub matrix_allowance: Option<u64>,
    /// A lower bound on the work of each postponed matrix, so that most calls need not look at them.
    pub next_matrix: Option<u64>,
    /// How many of the stale components `Propagator::postpone` has made searchable without a plan.
    pub postponed_components: usize,
    /// Variables that a former plan or a dormant XOR had, and that the search may not need any more.
    pub leftovers: Vec<Var>,
    /// How much of the root trail has been counted against the components.
    pub counted_root: usize,
    pub column_scratch: Vec<u32>,
    /// The work that all plans so far have taken.
    pub work: u64,
}

/// The lesser of two amounts of work, either of which may be absent.
pub fn least_work(a: Option<u64>, b: Option<u64>) -> Option<u64> {
    a.into_iter().chain(b).min()
}
