//! One call to `solve`, as a strategy sees it: what it may read, whom it reports to, and its outcome.

use crate::engine::Constraints;
use crate::proof::{ConstraintId, Proof};
use crate::types::{Interrupted, Lit};

pub enum Outcome {
    Sat(Vec<bool>),
    /// With no `failed` assumptions the formula is refuted, and the empty clause is in the proof.
    /// Otherwise `hints` derive their negation, after which `spent` can be deleted.
    Unsat {
        failed: Vec<Lit>,
        hints: Vec<ConstraintId>,
        spent: Vec<ConstraintId>,
    },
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

const CONFLICTS_PER_PROGRESS: u64 = 128;

#[derive(Default)]
pub struct Callbacks {
    pub terminate: Option<Terminate>,
    pub learn: Option<(usize, Learn)>,
    pub progress: Option<Progress>,
    /// `terminate` has said yes in this query, and is not asked again.
    is_terminated: bool,
    /// The conflicts of all strategies in all queries so far.
    conflicts: u64,
    /// The value of `conflicts` at which this query gives up.
    conflict_limit: u64,
    exported: Vec<i32>,
}

impl Callbacks {
    pub fn start_query(&mut self, max_conflicts: u64) {
        self.is_terminated = false;
        self.conflict_limit = self.conflicts.saturating_add(max_conflicts.max(1));
    }

    pub fn should_stop(&mut self) -> bool {
        self.is_terminated |= self.conflicts_left() == 0;
        self.is_terminated()
    }

    /// Asks `terminate` alone, for work that meets no conflicts.
    pub fn is_terminated(&mut self) -> bool {
        if !self.is_terminated
            && let Some(terminate) = &mut self.terminate
        {
            self.is_terminated = terminate();
        }
        self.is_terminated
    }

    /// Whether [`Self::should_stop`] has said yes in this query.
    pub fn has_stopped(&self) -> bool {
        self.is_terminated
    }

    #[inline]
    pub fn conflicts_left(&self) -> u64 {
        self.conflict_limit.saturating_sub(self.conflicts)
    }

    pub fn conflicts(&self) -> u64 {
        self.conflicts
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
    /// Counts from 1, and tells a strategy whether a turn continues its last one.
    pub number: u64,
}

impl Query<'_> {
    /// The same query on a copy of its formula.
    pub fn about<'b>(&'b mut self, constraints: &'b Constraints) -> Query<'b> {
        let Self { assumptions, proof, callbacks, number, .. } = self;
        Query { constraints, assumptions, proof, callbacks, number: *number }
    }

    /// Whether the client looks like one that asks many questions, most of which tend to be easy.
    pub fn is_incremental(&self) -> bool {
        self.number > 1 || !self.assumptions.is_empty()
    }

    /// Search stops when the user says so, and when its proof can no longer be written. Call it between
    /// two steps of the proof.
    pub fn poll(&mut self) -> Result<(), Interrupted> {
        self.proof.hand_over_if_long();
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
            && !has_helper(clause, self.constraints)
        {
            exported.clear();
            exported.extend(clause.iter().map(|&lit| self.constraints.vars.export(lit)));
            learn(exported);
        }
    }
}

/// Whether `clause` has a variable that one search has made for itself, and that means nothing to others.
pub fn has_helper(clause: &[Lit], constraints: &Constraints) -> bool {
    clause.iter().any(|lit| constraints.vars.is_helper(lit.var()))
}
