//! What a strategy and the schedule tell each other, so that a search can be divided.

use super::query::Query;
use crate::engine::Constraints;
use crate::types::{Lit, Search};

/// How several threads work on one search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    /// Each takes cubes of a tree.
    Tree,
    /// Each tries its luck on the whole query. Such a search refutes nothing.
    Tries,
    /// Each learns clauses, and passes the best to the others.
    Learning,
}

/// The searches of a strategy that can be divided.
#[derive(Clone, Copy)]
pub struct Division {
    /// What it would run in its next turn, and how. If that is not `main`, the turn is short.
    pub next: Search,
    pub manner: Manner,
    /// What the strategy spends most of its work on.
    pub main: Search,
    /// The search that it would refute the query with, if it has one.
    pub complete: Option<Search>,
    /// The work that the next search is all but sure to take, if it knows of any.
    pub certain_work: f64,
    /// It is in the middle of a step that it must finish itself.
    pub is_busy: bool,
    /// Whether the solver of a cube should look for XORs among the clauses.
    pub uses_recovery: bool,
    /// A proof would cost far more than the search, so it is left until all cubes are refuted.
    pub defers_proof: bool,
    /// The search is on a [`StandIn`].
    pub has_stand_in: bool,
}

/// A smaller query that a strategy searches in place of the real one. Its constraints are in the same proof,
/// and it has the same variables, followed by helpers of its own.
pub struct StandIn {
    pub constraints: Constraints,
    pub assumptions: Vec<Lit>,
}

impl StandIn {
    pub fn replace<'a>(&'a self, query: &'a mut Query) -> Query<'a> {
        Query { assumptions: &self.assumptions, ..query.about(&self.constraints) }
    }
}

impl Division {
    pub fn of(search: Search, manner: Manner) -> Self {
        Self {
            next: search,
            manner,
            main: search,
            complete: Some(search),
            certain_work: 0.0,
            is_busy: false,
            uses_recovery: true,
            defers_proof: false,
            has_stand_in: false,
        }
    }
}

/// What a team has done in a strategy's turn.
pub struct Delegated {
    pub search: Search,
    /// Of all threads together, in this turn.
    pub work: u64,
    pub decoding_rounds: u64,
    /// The splitter's size of the whole query, and the part of that which is refuted by now.
    pub size: f64,
    pub closed: f64,
    /// All cubes are refuted, and the proof that was deferred is due.
    pub awaits_proof: bool,
}
