//! The built-in search on a copy of the formula that has helper variables.
//!
//! A strategy makes the copy when it *looks* at the formula. Helpers stay within the copy: models are cut
//! back to the user's variables, and no clause with a helper is passed on.

use super::strategy::{Cdcl, FULL_LEVERAGE, TRUSTED_CONFLICTS};
use crate::engine::Constraints;
use crate::proof::Proof;
use crate::search::lemmas::Mailbox;
use crate::search::query::{Outcome, Query};
use crate::search::strategy::{Bid, Prospect, Strategy, Turn};
use crate::search::version::Version;
use crate::types::{Options, Result, Statistics};

/// This is added to the price of a look, so that the many queries which take less work than this are
/// answered before any.
pub const LEAST_PRICE: u64 = 80_000;

/// A formula whose models are those of the original, each with values for the helpers.
pub trait Rewriting {
    fn constraints(&self) -> &Constraints;

    /// Comes before each turn, and makes the proof know the helpers.
    fn prepare(&mut self, query: &mut Query) -> Result<()>;

    /// Deletes from the proof what the search has left of it.
    fn retire(self, proof: &mut Proof);
}

pub struct Rewritten<R> {
    version: Version,
    /// The last query in which it looked or searched.
    last_query: u64,
    running: Option<(R, Cdcl)>,
    /// The statistics of looking, and of the searches that were given up.
    pub past: Statistics,
}

impl<R: Rewriting> Rewritten<R> {
    pub fn new() -> Self {
        Self {
            version: Version::default(),
            last_query: 0,
            running: None,
            past: Statistics::default(),
        }
    }

    /// Whether the copy is out of date. That is decided only when a query starts, so that a search is not
    /// given up for XORs that are recovered while it runs.
    pub fn is_stale(&self, query: &Query) -> bool {
        self.last_query != query.number && self.version != Version::of(query.constraints)
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Whether the search has planned its matrices, which may refute the formula.
    pub fn is_planned(&self) -> bool {
        self.running.as_ref().is_some_and(|(_, search)| search.is_planned())
    }

    /// Gives up the copy. A look starts with this.
    pub fn retire(&mut self, proof: &mut Proof) {
        if let Some((formula, search)) = self.running.take() {
            let work = search.work();
            self.past += Statistics { matrices: 0, matrix_rows: 0, work, ..search.statistics() };
            search.retire(proof);
            formula.retire(proof);
        }
        self.version = Version::default();
    }

    /// Ends a look, which has made a copy if that pays.
    pub fn start(&mut self, formula: Option<R>, query: &Query, options: &Options) {
        self.running = formula.map(|formula| (formula, Cdcl::forced(options)));
        self.version = Version::of(query.constraints);
        self.last_query = query.number;
    }

    /// The bid of the search, with `factor` times its leverage. Until that is measured, it is taken to be
    /// full, since the formula suits this search.
    pub fn bid(&mut self, query: &mut Query, factor: f64) -> Result<Option<Bid>> {
        let Some((formula, search)) = &mut self.running else { return Ok(None) };
        let bid = search.bid(&mut query.about(formula.constraints()))?;
        let mut bid = bid.expect("a forced search always bids");
        if let Prospect::Learning(pace) = &mut bid.prospect {
            let is_measured = pace.conflicts >= TRUSTED_CONFLICTS;
            pace.leverage = factor * if is_measured { pace.leverage } else { FULL_LEVERAGE };
        }
        Ok(Some(bid))
    }

    /// Takes a turn. The copy must not be stale.
    pub fn run(&mut self, query: &mut Query, budget: u64) -> Result<Turn> {
        self.last_query = query.number;
        let Some((formula, search)) = &mut self.running else { return Ok(Turn::Unfinished) };
        formula.prepare(query)?;
        let variables = query.constraints.vars.len();
        let query = &mut query.about(formula.constraints());
        search.bid(query)?;
        let mut turn = search.run(query, budget)?;
        if let Turn::Answered(Outcome::Sat(model)) = &mut turn {
            model.truncate(variables);
        }
        Ok(turn)
    }

    pub fn mailbox(&mut self) -> Option<&mut Mailbox> {
        let (_, search) = self.running.as_mut()?;
        search.mailbox()
    }

    pub fn work(&self) -> u64 {
        self.past.work + self.running.as_ref().map_or(0, |(_, search)| search.work())
    }

    /// Its counters, except for the work.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = Statistics { work: 0, ..self.past };
        if let Some((_, search)) = &self.running {
            statistics += search.statistics();
        }
        statistics
    }
}
