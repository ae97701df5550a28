//! The answer to a query.

/// What [`Solver::solve`](crate::Solver::solve) found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// There is a model, and it has been checked against the input.
    Sat,
    /// There is no model under the assumptions.
    Unsat,
    /// The terminate callback or the conflict limit stopped the search.
    Unknown,
}
