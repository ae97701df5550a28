//! Search by CaDiCaL: plain, or with the engine attached as its external propagator.

mod bridge;
mod shim;

use std::ffi::CStr;

use self::bridge::{Bridge, Session, Turn};
use self::shim::Shim;
use super::query::{Outcome, Query};
use crate::engine::{Propagator, Settings};
use crate::types::{Lit, Options, Result, Statistics};

/// Set whatever the environment says, because `CADICAL_*` variables could otherwise turn on steps
/// that unit propagation cannot check, keep the trail between calls, or make CaDiCaL abort.
const REQUIRED_OPTIONS: &[(&CStr, i32)] =
    &[(c"factor", 0), (c"factorcheck", 0), (c"ilb", 0), (c"check", 0), (c"checkfrozen", 0)];

const STRESS_OPTIONS: &[(&CStr, i32)] = &[
    (c"lucky", 0),
    (c"elimint", 1),
    (c"inprobeint", 1),
    (c"reduceinit", 2),
    (c"reduceint", 2),
    (c"restartint", 1),
    (c"rephaseint", 5),
    (c"stabilizeinit", 10),
    (c"compactint", 1),
    (c"compactmin", 1),
    (c"chronolevelim", 1),
];

/// Literals handed to CaDiCaL between two polls.
const BATCH: usize = 1 << 16;

pub struct Cadical {
    shim: Shim,
    bridge: Bridge,
    added_clauses: usize,
    /// How many clauses the engine has been told the variables of.
    exposed_clauses: usize,
    observed_variables: usize,
    has_searched: bool,
}

impl Cadical {
    pub fn new(options: &Options, trace: bool) -> Result<Self> {
        let stress = if options.stress() { STRESS_OPTIONS } else { &[] };
        Ok(Self {
            shim: Shim::new(&[REQUIRED_OPTIONS, stress].concat(), trace)?,
            bridge: Bridge::default(),
            added_clauses: 0,
            exposed_clauses: 0,
            observed_variables: 0,
            has_searched: false,
        })
    }

    /// Searches until there is an answer, or until `turn`, which is polled throughout, says to stop.
    /// With `engine`, the XORs propagate from now on.
    pub fn solve(
        &mut self,
        query: &mut Query,
        engine: Option<Settings>,
        turn: Turn,
    ) -> Result<Outcome> {
        self.bridge.number_new_variables(&query.constraints.vars);
        if let Some(settings) = engine
            && self.bridge.engine.is_none()
        {
            self.shim.connect_propagator(&mut Session::waiting(&mut self.bridge, query))?;
            self.bridge.engine = Some(Propagator::new(settings));
        }
        if let Some(engine) = &mut self.bridge.engine {
            engine.grow(query.constraints.vars.len());
        }
        self.add_new_clauses(query)?;
        if let Some(outcome) = self.prepare_engine(query)? {
            return Ok(outcome);
        }

        let assumptions = query.assumptions;
        let exported: Vec<i32> = assumptions.iter().map(|&lit| self.bridge.export(lit)).collect();
        let max_learned = query.callbacks.max_learned();
        self.has_searched = true;
        let session = &mut Session { bridge: &mut self.bridge, query, turn: Some(turn) };
        let (status, flags) = self.shim.solve(session, &exported, max_learned)?;
        Ok(match status {
            10 => Outcome::Sat(self.bridge.model(&flags)),
            20 => {
                let failed = assumptions.iter().zip(flags).filter(|(_, failed)| *failed);
                let failed: Vec<Lit> = failed.map(|(&lit, _)| lit).collect();
                let derivation = self.bridge.core.take().into_iter().collect::<Vec<_>>();
                Outcome::Unsat { failed, spent: derivation.clone(), hints: derivation }
            }
            _ => Outcome::Unknown,
        })
    }

    fn add_new_clauses(&mut self, query: &mut Query) -> Result<()> {
        let constraints = query.constraints;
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
            let session = &mut Session::waiting(&mut self.bridge, query);
            self.shim.add(session, constraints.vars.len(), &batch)?;
            if self.added_clauses == constraints.clauses.len() {
                return Ok(());
            }
            query.poll()?;
        }
    }

    /// Returns an outcome if the formula turns out to be unsatisfiable.
    fn prepare_engine(&mut self, query: &mut Query) -> Result<Option<Outcome>> {
        let Some(engine) = &mut self.bridge.engine else { return Ok(None) };
        let first_new = self.exposed_clauses;
        query.expose(engine, &mut self.exposed_clauses, false)?;
        if engine.is_stale() && engine.level() > 0 && !self.restore(query, &[])? {
            return Ok(Some(Outcome::refuted()));
        }
        let engine = self.bridge.engine.as_mut().expect("checked above");
        if let Some(refuted) = query.prepare(engine, first_new)? {
            return Ok(Some(refuted));
        }
        let engine = self.bridge.engine.as_ref().expect("checked above");
        let new = &engine.observed()[self.observed_variables..];
        let new: Vec<i32> = new.iter().map(|var| self.bridge.export(var.lit(true))).collect();
        if self.has_searched && !new.is_empty() && !self.restore(query, &new)? {
            return Ok(Some(Outcome::refuted()));
        }
        self.shim.observe(&mut Session::waiting(&mut self.bridge, query), &new)?;
        self.observed_variables += new.len();
        Ok(None)
    }

    fn restore(&mut self, query: &mut Query, variables: &[i32]) -> Result<bool> {
        self.shim.restore(&mut Session::waiting(&mut self.bridge, query), variables)
    }

    pub fn work(&self) -> u64 {
        bridge::work(self.shim.counters())
    }

    pub fn statistics(&self) -> Statistics {
        let engine = self.bridge.engine.as_ref();
        let mut statistics = engine.map(Propagator::statistics).unwrap_or_default();
        statistics.conflicts = self.shim.counters().get(c"conflicts");
        statistics.decisions = self.shim.counters().get(c"decisions");
        statistics
    }
}
