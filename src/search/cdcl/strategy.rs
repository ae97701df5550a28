//! The built-in search as the schedule sees it.

use super::lookahead;
use super::runner::Runner;
use crate::proof::Proof;
use crate::search::division::{Division, Manner};
use crate::search::lemmas::Mailbox;
use crate::search::query::Query;
use crate::search::splitter::Splitter;
use crate::search::strategy::{Bid, Pace, Prospect, Strategy, Turn};
use crate::types::{Options, Result, Search, Statistics};

/// The *leverage* of a search is what its reasoning is worth on a formula, where CaDiCaL's counts 1. This
/// is the leverage if every conflict needs a long reason from the engine. Short reasons count for nothing,
/// since CaDiCaL gets those from clauses, and is the better search on them. The leverage falls with the
/// cube of the fraction of conflicts that need a long reason, so it is 1 when a fifth of them do.
pub const FULL_LEVERAGE: f64 = 128.0;

/// From the third thread on, one in this many gives it this leverage whatever it measures, since it can be
/// several times as fast as CaDiCaL even so. Two threads gain more if both run the search that leads.
const PREFERRING_ONE_IN: usize = 4;
const PREFERRED_LEVERAGE: f64 = 1024.0;

/// Fewer conflicts than this say little about the fraction that needs a long reason. Until then, the
/// fraction of the formula that is XORs serves as an estimate.
pub const TRUSTED_CONFLICTS: u64 = 32;

/// Each long XOR counts as this many conflicts that needed a long reason, for up to `MANY_LONG_XORS` of
/// them. The first conflicts of a search are often local, and would say too little of such XORs.
const CONFLICTS_PER_LONG_XOR: usize = 128;
const MANY_LONG_XORS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// It bids if the formula has something for the engine to do.
    Optional,
    /// It takes every query.
    Forced,
    Excluded,
}

pub struct Cdcl {
    runner: Runner,
    role: Role,
    /// A plan has shown that elimination can find more here than clauses propagate.
    has_cycles: bool,
    has_answered: bool,
    is_preferred: bool,
}

impl Cdcl {
    /// If the options force a search that does not apply to a query, this one takes its place.
    pub fn new(options: &Options) -> Self {
        let role = match options.search() {
            Search::Auto if options.gauss() => Role::Optional,
            Search::Auto | Search::Cadical => Role::Excluded,
            _ => Role::Forced,
        };
        Self { role, ..Self::forced(options) }
    }

    /// One that takes every query, whatever the options say.
    pub fn forced(options: &Options) -> Self {
        Self {
            runner: Runner::new(options),
            role: Role::Forced,
            has_cycles: false,
            has_answered: false,
            is_preferred: options.seat.is_some_and(|seat| seat % PREFERRING_ONE_IN == 2),
        }
    }

    /// Deletes its clauses and rows from the proof.
    pub fn retire(self, proof: &mut Proof) {
        self.runner.searcher.retire(proof);
    }

    /// Whether its matrices are those of the formula that it has read.
    pub fn is_planned(&self) -> bool {
        !self.runner.searcher.graph.engine.is_stale()
    }

    /// Estimates the fraction of its conflicts that need a long reason from the engine.
    fn needy_part(&self, query: &Query) -> f64 {
        let constraints = query.constraints;
        let searcher = &self.runner.searcher;
        let long_rows = searcher.graph.engine.shape().long_rows.min(MANY_LONG_XORS);
        let long_xors = if constraints.needs_engine() { MANY_LONG_XORS } else { long_rows };
        let presumed = (CONFLICTS_PER_LONG_XOR * long_xors) as f64;
        let needy = searcher.conflicts_with_long_reasons() as f64 + presumed;
        let measured = needy / (searcher.conflicts.max(TRUSTED_CONFLICTS) as f64 + presumed);
        // A client with many queries and no use for elimination is best served by CaDiCaL from the start.
        let may_presume = self.has_cycles || !query.is_incremental();
        if may_presume && searcher.conflicts < TRUSTED_CONFLICTS {
            return measured.max(constraints.xor_part());
        }
        measured
    }

    fn pace(&self, query: &Query) -> Pace {
        let searcher = &self.runner.searcher;
        let measured = FULL_LEVERAGE * self.needy_part(query).powi(3);
        Pace {
            conflicts: searcher.conflicts,
            work: searcher.work() - searcher.graph.engine.planning_work(),
            glue: Some(searcher.usual_glue()),
            leverage: if self.is_preferred { PREFERRED_LEVERAGE } else { measured },
        }
    }
}

impl Strategy for Cdcl {
    fn bid(&mut self, query: &mut Query) -> Result<Option<Bid>> {
        let constraints = query.constraints;
        let is_plain = constraints.xors.is_empty() && constraints.bounds.is_empty();
        if self.role == Role::Excluded || self.role == Role::Optional && is_plain {
            return Ok(None);
        }
        let setup = self.runner.read(query)?;
        let engine = &self.runner.searcher.graph.engine;
        self.has_cycles |= engine.shape().cycles > 0;
        let is_established = self.role == Role::Forced
            || constraints.needs_engine()
            || self.has_cycles
            || self.has_answered;
        if !is_established && engine.is_stale() {
            return Ok(Some(Bid::exploring(setup)));
        }
        let pace = self.pace(query);
        let is_of_use = is_established || pace.leverage >= 1.0;
        Ok(is_of_use.then_some(Bid { setup, prospect: Prospect::Learning(pace) }))
    }

    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Turn> {
        let outcome = self.runner.run(query, budget)?;
        self.has_answered |= outcome.is_some();
        Ok(outcome.into())
    }

    fn work(&self) -> u64 {
        self.runner.searcher.work()
    }

    fn statistics(&self) -> Statistics {
        self.runner.searcher.statistics()
    }

    fn serves_learning(&self) -> bool {
        true
    }

    fn mailbox(&mut self) -> Option<&mut Mailbox> {
        Some(&mut self.runner.searcher.mailbox)
    }

    fn division(&mut self, _: &mut Query) -> Option<Division> {
        self.is_planned().then(|| Division::of(Search::Builtin, Manner::Learning))
    }

    fn splitter(
        &self,
        search: Search,
        query: &mut Query,
        options: &Options,
    ) -> Result<Option<Box<dyn Splitter>>> {
        if search == Search::Builtin { lookahead::splitter(query, options) } else { Ok(None) }
    }
}
