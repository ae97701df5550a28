//! Runs a query with the work that a host lends.
//!
//! The host is one more bidder in the rota. When its turn comes the call returns, and that turn lasts until
//! the host has reported the work that it was granted. So it may call as often or as seldom as it likes: what
//! it overdraws is taken from its next turn.

use super::rota::{Rota, Slot};
use super::tuning::Tuning;
use crate::engine::Formula;
use crate::search::{Callbacks, Outcome, Query, Turn, strategies_of_a_host};
use crate::types::{Lit, Options, Result, Statistics};

/// Why a loan has ended.
pub enum Return {
    Answered(Outcome),
    /// The host should do this much work of its own. It is 0 if the loan ran out before the host's turn.
    HostsTurn(u64),
}

pub struct Loans {
    rota: Rota,
    /// The place of the host's account.
    host: usize,
    /// The work of the turn that the host is taking, and the set-up within that.
    turn: Option<(Slot, u64)>,
    /// What the host has done since its last turn was booked.
    unbooked: u64,
}

impl Loans {
    pub fn new(options: &Options) -> Self {
        let rota = Rota::of(strategies_of_a_host(options), Tuning::of_loans(options), options);
        let host = rota.accounts.iter().position(|account| account.strategy.is_host());
        Self { rota, host: host.expect("the host is a strategy"), turn: None, unbooked: 0 }
    }

    pub fn note_host_work(&mut self, work: u64) {
        self.unbooked = self.unbooked.saturating_add(work);
    }

    /// A query that the searches have left open is taken to have been answered by the host.
    pub fn start_query(&mut self, has_host_answered: bool) {
        self.book_host(has_host_answered);
        self.rota.start_query();
    }

    fn book_host(&mut self, has_answered: bool) {
        let between_turns = (Slot { index: self.host, budget: 0 }, 0);
        let (slot, setup) = self.turn.take().unwrap_or(between_turns);
        let spent = setup + std::mem::take(&mut self.unbooked);
        if spent > 0 {
            self.rota.charge(slot, spent, has_answered);
        }
    }

    /// Searches until the host's turn comes, or for about `max_work`. `number` counts the queries, from 1.
    pub fn run(
        &mut self,
        formula: &mut Formula,
        assumptions: &[Lit],
        callbacks: &mut Callbacks,
        number: u64,
        max_work: u64,
    ) -> Result<Return> {
        let end = self.rota.work().saturating_add(max_work);
        loop {
            if let Some((slot, setup)) = self.turn {
                let left = slot.budget.saturating_sub(setup + self.unbooked);
                if left > 0 {
                    return Ok(Return::HostsTurn(left));
                }
                self.book_host(false);
            }
            let work_left = end.saturating_sub(self.rota.work());
            if work_left == 0 {
                return Ok(Return::HostsTurn(0));
            }
            formula.restate_hosted_clauses();
            let Formula { constraints, proof, .. } = formula;
            let query = &mut Query { constraints, assumptions, proof, callbacks, number };
            match self.take_turn(query, work_left)? {
                Turn::Unfinished => {}
                Turn::Found(findings) => formula.adopt(findings),
                Turn::Answered(outcome) => return Ok(Return::Answered(outcome)),
            }
        }
    }

    /// Gives a search its turn, or begins that of the host.
    fn take_turn(&mut self, query: &mut Query, max_work: u64) -> Result<Turn> {
        let slot = self.rota.choose(query)?;
        let account = &mut self.rota.accounts[slot.index];
        let setup = account.setup();
        if slot.index == self.host {
            self.turn = Some((slot, setup));
            return account.strategy.run(query, slot.budget);
        }
        let budget = slot.budget.min(setup.saturating_add(max_work));
        self.rota.run(Slot { budget, ..slot }, query)
    }

    /// The part of all work that goes to the searches at present.
    pub fn lent_part(&self) -> f64 {
        let all: f64 = self.rota.accounts.iter().map(|account| account.share).sum();
        if all == 0.0 { 0.0 } else { 1.0 - self.rota.accounts[self.host].share / all }
    }

    pub fn statistics(&self) -> Statistics {
        self.rota.statistics()
    }
}
