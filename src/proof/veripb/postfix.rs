//! Writes a `pol` line, one operation after another.
//!
//! The checker copies the left side of an addition and converts each term of the right side, so the longer
//! constraint should come first.

use super::writer::VeriPb;
use crate::proof::ids::ConstraintId;
use crate::types::Lit;

/// A line that has been begun. Each operation works on the top of the checker's stack.
pub(super) struct Postfix<'a>(&'a mut VeriPb);

impl VeriPb {
    #[inline]
    pub(super) fn postfix(&mut self, first: ConstraintId) -> Postfix<'_> {
        self.sink.text("pol");
        self.id(first);
        Postfix(self)
    }
}

impl Postfix<'_> {
    #[inline]
    pub fn push(&mut self, id: ConstraintId) {
        self.0.id(id);
    }

    /// Pushes the axiom that `lit` is at least 0.
    #[inline]
    pub fn push_axiom(&mut self, lit: Lit) {
        self.0.literal(lit);
    }

    /// Adds the two topmost constraints.
    #[inline]
    pub fn add(&mut self) {
        self.0.sink.text(" +");
    }

    #[inline]
    pub fn add_multiple(&mut self, id: ConstraintId, factor: u64) {
        self.push(id);
        self.multiply(factor);
        self.add();
    }

    /// Adds the axiom that `lit` is at least 0.
    #[inline]
    pub fn add_axiom(&mut self, lit: Lit, factor: u64) {
        self.push_axiom(lit);
        self.multiply(factor);
        self.add();
    }

    #[inline]
    pub fn multiply(&mut self, factor: u64) {
        self.apply(factor, " *");
    }

    /// Rounds the coefficients and the degree up.
    #[inline]
    pub fn divide(&mut self, divisor: u64) {
        self.apply(divisor, " d");
    }

    #[inline]
    fn apply(&mut self, number: u64, operator: &str) {
        if number != 1 {
            self.0.sink.text(" ");
            self.0.sink.number(number);
            self.0.sink.text(operator);
        }
    }

    #[inline]
    pub fn end(self) -> ConstraintId {
        self.0.end_constraint(";\n")
    }
}
