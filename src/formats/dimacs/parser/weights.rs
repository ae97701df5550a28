//! WCNF: the weight or `h` that starts each clause, and how a file without a header is known as WCNF.
//!
//! Soft clauses may stand above the first `h` line, where they look like clauses of CNF. They are read
//! as those, and their numbers are gone through again once the file has shown what it is.

use std::io::Read;

use super::numbers::Number;
use super::state::{Header, Parser, Reading};
use crate::formats::diagnostic::Diagnostic;
use crate::formats::dimacs::content::MARK;
use crate::formats::dimacs::line::Line;

const MAX_TOTAL: u64 = i64::MAX as u64;
const HOW_TO_MARK: &str =
    "WCNF without h lines needs the header 'p wcnf', or a name that ends in .wcnf";

impl<R: Read> Parser<R> {
    /// Reads a number where a weight may stand.
    pub(super) fn read_weight_or_literal(&mut self) -> Result<(), Diagnostic> {
        let number = self.read_number::<{ u64::MAX }>()?;
        if number.is_before_plus {
            return self.read_sum(number);
        }
        if self.reading == Reading::Undecided && number.as_literal().is_none() {
            let mut error = self.misplaced(&number.text());
            if self.read_again_as_wcnf().is_err() || self.take_number(number).is_err() {
                return Err(error);
            }
            error.message += &format!("; {HOW_TO_MARK}");
            self.error_unless_marked = Some(error);
            return Ok(());
        }
        self.take_number(number)
    }

    fn take_number(&mut self, number: Number) -> Result<(), Diagnostic> {
        if self.expects_weight() {
            if let Some(weight) = number.as_weight() {
                return self.open_weighted(weight);
            }
        } else if let Some(literal) = number.as_literal() {
            return self.push(literal);
        }
        Err(self.misplaced(&number.text()))
    }

    fn open_weighted(&mut self, weight: u64) -> Result<(), Diagnostic> {
        self.open_since = Some(self.scanner.line);
        let top = self.header.as_ref().and_then(|header| header.top);
        if top.is_some_and(|top| weight >= top) {
            self.hard_at = Some(self.dimacs.literals.len());
            return Ok(());
        }
        self.total_weight = self.total_weight.saturating_add(weight);
        if self.total_weight > MAX_TOTAL {
            let message =
                format!("the weights of the soft clauses add up to more than {MAX_TOTAL}");
            return Err(self.scanner.error(message));
        }
        self.soft_at = Some((self.dimacs.literals.len(), weight));
        Ok(())
    }

    pub(super) fn open_hard(&mut self, letter: u8) -> Result<(), Diagnostic> {
        if self.reading == Reading::Undecided {
            self.read_again_as_wcnf()?;
        }
        self.require_closed_at_letter('h')?;
        self.scanner.advance();
        self.scanner.is_plain &= letter == b'h';
        self.error_unless_marked = None;
        self.open_since = Some(self.scanner.line);
        self.hard_at = Some(self.dimacs.literals.len());
        Ok(())
    }

    /// Ends the soft clause whose literals begin at `start`.
    pub(super) fn close_soft(&mut self, start: usize, weight: u64) -> Result<(), Diagnostic> {
        let above = self.constraints as usize - self.dimacs.soft_clauses.len();
        if self.dimacs.make_soft(start, weight, above).is_err() {
            return Err(self.scanner.error("out of memory"));
        }
        self.close_constraint();
        Ok(())
    }

    /// An `x` or `k` line is hard, and may say so as a clause does.
    pub(super) fn require_room_for_mark(&mut self, letter: char) -> Result<(), Diagnostic> {
        let here = self.dimacs.literals.len();
        if self.hard_at.take() == Some(here) {
            return Ok(());
        }
        if self.soft_at.is_some_and(|(start, _)| start == here) {
            return Err(self.scanner.error(format!("{letter} lines are hard, and have no weight")));
        }
        self.require_closed_at_letter(letter)
    }

    /// The weight of hard clauses would pass for a literal there, and change the constraint.
    pub(super) fn refuse_weight_after_mark(&self, start: usize) -> Result<(), Diagnostic> {
        let Some(Header { counts: Some((variables, _)), top: Some(top), .. }) = self.header else {
            return Ok(());
        };
        let first =
            self.dimacs.literals.get(start).and_then(|&literal| u64::try_from(literal).ok());
        if first == Some(top) && top > variables {
            let message =
                format!("{top} is the weight of hard clauses, but x and k lines have no weight");
            return Err(self.scanner.error(message));
        }
        Ok(())
    }

    fn read_again_as_wcnf(&mut self) -> Result<(), Diagnostic> {
        let words = std::mem::take(&mut self.dimacs.literals);
        let mut marks = std::mem::take(&mut self.dimacs.marks).into_iter();
        let warnings = self.dimacs.warnings.len();
        let shown = self.dimacs.projection.iter().flatten();
        self.dimacs.max_variable = shown.copied().max().unwrap_or(0);
        self.reading = Reading::Wcnf;
        self.constraints = 0;
        self.open_since = None;
        self.marked_at = None;
        for word in words {
            let taken = match word {
                MARK => self.require_closed("the next x or k line"),
                number => self.take_number(number.into()),
            };
            if let Err(Diagnostic { message, .. }) = taken {
                let place = self.constraints + 1;
                let message =
                    format!("this line makes the file WCNF, but in clause {place}: {message}");
                return Err(self.scanner.error(message));
            }
            if word == MARK {
                self.mark(marks.next().flatten());
            }
        }
        self.dimacs.warnings.truncate(warnings);
        Ok(())
    }

    /// Warns of a file without a header, unless it is WCNF and needs none.
    pub(super) fn note_missing_header(&mut self) {
        if self.reading == Reading::Wcnf {
            if self.constraints == 0 {
                self.warn(1, "the input has no clauses".into());
            }
            return;
        }
        let mut message = String::from("there is no 'p cnf' header");
        let has_clauses = self.constraints > self.dimacs.marks.len() as u64;
        let is_negative_first = |line| matches!(line, Line::Clause([..0, ..]));
        let has_empty_clauses = self.suspects.empty_clauses > 0;
        if has_clauses && (has_empty_clauses || !self.dimacs.lines().any(is_negative_first)) {
            message += &format!(", and this is read as CNF; {HOW_TO_MARK}");
        }
        self.warn(1, message);
    }
}
