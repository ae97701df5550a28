//! Runs a query on the calling thread, which hands the turns of a hard search to a team if it may.

use super::rota::{Rota, Slot};
use super::route::{Log, Route};
use super::teams::{Claim, Teams};
use crate::engine::Formula;
use crate::search::{Callbacks, Manner, Outcome, Query, Tape, Turn};
use crate::types::{Error, Lit, Options, Result, Statistics};

/// Only a search with at least this share gets a team.
const MAJOR_SHARE: f64 = 0.5;
/// Threads are started for each turn, and wait for each other at its end. So a team's turns are this many
/// times as long as usual, unless they are for the lesser of a strategy's searches.
const LONGER_TURN: u64 = 2;
const LESSER_TURN: u64 = 16;

pub struct Schedule {
    rota: Rota,
    teams: Teams,
    options: Options,
    pub log: Log,
    /// The turns to take before any are chosen.
    pub route: Route,
}

impl Schedule {
    pub fn new(options: &Options) -> Self {
        Self {
            rota: Rota::new(options),
            teams: Teams::default(),
            options: options.clone(),
            log: Log::default(),
            route: Route::default(),
        }
    }

    /// `number` counts the queries, from 1.
    pub fn solve(
        &mut self,
        formula: &mut Formula,
        assumptions: &[Lit],
        callbacks: &mut Callbacks,
        number: u64,
    ) -> Result<Outcome> {
        self.start_query();
        let outcome = self.advance(formula, assumptions, callbacks, number, u64::MAX)?;
        Ok(outcome.expect("no search does that much work"))
    }

    pub fn start_query(&mut self) {
        self.rota.start_query();
        self.log.start_query();
    }

    /// Carries on with the query that was started last. Returns `None` after the turn in which
    /// [`Self::work`] reaches `end`.
    pub fn advance(
        &mut self,
        formula: &mut Formula,
        assumptions: &[Lit],
        callbacks: &mut Callbacks,
        number: u64,
        end: u64,
    ) -> Result<Option<Outcome>> {
        while end == u64::MAX || self.work() < end {
            let Formula { constraints, proof, .. } = formula;
            let query = &mut Query { constraints, assumptions, proof, callbacks, number };
            self.teams.follow(query);
            let slot = self.route.choose(&mut self.rota, query)?;
            let turn = match self.delegate(slot, query)? {
                Some(turn) => turn,
                None => self.rota.run(slot, query)?,
            };
            self.log.note(slot, &turn, &self.rota);
            match turn {
                Turn::Unfinished => {}
                Turn::Found(findings) => formula.adopt(findings),
                Turn::Answered(outcome) => {
                    self.teams.disband(proof);
                    return Ok(Some(outcome));
                }
            }
        }
        Ok(None)
    }

    /// Of all threads together.
    pub fn work(&self) -> u64 {
        self.rota.work() + self.teams.statistics().work
    }

    /// Lets a team take the turn, if the search is worth that. The strategy is charged the work of one
    /// thread, so that the others keep their shares of the time.
    fn delegate(&mut self, slot: Slot, query: &mut Query) -> Result<Option<Turn>> {
        if self.options.threads() == 1 {
            return Ok(None);
        }
        let account = &mut self.rota.accounts[slot.index];
        let Some(division) = account.strategy.division(query) else { return Ok(None) };
        if division.is_busy || account.share < MAJOR_SHARE && !self.teams.has(division) {
            return Ok(None);
        }
        let is_learning = division.manner == Manner::Learning;
        let earlier_work = account.strategy.work().saturating_sub(account.record.query_work());
        let claim = Claim {
            division,
            budget: if division.next == division.main {
                slot.budget * LONGER_TURN
            } else {
                slot.budget / LESSER_TURN
            },
            work: account.record.query_work(),
            proof_bytes: account.record.query_proof_bytes,
            exploring: account.record.query_exploring(),
            learned_before: if is_learning { earlier_work } else { 0 },
        };
        let report = match account.strategy.stand_in(query) {
            Some(stand_in) => {
                self.teams.run(&claim, &mut stand_in.replace(query), &self.options)?
            }
            None => self.teams.run(&claim, query, &self.options)?,
        };
        let Some(report) = report else { return Ok(None) };
        account.strategy.note_delegated(&report.delegated);
        let turn = match report.outcome {
            Some(outcome) => {
                self.teams.disband(query.proof);
                account.strategy.adopt(outcome, query)?
            }
            None => Turn::Unfinished,
        };
        let work = report.delegated.work / report.threads as u64;
        self.rota.charge(slot, work, matches!(turn, Turn::Answered(_)));
        Ok(Some(turn))
    }

    pub fn tape(&self) -> Option<&Tape> {
        self.rota.accounts.iter().find_map(|account| account.strategy.tape())
    }

    /// Why search has gone back to one thread.
    pub fn thread_failure(&self) -> Option<&Error> {
        self.teams.failure.as_ref()
    }

    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.teams.statistics();
        statistics += self.rota.statistics();
        statistics
    }
}
