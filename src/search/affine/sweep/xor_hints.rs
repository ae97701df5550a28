//! The hints by which the checker propagates an XOR, or finds it violated.

use rustc_hash::FxHashMap;

use crate::engine::InputXor;
use crate::proof::{ConstraintId, ParityId, Proof};
use crate::types::Var;

/// Owns the clauses of short XORs that it has derived.
#[derive(Default)]
pub struct XorHints {
    /// By the XOR, and the values that the clause excludes.
    clauses: FxHashMap<(ParityId, u32), ConstraintId>,
}

impl XorHints {
    /// Appends the hints by which `input` propagates `defined`. Without one, they show that it is violated.
    /// `is_set` gives the values of all its variables.
    #[inline]
    pub fn cite(
        &mut self,
        input: &InputXor,
        defined: Option<Var>,
        is_set: impl Fn(Var) -> bool,
        hints: &mut Vec<ConstraintId>,
        proof: &mut Proof,
    ) {
        let InputXor { xor, parity, .. } = input;
        // The assignment that the XOR excludes: the given one, with the defined variable flipped.
        let excluded = |&var: &Var| is_set(var) != (Some(var) == defined);
        if input.is_short() {
            let values = xor.vars.iter().fold(0, |bits, var| bits << 1 | u32::from(excluded(var)));
            hints.push(*self.clauses.entry((*parity, values)).or_insert_with(|| {
                let clause = Vec::from_iter(xor.vars.iter().map(|var| var.lit(!excluded(var))));
                proof.parity_clause(&[*parity], &clause)
            }));
            return;
        }
        // The helpers, and then the defined variable, must spell out this number in binary. One half fixes a
        // run of its zeros, and the other a run of its ones.
        let is_counted = |&&var: &&Var| is_set(var) | (Some(var) == defined);
        let number = xor.vars.iter().filter(is_counted).count().saturating_sub(xor.rhs.into());
        let top = xor.vars.len().ilog2();
        let changes = ((number ^ number >> 1) & ((1 << top) - 1)).count_ones() as usize;
        let halves = proof.halves(*parity);
        let turns = [halves.at_least, halves.at_most].into_iter().cycle().skip(number >> top);
        hints.extend(turns.take(1 + changes.max(1)));
    }

    pub fn forget(&mut self, proof: &mut Proof) {
        for id in std::mem::take(&mut self.clauses).into_values() {
            proof.delete(id);
        }
    }
}
