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

/// What the searches have found out about the input and the assumptions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding<'a> {
    /// Nothing yet.
    Nothing,
    /// A literal for each variable that the engine has seen. They satisfy the input and the assumptions.
    Model(&'a [i32]),
    /// There is no such model. The clause has the negated assumptions that failed, and is empty if the
    /// input has no model at all.
    Refutation(Explanation<'a>),
}

/// What a host gets back from [`Engine::lend`](crate::Engine::lend).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Repayment<'a> {
    /// The answer, if there is one.
    pub finding: Finding<'a>,
    /// The host's count of propagations at which the next loan is due.
    pub due: u64,
    /// The part of the time that is worth lending at present, from 0 to 1.
    pub share: f64,
}
