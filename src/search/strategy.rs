//! The calls that every way to search offers to the schedule.
//!
//! A strategy reports facts: what its set-up costs, and what it has estimated or measured. What share
//! of the work follows from those is up to the schedule.

use std::sync::Arc;

use super::division::{Delegated, Division, StandIn};
use super::lemmas::Mailbox;
use super::query::{Outcome, Query};
use super::splitter::Splitter;
use super::tape::Tape;
use crate::detect::Findings;
use crate::types::{Options, Result, Search, Statistics};

/// All amounts of *work* are counted and never timed, so that runs repeat. One unit is about one cache
/// line touched, and 2^26 units take about a second.
pub trait Strategy: Send {
    /// Returns `None` if it does not apply to the query. This is asked before every turn, so its cost
    /// must follow what has changed.
    fn bid(&mut self, query: &mut Query) -> Result<Option<Bid>>;

    /// Carries on with the query for about `budget` work, set-up included. What it overdraws is taken
    /// from its next turn. It may be left at any point between turns, and get another query.
    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Turn>;

    /// All its work so far. A proof must not change it.
    fn work(&self) -> u64;

    /// Its counters, except for the work.
    fn statistics(&self) -> Statistics {
        Statistics::default()
    }

    /// Whether it learns clauses or prepares for that. Threads that learn together each run all of these.
    fn serves_learning(&self) -> bool {
        false
    }

    /// Whether it stands for a host, which takes its turns outside the library.
    fn is_host(&self) -> bool {
        false
    }

    /// Where it gets the learned clauses of other searches, and leaves its own.
    fn mailbox(&mut self) -> Option<&mut Mailbox> {
        None
    }

    /// Every clause that it has derived so far, if it has noted them.
    fn tape(&self) -> Option<&Tape> {
        None
    }

    /// What its next turn would search, if threads could do that. It is asked after a bid.
    fn division(&mut self, _: &mut Query) -> Option<Division> {
        None
    }

    /// Returns `None` if `search` is not one of its own, or has nothing to split in the query. With threads
    /// in the options, the cubes are for a team, and may have helper variables. It must derive nothing.
    fn splitter(&self, _: Search, _: &mut Query, _: &Options) -> Result<Option<Box<dyn Splitter>>> {
        Ok(None)
    }

    /// A team has taken its turn.
    fn note_delegated(&mut self, _: &Delegated) {}

    /// What a team must search in place of the query. It is asked before each turn of a team.
    fn stand_in(&mut self, _: &mut Query) -> Option<Arc<StandIn>> {
        None
    }

    /// A team has answered the query, or its stand-in.
    fn adopt(&mut self, outcome: Outcome, _: &mut Query) -> Result<Turn> {
        Ok(Turn::Answered(outcome))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Bid {
    /// The work that it needs in one piece before it can go on.
    pub setup: u64,
    pub prospect: Prospect,
}

impl Bid {
    /// For a search that the options force, or one that has only its proof left to write.
    pub const AT_ONCE: Self = Self::expecting(0.0);

    pub const fn exploring(setup: u64) -> Self {
        Self { setup, prospect: Prospect::Unexplored }
    }

    pub const fn expecting(work: f64) -> Self {
        Self { setup: 0, prospect: Prospect::Work(work) }
    }

    pub fn is_at_once(self) -> bool {
        matches!(self.prospect, Prospect::Work(0.0))
    }
}

/// What a strategy knows of the work that it has ahead.
#[derive(Clone, Copy, Debug)]
pub enum Prospect {
    /// Nothing, until its set-up is done. That is a turn of its own.
    Unexplored,
    /// It expects to answer within this much work.
    Work(f64),
    /// It learns clauses, which allows no estimate.
    Learning(Pace),
}

/// What a search that learns clauses has measured of itself.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    pub conflicts: u64,
    /// The work that those took, without set-up.
    pub work: u64,
    /// The mean number of decision levels in its learned clauses, beside that of the conflict. A host
    /// does not tell.
    pub glue: Option<f64>,
    /// What its reasoning is worth on this formula, where that of CaDiCaL counts 1.
    pub leverage: f64,
}

/// How a turn ended.
pub enum Turn {
    Unfinished,
    Answered(Outcome),
    /// Constraints that follow from the formula, for all strategies to use.
    Found(Findings),
}

impl From<Option<Outcome>> for Turn {
    fn from(outcome: Option<Outcome>) -> Self {
        outcome.map_or(Turn::Unfinished, Turn::Answered)
    }
}
