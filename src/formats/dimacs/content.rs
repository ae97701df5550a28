//! What a file says, once it has been read.

use std::collections::TryReserveError;
use std::ops::Range;

use super::counting::Counting;
use super::kind::Kind;
use super::line::{Constraint, Entry, Line};
use super::terms::{MAX_OWN_VARIABLE, Terms};
use crate::formats::diagnostic::Diagnostic;

/// The content of a file. For XNF and ANF, that is their translation.
#[derive(Clone, Debug, Default)]
pub struct Dimacs {
    /// Each constraint is ended by 0, and one that is no clause starts with `MARK`.
    pub(super) literals: Vec<i32>,
    /// For each mark: the number of a `k` line, or `None` for an `x` line.
    pub(super) marks: Vec<Option<usize>>,
    /// The `a` lines, each with the number of constraints above it.
    pub(super) cubes: Vec<(usize, Vec<i32>)>,
    pub(super) soft_clauses: Vec<SoftClause>,
    soft_literals: Vec<i32>,
    pub(super) kind: Kind,
    pub(super) xor_count: usize,
    pub(in crate::formats) max_variable: i32,
    pub(super) declared_variables: Option<u64>,
    pub(in crate::formats) projection: Option<Vec<i32>>,
    pub(super) counting: Counting,
    pub(in crate::formats) warnings: Vec<Diagnostic>,
    pub(in crate::formats) is_plain: bool,
    pub(in crate::formats) terms: Terms,
    pub(in crate::formats) names: Vec<(Box<str>, i32)>,
    /// Only for a translation: the literals of the file, some of which may have cancelled.
    written: Option<Vec<i32>>,
}

#[derive(Clone, Debug)]
pub struct SoftClause {
    weight: u64,
    /// The number of hard constraints above it.
    above: usize,
    /// Its place in `soft_literals`.
    literals: Range<usize>,
}

/// No literal has this value, so it can announce an `x` or `k` line.
pub const MARK: i32 = i32::MIN;

impl Dimacs {
    /// The clauses and XORs, in the order of the file.
    pub fn constraints(&self) -> impl Iterator<Item = Constraint<'_>> {
        self.lines().filter_map(|line| match line {
            Line::Clause(literals) => Some(Constraint::Clause(literals)),
            Line::Xor(literals) => Some(Constraint::Xor(literals)),
            Line::AtLeast(..) => None,
        })
    }

    /// All constraints, in the order of the file. Those of WCNF are its hard ones.
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let mut marks = self.marks.iter().copied();
        self.literals.split_inclusive(|&literal| literal == 0).map(move |words| match words {
            [MARK, literals @ .., _] => match marks.next().flatten() {
                Some(count) => Line::AtLeast(count, literals),
                None => Line::Xor(literals),
            },
            _ => Line::Clause(&words[..words.len() - 1]),
        })
    }

    /// The constraints and the soft clauses, in the order of the file.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let mut lines = self.lines();
        let mut passed = 0;
        let mut soft_clauses = self.soft_clauses.iter().peekable();
        std::iter::from_fn(move || {
            if let Some(soft) = soft_clauses.next_if(|soft| soft.above == passed) {
                return Some(Entry::Soft(soft.weight, &self.soft_literals[soft.literals.clone()]));
            }
            passed += 1;
            lines.next().map(Entry::Hard)
        })
    }

    /// Moves the literals from `start` on into a new soft clause.
    pub(super) fn make_soft(
        &mut self,
        start: usize,
        weight: u64,
        above: usize,
    ) -> Result<(), TryReserveError> {
        self.soft_clauses.try_reserve(1)?;
        self.soft_literals.try_reserve(self.literals.len() - start)?;
        let first = self.soft_literals.len();
        self.soft_literals.extend(self.literals.drain(start..));
        self.soft_clauses.push(SoftClause {
            weight,
            above,
            literals: first..self.soft_literals.len(),
        });
        Ok(())
    }

    #[cfg(feature = "decode")]
    pub(in crate::formats) fn push_line(&mut self, line: Line) -> Result<(), TryReserveError> {
        let (mark, literals) = match line {
            Line::Clause(literals) => (None, literals),
            Line::Xor(literals) => (Some(None), literals),
            Line::AtLeast(count, literals) => (Some(Some(count)), literals),
        };
        self.literals.try_reserve(literals.len() + 2)?;
        if let Some(count) = mark {
            self.marks.try_reserve(1)?;
            self.marks.push(count);
            self.literals.push(MARK);
            self.xor_count += usize::from(count.is_none());
        }
        self.literals.extend(literals);
        self.literals.push(0);
        Ok(())
    }

    /// Adds an XOR of terms which says that the sum of `monomials` is 0. Returns `None` if there is no room.
    #[cfg(feature = "decode")]
    pub(in crate::formats) fn push_polynomial(
        &mut self,
        monomials: &[impl AsRef<[i32]>],
    ) -> Option<()> {
        let mut words = Vec::new();
        words.try_reserve(monomials.len() + 1).ok()?;
        // An XOR is odd, so it gets the constant 1 as a further term.
        words.push(self.terms.close()?);
        for monomial in monomials {
            for &variable in monomial.as_ref() {
                self.terms.push(variable).ok()?;
            }
            words.push(self.terms.close()?);
        }
        self.push_line(Line::Xor(&words)).ok()
    }

    /// Returns the constraints and their terms, and leaves room for their translation.
    #[cfg(feature = "decode")]
    pub(in crate::formats) fn take_constraints(&mut self) -> Result<Self, TryReserveError> {
        let mut written = Vec::new();
        written.try_reserve_exact(self.literals.len() + self.terms.literals().len())?;
        written.extend(self.literals.iter().chain(self.terms.literals()));
        self.written = Some(written);
        self.xor_count = 0;
        self.is_plain = false;
        Ok(Self {
            literals: std::mem::take(&mut self.literals),
            marks: std::mem::take(&mut self.marks),
            terms: std::mem::take(&mut self.terms),
            ..Self::default()
        })
    }

    /// Whether the lines translate XNF or ANF, and so may have helper variables.
    pub fn is_translation(&self) -> bool {
        self.written.is_some()
    }

    /// The names of ANF, each with its variable, in the order in which a model lists them.
    pub fn names(&self) -> impl ExactSizeIterator<Item = (&str, i32)> {
        self.names.iter().map(|(name, variable)| (&**name, *variable))
    }

    /// What the file was read as. WCNF asks for a cheapest model, even if it has no soft clause.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The literals of each `a` line, with the number of [`lines`](Self::lines) above it.
    pub fn cubes(&self) -> impl ExactSizeIterator<Item = (usize, &[i32])> {
        self.cubes.iter().map(|(above, literals)| (*above, &literals[..]))
    }

    /// Whether there are `x` lines.
    pub fn has_xors(&self) -> bool {
        self.xor_count > 0
    }

    /// Whether there are `k` lines.
    pub fn has_bounds(&self) -> bool {
        self.marks.len() > self.xor_count
    }

    /// The variables, ascending: 1 to the largest that is used or declared. Where that would add
    /// over a million that occur nowhere, only those that occur; and with names, only those that have one.
    /// Helpers are never among them.
    pub fn variables(&self) -> Vec<i32> {
        if !self.names.is_empty() {
            let mut variables = Vec::from_iter(self.names().map(|(_, variable)| variable));
            variables.sort_unstable();
            return variables;
        }
        let largest = (self.max_variable as u64).max(self.declared_variables.unwrap_or(0));
        if !self.is_sparse(largest) {
            return (1..=largest as i32).collect();
        }
        let limit = if self.is_translation() { MAX_OWN_VARIABLE } else { i32::MAX };
        let words = self.written.as_ref().unwrap_or(&self.literals).iter();
        let in_constraints = words.filter(|&&word| word != 0 && word != MARK && word <= limit);
        let in_cubes = self.cubes.iter().flat_map(|(_, cube)| cube);
        let literals = in_constraints
            .chain(in_cubes)
            .chain(&self.soft_literals)
            .chain(self.projection.iter().flatten());
        let mut variables: Vec<i32> = literals.map(|literal| literal.abs()).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// The last of [`variables`](Self::variables), or 0.
    pub fn largest_variable(&self) -> i32 {
        match self.declared_variables {
            Some(declared) if declared > self.max_variable as u64 && !self.is_sparse(declared) => {
                declared as i32
            }
            _ => self.max_variable,
        }
    }

    /// Whether the variables up to `largest` are too many to list beside the literals of the file.
    pub(super) fn is_sparse(&self, largest: u64) -> bool {
        let literals = self.literals.len() + self.soft_literals.len();
        largest > (literals as u64 + 1_000_000).min(i32::MAX as u64)
    }

    /// The variables of the `c ind` and `c p show` lines, ascending, if there are such lines.
    pub fn projection(&self) -> Option<&[i32]> {
        self.projection.as_deref()
    }

    /// The number in the header, or 0 without one.
    pub(crate) fn declared_variables(&self) -> u64 {
        self.declared_variables.unwrap_or(0)
    }

    /// The numbers of the `c MUST MULTIPLY BY` lines, in decimal, each with its power.
    pub(crate) fn multipliers(&self) -> &[(String, u64)] {
        &self.counting.multipliers
    }

    /// Why counting its models would not answer what the file asks.
    pub(crate) fn obstacle_to_counting(&self) -> Option<Diagnostic> {
        let unlisted = self.counting.projected_since.filter(|_| self.projection.is_none());
        let message =
            "'c t pmc' asks for a projected count, but no 'c p show' line lists the variables";
        let unlisted = unlisted.map(|line| Diagnostic { line, message: message.into() });
        self.counting.obstacle.clone().or(unlisted)
    }

    /// What was odd about the file, but did not stop it from being read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether the file is CNF so strict that a proof checker reads the same formula from it.
    pub fn is_plain_cnf(&self) -> bool {
        self.is_plain && self.kind == Kind::Cnf
    }

    /// The same for WCNF, of which VeriPB reads only the form without a header.
    pub fn is_plain_wcnf(&self) -> bool {
        self.is_plain && self.kind == Kind::Wcnf
    }
}
