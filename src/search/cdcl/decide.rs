//! Chooses the next decision: which variables may be decided, and which value each gets first.
//!
//! Invariant: every variable that search can assign is decidable. So a trail as long as there are
//! decidable variables is a model.

use fastrand::Rng;

use super::order::Order;
use super::trail::Trail;
use crate::engine::Propagator;
use crate::types::{Lit, Options, Value, Var, VarMap};

/// A thread shuffles only this many neighbours at a time, since the inputs tend to come first.
const SHUFFLED_TOGETHER: usize = 16;

#[derive(Default)]
pub struct Decisions {
    pub order: Order,
    pub count: u64,
    is_decidable: Vec<bool>,
    decidable_variables: usize,
    /// How many of the engine's observed variables have been made decidable.
    observed_variables: usize,
    /// A decision makes a variable true if this is positive. It starts as the weight of the clauses
    /// that this would satisfy, and then follows models. In a long query it follows the last value of the
    /// variable, or each restart would throw away the part of the formula that was solved already. A phase
    /// that the user has chosen is stored as an infinity, and is never overwritten.
    phases: Vec<f32>,
    /// Gives a thread a first order of its own, so that it does not repeat the search of another.
    shuffler: Option<Rng>,
}

impl Decisions {
    pub fn new(options: &Options) -> Self {
        let differs = options.seat.is_some_and(|seat| seat > 0);
        Self { shuffler: differs.then(|| Rng::with_seed(options.seed())), ..Self::default() }
    }

    pub fn grow(&mut self, vars: &VarMap) {
        let mut new = vars.in_user_order(self.phases.len());
        if let Some(shuffler) = &mut self.shuffler {
            for neighbours in new.chunks_mut(SHUFFLED_TOGETHER) {
                shuffler.shuffle(neighbours);
            }
        }
        self.order.grow(new.into_iter(), vars.len());
        self.phases.resize(vars.len(), 0.0);
        self.is_decidable.resize(vars.len(), false);
    }

    pub fn allow(&mut self, var: Var) {
        if !std::mem::replace(&mut self.is_decidable[var.index()], true) {
            self.decidable_variables += 1;
            self.order.insert(var);
        }
    }

    pub fn allow_observed(&mut self, engine: &Propagator) {
        while let Some(&var) = engine.observed().get(self.observed_variables) {
            self.observed_variables += 1;
            self.allow(var);
        }
    }

    /// `var` must be unassigned, and in no clause.
    pub fn forbid(&mut self, var: Var) {
        if std::mem::take(&mut self.is_decidable[var.index()]) {
            self.decidable_variables -= 1;
        }
    }

    pub fn is_allowed(&self, var: Var) -> bool {
        self.is_decidable.get(var.index()) == Some(&true)
    }

    /// Leans the variables of an input clause towards satisfying it.
    pub fn weigh(&mut self, clause: &[Lit]) {
        let weight = 0.5_f32.powi(clause.len().min(100) as i32);
        for lit in clause {
            self.phases[lit.var().index()] += if lit.is_positive() { weight } else { -weight };
        }
    }

    pub fn prefer(&mut self, var: Var, value: Value) {
        self.phases[var.index()] = match value {
            Value::False => f32::NEG_INFINITY,
            Value::True => f32::INFINITY,
            Value::Unassigned => 0.0,
        };
    }

    pub fn save_phases(&mut self, lits: &[Lit]) {
        for lit in lits {
            let phase = &mut self.phases[lit.var().index()];
            if phase.is_finite() {
                *phase = if lit.is_positive() { 1.0 } else { -1.0 };
            }
        }
    }

    #[inline]
    pub fn best_unassigned(&mut self, trail: &Trail) -> Option<Lit> {
        // With everything assigned, emptying the heap would only mean filling it again.
        while trail.lits.len() < self.decidable_variables {
            let var = self.order.peek()?;
            let lit = var.lit(self.phases[var.index()] > 0.0);
            if trail.value(lit) == Value::Unassigned && self.is_allowed(var) {
                return Some(lit);
            }
            self.order.pop();
        }
        None
    }
}
