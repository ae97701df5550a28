//! The search of a host that lends work, as the schedule sees it.
//!
//! It bids as CaDiCaL does in the solver, so the other searches get the shares that they would get there.
//! Its turns are taken by returning to the host, and `schedule/loans.rs` books their work.

use super::query::Query;
use super::strategy::{Bid, Pace, Prospect, Strategy, Turn};
use crate::types::Result;

/// What a host is taken to spend on new input before it searches: building watches, and preprocessing.
const WORK_PER_LITERAL: u64 = 8;

#[derive(Default)]
pub struct Lender {
    /// The size of the formula at its last turn.
    literals: usize,
    has_begun: bool,
}

fn literal_count(query: &Query) -> usize {
    query.constraints.clauses.literal_count() + query.constraints.expanded.literals
}

impl Strategy for Lender {
    fn bid(&mut self, query: &mut Query) -> Result<Option<Bid>> {
        let setup = WORK_PER_LITERAL * (literal_count(query) - self.literals) as u64;
        // Of its conflicts, the schedule only needs to know whether there have been any.
        let pace = Pace { conflicts: self.has_begun.into(), work: 0, glue: None, leverage: 1.0 };
        Ok(Some(Bid { setup, prospect: Prospect::Learning(pace) }))
    }

    fn run(&mut self, query: &mut Query, _: u64) -> Result<Turn> {
        self.literals = literal_count(query);
        self.has_begun = true;
        Ok(Turn::Unfinished)
    }

    fn work(&self) -> u64 {
        0
    }

    fn is_host(&self) -> bool {
        true
    }
}
