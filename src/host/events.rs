//! What the engine reports to its host.

use crate::proof::ConstraintId;

/// What [`Engine::propagate`](crate::Engine::propagate) found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The XORs imply this literal. The host assigns it, and reports it like any other.
    Implied(i32),
    /// The XORs are violated. The host backtracks to `level`, which may be below its current one,
    /// after it has fetched [`Engine::conflict`](crate::Engine::conflict) and before it analyses it.
    Conflict {
        /// The highest level at which a literal of the conflict was reported.
        level: usize,
    },
}

/// A reason or conflict clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Explanation<'a> {
    /// In a reason, the implied literal comes first. All others are false.
    pub clause: &'a [i32],
    /// The clause in the proof; the host deletes it when it is done with it.
    pub id: ConstraintId,
}
