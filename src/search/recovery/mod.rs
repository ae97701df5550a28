//! Recovers the XORs that are not written out clause by clause; see `detect/`.
//!
//! It answers no query itself. It is a strategy because it reads the whole formula, which an easy
//! query should not have to wait for.

use super::{Bid, Query, Share, Strategy, Turn};
use crate::types::{Options, Result, ScheduleTuning};

/// Fitted to measured times on circuits, where it is slowest.
const WORK_PER_LITERAL: u64 = 8;

pub struct Recovery {
    max_xor_size: usize,
    tuning: &'static ScheduleTuning,
    work: u64,
}

impl Recovery {
    pub fn new(options: &Options) -> Self {
        Self { max_xor_size: options.max_xor_size(), tuning: &options.tuning().schedule, work: 0 }
    }
}

fn cost(query: &Query) -> u64 {
    WORK_PER_LITERAL * query.constraints.clauses.literal_count() as u64
}

impl Strategy for Recovery {
    fn bid(&mut self, query: &mut Query) -> Result<Option<Bid>> {
        let constraints = query.constraints;
        if !constraints.detector.may_recover(&constraints.clauses, self.max_xor_size) {
            return Ok(None);
        }
        let setup = cost(query);
        let is_small = self.work + setup <= self.tuning.small_setup;
        Ok(Some(Bid { share: if is_small { Share::Now } else { Share::Preparation }, setup }))
    }

    fn run(&mut self, query: &mut Query, _: u64) -> Result<Turn> {
        self.work += cost(query);
        let constraints = query.constraints;
        let (clauses, variables) = (&constraints.clauses, constraints.vars.len());
        let stop = &mut || query.callbacks.should_stop();
        Ok(Turn::Found(constraints.detector.recover(
            clauses,
            variables,
            self.max_xor_size,
            stop,
        )?))
    }

    fn work(&self) -> u64 {
        self.work
    }
}
