//! Reads a sum of terms off the truth table of some clauses.
//!
//! The table of the forbidden assignments is turned into its polynomial over GF(2). Monomials that share a
//! variable belong to one term, so the terms are as small as they can be, and there is only one way to choose
//! them. The constant goes to the right-hand side, which makes a function and its complement the same term.
//!
//! In a table, assignment number n gives the i-th variable the value of bit i of n.

use crate::gf2::bits;
use crate::types::{Lit, Var};

/// The most variables of a group.
pub const MAX_VARIABLES: usize = 20;
/// The most inputs of a term, whose table then fills a word.
const MAX_INPUTS: usize = bits::LANES.len();
/// A table with more words than this for each clause is not worth building.
const WORDS_PER_CLAUSE: usize = 32;
/// An XOR forbids about half of all assignments, or down to this part if its terms are mostly true or
/// mostly false.
const LEAST_FORBIDDEN: f64 = 1.0 / 8.0;

/// A function that depends on each of its two or more inputs, and is false if they all are.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term {
    /// They are sorted.
    pub inputs: Vec<Var>,
    table: u64,
}

impl Term {
    /// The clauses that make `name` equal to the term, each with the literal of `name` first. They are
    /// all its prime implicates, so unit propagation on them misses nothing.
    pub fn definition(&self, name: Var) -> Vec<Vec<Lit>> {
        let size = self.inputs.len();
        let mut clauses = Vec::new();
        for fixed in 1..1_u64 << size {
            for values in (0..=fixed).filter(|values| values & !fixed == 0) {
                let Some(value) = self.constant_on(fixed, values) else { continue };
                let is_needed =
                    |input: usize| self.constant_on(fixed ^ 1 << input, values).is_none();
                if bits::ones_of_word(fixed).all(is_needed) {
                    let against = |input: usize| self.inputs[input].lit(values >> input & 1 == 0);
                    let mut clause = vec![name.lit(value)];
                    clause.extend(bits::ones_of_word(fixed).map(against));
                    clauses.push(clause);
                }
            }
        }
        clauses
    }

    /// Its value, if that is the same wherever the inputs in the mask `fixed` have `values`.
    fn constant_on(&self, fixed: u64, values: u64) -> Option<bool> {
        let all = u64::MAX >> (64 - (1 << self.inputs.len()));
        let rows = all & rows_in_word(fixed, values);
        let true_rows = self.table & rows;
        (true_rows == 0 || true_rows == rows).then_some(true_rows != 0)
    }
}

/// The rows of one word in which those of the first six variables that are in the mask `fixed` have `values`.
fn rows_in_word(fixed: u64, values: u64) -> u64 {
    let mut rows = u64::MAX;
    for position in bits::ones_of_word(fixed % 64) {
        let is_true = bits::LANES[position];
        rows &= if values >> position & 1 == 1 { is_true } else { !is_true };
    }
    rows
}

/// The XOR of `vars` and `terms` equals `rhs`. No variable occurs twice.
pub struct Sum {
    pub vars: Vec<Var>,
    pub terms: Vec<Term>,
    pub rhs: bool,
}

impl Sum {
    pub fn len(&self) -> usize {
        self.vars.len() + self.terms.len()
    }
}

/// Scratch space.
#[derive(Default)]
pub struct Table {
    forbidden: Vec<u64>,
    monomials: Vec<u64>,
}

impl Table {
    /// What `clauses` say, if that is a sum of small terms. They are no tautologies, and are over `vars`,
    /// which are sorted. Adds to `work`.
    pub fn read<'a>(
        &mut self,
        vars: &[Var],
        clauses: impl Iterator<Item = &'a [Lit]> + Clone,
        work: &mut u64,
    ) -> Option<Sum> {
        if vars.len() > MAX_VARIABLES {
            return None;
        }
        let words = 1 << vars.len().saturating_sub(MAX_INPUTS);
        let count = clauses.clone().count();
        let part_of = |clause: &[Lit]| 1.0 / f64::from(1 << clause.len().min(MAX_VARIABLES));
        let most_forbidden: f64 = clauses.clone().map(part_of).sum();
        *work += count as u64;
        if count < 2 || words > WORDS_PER_CLAUSE * count || most_forbidden < LEAST_FORBIDDEN {
            return None;
        }
        let filled_words = (most_forbidden * words as f64) as usize;
        *work += (vars.len() * (count + words) / 4 + filled_words / 4) as u64;

        self.forbidden.clear();
        self.forbidden.resize(words, 0);
        for clause in clauses {
            self.forbid(vars, clause);
        }
        self.find_monomials(vars.len());
        let rhs = bits::get(&self.forbidden, 0);
        let mut sum = Sum { vars: Vec::new(), terms: Vec::new(), rhs };
        for part in self.parts()? {
            let inputs: Vec<Var> =
                bits::ones_of_word(part).map(|position| vars[position]).collect();
            match inputs[..] {
                [var] => sum.vars.push(var),
                _ => sum.terms.push(Term { inputs, table: self.table_of(part) }),
            }
        }
        Some(sum)
    }

    fn forbid(&mut self, vars: &[Var], clause: &[Lit]) {
        let mut fixed = 0;
        let mut values = 0;
        for lit in clause {
            let position = vars.partition_point(|&var| var < lit.var());
            fixed |= 1 << position;
            values |= u64::from(!lit.is_positive()) << position;
        }
        let rows = rows_in_word(fixed, values);
        let first_word = (values / 64) as usize;
        // This counts down through the subsets of `free`.
        let free = (self.forbidden.len() - 1) & !(fixed / 64) as usize;
        let mut subset = free;
        loop {
            self.forbidden[first_word | subset] |= rows;
            if subset == 0 {
                return;
            }
            subset = (subset - 1) & free;
        }
    }

    /// The Möbius transform. With fewer than six variables a table repeats to fill its word, so it has no
    /// monomial with one of the others.
    fn find_monomials(&mut self, size: usize) {
        self.monomials.clone_from(&self.forbidden);
        for word in &mut self.monomials {
            for (position, is_true) in bits::LANES.iter().enumerate() {
                *word ^= *word << (1 << position) & is_true;
            }
        }
        for half in (0..size.saturating_sub(MAX_INPUTS)).map(|position| 1 << position) {
            for block in self.monomials.chunks_mut(2 * half) {
                let (low, high) = block.split_at_mut(half);
                bits::add(high, low);
            }
        }
    }

    /// The sets of variables that the monomials connect, as masks. `None` if one is too large for a term.
    fn parts(&self) -> Option<Vec<u64>> {
        let mut parts: Vec<u64> = Vec::new();
        for monomial in bits::ones(&self.monomials).filter(|&monomial| monomial != 0) {
            let monomial = monomial as u64;
            let touched = parts.iter().filter(|&part| part & monomial != 0);
            let joined = touched.fold(monomial, |joined, part| joined | part);
            if joined.count_ones() as usize > MAX_INPUTS {
                return None;
            }
            parts.retain(|part| part & joined == 0);
            parts.push(joined);
        }
        Some(parts)
    }

    /// The table of the term over the variables in the mask `part`. While the others are false, it alone
    /// changes the sum.
    fn table_of(&self, part: u64) -> u64 {
        let mut table = 0;
        for inputs in 0..1_usize << part.count_ones() {
            let spread = |(input, position): (usize, usize)| (inputs >> input & 1) << position;
            let row = bits::ones_of_word(part).enumerate().map(spread).sum();
            let value = bits::get(&self.forbidden, row) != bits::get(&self.forbidden, 0);
            table |= u64::from(value) << inputs;
        }
        table
    }
}
