//! The sums of XNF, such as `-1+2`, and WDSat's terms of an `x` line: `T` for 1, and `.2 a b` for a product.

use std::io::Read;

use super::numbers::{MAX_VARIABLE, Number};
use super::state::{Header, Parser, Reading};
use crate::formats::diagnostic::Diagnostic;
use crate::formats::dimacs::terms::MAX_OWN_VARIABLE;
use crate::formats::scanner::is_space;

const PRODUCT: &str = "a product is a dot, its degree and that many variables, as in '.2 4 7'";

impl<R: Read> Parser<R> {
    /// Reads the rest of the sum that starts with `first`.
    pub(super) fn read_sum(&mut self, first: Number) -> Result<(), Diagnostic> {
        if self.marked_at.is_some() {
            return Err(self.scanner.error("a sum of XNF can stand only in a clause"));
        }
        let mut summand = first;
        loop {
            let Some(literal) = summand.as_literal() else {
                return Err(self.misplaced(&summand.text()));
            };
            if literal == 0 {
                return Err(self.scanner.error("0 cannot be part of a sum: it ends a clause"));
            }
            self.push_into_term(literal)?;
            if !summand.is_before_plus {
                return self.close_term();
            }
            self.scanner.advance();
            if !matches!(self.scanner.peek()?, Some(b'0'..=b'9' | b'-')) {
                return Err(self.scanner.error("a literal must follow each + of a sum at once"));
            }
            summand = self.read_number::<MAX_VARIABLE>()?;
        }
    }

    pub(super) fn is_in_xor(&self) -> bool {
        self.marked_at.is_some() && self.dimacs.marks.last() == Some(&None)
    }

    pub(super) fn read_constant(&mut self) -> Result<(), Diagnostic> {
        self.scanner.advance();
        if !self.scanner.peek()?.is_none_or(is_space) {
            return Err(self.unexpected(vec![b'T']));
        }
        self.close_term()
    }

    pub(super) fn read_product(&mut self) -> Result<(), Diagnostic> {
        self.scanner.advance();
        let degree = self.read_positive()?;
        for _ in 0..degree {
            self.scanner.skip_blanks()?;
            let variable = self.read_positive()?;
            self.push_into_term(variable)?;
        }
        self.close_term()
    }

    fn read_positive(&mut self) -> Result<i32, Diagnostic> {
        if self.scanner.peek()?.is_some_and(|byte| byte.is_ascii_digit()) {
            let number = self.read_number::<MAX_VARIABLE>()?;
            if !number.is_before_plus && number.literal() > 0 {
                return Ok(number.literal());
            }
        }
        Err(self.scanner.error(PRODUCT))
    }

    fn push_into_term(&mut self, literal: i32) -> Result<(), Diagnostic> {
        self.dimacs.max_variable = self.dimacs.max_variable.max(literal.abs());
        self.dimacs.terms.push(literal).map_err(|_| self.scanner.error("out of memory"))
    }

    fn close_term(&mut self) -> Result<(), Diagnostic> {
        self.first_term_line.get_or_insert(self.scanner.line);
        if self.reading == Reading::Wcnf {
            return Err(self.scanner.error("WCNF cannot have the terms of XNF or ANF"));
        }
        self.reading = Reading::Cnf;
        let word = self.dimacs.terms.close().ok_or_else(|| self.scanner.error("out of memory"))?;
        // The number that stands for the term is no variable.
        let max_variable = self.dimacs.max_variable;
        self.push(word)?;
        self.dimacs.max_variable = max_variable;
        Ok(())
    }

    /// Refuses what cannot go with terms, once the whole file is known.
    pub(super) fn check_terms(&self) -> Result<(), Diagnostic> {
        let Some(line) = self.first_term_line else { return Ok(()) };
        let largest = self.dimacs.declared_variables().max(self.dimacs.max_variable as u64);
        let message = if self.header.as_ref().is_some_and(Header::is_incremental) {
            "iCNF cannot have the terms of XNF or ANF".into()
        } else if largest > MAX_OWN_VARIABLE as u64 {
            format!("XNF and ANF can have variables up to {MAX_OWN_VARIABLE}, but not {largest}")
        } else {
            return Ok(());
        };
        Err(Diagnostic { line, message })
    }
}
