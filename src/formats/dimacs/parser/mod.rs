//! The grammar: a stream of tokens in which line ends only matter to comments and the header.

mod header;

use std::io::Read;

use self::header::Header;
use super::counting::{is_disguised, is_numeric};
use super::{Diagnostic, Dimacs, MARK};
use crate::formats::scanner::{Scanner, is_space};

const MAX_WARNINGS: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Cnf,
    /// With `k` lines.
    Knf,
    /// With those, and with `a` lines under the header `p inccnf`.
    Icnf,
}

/// Lines that would explain a wrong count in the header.
#[derive(Default)]
struct Suspects {
    first_line_without_zero: Option<u64>,
    lines_without_zero: u64,
    first_empty_clause: Option<u64>,
    empty_clauses: u64,
}

struct Parser<R> {
    scanner: Scanner<R>,
    dialect: Dialect,
    dimacs: Dimacs,
    header: Option<Header>,
    constraints: u64,
    /// The line on which the unfinished constraint began.
    open_since: Option<u64>,
    /// Where its literals start, if it is an `x` or `k` line.
    marked_at: Option<usize>,
    /// The same for an `a` line.
    cube_at: Option<usize>,
    line_has_literals: bool,
    /// The unfinished constraint went on past the end of this line.
    broken_at: Option<u64>,
    suspects: Suspects,
}

pub fn parse(input: impl Read, dialect: Dialect) -> Result<Dimacs, Diagnostic> {
    let mut scanner = Scanner::new(input);
    scanner.detect_line_ends()?;
    let mut parser = Parser {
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
    };
    parser.note_blank_line()?;
    parser.read_tokens()?;
    parser.finish()
}

impl<R: Read> Parser<R> {
    fn read_tokens(&mut self) -> Result<(), Diagnostic> {
        while let Some(byte) = self.scanner.skip_blanks()? {
            match byte {
                b'0'..=b'9' | b'-' | b'+' => {
                    let literal = self.read_literal()?;
                    self.push(literal)?;
                }
                b'\n' | b'\r' => self.end_line()?,
                b'c' | b'C' => self.read_comment(byte)?,
                b'p' | b'P' => self.read_header(byte)?,
                b'x' | b'X' => self.open_xor()?,
                b'k' | b'K' if self.dialect != Dialect::Cnf => self.open_bound()?,
                b'a' | b'A' if self.header.as_ref().is_some_and(Header::is_incremental) => {
                    self.open_cube()?
                }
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
        if std::mem::take(&mut self.line_has_literals) && self.open_since.is_some() {
            self.broken_at = Some(self.scanner.line);
        }
        self.scanner.end_line()?;
        self.note_blank_line()
    }

    /// VeriPB refuses a blank line above the header.
    fn note_blank_line(&mut self) -> Result<(), Diagnostic> {
        if self.header.is_none() && matches!(self.scanner.skip_blanks()?, Some(b'\n' | b'\r')) {
            self.scanner.is_plain = false;
        }
        Ok(())
    }

    #[inline]
    fn read_literal(&mut self) -> Result<i32, Diagnostic> {
        let sign = self.scanner.peek()?.filter(|byte| !byte.is_ascii_digit());
        sign.inspect(|_| self.scanner.advance());
        let (mut number, mut has_digits) = (0_u64, false);
        loop {
            match self.scanner.peek()? {
                Some(digit @ b'0'..=b'9') if number <= i32::MAX as u64 => {
                    (number, has_digits) = (10 * number + u64::from(digit - b'0'), true);
                    self.scanner.advance();
                }
                next if has_digits
                    && number <= i32::MAX as u64
                    && next.is_none_or(|byte| is_space(byte) || matches!(byte, b'c' | 0x1a)) =>
                {
                    return Ok(if sign == Some(b'-') { -(number as i32) } else { number as i32 });
                }
                _ => {
                    let digits = if has_digits { number.to_string() } else { String::new() };
                    return Err(self.unexpected(sign.into_iter().chain(digits.bytes()).collect()));
                }
            }
        }
    }

    /// Names the word that starts with `start`, and the dialect it may be from.
    #[cold]
    fn unexpected(&mut self, mut start: Vec<u8>) -> Diagnostic {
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

    #[inline]
    fn push(&mut self, literal: i32) -> Result<(), Diagnostic> {
        if self.dimacs.literals.try_reserve(2).is_err() {
            return Err(self.scanner.error("out of memory"));
        }
        if literal == 0 {
            if let Some(start) = self.cube_at.take() {
                let cube = self.dimacs.literals.split_off(start);
                self.dimacs.cubes.push((self.constraints as usize, cube));
                (self.open_since, self.broken_at) = (None, None);
                return Ok(());
            }
            self.close_constraint();
        } else {
            // A 0 alone on the next line is a common layout; more literals there are suspect.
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
        self.constraints += 1;
    }

    /// For an `x` or `k` line that ends with `size` literals.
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

    fn require_closed(&self, what: &str) -> Result<(), Diagnostic> {
        match self.open_since {
            Some(line) => Err(Diagnostic {
                line,
                message: format!("the constraint that starts here has no final 0 before {what}"),
            }),
            None => Ok(()),
        }
    }

    fn open_xor(&mut self) -> Result<(), Diagnostic> {
        self.require_closed(&format!("the x on line {}", self.scanner.line))?;
        self.scanner.advance();
        self.dimacs.xor_count += 1;
        self.mark(None);
        Ok(())
    }

    fn open_bound(&mut self) -> Result<(), Diagnostic> {
        self.require_closed(&format!("the k on line {}", self.scanner.line))?;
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
        self.require_closed(&format!("the a on line {}", self.scanner.line))?;
        self.scanner.advance();
        (self.open_since, self.cube_at) =
            (Some(self.scanner.line), Some(self.dimacs.literals.len()));
        Ok(())
    }

    fn mark(&mut self, count: Option<usize>) {
        self.open_since = Some(self.scanner.line);
        self.dimacs.literals.push(MARK);
        self.dimacs.marks.push(count);
        self.marked_at = Some(self.dimacs.literals.len());
    }

    fn read_comment(&mut self, first: u8) -> Result<(), Diagnostic> {
        self.scanner.is_plain &= first == b'c';
        let start = self.scanner.word()?;
        let keyword = if start == "c" { self.scanner.word()? } else { String::new() };
        let detail =
            if ["", "ind"].contains(&&*keyword) { String::new() } else { self.scanner.word()? };
        match [&*keyword, &*detail] {
            _ if is_disguised(&[&start, &keyword, &detail]) => {
                let message = "this comment has a space that is not ASCII, so it is not read";
                self.dimacs.counting.refuse(self.scanner.line, message.into());
                self.warn_sparingly(message);
            }
            ["ind", _] | ["p", "show"] => self.read_projection(keyword == "p")?,
            words => self.dimacs.counting.read(words, &mut self.scanner)?,
        }
        if self.scanner.skip_comment()? {
            let message = "a lone CR does not end this comment, so the clause after it is not read";
            self.warn_sparingly(message);
        }
        Ok(())
    }

    /// Reads the lists of variables on a `c ind` or `c p show` line. Each ends with 0 or with the line,
    /// and a remark may follow a 0. A line that starts with `c ind` may be prose, unless `is_certain`.
    fn read_projection(&mut self, is_certain: bool) -> Result<(), Diagnostic> {
        let mut variables = Vec::new();
        let mut has_list = false;
        let stray = loop {
            let word = self.scanner.word()?;
            match word.parse::<i32>() {
                Ok(variable @ 1..) => variables.push(variable),
                Ok(0) => {
                    self.show(std::mem::take(&mut variables));
                    has_list = true;
                }
                _ => break word,
            }
        };
        if stray.is_empty() && !variables.is_empty() {
            self.show(variables);
            return Ok(());
        }
        let is_in_list = !variables.is_empty() || is_numeric(&stray);
        if has_list && !is_in_list && !self.skip_remark()? {
            return Ok(());
        }
        if is_certain || has_list || is_in_list {
            let stray = stray.escape_debug();
            let message = format!("a projection lists variables and then 0, not '{stray}'");
            self.dimacs.counting.refuse(self.scanner.line, message);
        }
        self.warn_sparingly(if has_list {
            "what follows the 0 is not a list of variables, so it is read as a comment"
        } else {
            "this is not a list of variables, so it is read as a comment"
        });
        Ok(())
    }

    /// Skips the other words of a line. Returns whether one is 0, as when a line break between two lists
    /// was lost.
    fn skip_remark(&mut self) -> Result<bool, Diagnostic> {
        loop {
            match &*self.scanner.word()? {
                "" => return Ok(false),
                "0" => return Ok(true),
                _ => {}
            }
        }
    }

    fn show(&mut self, variables: Vec<i32>) {
        self.dimacs.max_variable =
            variables.iter().copied().fold(self.dimacs.max_variable, i32::max);
        self.dimacs.projection.get_or_insert_default().extend(variables);
    }

    fn skip_byte_order_mark(&mut self) -> Result<(), Diagnostic> {
        const BYTES: [u8; 3] = [0xef, 0xbb, 0xbf];
        for (index, byte) in BYTES.into_iter().enumerate() {
            if self.scanner.peek()? != Some(byte) {
                return Err(self.unexpected(BYTES[..index].to_vec()));
            }
            self.scanner.advance();
        }
        self.scanner.is_plain = false;
        Ok(())
    }

    /// SATLIB ends its files with `%` and a `0` that is no clause. Anything more would be lost.
    fn read_trailer(&mut self) -> Result<(), Diagnostic> {
        let line = self.scanner.line;
        self.scanner.is_plain = false;
        self.scanner.advance();
        while let Some(byte) = self.scanner.skip_blanks()? {
            match byte {
                b'\n' | b'\r' => self.scanner.end_line()?,
                b'0' | 0x1a => self.scanner.advance(),
                b'c' | b'C' => _ = self.scanner.skip_comment()?,
                _ => {
                    return Err(self
                        .scanner
                        .error(format!("text follows the end mark on line {line}")));
                }
            }
        }
        Ok(())
    }

    fn warn(&mut self, line: u64, message: String) {
        self.dimacs.warnings.push(Diagnostic { line, message });
    }

    /// For what can be wrong on every line.
    fn warn_sparingly(&mut self, message: &str) {
        if self.dimacs.warnings.len() < MAX_WARNINGS {
            self.warn(self.scanner.line, message.into());
        }
    }

    fn finish(mut self) -> Result<Dimacs, Diagnostic> {
        self.require_closed("the end of the file, which may be truncated")?;
        // A failed export leaves such a file, and "satisfiable" would be the wrong thing to say.
        if self.header.is_none() && self.constraints == 0 && self.dimacs.projection.is_none() {
            return Err(self.scanner.error("the input has neither a header nor a clause"));
        }
        let is_header_right = self.check_header();
        if let Some(projection) = &mut self.dimacs.projection {
            projection.sort_unstable();
            projection.dedup();
        }
        self.dimacs.is_plain =
            self.scanner.is_plain && is_header_right && self.dimacs.marks.is_empty();
        Ok(self.dimacs)
    }
}
