//! What the parser knows so far, and how it words its errors and warnings.

use std::io::Read;

use crate::formats::diagnostic::Diagnostic;
use crate::formats::dimacs::content::Dimacs;
use crate::formats::dimacs::dialect::Dialect;
use crate::formats::dimacs::kind::Kind;
use crate::formats::scanner::Scanner;

const MAX_WARNINGS: usize = 10;

pub struct Header {
    pub line: u64,
    /// The variables and the constraints. iCNF declares neither.
    pub counts: Option<(u64, u64)>,
    /// In WCNF, the least weight of a hard clause.
    pub top: Option<u64>,
}

impl Header {
    pub fn is_incremental(&self) -> bool {
        self.counts.is_none()
    }
}

/// What the numbers are being taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Cnf,
    /// For CNF, until a header or an `h` line tells.
    Undecided,
    Wcnf,
}

/// Lines that would explain a wrong count in the header.
#[derive(Default)]
pub struct Suspects {
    pub first_line_without_zero: Option<u64>,
    pub lines_without_zero: u64,
    pub first_empty_clause: Option<u64>,
    pub empty_clauses: u64,
}

pub struct Parser<R> {
    pub scanner: Scanner<R>,
    pub dialect: Dialect,
    /// The kind of a file that does not tell its own; `None` if the caller is not ready for WCNF.
    pub presumed: Option<Kind>,
    pub reading: Reading,
    /// Whether the caller is ready for the terms of XNF and ANF.
    pub reads_terms: bool,
    pub first_term_line: Option<u64>,
    pub dimacs: Dimacs,
    pub header: Option<Header>,
    pub constraints: u64,
    /// The line on which the unfinished constraint began.
    pub open_since: Option<u64>,
    /// Where its literals start, if it is an `x` or `k` line.
    pub marked_at: Option<usize>,
    /// Where its literals start, if it is an `a` line.
    pub cube_at: Option<usize>,
    /// Where its literals start, if it began with `h` or a hard weight.
    pub hard_at: Option<usize>,
    /// Where its literals start, and its weight, if it is a soft clause.
    pub soft_at: Option<(usize, u64)>,
    pub total_weight: u64,
    /// A number was too large for a literal, and was taken as a weight. That needs an `h` line to confirm it.
    pub error_unless_marked: Option<Diagnostic>,
    /// VeriPB takes `+1` and `01` in WCNF for other variables than `1`.
    pub has_padded_number: bool,
    pub has_blank_above_header: bool,
    pub line_has_literals: bool,
    /// The unfinished constraint went on past the end of this line.
    pub broken_at: Option<u64>,
    pub suspects: Suspects,
}

impl<R: Read> Parser<R> {
    pub fn new(scanner: Scanner<R>, dialect: Dialect, presumed: Option<Kind>) -> Self {
        let reading = match presumed {
            None => Reading::Cnf,
            Some(Kind::Cnf) => Reading::Undecided,
            Some(Kind::Wcnf) => Reading::Wcnf,
        };
        Self {
            scanner,
            dialect,
            presumed,
            reading,
            reads_terms: false,
            first_term_line: None,
            dimacs: Dimacs::default(),
            header: None,
            constraints: 0,
            open_since: None,
            marked_at: None,
            cube_at: None,
            hard_at: None,
            soft_at: None,
            total_weight: 0,
            error_unless_marked: None,
            has_padded_number: false,
            has_blank_above_header: false,
            line_has_literals: false,
            broken_at: None,
            suspects: Suspects::default(),
        }
    }

    #[inline]
    pub fn expects_weight(&self) -> bool {
        self.reading == Reading::Wcnf && self.open_since.is_none()
    }

    #[inline]
    pub fn may_be_at_weight(&self) -> bool {
        self.reading != Reading::Cnf && self.open_since.is_none()
    }

    /// The error for the word that begins with `start`.
    #[cold]
    pub fn unexpected(&mut self, mut start: Vec<u8>) -> Diagnostic {
        if let Err(error) = self.scanner.finish_word(&mut start) {
            return error;
        }
        self.misplaced(&start)
    }

    /// The error for a whole word. It names the format that the word may belong to.
    #[cold]
    pub fn misplaced(&self, bytes: &[u8]) -> Diagnostic {
        let word = String::from_utf8_lossy(bytes);
        let unsigned = word.strip_prefix(['-', '+']).unwrap_or(&word);
        let cause = if self.expects_weight() && unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            "a clause of WCNF starts with h, or with a whole weight from 0 to 2^64 - 1"
        } else if !unsigned.is_empty() && unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
            "variables are numbered 1 to 2147483647"
        } else if self.reads_terms && unsigned.contains('+') {
            "a sum of XNF has whole literals and no spaces, as in -1+2"
        } else if self.reads_terms && (word == "T" || word.starts_with('.')) {
            "the constants and products of ANF can stand only in an x line"
        } else if unsigned.contains('+') {
            "sums inside a clause are XNF, not CNF with x lines"
        } else if word == "T" || word.starts_with('.') {
            "constants and monomials are ANF, not CNF with x lines"
        } else if word == "w" {
            "weights of literals belong to a weighted count, which xorlib cannot do"
        } else if bytes.iter().any(|byte| byte.is_ascii_control()) {
            "this is not a text file"
        } else if word == "h" && self.presumed.is_none() {
            "h lines belong to WCNF, which cannot be read here"
        } else if word == "h" && self.first_term_line.is_some() {
            "h lines belong to WCNF, which cannot have the terms of XNF or ANF"
        } else if word == "h" {
            "h lines belong to WCNF, but the header says CNF"
        } else if self.expects_weight() {
            "expected a weight, or a line that starts with c, p, h, x or k"
        } else if word == "a" && self.dialect == Dialect::Icnf {
            "a lines are cubes under the header 'p inccnf'; quantifiers cannot be read"
        } else if self.dialect != Dialect::Cnf {
            "expected a literal, or a line that starts with c, p, x or k"
        } else {
            "expected a literal, or a line that starts with c, p or x"
        };
        self.scanner.error(format!("unexpected '{}': {cause}", word.escape_debug()))
    }

    pub fn require_closed(&self, what: &str) -> Result<(), Diagnostic> {
        match self.open_since {
            Some(line) => Err(Diagnostic {
                line,
                message: format!("the constraint that starts here has no final 0 before {what}"),
            }),
            None => Ok(()),
        }
    }

    #[inline]
    pub fn require_closed_at_letter(&self, letter: char) -> Result<(), Diagnostic> {
        match self.open_since {
            Some(_) => self.require_closed(&format!("the {letter} on line {}", self.scanner.line)),
            None => Ok(()),
        }
    }

    pub fn warn(&mut self, line: u64, message: String) {
        self.dimacs.warnings.push(Diagnostic { line, message });
    }

    /// Warns of a fault that every line might have, unless there are many warnings already.
    pub fn warn_sparingly(&mut self, message: &str) {
        if self.dimacs.warnings.len() < MAX_WARNINGS {
            self.warn(self.scanner.line, message.into());
        }
    }
}
