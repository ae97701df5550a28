//! Several threads on one search.
//!
//! A *team* takes over the turns of a strategy whose search has proved hard; `claim.rs` says with how many
//! threads. Each *worker* has a copy of the formula, a rota of its own, and a strand of the one proof. It
//! solves one cube at a time, under assumptions. `board.rs` hands out the cubes and combines their
//! refutations, `worker.rs` searches, `shift.rs` is what the threads do in one turn, and `pool.rs` starts
//! them. They live for that turn, while the calling thread serves the user's callbacks and writes the
//! proof. `join.rs` has the steps of the proof before and after theirs.
//!
//! This file keeps the teams of one query. They outlive an interruption.

mod board;
mod claim;
mod join;
mod pool;
mod shift;
mod team;
mod tuning;
mod worker;

pub use self::claim::Claim;
use self::team::Team;
use self::tuning::Tuning;
use crate::proof::Proof;
use crate::search::{Delegated, Division, Manner, Outcome, Query, Seen};
use crate::types::{Error, ErrorKind, Options, Result, Statistics};

/// What a team has done in one turn.
pub struct Report {
    pub outcome: Option<Outcome>,
    pub delegated: Delegated,
    pub threads: usize,
}

#[derive(Default)]
pub struct Teams {
    /// `None` for a search that threads would not speed up.
    teams: Vec<(Division, Option<Team>)>,
    seen: Seen,
    /// The counters of the teams that are gone.
    past: Statistics,
    /// What the system has refused. From then on, the calling thread searches alone.
    pub failure: Option<Error>,
}

impl Teams {
    /// Call it before each turn.
    pub fn follow(&mut self, query: &mut Query) {
        if !self.teams.is_empty() && self.seen.is_stale(query, true, false) {
            self.disband(query.proof);
        }
        self.seen.last_query = query.number;
    }

    pub fn disband(&mut self, proof: &mut Proof) {
        for team in self.teams.drain(..).filter_map(|(_, team)| team) {
            self.past += team.statistics();
            team.retire(proof);
        }
    }

    pub fn has(&self, division: Division) -> bool {
        self.place(division).is_some()
    }

    /// All searches that learn clauses have one team together.
    fn place(&self, division: Division) -> Option<usize> {
        let is_same = |own: &Division| match own.manner {
            Manner::Learning => division.manner == Manner::Learning,
            _ => {
                own.next == division.next
                    && own.defers_proof == division.defers_proof
                    && own.has_stand_in == division.has_stand_in
            }
        };
        self.teams.iter().position(|(own, _)| is_same(own))
    }

    /// Gives the team for the claim's search a turn. `None` if the strategy must take that turn itself.
    pub fn run(
        &mut self,
        claim: &Claim,
        query: &mut Query,
        options: &Options,
    ) -> Result<Option<Report>> {
        if self.failure.is_some() {
            return Ok(None);
        }
        let defers_proof = claim.division.defers_proof;
        let result = if defers_proof {
            let unproved =
                &mut Query { proof: &mut Proof::default(), ..query.about(query.constraints) };
            self.run_team(claim, unproved, options)
        } else {
            self.run_team(claim, query, options)
        };
        let mut report = match result {
            Err(error) if error.kind() == ErrorKind::Limit => {
                self.disband(query.proof);
                self.failure = Some(error);
                self.past.thread_failures = 1;
                return Ok(None);
            }
            result => result?,
        };
        if let Some(Report { outcome, delegated, .. }) = &mut report
            && matches!(outcome, Some(Outcome::Unsat { .. }))
            && defers_proof
            && query.proof.is_on()
        {
            *outcome = None;
            delegated.awaits_proof = true;
            self.disband(query.proof);
        }
        Ok(report)
    }

    fn run_team(
        &mut self,
        claim: &Claim,
        query: &mut Query,
        options: &Options,
    ) -> Result<Option<Report>> {
        let tuning = Tuning::of(options);
        let place = self.place(claim.division).unwrap_or(self.teams.len());
        if place == self.teams.len() {
            let threads = claim.earned_threads(0, 0, query, tuning).min(options.threads());
            if threads < 2 {
                return Ok(None);
            }
            self.teams.push((claim.division, Team::new(claim.division, threads, query, options)?));
        }
        self.seen.note(query);
        let Some(team) = &mut self.teams[place].1 else { return Ok(None) };
        let earned = claim.earned_threads(team.effort(), team.threads(), query, tuning);
        team.grow_to(earned.min(options.threads()), query)?;
        let earlier = team.statistics();
        let outcome = team.run(query, claim.budget)?;
        Ok(Some(Report { outcome, delegated: team.report(earlier), threads: team.threads() }))
    }

    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.past;
        for team in self.teams.iter().filter_map(|(_, team)| team.as_ref()) {
            statistics += team.statistics();
        }
        statistics
    }
}
