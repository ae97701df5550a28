//! Search for problems that are really enumerations: guess, substitute, and learn nothing.
//!
//! There are three methods. `tree/` keeps the solutions of the XORs as an affine space, which each guess
//! and each linearised product makes smaller. `sweep/` finds the few variables that define the rest, and
//! evaluates the formula on hundreds of their values at once. `gray/` does that far faster where the formula
//! is a system of low degree. Each sees all constraints, and can tell how long it will take. None writes a
//! proof: `certify.rs` does, once the query is refuted. `attempt.rs` chooses between them, and this file bids.

mod attempt;
mod certify;
mod gray;
mod later;
mod method;
mod proxy;
mod sweep;
mod tree;
mod tuning;
mod unbuilt;

use self::attempt::{Attempt, Stage};
use self::gray::Builder;
use self::sweep::Sweep;
use self::tree::{Outline, Tree};
use self::tuning::Tuning;
use super::division::{Delegated, Division};
use super::query::{Outcome, Query};
use super::splitter::Splitter;
use super::strategy::{Bid, Strategy, Turn};
use super::version::Seen;
use crate::detect::find_gates;
use crate::engine::Constraints;
use crate::proof::Proof;
use crate::types::{Options, ProofFormat, Result, Search, Statistics};

/// Finding the gates and the defining variables, fitted to measured times.
const WORK_PER_LITERAL: u64 = 2;

/// A method that is yet to be built is not expected to beat an estimate of under this many times its set-up.
const WORK_PER_SETUP: f64 = 64.0;

pub struct Affine {
    options: Options,
    seen: Seen,
    attempt: Option<Attempt>,
    has_answered: bool,
    /// The last query in which it has tried to resume.
    resumed_query: u64,
    statistics: Statistics,
}

impl Affine {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            seen: Seen::default(),
            attempt: None,
            has_answered: false,
            resumed_query: 0,
            statistics: Statistics::default(),
        }
    }

    fn is_stale(&self, query: &Query) -> bool {
        let is_under_way = self.attempt.is_some() && !self.has_answered;
        self.seen.is_stale(query, is_under_way, self.has_answered)
    }

    /// At the start of a query, keeps the attempt going if it can. Listing all models is then one search.
    fn try_resuming(&mut self, query: &Query) {
        let is_new = std::mem::replace(&mut self.resumed_query, query.number) != query.number;
        if is_new
            && self.is_stale(query)
            && self.seen.lacks_only_clauses(query)
            && self.attempt.as_mut().is_some_and(|attempt| attempt.resume(query.constraints))
        {
            self.seen.note(query);
            self.has_answered = false;
        }
    }

    fn abandon(&mut self, proof: &mut Proof) {
        if let Some(attempt) = self.attempt.take() {
            attempt.abandon(proof);
        }
    }

    fn look(&mut self, query: &mut Query) -> Result<()> {
        self.abandon(query.proof);
        self.statistics.work += cost_of_looking(query.constraints);
        // If the look is interrupted, the next turn must find it stale and repeat it.
        self.seen.version = Default::default();
        self.attempt = Attempt::new(query, &self.options, &mut self.statistics)?;
        self.seen.note(query);
        self.has_answered = false;
        Ok(())
    }

    fn offer(&self, query: &Query) -> Option<Bid> {
        let tuning = Tuning::of(&self.options);
        if self.is_stale(query) {
            return Some(Bid::exploring(cost_of_looking(query.constraints) + tuning.least_price));
        }
        match self.attempt.as_ref()?.stage()? {
            Stage::Building(setup, Some(work)) if work < WORK_PER_SETUP * setup as f64 => {
                Some(Bid { setup, ..Bid::expecting(work) })
            }
            Stage::Building(setup, _) => Some(Bid::exploring(setup)),
            Stage::Sampling(work) | Stage::Searching(work) => {
                (work < tuning.hopeless_work).then_some(Bid::expecting(work.max(1.0)))
            }
            Stage::Proving => Some(Bid::AT_ONCE),
        }
    }
}

fn cost_of_looking(constraints: &Constraints) -> u64 {
    WORK_PER_LITERAL * (constraints.clauses.literal_count() + constraints.xor_literals) as u64
}

impl Strategy for Affine {
    fn bid(&mut self, query: &mut Query) -> Result<Option<Bid>> {
        // DRAT cannot define helpers. This goes by the option, since a proof must not change the search.
        if !self.options.gauss() || self.options.proof_format() != ProofFormat::VeriPb {
            return Ok(None);
        }
        self.try_resuming(query);
        Ok(match self.options.search() {
            Search::Auto if !query.constraints.xors.is_empty() => self.offer(query),
            Search::Substitution | Search::Evaluation | Search::Gray => {
                let is_under_way = self.attempt.as_ref().and_then(Attempt::stage).is_some();
                (is_under_way || self.is_stale(query)).then_some(Bid::AT_ONCE)
            }
            _ => None,
        })
    }

    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Turn> {
        let is_stale = self.is_stale(query);
        self.seen.last_query = query.number;
        let Some(attempt) = self.attempt.as_mut().filter(|_| !is_stale) else {
            self.look(query)?;
            return Ok(Turn::Unfinished);
        };
        let Some(outcome) = attempt.advance(query, budget, &mut self.statistics)? else {
            return Ok(Turn::Unfinished);
        };
        let may_resume = matches!(outcome, Outcome::Sat(_)) && attempt.may_resume();
        if !may_resume {
            self.abandon(query.proof);
        }
        self.has_answered = true;
        Ok(Turn::Answered(outcome))
    }

    fn work(&self) -> u64 {
        self.statistics.work
    }

    fn statistics(&self) -> Statistics {
        Statistics { work: 0, ..self.statistics }
    }

    fn division(&mut self, query: &mut Query) -> Option<Division> {
        self.attempt.as_ref().filter(|_| !self.is_stale(query))?.division()
    }

    fn splitter(
        &self,
        search: Search,
        query: &mut Query,
        options: &Options,
    ) -> Result<Option<Box<dyn Splitter>>> {
        if ![Search::Substitution, Search::Evaluation, Search::Gray].contains(&search) {
            return Ok(None);
        }
        let Query { constraints, assumptions, .. } = *query;
        let query = &mut Query { proof: &mut Proof::default(), ..query.about(constraints) };
        let stop = &mut || query.callbacks.should_stop();
        let gates = find_gates(&constraints.clauses, constraints.vars.len(), stop)?;
        if search == Search::Evaluation {
            let sweep = Sweep::new(constraints, assumptions, &gates, &mut 0, stop)?;
            return Ok(sweep.map(|sweep| Box::new(sweep) as _));
        }
        if search == Search::Gray {
            let builder = Builder::new(constraints, assumptions, &gates, options);
            let Some(builder) = builder else { return Ok(None) };
            let walk = builder.first_walk(constraints, assumptions, stop)?;
            return Ok(walk.map(|walk| Box::new(walk) as _));
        }
        let Some(outline) = Outline::new(constraints, gates, options) else { return Ok(None) };
        Ok(Tree::new(&outline, query, options)?.map(|tree| Box::new(tree) as _))
    }

    fn note_delegated(&mut self, delegated: &Delegated) {
        if let Some(attempt) = &mut self.attempt {
            attempt.note_delegated(delegated);
        }
    }
}
