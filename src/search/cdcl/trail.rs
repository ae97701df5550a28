//! The assignment, in the order it was made.

use super::clauses::ClauseRef;
use crate::types::{Lit, Value, Var};

/// A clause, or one of two constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reason(u32);

impl Reason {
    /// A decision or a unit.
    pub const NONE: Self = Self(u32::MAX);
    /// The engine builds the clause if analysis needs it, and it is never stored.
    pub const ENGINE: Self = Self(u32::MAX - 1);

    #[inline(always)]
    pub fn clause(self) -> Option<ClauseRef> {
        (self.0 < Self::ENGINE.0).then_some(ClauseRef(self.0))
    }
}

impl From<ClauseRef> for Reason {
    fn from(clause: ClauseRef) -> Self {
        Self(clause.0)
    }
}

#[derive(Clone, Copy)]
pub struct Origin {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

#[derive(Default)]
pub struct Trail {
    /// By literal.
    pub values: Vec<Value>,
    pub origins: Vec<Origin>,
    pub lits: Vec<Lit>,
    pub level_starts: Vec<usize>,
}

impl Trail {
    pub fn grow(&mut self, variables: usize) {
        self.values.resize(2 * variables, Value::Unassigned);
        self.origins.resize(variables, Origin { level: 0, position: 0, reason: Reason::NONE });
    }

    #[inline(always)]
    pub fn level(&self) -> u32 {
        self.level_starts.len() as u32
    }

    /// How many literals are at level 0.
    pub fn fixed(&self) -> usize {
        self.level_starts.first().copied().unwrap_or(self.lits.len())
    }

    /// Whether `clause`, which has `lits`, is the reason for one of them.
    pub fn is_reason(&self, clause: ClauseRef, lits: &[Lit]) -> bool {
        let is_implied = |&lit: &Lit| {
            self.value(lit) == Value::True && self.origin(lit.var()).reason == clause.into()
        };
        lits[..2].iter().any(is_implied)
    }

    #[inline(always)]
    pub fn value(&self, lit: Lit) -> Value {
        self.values[lit.index()]
    }

    #[inline(always)]
    pub fn origin(&self, var: Var) -> Origin {
        self.origins[var.index()]
    }

    #[inline(always)]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        self.values[lit.index()] = Value::True;
        self.values[(!lit).index()] = Value::False;
        let level = self.level();
        let position = self.lits.len() as u32;
        self.origins[lit.var().index()] = Origin { level, position, reason };
        self.lits.push(lit);
    }
}
