//! What the schedule keeps for each strategy.

use super::record::Record;
use crate::search::{Bid, Pace, Prospect, Strategy};

pub struct Account {
    pub strategy: Box<dyn Strategy>,
    pub bid: Option<Bid>,
    /// The rate at which it earns work, where the leader has 1.
    pub share: f64,
    /// Work that it has earned and not spent; negative after an overdraft.
    pub savings: f64,
    pub record: Record,
}

impl Account {
    pub fn new(strategy: Box<dyn Strategy>) -> Self {
        Self { strategy, bid: None, share: 0.0, savings: 0.0, record: Record::default() }
    }

    pub fn prospect(&self) -> Option<Prospect> {
        self.bid.map(|bid| bid.prospect)
    }

    pub fn setup(&self) -> u64 {
        self.bid.map_or(0, |bid| bid.setup)
    }

    /// Set if it bids as a search that learns clauses.
    pub fn pace(&self) -> Option<Pace> {
        match self.prospect()? {
            Prospect::Learning(pace) => Some(pace),
            _ => None,
        }
    }

    pub fn is_exploring(&self) -> bool {
        matches!(self.prospect(), Some(Prospect::Unexplored))
    }
}
