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
mod decode;
mod dense;
mod judge;
mod problem;
mod row;
mod source;
mod sparse;
mod tree;

use fastrand::Rng;

use self::attempt::{Attempt, Tools, time_per_work};
use self::code::Code;
use self::completion::Completion;
use self::problem::Problem;
use super::cubes::Splitter;
use super::version::Seen;
use super::{Bid, Delegated, Division, Query, Share, Strategy, Turn};
use crate::engine::Constraints;
use crate::types::{Options, Result, Search, Statistics};

/// Looking for a bound, fitted to measured times.
const WORK_PER_LITERAL: u64 = 2;
const WORK_PER_XOR: u64 = 16;

/// If the clauses of XORs are at least one in this many, XORs are no accident of the formula.
const XOR_CLAUSES_ONE_IN: usize = 16;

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
        let (rng, (derived, statistics)) = (Rng::with_seed(options.seed()), Default::default());
        let tools = Tools { options: options.clone(), rng, completion: None, derived, statistics };
        Self { tools, seen: Seen::default(), attempt: None, has_found: false, looking_work: 0 }
    }

    fn is_stale(&self, query: &Query) -> bool {
        let is_under_way = self.attempt.is_some();
        self.seen.is_stale(query, is_under_way, self.has_found && !is_under_way)
    }

    fn look(&mut self, query: &mut Query) -> Result<()> {
        self.attempt.take().into_iter().for_each(|attempt| attempt.abandon(query.proof));
        self.looking_work += cost_of_looking(query.constraints);
        self.seen.version = Default::default();
        self.attempt = Attempt::new(query, &mut self.tools)?;
        self.has_found = self.attempt.is_some();
        self.seen.note(query);
        Ok(())
    }

    fn share_for_looking(&self, query: &Query) -> Share {
        let constraints = query.constraints;
        let has_many_xors = XOR_CLAUSES_ONE_IN * constraints.detector.canonical_clauses()
            >= constraints.clauses.len();
        let is_likely = constraints.has_native() || has_many_xors && !query.is_incremental();
        match () {
            _ if is_likely && self.looking_work == 0 => Share::Now,
            _ if self.has_found || constraints.bounds.len() > self.seen.version.bounds => {
                Share::Foremost
            }
            _ => Share::Preparation,
        }
    }
}

/// `None` if the query has no XORs under a bound. With threads in `options`, the cubes are for a team, and
/// may have helper variables.
pub fn splitter(
    search: Search,
    query: &mut Query,
    options: &Options,
) -> Result<Option<Box<dyn Splitter>>> {
    let mut rng = Rng::with_seed(options.seed());
    let Some(mut problem) = Problem::new(query, &mut rng, &mut 0)? else { return Ok(None) };
    if search == Search::Sparse {
        return Ok(Some(Box::new(sparse::Sampler::new(problem, options.tuning().team.dives, rng))));
    }
    let code = Code::new(&mut problem, query.proof, &mut || query.callbacks.should_stop())?;
    let variables = query.constraints.vars.len();
    Ok(code.map(|code| match options.threads() {
        1 => Box::new(dense::Shortening::new(&code, &problem)) as _,
        _ => Box::new(dense::Stages::new(&code, &problem, variables, &mut rng)) as _,
    }))
}

fn cost_of_looking(constraints: &Constraints) -> u64 {
    WORK_PER_LITERAL * constraints.clauses.literal_count() as u64
        + WORK_PER_XOR * constraints.xors.len() as u64
}

impl Strategy for Weight {
    fn bid(&mut self, query: &mut Query) -> Result<Option<Bid>> {
        let (constraints, options) = (query.constraints, &self.tools.options);
        let searches = [Search::Auto, Search::Sparse, Search::Dense, Search::Decoding];
        let is_eligible = options.gauss() && searches.contains(&options.search());
        let may_have_bound = !constraints.bounds.is_empty()
            || constraints.detector.canonical_clauses() < constraints.clauses.len();
        if !is_eligible || constraints.xors.is_empty() || !may_have_bound {
            return Ok(None);
        }
        let is_forced = options.search() != Search::Auto;
        if self.is_stale(query) {
            let share = if is_forced { Share::Now } else { self.share_for_looking(query) };
            return Ok(Some(Bid { share, setup: cost_of_looking(constraints) }));
        }
        // Many such problems take less time than the other strategies need to set up.
        let is_early = self.tools.statistics.work < options.tuning().schedule.short_head_start;
        let share = self.attempt.as_ref().map(|attempt| match attempt.share() {
            Share::Foremost if is_early => Share::Now,
            _ if is_forced && options.search() != Search::Decoding => Share::Now,
            share => share,
        });
        Ok(share.map(|share| Bid { share, setup: 0 }))
    }

    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Turn> {
        let slowdown =
            if self.tools.options.is_for_worker { time_per_work(query.proof) } else { 1 };
        let (is_stale, end) = (self.is_stale(query), self.work() + budget.div_ceil(slowdown));
        self.seen.last_query = query.number;
        if is_stale {
            return self.look(query).map(|()| Turn::Unfinished);
        }
        while self.work() < end
            && let Some(attempt) = &mut self.attempt
        {
            query.poll()?;
            if let Some(outcome) = attempt.advance(query, &mut self.tools)? {
                self.attempt.take().into_iter().for_each(|attempt| attempt.abandon(query.proof));
                return Ok(Turn::Answered(outcome));
            }
        }
        Ok(Turn::Unfinished)
    }

    fn division(&mut self, query: &mut Query) -> Option<Division> {
        let is_current = !self.is_stale(query);
        Some(self.attempt.as_mut().filter(|_| is_current)?.division(&mut self.tools, query.proof))
    }

    fn note_delegated(&mut self, delegated: &Delegated) {
        self.attempt.iter_mut().for_each(|attempt| attempt.note_delegated(delegated));
    }

    fn work(&self) -> u64 {
        let completion = self.tools.completion.as_ref().map_or(0, Completion::work);
        self.looking_work + self.tools.statistics.work + completion
    }

    fn statistics(&self) -> Statistics {
        // The schedule adds the work of every strategy.
        let mut statistics = Statistics { work: 0, ..self.tools.statistics };
        self.tools.completion.iter().for_each(|completion| statistics += completion.statistics());
        statistics
    }
}
