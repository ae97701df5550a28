//! The search together with its place in the formula, which carries on from turn to turn.

use super::input::Input;
use super::search::Searcher;
use crate::engine::Settings;
use crate::search::query::{Outcome, Query};
use crate::types::{Interrupted, Options};

pub struct Runner {
    pub searcher: Searcher,
    input: Input,
    /// The last query in which it had a turn.
    last_query: u64,
}

impl Runner {
    pub fn new(options: &Options) -> Self {
        let searcher = Searcher::new(Settings::new(options, true), options);
        Self { searcher, input: Input::default(), last_query: 0 }
    }

    /// Notes what is new in the formula, and returns the work of the set-up that this calls for. It must
    /// come before each [`Self::run`].
    pub fn read(&mut self, query: &mut Query) -> Result<u64, Interrupted> {
        let engine = &mut self.searcher.graph.engine;
        self.input.read(query, engine)?;
        if engine.is_stale() {
            return Ok(engine.cost_of_planning());
        }
        Ok(self.input.cost_of_attaching(query.constraints))
    }

    /// Searches for about `budget` work. If the engine has to plan its matrices first, the turn ends
    /// after that, since planning may refute the formula, and the next bid depends on what it finds.
    pub fn run(&mut self, query: &mut Query, budget: u64) -> Result<Option<Outcome>, Interrupted> {
        let Self { searcher, input, .. } = self;
        let end = searcher.work() + budget;
        if self.last_query != query.number {
            self.last_query = query.number;
            searcher.start_query(query.proof);
        }
        if searcher.graph.engine.is_stale() || searcher.graph.engine.is_refuted() {
            return searcher.plan(query, &mut input.feed);
        }
        if let Some(refuted) = input.attach(query, searcher)? {
            return Ok(Some(refuted));
        }
        if let Some(refuted) = searcher.take_in_lemmas(query.proof) {
            return Ok(Some(refuted));
        }
        searcher.search(query, &mut input.feed, end)
    }
}
