//! The `p` line, and what its counts say of the rest.

use std::io::Read;

use super::state::{Header, Parser, Reading, Suspects};
use crate::formats::diagnostic::Diagnostic;
use crate::formats::dimacs::dialect::Dialect;
use crate::formats::dimacs::kind::Kind;
use crate::formats::scanner::is_space;

impl<R: Read> Parser<R> {
    pub(super) fn read_header(&mut self, first: u8) -> Result<(), Diagnostic> {
        self.require_closed("the header")?;
        self.scanner.advance();
        if !self.scanner.peek()?.is_some_and(is_space) {
            return Err(self.unexpected(vec![first]));
        }
        // VeriPB reads a header only if it starts with exactly `p cnf`, so the spelling is kept.
        let mut spelling = vec![first];
        if self.scanner.peek()? == Some(b' ') {
            spelling.push(b' ');
            self.scanner.advance();
        }
        self.scanner.finish_word(&mut spelling)?;
        self.scanner.is_plain &= spelling == b"p cnf" && self.constraints == 0;
        let format = match spelling.get(2..) {
            Some(format @ [_, ..]) => String::from_utf8_lossy(format).to_ascii_lowercase(),
            _ => self.scanner.word()?,
        };
        let header = self.read_counts(&format)?;
        // Model-counting benchmarks repeat their header. After clauses, it means two formulas.
        let is_late = self.constraints > 0 || !self.dimacs.cubes.is_empty();
        if let Some(first) = self.header.replace(header) {
            self.scanner.is_plain = false;
            if is_late {
                let message =
                    format!("a second header after clauses; the first is on line {}", first.line);
                return Err(self.scanner.error(message));
            }
        }
        let is_wcnf = format == "wcnf";
        if is_late && (is_wcnf || self.reading == Reading::Wcnf) {
            return Err(self.scanner.error("the header of WCNF must come before its clauses"));
        }
        if !is_wcnf && self.presumed == Some(Kind::Wcnf) {
            self.warn_sparingly("the header says CNF, so all clauses are hard and have no weights");
        }
        self.reading = if is_wcnf { Reading::Wcnf } else { Reading::Cnf };
        Ok(())
    }

    /// Reads the rest of a header of this format.
    fn read_counts(&mut self, format: &str) -> Result<Header, Diagnostic> {
        let mut header = Header { line: self.scanner.line, counts: None, top: None };
        let excess = match (format, self.dialect) {
            ("inccnf", Dialect::Icnf) => "the header 'p inccnf' has no counts",
            ("cnf" | "xnf", _) | ("knf", Dialect::Knf | Dialect::Icnf) => {
                header.counts = Some(self.read_two_counts("p cnf VARIABLES CLAUSES")?);
                "the header has more than two counts"
            }
            ("wcnf", _) if self.presumed.is_some() => {
                header.counts = Some(self.read_two_counts("p wcnf VARIABLES CLAUSES [TOP]")?);
                if !self.is_at_end_of_header()? {
                    let message = "the weight of hard clauses must be a whole number below 2^64";
                    let top = self.scanner.word()?.parse();
                    header.top = Some(top.map_err(|_| self.scanner.error(message))?);
                }
                "the header has more than two counts and a weight"
            }
            (_, dialect) => {
                let more = match (dialect, self.presumed) {
                    (Dialect::Cnf, _) => "",
                    (Dialect::Knf, None) => " and 'p knf'",
                    (Dialect::Knf, Some(_)) => ", 'p knf' and 'p wcnf'",
                    (Dialect::Icnf, None) => ", 'p knf' and 'p inccnf'",
                    (Dialect::Icnf, Some(_)) => ", 'p knf', 'p wcnf' and 'p inccnf'",
                };
                let format = format.escape_debug();
                let message =
                    format!("the format is '{format}', but only 'p cnf'{more} can be read");
                return Err(self.scanner.error(message));
            }
        };
        if self.is_at_end_of_header()? { Ok(header) } else { Err(self.scanner.error(excess)) }
    }

    fn read_two_counts(&mut self, form: &str) -> Result<(u64, u64), Diagnostic> {
        let variables = self.scanner.word()?.parse();
        let constraints = self.scanner.word()?.parse();
        match (variables, constraints) {
            (Ok(variables), Ok(constraints)) => Ok((variables, constraints)),
            _ => Err(self.scanner.error(format!("the header must be '{form}', with two counts"))),
        }
    }

    fn is_at_end_of_header(&mut self) -> Result<bool, Diagnostic> {
        Ok(matches!(self.scanner.skip_blanks()?, None | Some(b'\n' | b'\r' | b'c' | b'C')))
    }

    /// Warns of all that the header gets wrong, and returns whether a checker can rely on it.
    pub(super) fn check_header(&mut self) -> bool {
        let Some(Header { line, counts, .. }) = self.header else {
            self.note_missing_header();
            return false;
        };
        let Some((variables, constraints)) = counts else { return false };
        self.dimacs.declared_variables = Some(variables);
        let largest = self.dimacs.max_variable as u64;
        let found = self.constraints;
        if largest > variables {
            self.warn(
                line,
                format!("the header declares {variables} variables, but variable {largest} occurs"),
            );
        }
        // Writers disagree on whether the count includes x and k lines.
        let left_out = [0, self.dimacs.xor_count, self.dimacs.marks.len()];
        if left_out.iter().all(|&lines| constraints != found - lines as u64) {
            let mut message =
                format!("the header declares {constraints} constraints, but the file has {found}");
            let Suspects { lines_without_zero, empty_clauses, .. } = self.suspects;
            match (self.suspects.first_line_without_zero, self.suspects.first_empty_clause) {
                (Some(first), _) if found < constraints => {
                    message += &format!(
                        "; {lines_without_zero} lines may lack their final 0, the first being line {first}"
                    );
                }
                (_, Some(first)) if found > constraints => {
                    message += &format!(
                        "; the 0 on line {first} may be stray, as it ends an empty clause ({empty_clauses} in all)"
                    );
                }
                _ if found < constraints => message += "; it may be truncated",
                _ => {}
            }
            self.warn(line, message);
        }
        largest <= variables && constraints == found && !self.dimacs.is_sparse(variables)
    }
}
