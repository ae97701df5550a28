//! The `p` line, and what its counts say of the rest.

use std::io::Read;

use super::state::{Header, Parser, Suspects};
use crate::formats::diagnostic::Diagnostic;
use crate::formats::dimacs::dialect::Dialect;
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
        let counts = self.read_counts(&format)?;
        let line = self.scanner.line;
        let first = self.header.get_or_insert(Header { line, counts });
        // Model-counting benchmarks repeat their header. After clauses, it means two formulas.
        if first.line != line {
            self.scanner.is_plain = false;
            if self.constraints > 0 || !self.dimacs.cubes.is_empty() {
                let message =
                    format!("a second header after clauses; the first is on line {}", first.line);
                return Err(self.scanner.error(message));
            }
            *first = Header { line, counts };
        }
        Ok(())
    }

    /// Reads the rest of a header of this format.
    fn read_counts(&mut self, format: &str) -> Result<Option<(u64, u64)>, Diagnostic> {
        let (counts, excess) = match (format, self.dialect) {
            ("inccnf", Dialect::Icnf) => (None, "the header 'p inccnf' has no counts"),
            ("cnf" | "xnf", _) | ("knf", Dialect::Knf | Dialect::Icnf) => {
                let variables = self.scanner.word()?.parse();
                let constraints = self.scanner.word()?.parse();
                let (Ok(variables), Ok(constraints)) = (variables, constraints) else {
                    let message = "the header must be 'p cnf VARIABLES CLAUSES', with two counts";
                    return Err(self.scanner.error(message));
                };
                (Some((variables, constraints)), "the header has more than two counts")
            }
            (_, dialect) => {
                let more = ["", " and 'p knf'", ", 'p knf' and 'p inccnf'"][dialect as usize];
                let format = format.escape_debug();
                let message =
                    format!("the format is '{format}', but only 'p cnf'{more} can be read");
                return Err(self.scanner.error(message));
            }
        };
        match self.scanner.skip_blanks()? {
            None | Some(b'\n' | b'\r' | b'c' | b'C') => Ok(counts),
            Some(_) => Err(self.scanner.error(excess)),
        }
    }

    /// Warns of all that the header gets wrong, and returns whether a checker can rely on it.
    pub(super) fn check_header(&mut self) -> bool {
        let Some(Header { line, counts }) = self.header else {
            self.warn(1, "there is no 'p cnf' header".into());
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
