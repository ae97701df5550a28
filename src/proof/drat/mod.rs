//! The DRAT writer, in the text format.
//!
//! DRAT names clauses by their literals, so this writer keeps each live derived clause for the day
//! it is deleted. Helper variables are numbered above the formula's, and never reused: checkers
//! that ignore the deletion of units would reject that.

mod chain;

use rustc_hash::FxHashMap;

use self::chain::Chain;
use super::format::{Conclusion, Format, store};
use super::ids::{ConstraintId, Halves, ParityId};
use super::sink::Sink;
use crate::types::{Error, Lit, Xor};

pub struct Drat {
    sink: Sink,
    numbers: Vec<i32>,
    /// The highest variable number so far, helpers included.
    last_number: i32,
    derived: u64,
    clauses: FxHashMap<ConstraintId, Vec<i32>>,
    parities: Vec<Chain>,
}

impl Drat {
    pub fn new(sink: Sink) -> Self {
        let (numbers, clauses, parities) = Default::default();
        Self { sink, numbers, last_number: 0, derived: 0, clauses, parities }
    }

    fn export(&self, lit: Lit) -> i32 {
        let number = self.numbers[lit.var().index()];
        if lit.is_positive() { number } else { -number }
    }

    fn new_helper(&mut self) -> i32 {
        match self.last_number.checked_add(1) {
            Some(number) => self.last_number = number,
            None => self.sink.fail(Error::limit(
                "the DRAT proof needs helper variables above 2147483647; use the VeriPB format",
            )),
        }
        self.last_number
    }

    fn add(&mut self, clause: &[i32]) {
        for literal in clause {
            self.sink.prefix(b"-", usize::from(*literal < 0));
            self.sink.number(literal.unsigned_abs().into());
            self.sink.text(" ");
        }
        self.sink.end_line("0\n");
    }

    /// Units stay, since checkers disagree on what deleting one means.
    fn remove(&mut self, clause: &[i32]) {
        if clause.len() > 1 {
            self.sink.text("d ");
            self.add(clause);
        }
    }
}

impl Format for Drat {
    fn sink(&self) -> &Sink {
        &self.sink
    }

    fn sink_mut(&mut self) -> &mut Sink {
        &mut self.sink
    }

    fn declare(&mut self, number: u32) {
        self.numbers.push(number as i32);
        self.last_number = self.last_number.max(number as i32);
    }

    fn derive(&mut self, clause: &[Lit], _: &[ConstraintId], _: Option<&str>) -> ConstraintId {
        self.derived += 1;
        let id = ConstraintId::derived(self.derived);
        let clause: Vec<i32> = clause.iter().map(|&lit| self.export(lit)).collect();
        // A contradictory pair of assumptions may be over a number that is a helper by now.
        if !matches!(clause[..], [a, b] if a == -b) {
            self.add(&clause);
            self.clauses.insert(id, clause);
        }
        id
    }

    fn delete(&mut self, id: ConstraintId) {
        if let Some(clause) = self.clauses.remove(&id) {
            self.remove(&clause);
        }
    }

    fn adopt(&mut self, _: ParityId, _: Halves) {
        unreachable!("native XORs are refused before they reach a DRAT proof");
    }

    fn translate(&mut self, parity: ParityId, xor: &Xor) {
        let chain = self.chain_from_clauses(xor);
        store(&mut self.parities, parity, chain);
    }

    fn combine(&mut self, parity: ParityId, _: &Xor, parts: &[ParityId]) {
        let chain = self.chain_of_sum(parts);
        store(&mut self.parities, parity, chain);
    }

    fn parity_clause(&mut self, parts: &[ParityId], clause: &[Lit]) -> ConstraintId {
        // With all its variables assigned, a chain propagates to its end and meets the unit there.
        let sum = (parts.len() > 1).then(|| self.chain_of_sum(parts));
        let id = self.derive(clause, &[], None);
        if let Some(sum) = sum.filter(|_| !clause.is_empty()) {
            self.remove_chain(&sum);
        }
        id
    }

    fn forget(&mut self, parity: ParityId) {
        let chain = std::mem::take(&mut self.parities[parity.index()]);
        self.remove_chain(&chain);
    }

    fn comment(&mut self, _: &str) {}

    fn conclude(&mut self, conclusion: Conclusion) {
        if matches!(conclusion, Conclusion::Unsat(id) if id.derived_serial().is_none()) {
            self.add(&[]);
        }
    }
}
