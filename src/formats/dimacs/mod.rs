//! Reading DIMACS CNF with `x` and `k` lines, and iCNF, in the forms that real files have.

mod counting;
mod parser;

use std::io::Read;

use self::counting::Counting;
use self::parser::Dialect;
pub use super::diagnostic::Diagnostic;

/// One constraint of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint<'a> {
    /// At least one of the literals is true.
    Clause(&'a [i32]),
    /// An odd number of the literals is true.
    Xor(&'a [i32]),
}

/// One constraint of a file, of any kind that this version can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Line<'a> {
    /// At least one of the literals is true.
    Clause(&'a [i32]),
    /// An odd number of the literals is true.
    Xor(&'a [i32]),
    /// At least this many of the literals are true, each occurrence counted.
    AtLeast(usize, &'a [i32]),
}

/// The content of a file.
#[derive(Clone, Debug, Default)]
pub struct Dimacs {
    /// Each constraint is ended by 0, and one that is no clause starts with `MARK`.
    literals: Vec<i32>,
    /// For each mark: the number of a `k` line, or `None` for an `x` line.
    marks: Vec<Option<usize>>,
    /// The `a` lines, each with the number of constraints above it.
    cubes: Vec<(usize, Vec<i32>)>,
    xor_count: usize,
    max_variable: i32,
    declared_variables: Option<u64>,
    projection: Option<Vec<i32>>,
    counting: Counting,
    warnings: Vec<Diagnostic>,
    is_plain: bool,
}

const MARK: i32 = i32::MIN;

impl Dimacs {
    /// Reads uncompressed text in ASCII or UTF-8. Interrupted reads are retried. It refuses `k` lines,
    /// which [`constraints`](Self::constraints) cannot report.
    pub fn parse(input: impl Read) -> Result<Self, Diagnostic> {
        parser::parse(input, Dialect::Cnf)
    }

    /// Like [`parse`](Self::parse), but also reads `k` lines. Use [`lines`](Self::lines) on the result.
    pub fn parse_knf(input: impl Read) -> Result<Self, Diagnostic> {
        parser::parse(input, Dialect::Knf)
    }

    /// Like [`parse`](Self::parse), but also knows gzip, xz, bzip2 and UTF-16 by their content.
    #[cfg(feature = "decode")]
    pub fn read(input: impl Read) -> Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Cnf)
    }

    /// Like [`read`](Self::read), but also reads `k` lines. Use [`lines`](Self::lines) on the result.
    #[cfg(feature = "decode")]
    pub fn read_knf(input: impl Read) -> Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Knf)
    }

    /// Like [`read_knf`](Self::read_knf), but also reads iCNF: the header `p inccnf`, and `a` lines. Use
    /// [`cubes`](Self::cubes) on the result.
    #[cfg(feature = "decode")]
    pub fn read_icnf(input: impl Read) -> Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Icnf)
    }

    #[cfg(feature = "decode")]
    fn decode(input: impl Read, dialect: Dialect) -> Result<Self, Diagnostic> {
        let unreadable =
            |cause| Diagnostic { line: 1, message: format!("cannot read the input: {cause}") };
        let (text, is_converted) = super::decode::decode(input).map_err(unreadable)?;
        let mut dimacs = parser::parse(text, dialect)?;
        dimacs.is_plain &= !is_converted;
        Ok(dimacs)
    }

    /// The clauses and XORs, in the order of the file.
    pub fn constraints(&self) -> impl Iterator<Item = Constraint<'_>> {
        self.lines().filter_map(|line| match line {
            Line::Clause(literals) => Some(Constraint::Clause(literals)),
            Line::Xor(literals) => Some(Constraint::Xor(literals)),
            Line::AtLeast(..) => None,
        })
    }

    /// All constraints, in the order of the file.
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
    /// over a million that occur nowhere, only those that occur.
    pub fn variables(&self) -> Vec<i32> {
        let others =
            self.projection.iter().chain(self.cubes.iter().map(|(_, cube)| cube)).flatten();
        let largest = (self.max_variable as u64).max(self.declared_variables.unwrap_or(0));
        if !self.is_sparse(largest) {
            return (1..=largest as i32).collect();
        }
        let literals =
            self.literals.iter().chain(others).filter(|&&word| word != 0 && word != MARK);
        let mut variables: Vec<i32> = literals.map(|literal| literal.abs()).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    fn is_sparse(&self, largest: u64) -> bool {
        largest > (self.literals.len() as u64 + 1_000_000).min(i32::MAX as u64)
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
        self.is_plain
    }
}
