//! Gives new input to the propagator that follows the host's trail.
//!
//! Normally each change is planned at once, so that propagation is as strong as it can be. A host that lends
//! work has the searches for that. Its new XORs are only watched, and are planned when its search has earned
//! a plan. So if it solves many times, it pays for what has changed.

use super::Engine;
use super::effort::WORK_PER_PROPAGATION;
use crate::engine::{Formula, Settings};
use crate::types::{Error, Result, Value};

/// A plan is earned when the host has done this many times its work since the last.
const SEARCH_PER_PLAN: u64 = 4;

impl Engine {
    /// Takes in new constraints if the host is at level 0; above it, new clauses can wait.
    #[inline]
    pub(super) fn prepare(&mut self) -> Result<()> {
        if self.is_prepared {
            return Ok(());
        }
        if self.propagator.level() == 0 {
            return self.rebuild();
        }
        if self.has_unprepared_native {
            return Err(Error::state("an XOR or a bound was added: backtrack to level 0 first"));
        }
        Ok(())
    }

    fn rebuild(&mut self) -> Result<()> {
        self.formula.open()?;
        self.formula.check_memory_for_search()?;
        self.grow();
        let lends = self.formula.options.host_lends();
        self.absorb()?;
        if lends && self.propagator.may_postpone() {
            self.propagator.postpone(&self.formula.constraints, &mut self.formula.proof);
        } else {
            self.plan()?;
        }
        self.propagator.attach_bounds(&self.formula.constraints);
        self.is_prepared = true;
        self.has_unprepared_native = false;
        Ok(())
    }

    /// Finds the new XORs, and tells the propagator of them.
    fn absorb(&mut self) -> Result<()> {
        self.callbacks.start_query(u64::MAX);
        let stop = &mut || self.callbacks.is_terminated();
        if self.formula.options.host_lends() {
            self.formula.scan(stop)?;
        } else {
            self.formula.detect(stop)?;
        }
        let Formula { constraints, options, .. } = &self.formula;
        self.propagator.configure(Settings::of_outside_host(options));
        self.propagator.absorb(constraints, stop)?;
        for input in &constraints.xors[self.prepared_xors..] {
            for &var in &input.xor.vars {
                // A host may branch on any variable, and a matrix from which that variable had been
                // eliminated could not propagate the decision. So none stays hidden.
                self.propagator.expose(var);
                if !options.assist() || input.native_line.is_some() {
                    self.propagator.observe(var);
                }
            }
        }
        self.prepared_xors = constraints.xors.len();
        Ok(())
    }

    fn plan(&mut self) -> Result<()> {
        let Formula { constraints, proof, .. } = &mut self.formula;
        let stop = &mut || self.callbacks.is_terminated();
        let outcome = self.propagator.prepare(constraints, proof, stop);
        proof.flush_if_hosted()?;
        Ok(outcome?)
    }

    /// Needs level 0. Short XORs are never planned: they propagate as their clauses would, and the built-in
    /// search eliminates on them.
    pub(super) fn plan_if_earned(&mut self) -> Result<()> {
        if !self.formula.options.host_lends() || self.formula.constraints.long_native_xors == 0 {
            return Ok(());
        }
        let work = WORK_PER_PROPAGATION * self.propagator.assignments();
        self.propagator.earn_matrices(work);
        let price = SEARCH_PER_PLAN * self.propagator.cost_of_planning();
        if !self.propagator.is_stale() || work - self.work_at_last_plan < price {
            return Ok(());
        }
        self.work_at_last_plan = work;
        self.callbacks.start_query(u64::MAX);
        let outcome = self.plan();
        // An interrupted plan has removed the old rows, so search cannot go on until it is repeated.
        self.is_prepared = outcome.is_ok();
        self.has_unprepared_native = outcome.is_err();
        outcome
    }

    /// Sizes all that is kept per variable, so that search does not allocate.
    pub(super) fn grow(&mut self) {
        let variables = self.formula.constraints.vars.len();
        if variables > self.levels.len() {
            self.propagator.grow(variables);
            self.levels.resize(variables, 0);
            self.scratch_values.resize(variables, Value::Unassigned);
            self.clause.reserve(variables);
            self.exported.reserve(variables);
            self.fixed.reserve(variables);
        }
    }
}
