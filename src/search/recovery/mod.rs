//! Recovers the XORs that are not written out clause by clause; see `detect/`.
//!
//! It answers no query itself. It is a strategy because it reads the whole formula, which an easy
//! query should not have to wait for.

use super::query::Query;
use super::strategy::{Bid, Strategy, Turn};
use crate::engine::Constraints;
use crate::types::{Options, Result};

/// Fitted to measured times on circuits, where it is slowest.
const WORK_PER_LITERAL: u64 = 8;

pub struct Recovery {
    max_xor_size: usize,
    work: u64,
}

impl Recovery {
    pub fn new(options: &Options) -> Self {
        Self { max_xor_size: options.max_xor_size(), work: 0 }
    }
}

fn cost(query: &Query) -> u64 {
    WORK_PER_LITERAL * query.constraints.clauses.literal_count() as u64
}

impl Strategy for Recovery {
    fn bid(&mut self, query: &mut Query) -> Result<Option<Bid>> {
        let constraints = query.constraints;
        let has_news = constraints.detector.may_recover(&constraints.clauses, self.max_xor_size);
        Ok(has_news.then(|| Bid::exploring(cost(query))))
    }

    fn run(&mut self, query: &mut Query, _: u64) -> Result<Turn> {
        self.work += cost(query);
        let Constraints { vars, clauses, detector, .. } = query.constraints;
        let stop = &mut || query.callbacks.should_stop();
        Ok(Turn::Found(detector.recover(clauses, vars.len(), self.max_xor_size, stop)?))
    }

    fn serves_learning(&self) -> bool {
        true
    }

    fn work(&self) -> u64 {
        self.work
    }
}
