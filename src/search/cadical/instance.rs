//! One CaDiCaL, kept up to date with the formula at a cost that follows what has changed.

use super::bridge::{Bridge, Session};
use super::shim::Shim;
use crate::engine::{Constraints, Propagator, Settings};
use crate::search::feed::{self, Clauses, Feed};
use crate::search::{Outcome, Query};
use crate::types::{Lit, Options, Result, Search, Statistics, Value};

/// Literals handed to CaDiCaL between two polls.
const BATCH: usize = 1 << 16;

/// The work that CaDiCaL's counters leave out, fitted to measured times.
const WORK_PER_LOADED_LITERAL: u64 = 8;
const WORK_PER_QUERY: u64 = 128;

/// CaDiCaL takes no larger one.
const MAX_SEED: u64 = 2_000_000_000;

/// The engine plans XORs again once search has done this many times the work of that.
const SEARCH_PER_PLAN: u64 = 4;

pub struct Instance {
    shim: Shim,
    bridge: Bridge,
    feed: Feed,
    added_clauses: usize,
    added_literals: usize,
    read_phases: usize,
    observed_variables: usize,
    /// The query that CaDiCaL is in the middle of.
    paused_query: Option<u64>,
    uncounted_work: u64,
    work_at_last_plan: u64,
}

impl Instance {
    pub fn new(options: &Options, trace: bool) -> Result<Self> {
        let mut shim = Shim::new(options.tuning().cadical_options, trace)?;
        // It would add variables, by steps that unit propagation cannot check.
        shim.set(c"factor", 0)?;
        shim.set(c"seed", (options.seed() % MAX_SEED) as i32)?;
        Ok(Self {
            shim,
            bridge: Bridge::default(),
            feed: Feed::default(),
            added_clauses: 0,
            added_literals: 0,
            read_phases: 0,
            observed_variables: 0,
            paused_query: None,
            uncounted_work: 0,
            work_at_last_plan: 0,
        })
    }

    pub fn cost_of_loading(instance: Option<&Self>, constraints: &Constraints) -> u64 {
        let added = instance.map_or(0, |instance| instance.added_literals);
        WORK_PER_LOADED_LITERAL * (constraints.clauses.literal_count() - added) as u64
    }

    /// Returns `None` if `budget` is spent first.
    pub fn search(
        &mut self,
        query: &mut Query,
        options: &Options,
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

        let assumptions: Vec<i32> =
            query.assumptions.iter().map(|&l| self.bridge.export(l)).collect();
        let (max_learned, max_conflicts) =
            (query.callbacks.max_learned(), query.callbacks.conflicts_left());
        self.bridge.pause_at = end.saturating_sub(self.uncounted_work);
        let session = &mut Session::new(&mut self.bridge, query);
        let status = match self.paused_query.take() {
            Some(_) => self.shim.resume(session, max_conflicts)?,
            None => self.shim.solve(session, &assumptions, max_learned, max_conflicts)?,
        };
        self.bridge.report_conflicts(self.shim.counters(), query);
        match status {
            10 => self.model(query).map(Some),
            20 => self.core(query, &assumptions).map(Some),
            _ => {
                self.paused_query = Some(query.number);
                Ok(None)
            }
        }
    }

    fn model(&mut self, query: &mut Query) -> Result<Outcome> {
        let values = self.shim.model(&mut Session::new(&mut self.bridge, query))?;
        self.uncounted_work += values.len() as u64;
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
        self.uncounted_work += WORK_PER_QUERY + Self::cost_of_loading(Some(self), constraints);
        self.added_literals = constraints.clauses.literal_count();
        self.bridge.number_new_variables(&constraints.vars);
        self.bridge.engine.iter_mut().for_each(|engine| engine.grow(constraints.vars.len()));
        let mut batch = Vec::new();
        loop {
            batch.clear();
            while self.added_clauses < constraints.clauses.len() && batch.len() < BATCH {
                let clause = constraints.clauses.get(self.added_clauses);
                batch.extend(clause.iter().map(|&lit| self.bridge.export(lit)).chain([0]));
                if query.proof.is_on() {
                    self.bridge.arriving.push_back(constraints.clause_id(self.added_clauses));
                }
                self.added_clauses += 1;
            }
            let session = &mut Session::new(&mut self.bridge, query);
            self.shim.add(session, constraints.vars.len(), &batch)?;
            if self.added_clauses == constraints.clauses.len() {
                return self.load_phases(query);
            }
            query.poll()?;
        }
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
            preferred.extend(is_preferred.then_some(literal));
        }
        if !preferred.is_empty() {
            // Its guesses at a whole model ignore phases, and so does the value of an eliminated variable.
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
            if !constraints.has_native() && (constraints.xors.is_empty() || !is_only_search) {
                return Ok(None);
            }
            self.paused_query = None;
            self.shim.connect_propagator(&mut Session::new(&mut self.bridge, query))?;
            self.bridge.engine = Some(Propagator::new(Settings::new(options, true)));
        }
        let work = self.work();
        let engine = self.bridge.engine.as_mut().expect("made above");
        self.feed.read(query, engine, Clauses::All, drop)?;
        engine.earn_matrices(work);
        // XORs get their first plan at once, unless another search makes that or the query may be easy.
        let cost = match is_only_search || !query.is_incremental() {
            true => engine.cost_of_replanning(),
            false => engine.cost_of_planning(),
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

    pub fn work(&self) -> u64 {
        self.uncounted_work + self.bridge.work(self.shim.counters())
    }

    pub fn statistics(&self) -> Statistics {
        let engine = self.bridge.engine.as_ref().map(Propagator::statistics).unwrap_or_default();
        let counters = self.shim.counters();
        Statistics { conflicts: counters.conflicts, decisions: counters.decisions, ..engine }
    }
}
