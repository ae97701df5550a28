//! One call to `solve`, as a search core sees it.

use crate::engine::{Constraints, Propagator};
use crate::proof::{ConstraintId, Proof};
use crate::types::{Interrupted, Lit, poll_rarely};

pub enum Outcome {
    Sat(Vec<bool>),
    /// With no `failed` assumptions the formula is refuted, and the empty clause is in the proof.
    /// Otherwise `hints` derive their negation, after which `spent` can be deleted.
    Unsat {
        failed: Vec<Lit>,
        hints: Vec<ConstraintId>,
        spent: Vec<ConstraintId>,
    },
    Unknown,
}

impl Outcome {
    pub fn refuted() -> Self {
        Outcome::Unsat { failed: Vec::new(), hints: Vec::new(), spent: Vec::new() }
    }
}

/// Asks the solver to stop by returning true.
pub type Terminate = Box<dyn FnMut() -> bool + Send>;
/// Receives a learned clause.
pub type Learn = Box<dyn FnMut(&[i32]) + Send>;
/// Receives the number of conflicts so far.
pub type Progress = Box<dyn FnMut(u64) + Send>;

/// About a millisecond of pivoting.
pub const ENGINE_WORK_PER_POLL: u64 = 1 << 21;
const CONFLICTS_PER_PROGRESS: u64 = 128;

#[derive(Default)]
pub struct Callbacks {
    pub terminate: Option<Terminate>,
    pub learn: Option<(usize, Learn)>,
    pub progress: Option<Progress>,
    /// `terminate` has said yes in this query, and is not asked again.
    pub is_terminated: bool,
    conflicts: u64,
    exported: Vec<i32>,
}

impl Callbacks {
    pub fn should_stop(&mut self) -> bool {
        if !self.is_terminated {
            self.is_terminated = self.terminate.as_mut().is_some_and(|terminate| terminate());
        }
        self.is_terminated
    }

    pub fn max_learned(&self) -> Option<usize> {
        self.learn.as_ref().map(|(max_size, _)| *max_size)
    }

    #[inline]
    pub fn count_conflicts(&mut self, new: u64) {
        let is_due = self.conflicts % CONFLICTS_PER_PROGRESS + new >= CONFLICTS_PER_PROGRESS;
        self.conflicts += new;
        if is_due && let Some(progress) = &mut self.progress {
            progress(self.conflicts);
        }
    }
}

pub struct Query<'a> {
    pub constraints: &'a Constraints,
    pub assumptions: &'a [Lit],
    pub proof: &'a mut Proof,
    pub callbacks: &'a mut Callbacks,
}

impl Query<'_> {
    /// Search stops when the user says so, and when its proof can no longer be written.
    pub fn poll(&mut self) -> Result<(), Interrupted> {
        if self.callbacks.should_stop() || self.proof.status().is_err() {
            return Err(Interrupted);
        }
        Ok(())
    }

    #[inline]
    pub fn learned(&mut self, clause: &[Lit]) {
        let Callbacks { learn, exported, .. } = self.callbacks;
        if let Some((max_size, learn)) = learn
            && clause.len() <= *max_size
        {
            exported.clear();
            exported.extend(clause.iter().map(|&lit| self.constraints.vars.export(lit)));
            learn(exported);
        }
    }

    /// Gives `engine` the new XORs, and exposes the variables that the search will have: those of
    /// the assumptions and of the clauses from `cursor` on, less the encodings of XORs if it
    /// `holds_back` these. Returns whether any variable was newly exposed.
    pub fn expose(
        &mut self,
        engine: &mut Propagator,
        cursor: &mut usize,
        holds_back: bool,
    ) -> Result<bool, Interrupted> {
        let Constraints { clauses, detector, .. } = self.constraints;
        engine.absorb(self.constraints, &mut || self.callbacks.should_stop())?;
        let mut is_news = false;
        while *cursor < clauses.len() {
            poll_rarely(*cursor, &mut || self.callbacks.should_stop())?;
            if !(holds_back && detector.is_absorbed(*cursor)) {
                clauses.get(*cursor).iter().for_each(|lit| is_news |= engine.expose(lit.var()));
            }
            *cursor += 1;
        }
        self.assumptions.iter().for_each(|lit| is_news |= engine.expose(lit.var()));
        Ok(is_news)
    }

    /// Rebuilds what changed in `engine`, without the variables that unit clauses from `first_new`
    /// on fix. Returns an outcome if elimination refutes the formula.
    pub fn prepare(
        &mut self,
        engine: &mut Propagator,
        first_new: usize,
    ) -> Result<Option<Outcome>, Interrupted> {
        let clauses = &self.constraints.clauses;
        if engine.is_stale() {
            for clause in first_new..clauses.len() {
                if let [unit] = *clauses.get(clause) {
                    engine.assign(unit);
                }
            }
        }
        let stop = &mut || self.callbacks.should_stop();
        engine.prepare(self.constraints, self.proof, stop)?;
        if !engine.is_refuted() {
            return Ok(None);
        }
        engine.prove_refutation(self.proof, stop)?;
        Ok(Some(Outcome::refuted()))
    }
}
