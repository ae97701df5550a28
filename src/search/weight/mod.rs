//! Search for XORs under a weight bound: "these XORs hold, and at most k of these bits are set".
//!
//! `source.rs` finds the bound, and `problem.rs` the XORs over its literals. Three methods then look
//! for *candidates*, which satisfy both. `sparse/` and `dense/` meet every candidate, so they can also
//! refute; `decode.rs` only finds some, but far sooner. `completion.rs` tests each candidate against
//! the rest of the query, and `attempt.rs` shares the work between them all. This file bids.

mod attempt;
mod code;
mod completion;
mod conditions;
mod counter;
mod decode;
mod dense;
mod evenness;
mod judge;
mod problem;
mod row;
mod source;
mod sparse;
mod tree;
mod tuning;

use fastrand::Rng;

use self::attempt::{Attempt, Tools, time_per_work};
use self::code::Code;
use self::completion::Completion;
use self::evenness::Evenness;
use self::problem::Problem;
use self::tuning::{BID_PART, Tuning};
use super::division::{Delegated, Division};
use super::query::Query;
use super::splitter::Splitter;
use super::strategy::{Bid, Strategy, Turn};
use super::version::Seen;
use crate::engine::Constraints;
use crate::proof::Proof;
use crate::types::{Options, Result, Search, Statistics};

/// Looking for a bound, fitted to measured times.
const WORK_PER_LITERAL: u64 = 2;
const WORK_PER_XOR: u64 = 16;

const SEARCHES: [Search; 3] = [Search::Sparse, Search::Dense, Search::Decoding];

pub struct Weight {
    tools: Tools,
    seen: Seen,
    attempt: Option<Attempt>,
    /// The last look found a problem.
    has_found: bool,
    looking_work: u64,
}

impl Weight {
    pub fn new(options: &Options) -> Self {
        let tools = Tools {
            options: options.clone(),
            rng: Rng::with_seed(options.seed()),
            completion: None,
            derived: Default::default(),
            statistics: Statistics::default(),
        };
        Self { tools, seen: Seen::default(), attempt: None, has_found: false, looking_work: 0 }
    }

    fn is_stale(&self, query: &Query) -> bool {
        let is_under_way = self.attempt.is_some();
        self.seen.is_stale(query, is_under_way, self.has_found && !is_under_way)
    }

    fn abandon(&mut self, proof: &mut Proof) {
        if let Some(attempt) = self.attempt.take() {
            attempt.abandon(proof);
        }
    }

    fn look(&mut self, query: &mut Query) -> Result<()> {
        self.abandon(query.proof);
        self.looking_work += cost_of_looking(query.constraints);
        // If the look is interrupted, the next turn must find it stale and repeat it.
        self.seen.version = Default::default();
        self.attempt = Attempt::new(query, &mut self.tools)?;
        self.has_found = self.attempt.is_some();
        self.seen.note(query);
        Ok(())
    }
}

fn cost_of_looking(constraints: &Constraints) -> u64 {
    WORK_PER_LITERAL * constraints.clauses.literal_count() as u64
        + WORK_PER_XOR * constraints.xors.len() as u64
}

impl Strategy for Weight {
    fn bid(&mut self, query: &mut Query) -> Result<Option<Bid>> {
        let constraints = query.constraints;
        let options = &self.tools.options;
        let is_forced = SEARCHES.contains(&options.search());
        let is_eligible = options.gauss() && (is_forced || options.search() == Search::Auto);
        let may_have_bound = !constraints.bounds.is_empty()
            || constraints.detector.canonical_clauses() < constraints.clauses.len();
        if !is_eligible || constraints.xors.is_empty() || !may_have_bound {
            return Ok(None);
        }
        if self.is_stale(query) {
            let looking = Bid::exploring(cost_of_looking(constraints));
            return Ok(Some(if is_forced { Bid::AT_ONCE } else { looking }));
        }
        let Some(attempt) = &self.attempt else { return Ok(None) };
        // Decoding refutes nothing, so even when it is forced it must leave room for another search.
        if is_forced && options.search() != Search::Decoding {
            return Ok(Some(Bid::AT_ONCE));
        }
        Ok(Some(Bid::expecting(BID_PART * attempt.expected_work())))
    }

    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Turn> {
        let is_worker = self.tools.options.seat.is_some();
        let slowdown = if is_worker { time_per_work(query.proof) } else { 1 };
        let end = self.work() + budget.div_ceil(slowdown);
        let is_stale = self.is_stale(query);
        self.seen.last_query = query.number;
        if is_stale {
            self.look(query)?;
            return Ok(Turn::Unfinished);
        }
        while self.work() < end
            && let Some(attempt) = &mut self.attempt
        {
            query.poll()?;
            if let Some(outcome) = attempt.advance(query, &mut self.tools)? {
                self.abandon(query.proof);
                return Ok(Turn::Answered(outcome));
            }
        }
        Ok(Turn::Unfinished)
    }

    fn work(&self) -> u64 {
        let completion = self.tools.completion.as_ref().map_or(0, Completion::work);
        self.looking_work + self.tools.statistics.work + completion
    }

    fn statistics(&self) -> Statistics {
        let mut statistics = Statistics { work: 0, ..self.tools.statistics };
        if let Some(completion) = &self.tools.completion {
            statistics += completion.statistics();
        }
        statistics
    }

    fn division(&mut self, query: &mut Query) -> Option<Division> {
        if self.is_stale(query) {
            return None;
        }
        Some(self.attempt.as_mut()?.division(&mut self.tools, query.proof))
    }

    fn splitter(
        &self,
        search: Search,
        query: &mut Query,
        options: &Options,
    ) -> Result<Option<Box<dyn Splitter>>> {
        if !SEARCHES.contains(&search) {
            return Ok(None);
        }
        let tuning = Tuning::of(options);
        let min_dense_size = if query.proof.is_on() { 0.0 } else { tuning.min_dense_size };
        let query = &mut Query { proof: &mut Proof::default(), ..query.about(query.constraints) };
        let mut rng = Rng::with_seed(options.seed());
        let Some(mut problem) = Problem::new(query, &mut rng, &mut 0)? else { return Ok(None) };
        let stop = &mut || query.callbacks.should_stop();
        let code = Code::new(&mut problem, query.proof, stop)?;
        if let Some(code) = &code {
            Evenness::tighten(&mut problem, code, query.proof);
        }
        if search == Search::Sparse {
            return Ok(Some(Box::new(sparse::Sampler::new(problem, tuning.dives, rng))));
        }
        let Some(code) = code else { return Ok(None) };
        if options.threads() == 1 {
            return Ok(Some(Box::new(dense::Shortening::new(&code, &problem))));
        }
        let mut stages =
            dense::Stages::new(&code, &problem, query.constraints.vars.len(), &mut rng);
        let is_large = stages.look(&[]).size >= min_dense_size;
        Ok(is_large.then(|| Box::new(stages) as _))
    }

    fn note_delegated(&mut self, delegated: &Delegated) {
        if let Some(attempt) = &mut self.attempt {
            attempt.note_delegated(delegated);
        }
    }
}
