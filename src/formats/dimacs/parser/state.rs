//! What the parser knows so far, and how it words its errors and warnings.

use std::io::Read;

use crate::formats::diagnostic::Diagnostic;
use crate::formats::dimacs::content::Dimacs;
use crate::formats::dimacs::dialect::Dialect;
use crate::formats::scanner::Scanner;

const MAX_WARNINGS: usize = 10;

pub struct Header {
    pub line: u64,
    /// The variables and the constraints. iCNF declares neither.
    pub counts: Option<(u64, u64)>,
}

impl Header {
    pub fn is_incremental(&self) -> bool {
        self.counts.is_none()
    }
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
    pub dimacs: Dimacs,
    pub header: Option<Header>,
    pub constraints: u64,
    /// The line on which the unfinished constraint began.
    pub open_since: Option<u64>,
    /// Where its literals start, if it is an `x` or `k` line.
    pub marked_at: Option<usize>,
    /// Where its literals start, if it is an `a` line.
    pub cube_at: Option<usize>,
    pub line_has_literals: bool,
    /// The unfinished constraint went on past the end of this line.
    pub broken_at: Option<u64>,
    pub suspects: Suspects,
}

impl<R: Read> Parser<R> {
    pub fn new(scanner: Scanner<R>, dialect: Dialect) -> Self {
        Self {
            scanner,
            dialect,
            dimacs: Dimacs::default(),
            header: None,
            constraints: 0,
            open_since: None,
            marked_at: None,
            cube_at: None,
            line_has_literals: false,
            broken_at: None,
            suspects: Suspects::default(),
        }
    }

    /// The error for the word that begins with `start`. It names the format that the word may belong to.
    #[cold]
    pub fn unexpected(&mut self, mut start: Vec<u8>) -> Diagnostic {
        if let Err(error) = self.scanner.finish_word(&mut start) {
            return error;
        }
        let word = String::from_utf8_lossy(&start);
        let unsigned = word.strip_prefix(['-', '+']).unwrap_or(&word);
        let cause = if !unsigned.is_empty() && unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
            "variables are numbered 1 to 2147483647"
        } else if unsigned.contains('+') {
            "sums inside a clause are XNF, not CNF with x lines"
        } else if word == "T" || word.starts_with('.') {
            "constants and monomials are ANF, not CNF with x lines"
        } else if word == "w" {
            "weights of literals belong to a weighted count, which xorlib cannot do"
        } else if start.iter().any(|byte| byte.is_ascii_control()) {
            "this is not a text file"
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
