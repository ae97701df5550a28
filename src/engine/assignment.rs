//! What the host has assigned, and what the XORs have concluded from it.

use crate::types::{Lit, Value, Var};

/// The row behind an offered literal or a conflict. Such a row has no unassigned variable left to
/// pivot on, so it stays as it is until the host backtracks, and its clause can be built late.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Watched(u32),
    Matrix {
        block: u32,
        row: u32,
    },
    Bound(u32),
    /// The XORs contradict each other.
    Refutation,
}

#[derive(Default)]
pub struct Assignment {
    pub values: Vec<Value>,
    /// Implied literals, in the order they were found.
    pub offers: Vec<Lit>,
    pub causes: Vec<Option<Cause>>,
    /// The value offered for each variable that has a cause.
    pub offered_values: Vec<bool>,
    pub conflict: Option<Cause>,
}

impl Assignment {
    #[inline(always)]
    pub fn value(&self, var: Var) -> Value {
        self.values[var.index()]
    }

    #[inline(always)]
    pub fn is_assigned(&self, var: Var) -> bool {
        self.value(var) != Value::Unassigned
    }

    /// The literal of an assigned variable that is false.
    #[inline(always)]
    pub fn false_literal(&self, var: Var) -> Lit {
        var.lit(self.value(var) == Value::False)
    }

    /// A row needs `var` to be `value`. If another row has asked for the opposite, the conflict
    /// shows once the host assigns the variable.
    #[inline(always)]
    pub fn require(&mut self, var: Var, value: bool, cause: Cause) {
        if self.is_assigned(var) {
            if self.value(var) != value.into() {
                self.conflict.get_or_insert(cause);
            }
        } else if self.causes[var.index()].is_none() {
            self.causes[var.index()] = Some(cause);
            self.offered_values[var.index()] = value;
            self.offers.push(var.lit(value));
        }
    }

    pub fn withdraw_offers(&mut self, keep: usize) {
        for lit in self.offers.drain(keep..) {
            self.causes[lit.var().index()] = None;
        }
    }
}
