//! Remembers how each XOR was obtained, and derives it in the proof when it is first needed.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::format::Format;
use super::ids::{ConstraintId, ParityId};
use crate::gf2::bits;
use crate::types::{Interrupted, Stop, Xor, poll_rarely};

pub enum Recipe {
    /// In the proof already.
    Derived(Xor),
    /// Follows from its clause encoding, or from a unit. With the ids of those clauses, if they are needed.
    Clauses(Xor, Box<[ConstraintId]>),
    /// Each clause of its encoding follows from the input by unit propagation, but need not be there.
    Implied(Xor),
    Sum(Box<[ParityId]>),
    /// The sum of the parities that the bits select; far smaller than `Sum` for a dense matrix.
    Selection(Arc<[ParityId]>, Box<[u64]>),
    Released,
}

#[derive(Default)]
pub struct Parities {
    /// Each recipe with its serial number, which is higher than those of its parts.
    entries: Vec<(u64, Recipe)>,
    released: Vec<ParityId>,
    serial: u64,
}

impl Parities {
    pub fn insert(&mut self, recipe: Recipe) -> ParityId {
        self.serial += 1;
        let parity = match self.released.pop() {
            Some(parity) => parity,
            None => {
                self.entries.push((0, Recipe::Released));
                ParityId(self.entries.len() as u32 - 1)
            }
        };
        self.entries[parity.index()] = (self.serial, recipe);
        parity
    }

    pub fn release(&mut self, parity: ParityId, format: &mut dyn Format) {
        if let Recipe::Derived(_) = self.replace(parity, Recipe::Released) {
            format.forget(parity);
        }
        self.released.push(parity);
    }

    fn replace(&mut self, parity: ParityId, recipe: Recipe) -> Recipe {
        std::mem::replace(&mut self.entries[parity.index()].1, recipe)
    }

    /// Makes `parity` a constraint of its own, which later sums can use at little cost.
    #[inline]
    pub fn derive(&mut self, parity: ParityId, format: &mut dyn Format) {
        if !matches!(self.entries[parity.index()].1, Recipe::Derived(_)) {
            self.derive_new(parity, format);
        }
    }

    fn derive_new(&mut self, parity: ParityId, format: &mut dyn Format) {
        let xor = match &mut self.entries[parity.index()].1 {
            Recipe::Clauses(xor, encoding) => {
                format.translate(parity, xor, encoding);
                std::mem::take(xor)
            }
            Recipe::Implied(xor) => {
                let mut encoding = Vec::new();
                for clause in xor.clauses() {
                    encoding.push(format.derive_from_input(&clause));
                }
                format.translate(parity, xor, &encoding);
                for clause in encoding {
                    format.delete(clause);
                }
                std::mem::take(xor)
            }
            _ => {
                let parts =
                    self.derive_parts(parity, format, &mut || false).expect("never stopped");
                let terms = parts.iter().map(|part| match &self.entries[part.index()].1 {
                    Recipe::Derived(xor) => xor,
                    _ => unreachable!("the parts were just derived"),
                });
                let xor = Xor::sum(terms);
                format.combine(parity, &xor, &parts);
                xor
            }
        };
        self.replace(parity, Recipe::Derived(xor));
    }

    /// Expands `parity` into derived parities that sum to it; those it would use twice drop out.
    pub fn derive_parts(
        &mut self,
        parity: ParityId,
        format: &mut dyn Format,
        stop: Stop,
    ) -> Result<Vec<ParityId>, Interrupted> {
        // The newest parity is expanded first. All its occurrences are then in the heap, and come out
        // one after another, so that pairs of them can cancel.
        let entry = |parity: ParityId| (self.entries[parity.index()].0, parity.0);
        let mut pending = BinaryHeap::from([entry(parity)]);
        let mut parts = Vec::new();
        while let Some(newest) = pending.pop() {
            if pending.peek() == Some(&newest) {
                pending.pop();
                continue;
            }
            match &self.entries[newest.1 as usize].1 {
                Recipe::Derived(_) | Recipe::Clauses(..) | Recipe::Implied(_) => {
                    parts.push(ParityId(newest.1));
                }
                Recipe::Sum(terms) => pending.extend(terms.iter().copied().map(entry)),
                Recipe::Selection(terms, chosen) => {
                    pending.extend(bits::ones(chosen).map(|index| entry(terms[index])));
                }
                Recipe::Released => unreachable!("a parity outlived one of its parts"),
            }
        }
        parts.reverse();
        for (step, &part) in parts.iter().enumerate() {
            poll_rarely(step, stop)?;
            self.derive(part, format);
        }
        Ok(parts)
    }
}
