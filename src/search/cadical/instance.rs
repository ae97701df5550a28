//! One CaDiCaL, kept up to date with the formula at a cost that follows what has changed.

use super::bridge::{Bridge, Session};
use super::exchange::Exchange;
use super::loading::Loaded;
use super::shim::{Shim, Trace};
use super::tuning;
use crate::engine::{Propagator, Settings};
use crate::search::feed::{self, Clauses, Feed};
use crate::search::lemmas::Mailbox;
use crate::search::query::{Outcome, Query};
use crate::search::strategy::Pace;
use crate::search::tape::Tape;
use crate::types::{Lit, Options, Result, Search, Statistics, Value};

/// The work that CaDiCaL's counters leave out, fitted to measured times: of starting a query, and of
/// completing a model.
const WORK_PER_QUERY: u64 = 128;
const WORK_PER_VALUE: u64 = 3;

/// The engine plans its matrices again only once the search has done this many times the work that
/// planning would take.
const SEARCH_PER_PLAN: u64 = 4;

pub struct Instance {
    shim: Shim,
    bridge: Bridge,
    feed: Feed,
    pub loaded: Loaded,
    exchange: Exchange,
    read_phases: usize,
    observed_variables: usize,
    /// The query that CaDiCaL is in the middle of.
    paused_query: Option<u64>,
    uncounted_work: u64,
    work_at_last_plan: u64,
}

impl Instance {
    pub fn new(options: &Options, query: &Query) -> Result<Self> {
        let mut shim = Shim::new(&tuning::settings(options))?;
        let mut bridge = Bridge::default();
        if query.proof.is_on() {
            shim.trace(Trace::Whole)?;
        } else if let Some(bytes) = options.tape_budget()
            && !query.constraints.needs_engine()
        {
            shim.trace(Trace::Additions)?;
            bridge.tape = Some(Tape::new(bytes));
        }
        Ok(Self {
            shim,
            bridge,
            feed: Feed::default(),
            loaded: Loaded::default(),
            exchange: Exchange::default(),
            read_phases: 0,
            observed_variables: 0,
            paused_query: None,
            uncounted_work: 0,
            work_at_last_plan: 0,
        })
    }

    /// Returns `None` if `budget` is spent first.
    pub fn search(
        &mut self,
        query: &mut Query,
        options: &Options,
        mailbox: &mut Mailbox,
        budget: u64,
    ) -> Result<Option<Outcome>> {
        let end = self.work() + budget;
        if self.paused_query != Some(query.number) {
            self.paused_query = None;
            self.load(query)?;
        }
        if let Some(refuted) = self.update_engine(query, options)? {
            return Ok(Some(refuted));
        }

        // The tape may have been dropped since the last turn.
        if self.bridge.tape.is_none() && !query.proof.is_on() {
            self.shim.stop_tracing();
        }

        let assumptions: Vec<i32> =
            query.assumptions.iter().map(|&l| self.bridge.export(l)).collect();
        let max_learned = query.callbacks.max_learned();
        let max_conflicts = query.callbacks.conflicts_left();
        self.bridge.pause_at = end.saturating_sub(self.uncounted_work + self.exchange.work);
        let session = &mut Session::new(&mut self.bridge, query);
        let status = match self.paused_query.take() {
            Some(_) => {
                self.exchange.take_in(mailbox, &mut self.shim, session)?;
                self.shim.resume(session, max_conflicts)?
            }
            None => self.shim.solve(session, &assumptions, max_learned, max_conflicts)?,
        };
        self.bridge.report_conflicts(self.shim.counters(), query);
        match status {
            10 => self.model(query).map(Some),
            20 => self.core(query, &assumptions).map(Some),
            _ => {
                self.paused_query = Some(query.number);
                self.exchange.pass_on(mailbox, &mut self.shim, &mut self.bridge, query)?;
                Ok(None)
            }
        }
    }

    fn model(&mut self, query: &mut Query) -> Result<Outcome> {
        let values = self.shim.model(&mut Session::new(&mut self.bridge, query))?;
        self.uncounted_work += WORK_PER_VALUE * values.len() as u64;
        Ok(Outcome::Sat(self.bridge.model(&values)))
    }

    fn core(&mut self, query: &mut Query, assumptions: &[i32]) -> Result<Outcome> {
        let flags = self.shim.failed(&mut Session::new(&mut self.bridge, query), assumptions)?;
        let failed = query.assumptions.iter().zip(flags).filter(|(_, failed)| *failed);
        let failed: Vec<Lit> = failed.map(|(&lit, _)| lit).collect();
        let derivation = self.bridge.core.take().into_iter().collect::<Vec<_>>();
        Ok(Outcome::Unsat { failed, spent: derivation.clone(), hints: derivation })
    }

    /// Hands over the new variables, clauses and preferred phases.
    fn load(&mut self, query: &mut Query) -> Result<()> {
        let constraints = query.constraints;
        self.uncounted_work += WORK_PER_QUERY + self.loaded.cost_of_rest(constraints);
        if let Some(engine) = &mut self.bridge.engine {
            engine.grow(constraints.vars.len());
        }
        self.loaded.add_rest(&mut self.shim, &mut self.bridge, query)?;
        self.load_phases(query)
    }

    fn load_phases(&mut self, query: &mut Query) -> Result<()> {
        let mut preferred = Vec::new();
        for (var, value) in query.constraints.phases.changes(&mut self.read_phases) {
            let literal = self.bridge.export(var.lit(value == Value::True));
            let is_preferred = value != Value::Unassigned;
            self.shim.set_phase(
                &mut Session::new(&mut self.bridge, query),
                literal,
                is_preferred,
            )?;
            if is_preferred {
                preferred.push(literal);
            }
        }
        if !preferred.is_empty() {
            // Two things in CaDiCaL would ignore the phases: its "lucky" guesses at a whole model, and
            // the values that it gives to eliminated variables.
            self.shim.set(c"lucky", 0)?;
            self.restore(query, &preferred)?;
        }
        Ok(())
    }

    /// Returns an outcome if the formula turns out to be unsatisfiable.
    fn update_engine(&mut self, query: &mut Query, options: &Options) -> Result<Option<Outcome>> {
        let constraints = query.constraints;
        let is_only_search = options.search() == Search::Cadical;
        if self.bridge.engine.is_none() {
            // Beside other searches, CaDiCaL gets an engine only for what clauses cannot express. When
            // it is the only search, the engine also does Gaussian elimination on the short XORs.
            let eliminates = is_only_search && options.max_xor_size() > 0;
            if !constraints.needs_engine() && (constraints.xors.is_empty() || !eliminates) {
                return Ok(None);
            }
            self.paused_query = None;
            // The reasons of an engine can be proved only while its rows are as they were.
            self.bridge.tape = None;
            self.shim.connect_propagator(&mut Session::new(&mut self.bridge, query))?;
            self.bridge.engine = Some(Propagator::new(Settings {
                expands_short_xors: true,
                leaves_clauses_alone: !eliminates,
                ..Settings::new(options, true)
            }));
        }
        let work = self.work();
        let engine = self.bridge.engine.as_mut().expect("made above");
        self.feed.read(query, engine, Clauses::All, drop)?;
        engine.earn_matrices(work);
        // A first plan normally counts as free, so that it is made at once. It has to be paid for only
        // if the client asks many queries, which may be easy, and another search can plan instead.
        let cost = if is_only_search || !query.is_incremental() {
            engine.cost_of_replanning()
        } else {
            engine.cost_of_planning()
        };
        let is_paid = SEARCH_PER_PLAN * cost <= work - self.work_at_last_plan;
        let should_plan = engine.is_stale() && (is_paid || !engine.may_postpone());
        let is_current = engine.is_searchable() && !engine.has_new_bounds(constraints);
        if !should_plan && is_current || engine.is_refuted() {
            return Ok(feed::refutation(query, engine)?);
        }

        self.paused_query = None;
        if !self.restore(query, &[])? {
            return Ok(Some(Outcome::refuted()));
        }
        let engine = self.bridge.engine.as_mut().expect("made above");
        let refuted = if should_plan {
            self.work_at_last_plan = work;
            self.feed.plan(query, engine)?
        } else {
            engine.postpone(constraints, query.proof);
            feed::refutation(query, engine)?
        };
        engine.forget_leftovers();
        engine.attach_bounds(constraints);
        if refuted.is_some() { Ok(refuted) } else { self.observe_new_variables(query) }
    }

    fn observe_new_variables(&mut self, query: &mut Query) -> Result<Option<Outcome>> {
        let observed = self.bridge.engine.as_ref().map_or(&[][..], Propagator::observed);
        let new = observed[self.observed_variables..].iter();
        let new: Vec<i32> = new.map(|var| self.bridge.export(var.lit(true))).collect();
        if !self.restore(query, &new)? {
            return Ok(Some(Outcome::refuted()));
        }
        self.shim.observe(&mut Session::new(&mut self.bridge, query), &new)?;
        self.observed_variables += new.len();
        Ok(None)
    }

    fn restore(&mut self, query: &mut Query, variables: &[i32]) -> Result<bool> {
        self.shim.restore(&mut Session::new(&mut self.bridge, query), variables)
    }

    pub fn tape(&self) -> Option<&Tape> {
        self.bridge.tape.as_ref()
    }

    pub fn work(&self) -> u64 {
        self.uncounted_work + self.exchange.work + self.bridge.work(self.shim.counters())
    }

    pub fn pace(&self) -> Pace {
        let counters = self.shim.counters();
        let work = self.bridge.work(counters);
        Pace { conflicts: counters.conflicts, work, glue: Some(counters.glue), leverage: 1.0 }
    }

    pub fn statistics(&self) -> Statistics {
        let engine = self.bridge.engine.as_ref().map(Propagator::statistics).unwrap_or_default();
        let counters = self.shim.counters();
        Statistics {
            conflicts: counters.conflicts,
            decisions: counters.decisions,
            shared_clauses: self.exchange.taken,
            ..engine
        }
    }
}
