//! Search for XORs under a weight bound: "these XORs hold, and at most k of these bits are set".
//!
//! `source.rs` finds the bound, and `problem.rs` the XORs over its literals. Three methods then look
//! for *candidates*, which satisfy both. `sparse/` and `dense/` meet every candidate, so they can also
//! refute; `decode.rs` only finds some, but far sooner. `completion.rs` tests each candidate against
//! the rest of the query, and `attempt.rs` shares the work between them all. Before that, `relax/` tries to
//! answer through a smaller problem. This file bids.

mod attempt;
mod budget;
mod code;
mod completion;
mod conditions;
mod counter;
mod decode;
mod dense;
mod evenness;
mod judge;
mod lists;
mod problem;
mod relax;
mod row;
mod source;
mod sparse;
mod tools;
mod tree;
mod tuning;

use std::sync::Arc;

use fastrand::Rng;

use self::attempt::{Attempt, time_per_work};
use self::code::Code;
use self::evenness::Evenness;
use self::problem::Problem;
use self::relax::{Progress, Relaxed};
use self::source::Source;
use self::tools::Tools;
use self::tuning::{BID_PART, Tuning};
use super::division::{Delegated, Division, StandIn};
use super::query::{Outcome, Query};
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

enum Stage {
    Relaxed(Box<Relaxed>),
    Whole(Box<Attempt>),
}

pub struct Weight {
    tools: Tools,
    seen: Seen,
    stage: Option<Stage>,
    /// The last look found a problem.
    has_found: bool,
}

impl Weight {
    pub fn new(options: &Options) -> Self {
        let tools = Tools::new(options, Rng::with_seed(options.seed()));
        Self { tools, seen: Seen::default(), stage: None, has_found: false }
    }

    fn is_stale(&self, query: &Query) -> bool {
        let is_under_way = self.stage.is_some();
        self.seen.is_stale(query, is_under_way, self.has_found && !is_under_way)
    }

    fn abandon(&mut self, proof: &mut Proof) {
        match self.stage.take() {
            Some(Stage::Relaxed(relaxed)) => relaxed.finish(proof, &mut self.tools).release(proof),
            Some(Stage::Whole(attempt)) => attempt.abandon(proof),
            None => {}
        }
    }

    fn look(&mut self, query: &mut Query) -> Result<()> {
        self.abandon(query.proof);
        let tools = &mut self.tools;
        tools.statistics.work += cost_of_looking(query.constraints);
        // If the look is interrupted, the next turn must find it stale and repeat it.
        self.seen.version = Default::default();
        if let Some(problem) = Problem::new(query, &mut tools.rng, &mut tools.statistics.work)? {
            let is_recovered = matches!(problem.source, Source::Counter(..));
            let is_guessed = matches!(problem.source, Source::Guess);
            match relax::examine(&problem, tools) {
                Some(survey) => {
                    self.stage = Some(Stage::Relaxed(Box::new(Relaxed::new(problem, survey))));
                }
                None => self.search_whole(problem, query)?,
            }
            let statistics = &mut self.tools.statistics;
            statistics.recovered_bounds += u64::from(is_recovered && self.stage.is_some());
            statistics.guessed_bounds += u64::from(is_guessed && self.stage.is_some());
        }
        self.has_found = self.stage.is_some();
        self.seen.note(query);
        Ok(())
    }

    fn search_whole(&mut self, problem: Problem, query: &mut Query) -> Result<()> {
        let attempt = Attempt::new(problem, true, query, &mut self.tools)?;
        self.stage = attempt.map(|attempt| Stage::Whole(Box::new(attempt)));
        Ok(())
    }

    /// Works for about one slice.
    fn advance(&mut self, query: &mut Query) -> Result<Turn> {
        let progress = match self.stage.as_mut().expect("it has a problem") {
            Stage::Relaxed(relaxed) => relaxed.advance(query, &mut self.tools)?,
            Stage::Whole(attempt) => attempt.advance(query, &mut self.tools)?.into(),
        };
        self.follow(progress, query)
    }

    fn follow(&mut self, progress: Progress, query: &mut Query) -> Result<Turn> {
        match progress {
            Progress::Unfinished => {}
            Progress::Answered(outcome) => {
                self.abandon(query.proof);
                return Ok(Turn::Answered(outcome));
            }
            Progress::TooLoose => {
                let Some(Stage::Relaxed(relaxed)) = self.stage.take() else {
                    unreachable!("only a relaxation can be too loose")
                };
                let problem = relaxed.finish(query.proof, &mut self.tools);
                self.search_whole(problem, query)?;
                self.has_found = self.stage.is_some();
            }
        }
        Ok(Turn::Unfinished)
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
        let expected_work = match &self.stage {
            Some(Stage::Relaxed(relaxed)) => relaxed.expected_work(),
            Some(Stage::Whole(attempt)) => attempt.expected_work(),
            None => return Ok(None),
        };
        // Decoding refutes nothing, so even when it is forced it must leave room for another search.
        if is_forced && options.search() != Search::Decoding {
            return Ok(Some(Bid::AT_ONCE));
        }
        Ok(Some(Bid::expecting(BID_PART * expected_work)))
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
        while self.work() < end && self.stage.is_some() {
            query.poll()?;
            if let answered @ Turn::Answered(_) = self.advance(query)? {
                return Ok(answered);
            }
        }
        Ok(Turn::Unfinished)
    }

    fn work(&self) -> u64 {
        let smaller = match &self.stage {
            Some(Stage::Relaxed(relaxed)) => relaxed.tools().map_or(0, Tools::work),
            _ => 0,
        };
        self.tools.work() + smaller
    }

    fn statistics(&self) -> Statistics {
        let mut statistics = self.tools.all_statistics();
        if let Some(Stage::Relaxed(relaxed)) = &self.stage
            && let Some(tools) = relaxed.tools()
        {
            statistics += tools.all_statistics().of_search();
        }
        Statistics { work: 0, ..statistics }
    }

    fn division(&mut self, query: &mut Query) -> Option<Division> {
        if self.is_stale(query) {
            return None;
        }
        match self.stage.as_mut()? {
            Stage::Relaxed(relaxed) => relaxed.division(query.proof),
            Stage::Whole(attempt) => Some(attempt.division(&mut self.tools, query.proof)),
        }
    }

    fn stand_in(&mut self, query: &mut Query) -> Option<Arc<StandIn>> {
        let Some(Stage::Relaxed(relaxed)) = &self.stage else { return None };
        relaxed.stand_in(query.proof)
    }

    fn adopt(&mut self, outcome: Outcome, query: &mut Query) -> Result<Turn> {
        let Some(Stage::Relaxed(relaxed)) = &mut self.stage else {
            return Ok(Turn::Answered(outcome));
        };
        let progress = relaxed.adopt(outcome, query);
        self.follow(progress, query)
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
        Evenness::tighten(&mut problem, code.as_ref(), query.proof);
        if search == Search::Sparse {
            return Ok(Some(Box::new(sparse::Sampler::new(problem, tuning.dives, rng))));
        }
        let Some(code) = code.filter(|_| problem.budget.least_cost > 0) else { return Ok(None) };
        if options.threads() == 1 {
            return Ok(Some(Box::new(dense::Shortening::new(&code, &problem))));
        }
        let mut stages =
            dense::Stages::new(&code, &problem, query.constraints.vars.len(), &mut rng);
        let is_large = stages.look(&[]).size >= min_dense_size;
        Ok(is_large.then(|| Box::new(stages) as _))
    }

    fn note_delegated(&mut self, delegated: &Delegated) {
        match &mut self.stage {
            Some(Stage::Relaxed(relaxed)) => relaxed.note_delegated(delegated),
            Some(Stage::Whole(attempt)) => attempt.note_delegated(delegated),
            None => {}
        }
    }
}
