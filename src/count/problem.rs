//! Constraints in the order they were added, from which any number of solvers can be filled.

use rustc_hash::FxHashMap;

use crate::formats::dimacs::Line;
use crate::types::{Lit, Result, Var, check_literals};

#[derive(Clone, Copy)]
enum Kind {
    Clause,
    Xor,
    AtLeast(usize),
}

#[derive(Clone, Default)]
pub struct Problem {
    literals: Vec<i32>,
    /// Each line, with the end of its literals.
    lines: Vec<(Kind, usize)>,
}

pub fn literals_of(line: Line<'_>) -> &[i32] {
    let (Line::Clause(literals) | Line::Xor(literals) | Line::AtLeast(_, literals)) = line;
    literals
}

pub fn lit_of(literal: i32) -> Lit {
    Var(literal.unsigned_abs()).lit(literal > 0)
}

impl Problem {
    /// After an error nothing has been added.
    pub fn add(&mut self, line: Line) -> Result<()> {
        let literals = literals_of(line);
        check_literals(literals)?;
        self.literals.try_reserve(literals.len())?;
        self.lines.try_reserve(1)?;
        self.push(line);
        Ok(())
    }

    pub fn push(&mut self, line: Line) {
        let kind = match line {
            Line::Clause(_) => Kind::Clause,
            Line::Xor(_) => Kind::Xor,
            Line::AtLeast(count, _) => Kind::AtLeast(count),
        };
        self.literals.extend_from_slice(literals_of(line));
        self.lines.push((kind, self.literals.len()));
    }

    /// An even XOR becomes an odd one with its first literal negated. An even XOR without literals
    /// always holds, and is left out.
    pub fn push_xor(&mut self, literals: &[i32], rhs: bool) {
        if rhs || !literals.is_empty() {
            let start = self.literals.len();
            self.push(Line::Xor(literals));
            if !rhs {
                self.literals[start] *= -1;
            }
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let starts = std::iter::once(0).chain(self.lines.iter().map(|&(_, end)| end));
        self.lines.iter().zip(starts).map(|(&(kind, end), start)| {
            let literals = &self.literals[start..end];
            match kind {
                Kind::Clause => Line::Clause(literals),
                Kind::Xor => Line::Xor(literals),
                Kind::AtLeast(count) => Line::AtLeast(count, literals),
            }
        })
    }

    pub fn literal_count(&self) -> usize {
        self.literals.len()
    }

    /// The variables that occur, ascending.
    pub fn variables(&self) -> Vec<i32> {
        let largest = self.literals.iter().map(|literal| literal.unsigned_abs()).max().unwrap_or(0);
        // A table by variable would be too large if the numbers are far apart.
        if largest as usize > 8 * self.literals.len() {
            let mut variables = Vec::from_iter(self.literals.iter().map(|literal| literal.abs()));
            variables.sort_unstable();
            variables.dedup();
            return variables;
        }
        let mut occurs = vec![false; largest as usize + 1];
        for literal in &self.literals {
            occurs[literal.unsigned_abs() as usize] = true;
        }
        (1..=largest as i32).filter(|&variable| occurs[variable as usize]).collect()
    }

    /// A copy in which each variable is `renamed`.
    pub fn renamed(&self, renamed: impl Fn(i32) -> i32) -> Self {
        let literals = self.literals.iter().map(|l| l.signum() * renamed(l.abs())).collect();
        Self { literals, lines: self.lines.clone() }
    }

    /// A copy in which `variables`, all that occur, are numbered from 1.
    pub fn renumbered(&self, variables: &[i32]) -> Self {
        if variables.last().is_none_or(|&last| last as usize == variables.len()) {
            return self.clone();
        }
        let numbers: FxHashMap<i32, i32> = variables.iter().copied().zip(1..).collect();
        self.renamed(|variable| numbers[&variable])
    }

    pub fn is_satisfied(&self, is_true: impl Fn(i32) -> bool) -> bool {
        self.evaluate_with(|literal| if is_true(literal) { u64::MAX } else { 0 }) != 0
    }

    /// Which of 64 assignments are models. `values` has a word for each variable, and a bit of that
    /// word for each assignment.
    pub fn evaluate(&self, values: &[u64]) -> u64 {
        self.evaluate_with(|literal| {
            values[literal.unsigned_abs() as usize] ^ if literal < 0 { u64::MAX } else { 0 }
        })
    }

    fn evaluate_with(&self, word_of: impl Fn(i32) -> u64) -> u64 {
        let value = |&literal: &i32| word_of(literal);
        let holds = |line| match line {
            Line::Clause(literals) => literals.iter().map(value).fold(0, |any, word| any | word),
            Line::Xor(literals) => literals.iter().map(value).fold(0, |sum, word| sum ^ word),
            Line::AtLeast(count, literals) if count > literals.len() => 0,
            Line::AtLeast(count, literals) => at_least(count, literals.iter().map(value)),
        };
        self.lines().map(holds).fold(u64::MAX, |all, word| all & word)
    }
}

/// The bit positions at which at least `count` of `words` have a 1.
fn at_least(count: usize, words: impl Iterator<Item = u64>) -> u64 {
    // Each position has a binary counter, which starts `count` short of overflowing.
    let mut digits = [0_u64; usize::BITS as usize];
    let digits = &mut digits[..(usize::BITS - count.leading_zeros()) as usize];
    for (place, digit) in digits.iter_mut().enumerate() {
        *digit = if count.wrapping_neg() >> place & 1 == 1 { u64::MAX } else { 0 };
    }
    let mut reached = if count == 0 { u64::MAX } else { 0 };
    for mut carry in words {
        for digit in digits.iter_mut() {
            let next = *digit & carry;
            *digit ^= carry;
            carry = next;
        }
        reached |= carry;
    }
    reached
}
