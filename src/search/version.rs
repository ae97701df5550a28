//! Lets a strategy that works on a copy of the query tell when it must look again.

use super::query::Query;
use crate::engine::Constraints;
use crate::types::Lit;

/// The formula only grows, so its sizes tell whether it has changed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Version {
    variables: usize,
    clauses: usize,
    arrivals: usize,
    native_xors: usize,
    bounds: usize,
    phase_changes: usize,
}

impl Version {
    pub fn of(constraints: &Constraints) -> Self {
        let Constraints { vars, clauses, arrivals, bounds, phases, .. } = constraints;
        Self {
            variables: vars.len(),
            clauses: clauses.len(),
            arrivals: arrivals.len(),
            native_xors: constraints.native_xors,
            bounds: bounds.len(),
            phase_changes: phases.change_count(),
        }
    }
}

/// The query that a strategy last looked at.
#[derive(Default)]
pub struct Seen {
    pub version: Version,
    assumptions: Vec<Lit>,
    /// The last query in which the strategy had a turn.
    pub last_query: u64,
}

impl Seen {
    pub fn note(&mut self, query: &Query) {
        self.version = Version::of(query.constraints);
        query.assumptions.clone_into(&mut self.assumptions);
    }

    /// Whether `query` is the one that was seen, with nothing added but clauses and what follows from them.
    pub fn lacks_only_clauses(&self, query: &Query) -> bool {
        let Version { clauses, arrivals, .. } = self.version;
        let without_clauses = Version { clauses, arrivals, ..Version::of(query.constraints) };
        without_clauses == self.version && query.assumptions == self.assumptions
    }

    /// Whether the strategy must look at `query` afresh.
    ///
    /// Within one query, the formula changes only by XORs that are recovered, and a search under way is
    /// not given up for those. In a new query with the same formula and assumptions, an interrupted
    /// search carries on, but one that has answered is used up and must start again.
    pub fn is_stale(&self, query: &Query, is_under_way: bool, has_answered: bool) -> bool {
        let has_changed = Version::of(query.constraints) != self.version;
        if self.last_query == query.number {
            has_changed && !is_under_way
        } else {
            has_changed || query.assumptions != self.assumptions || has_answered
        }
    }
}
