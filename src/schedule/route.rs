//! The turns that led to a refutation, so that a second search can take only those.
//!
//! A strategy's search depends on its own turns, on the XORs that were recovered between them, and on the
//! lemmas that it was given. The first two are repeated. Without the lemmas it may need longer, so once
//! the route has ended, the schedule chooses as usual.

use std::collections::VecDeque;

use super::rota::{Rota, Slot};
use crate::search::{Delegated, Outcome, Query, Turn};
use crate::types::Result;

/// The last turn is repeated this often before other strategies are set up. Each time adds about a fifth.
const SPARE_TURNS: usize = 3;

/// The turns of the last query.
#[derive(Default)]
pub struct Log {
    turns: Vec<Slot>,
    /// The strategy that has recovered XORs, and the turn in which it last did so in an earlier query.
    finder: Option<usize>,
    earlier_finding: Option<Slot>,
    /// If the last turn has refuted the query: the work of its strategy on that.
    refuting_work: Option<u64>,
}

impl Log {
    pub fn start_query(&mut self) {
        let finding = self.turns.iter().rfind(|slot| Some(slot.index) == self.finder);
        self.earlier_finding = finding.copied().or(self.earlier_finding);
        self.turns.clear();
        self.refuting_work = None;
    }

    pub fn note(&mut self, slot: Slot, turn: &Turn, rota: &Rota) {
        self.turns.push(slot);
        match turn {
            Turn::Found(_) => self.finder = Some(slot.index),
            Turn::Answered(Outcome::Unsat { .. }) => {
                self.refuting_work = Some(rota.accounts[slot.index].record.query_work());
            }
            _ => {}
        }
    }

    /// It is empty unless the last query was refuted.
    pub fn route(&self) -> Route {
        let (Some(work), Some(&last)) = (self.refuting_work, self.turns.last()) else {
            return Route::default();
        };
        let is_needed = |slot: &&Slot| slot.index == last.index || Some(slot.index) == self.finder;
        let mut turns = VecDeque::from_iter(self.earlier_finding);
        turns.extend(self.turns.iter().filter(is_needed));
        turns.extend([last; SPARE_TURNS]);
        Route { turns, work }
    }
}

/// The turns that are still to be taken. Follow it only on a query that is known to have no model.
#[derive(Clone, Default)]
pub struct Route {
    turns: VecDeque<Slot>,
    /// What the strategy that refuted the query has spent on it.
    work: u64,
}

impl Route {
    /// Stands in for [`Rota::choose`] until the route has ended.
    pub fn choose(&mut self, rota: &mut Rota, query: &mut Query) -> Result<Slot> {
        while let Some(slot) = self.turns.pop_front() {
            query.poll()?;
            // A strategy without a bid gets no lemmas.
            for account in &mut rota.accounts {
                account.bid = None;
                account.share = 0.0;
            }
            let account = &mut rota.accounts[slot.index];
            account.bid = account.strategy.bid(query)?;
            if account.bid.is_none() {
                continue;
            }
            account.share = 1.0;
            account.savings = slot.budget as f64;
            // A search that proves in a pass of its own need not find the refutation again.
            if let Some(division) = account.strategy.division(query)
                && division.defers_proof
            {
                account.strategy.note_delegated(&Delegated {
                    search: division.next,
                    work: self.work.saturating_sub(account.record.query_work()),
                    decoding_rounds: 0,
                    size: 1.0,
                    closed: 1.0,
                    awaits_proof: true,
                });
            }
            return Ok(slot);
        }
        rota.choose(query)
    }
}
