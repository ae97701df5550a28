//! The grammar: a stream of tokens in which line ends only matter to comments and the header.

mod comments;
mod header;
mod numbers;
mod state;
mod terms;
mod weights;

use std::io::Read;

use self::numbers::MAX_VARIABLE;
use self::state::{Header, Parser, Reading};
use super::content::{Dimacs, MARK};
use super::dialect::Dialect;
use super::kind::Kind;
use crate::formats::comment::Comment;
use crate::formats::diagnostic::Diagnostic;
use crate::formats::scanner::{BYTE_ORDER_MARK, Scanner};

/// `presumed` is the kind of a file that does not tell its own. With `None`, WCNF is refused.
pub fn parse(
    input: impl Read,
    dialect: Dialect,
    presumed: Option<Kind>,
) -> Result<Dimacs, Diagnostic> {
    let mut scanner = Scanner::new(input);
    scanner.detect_line_ends()?;
    Parser::new(scanner, dialect, presumed).read_file()
}

/// Like [`parse`], but also reads the terms of XNF and ANF. `scanner` must have detected the line ends.
#[cfg(feature = "decode")]
pub fn parse_with_terms(
    scanner: Scanner<impl Read>,
    dialect: Dialect,
    presumed: Kind,
) -> Result<Dimacs, Diagnostic> {
    let mut parser = Parser::new(scanner, dialect, Some(presumed));
    parser.reads_terms = true;
    parser.read_file()
}

impl<R: Read> Parser<R> {
    fn read_file(mut self) -> Result<Dimacs, Diagnostic> {
        self.note_blank_line()?;
        self.read_tokens()?;
        self.finish()
    }

    fn read_tokens(&mut self) -> Result<(), Diagnostic> {
        while let Some(byte) = self.scanner.skip_blanks()? {
            match byte {
                b'0'..=b'9' | b'-' | b'+' if self.may_be_at_weight() => {
                    self.read_weight_or_literal()?;
                }
                b'0'..=b'9' | b'-' | b'+' => {
                    let number = self.read_number::<MAX_VARIABLE>()?;
                    if number.is_before_plus {
                        self.read_sum(number)?;
                    } else {
                        self.push(number.literal())?;
                    }
                }
                b'\n' | b'\r' => self.end_line()?,
                b'c' | b'C' => self.read_comment(byte)?,
                b'p' | b'P' => self.read_header(byte)?,
                b'h' | b'H' if self.reading != Reading::Cnf => self.open_hard(byte)?,
                b'x' | b'X' => self.open_xor()?,
                b'k' | b'K' if self.dialect != Dialect::Cnf => self.open_bound()?,
                b'a' | b'A' if self.header.as_ref().is_some_and(Header::is_incremental) => {
                    self.open_cube()?;
                }
                b'T' if self.reads_terms && self.is_in_xor() => self.read_constant()?,
                b'.' if self.reads_terms && self.is_in_xor() => self.read_product()?,
                b'%' => return self.read_trailer(),
                // The end-of-file mark of DOS.
                0x1a => return self.read_trailer(),
                0xef => self.skip_byte_order_mark()?,
                _ => return Err(self.unexpected(Vec::new())),
            }
        }
        Ok(())
    }

    fn end_line(&mut self) -> Result<(), Diagnostic> {
        if self.line_has_literals && self.open_since.is_some() {
            self.broken_at = Some(self.scanner.line);
        }
        self.line_has_literals = false;
        self.scanner.end_line()?;
        self.note_blank_line()
    }

    /// VeriPB refuses a blank line above the header.
    fn note_blank_line(&mut self) -> Result<(), Diagnostic> {
        if self.header.is_none() && matches!(self.scanner.skip_blanks()?, Some(b'\n' | b'\r')) {
            self.has_blank_above_header = true;
        }
        Ok(())
    }

    // It has several callers, and a call for each literal would slow reading by a tenth.
    #[inline(always)]
    fn push(&mut self, literal: i32) -> Result<(), Diagnostic> {
        if self.dimacs.literals.try_reserve(2).is_err() {
            return Err(self.scanner.error("out of memory"));
        }
        if literal == 0 {
            if let Some(start) = self.cube_at.take() {
                let cube = self.dimacs.literals.split_off(start);
                self.dimacs.cubes.push((self.constraints as usize, cube));
                self.open_since = None;
                self.broken_at = None;
                return Ok(());
            }
            if let Some((start, weight)) = self.soft_at.take() {
                return self.close_soft(start, weight);
            }
            if let Some(start) = self.marked_at {
                self.refuse_weight_after_mark(start)?;
            }
            self.close_constraint();
        } else {
            // Some files put each final 0 on a line of its own. But if a constraint goes on with
            // literals on the next line, its 0 may have been forgotten.
            if let Some(line) = self.broken_at.take() {
                self.suspects.first_line_without_zero.get_or_insert(line);
                self.suspects.lines_without_zero += 1;
            }
            self.open_since.get_or_insert(self.scanner.line);
            self.line_has_literals = true;
            self.dimacs.max_variable = self.dimacs.max_variable.max(literal.abs());
        }
        self.dimacs.literals.push(literal);
        Ok(())
    }

    fn close_constraint(&mut self) {
        let line = self.scanner.line;
        if self.open_since.take().is_none() {
            self.suspects.first_empty_clause.get_or_insert(line);
            self.suspects.empty_clauses += 1;
        } else if let Some(start) = self.marked_at.take() {
            self.warn_if_false(self.dimacs.literals.len() - start);
        }
        self.broken_at = None;
        self.hard_at = None;
        self.constraints += 1;
    }

    /// Warns if the `x` or `k` line that has just ended, with `size` literals, can never hold.
    fn warn_if_false(&mut self, size: usize) {
        let cause = match self.dimacs.marks.last().copied().flatten() {
            None if size == 0 => "an x line without literals is false".into(),
            Some(count) if count > size => {
                format!("this k line asks for {count} of {size} literals")
            }
            _ => return,
        };
        self.warn_sparingly(&format!("{cause}, so the formula is unsatisfiable"));
    }

    fn open_xor(&mut self) -> Result<(), Diagnostic> {
        self.require_room_for_mark('x')?;
        self.scanner.advance();
        self.dimacs.xor_count += 1;
        self.mark(None);
        Ok(())
    }

    fn open_bound(&mut self) -> Result<(), Diagnostic> {
        self.require_room_for_mark('k')?;
        self.scanner.advance();
        let word = self.scanner.word()?;
        let Ok(count) = word.parse() else {
            let word = word.escape_debug();
            let message = format!("a k line starts with how many literals are true, not '{word}'");
            return Err(self.scanner.error(message));
        };
        self.mark(Some(count));
        Ok(())
    }

    fn open_cube(&mut self) -> Result<(), Diagnostic> {
        self.require_closed_at_letter('a')?;
        self.scanner.advance();
        self.open_since = Some(self.scanner.line);
        self.cube_at = Some(self.dimacs.literals.len());
        Ok(())
    }

    /// Starts a `k` line that asks for `count` literals, or an `x` line if there is no count.
    fn mark(&mut self, count: Option<usize>) {
        self.open_since = Some(self.scanner.line);
        self.dimacs.literals.push(MARK);
        self.dimacs.marks.push(count);
        self.marked_at = Some(self.dimacs.literals.len());
    }

    fn skip_byte_order_mark(&mut self) -> Result<(), Diagnostic> {
        for (index, byte) in BYTE_ORDER_MARK.into_iter().enumerate() {
            if self.scanner.peek()? != Some(byte) {
                return Err(self.unexpected(BYTE_ORDER_MARK[..index].to_vec()));
            }
            self.scanner.advance();
        }
        self.scanner.is_plain = false;
        Ok(())
    }

    /// SATLIB ends its files with `%` and a `0` that is no clause. Any other text after the mark
    /// is an error, because it would not be read.
    fn read_trailer(&mut self) -> Result<(), Diagnostic> {
        let line = self.scanner.line;
        self.scanner.is_plain = false;
        self.scanner.advance();
        while let Some(byte) = self.scanner.skip_blanks()? {
            match byte {
                b'\n' | b'\r' => self.scanner.end_line()?,
                b'0' | 0x1a => self.scanner.advance(),
                b'c' | b'C' => _ = Comment::new(&mut self.scanner).finish()?,
                _ => {
                    return Err(self
                        .scanner
                        .error(format!("text follows the end mark on line {line}")));
                }
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Dimacs, Diagnostic> {
        self.require_closed("the end of the file, which may be truncated")?;
        if let Some(error) = self.error_unless_marked {
            return Err(error);
        }
        let is_wcnf = self.reading == Reading::Wcnf;
        // An empty file usually comes from an export that failed, so it must not be called satisfiable.
        // The MaxSAT Evaluation counts it as a problem.
        let is_empty =
            self.header.is_none() && self.constraints == 0 && self.dimacs.projection.is_none();
        if is_empty && !is_wcnf {
            return Err(self.scanner.error("the input has neither a header nor a clause"));
        }
        let is_header_right = self.check_header();
        self.check_terms()?;
        if let Some(projection) = &mut self.dimacs.projection {
            projection.sort_unstable();
            projection.dedup();
        }
        let is_form_plain = if is_wcnf {
            self.header.is_none() && !self.has_padded_number
        } else {
            is_header_right && !self.has_blank_above_header
        };
        self.dimacs.kind = if is_wcnf { Kind::Wcnf } else { Kind::Cnf };
        self.dimacs.is_plain =
            self.scanner.is_plain && is_form_plain && self.dimacs.marks.is_empty();
        Ok(self.dimacs)
    }
}
