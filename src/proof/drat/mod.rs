//! The DRAT writer, in the text format.
//!
//! DRAT names clauses by their literals, so this writer keeps the literals of each derived clause
//! until that is deleted.

mod chain;
mod lines;

use std::ops::Range;

use rustc_hash::FxHashMap;

use self::chain::Chain;
use self::lines::Lines;
use super::format::{Conclusion, Format, store};
use super::ids::{ConstraintId, Halves, ParityId};
use super::sink::Sink;
use crate::types::{Lit, Name, Xor};

pub struct Drat {
    lines: Lines,
    derived: u64,
    clauses: FxHashMap<ConstraintId, Vec<i32>>,
    parities: Vec<Chain>,
}

impl Drat {
    pub fn new(sink: Sink) -> Self {
        Self {
            lines: Lines::new(sink),
            derived: 0,
            clauses: FxHashMap::default(),
            parities: Vec::new(),
        }
    }

    /// Returns the first of `count` numbers in a row that are not in use.
    pub fn reserve_helpers(&mut self, count: usize) -> u64 {
        let first = self.lines.new_helper();
        for _ in 1..count {
            self.lines.new_helper();
        }
        first as u64
    }

    /// Gives `numbers` to the variables that follow the user's.
    pub fn use_helpers(&mut self, numbers: Range<u64>) {
        // Numbers beyond the limit have failed the proof already.
        self.lines.number_helpers(numbers.map(|number| i32::try_from(number).unwrap_or(i32::MAX)));
    }
}

impl Format for Drat {
    fn sink(&self) -> &Sink {
        &self.lines.sink
    }

    fn sink_mut(&mut self) -> &mut Sink {
        &mut self.lines.sink
    }

    fn declare(&mut self, name: Name) {
        self.lines.declare(name.number as i32);
    }

    fn derive(&mut self, clause: &[Lit], _: &[ConstraintId], _: Option<&str>) -> ConstraintId {
        self.derived += 1;
        let id = ConstraintId::derived(self.derived);
        let clause: Vec<i32> = clause.iter().map(|&lit| self.lines.export(lit)).collect();
        // Contradictory assumptions give a tautology. It is left out, because its variable need not be in
        // the formula, and its number may have been given to a helper.
        if !matches!(clause[..], [a, b] if a == -b) {
            self.lines.add(&clause);
            self.clauses.insert(id, clause);
        }
        id
    }

    fn delete(&mut self, id: ConstraintId) {
        if let Some(clause) = self.clauses.remove(&id) {
            self.lines.remove(&clause);
        }
    }

    fn adopt(&mut self, _: ParityId, _: Halves) {
        unreachable!("native XORs are refused before they reach a DRAT proof");
    }

    fn translate(&mut self, parity: ParityId, xor: &Xor, _: &[ConstraintId]) {
        let chain = self.lines.chain_from_clauses(xor);
        store(&mut self.parities, parity, chain);
    }

    fn combine(&mut self, parity: ParityId, _: &Xor, parts: &[ParityId]) {
        let chain = self.lines.chain_of_sum(&self.parities, parts);
        store(&mut self.parities, parity, chain);
    }

    fn parity_clause(&mut self, parts: &[ParityId], clause: &[Lit]) -> ConstraintId {
        // With all its variables assigned, a chain propagates to its end and meets the unit there.
        if parts.len() <= 1 {
            return self.derive(clause, &[], None);
        }
        let sum = self.lines.chain_of_sum(&self.parities, parts);
        let id = self.derive(clause, &[], None);
        if !clause.is_empty() {
            self.lines.remove_chain(&sum);
        }
        id
    }

    fn forget(&mut self, parity: ParityId) {
        let chain = std::mem::take(&mut self.parities[parity.index()]);
        self.lines.remove_chain(&chain);
    }

    fn comment(&mut self, _: &str) {}

    fn conclude(&mut self, conclusion: Conclusion) {
        if matches!(conclusion, Conclusion::Unsat(id) if id.derived_serial().is_none()) {
            self.lines.add(&[]);
        }
    }
}
