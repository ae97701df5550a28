//! Variables that a search adds for itself. They come after the user's, and have names of their own.

use std::ops::Range;

use super::writer::{VeriPb, terms_of};
use crate::proof::ids::ConstraintId;
use crate::types::{Lit, Name};

/// The names of one search's helper variables.
#[derive(Clone, Copy, Default)]
pub struct HelperNames {
    prefix: &'static str,
    first: u64,
    count: u64,
}

impl HelperNames {
    /// Names that are only numbers, as in DRAT.
    pub(in crate::proof) fn numbered(first: u64, count: usize) -> Self {
        Self { prefix: "", first, count: count as u64 }
    }

    pub(in crate::proof) fn numbers(self) -> Range<u64> {
        self.first..self.first + self.count
    }

    pub(super) fn number(self, index: usize) -> u64 {
        self.first + index as u64
    }

    pub fn name(self, index: usize) -> Name {
        Name { prefix: self.prefix, number: self.number(index) }
    }
}

impl VeriPb {
    pub fn reserve_helpers(&mut self, count: usize) -> HelperNames {
        let first = self.number_helpers(count as u64) + 1;
        HelperNames { prefix: self.helper_letter, first, count: count as u64 }
    }

    /// Gives `names` to the variables that follow the user's. They hold until this is called again, or
    /// until the user adds a variable.
    pub fn use_helpers(&mut self, names: HelperNames) {
        self.terms.truncate(2 * self.declared);
        if self.host_ids.is_some() {
            self.first_hosted_helper = Some(names.first);
            return;
        }
        self.terms.extend((0..names.count as usize).flat_map(|index| terms_of(names.name(index))));
    }

    /// Adds a clause that can be satisfied by making `helper`, one of its literals, true. It must have
    /// a second clash with each earlier clause that has the opposite of `helper`.
    pub fn define(&mut self, clause: &[Lit], helper: Lit) -> ConstraintId {
        self.sink.text("red");
        for &lit in clause {
            self.term(lit);
        }
        self.sink.text(" >= 1:");
        self.assign(helper);
        self.end_unhinted(&[])
    }

    /// Writes the part of a witness that makes `lit` true.
    pub(super) fn assign(&mut self, lit: Lit) {
        self.literal(lit.var().lit(true));
        self.sink.text(if lit.is_positive() { " 1" } else { " 0" });
    }

    /// Forgets the names of all but the first `count` variables.
    pub fn undeclare_from(&mut self, count: usize) {
        self.declared = count;
        self.terms.truncate(2 * count);
    }
}
