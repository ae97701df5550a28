//! A file of polynomials, one on each line, as Bosphorus, libfes-lite and anf_to_2xnf read it.
//!
//! Each becomes an XOR of products, as in WDSat's form, over the places of its names in the vocabulary.

use std::io::Read;

use super::statement::{Cursor, Name};
use super::vocabulary::Vocabulary;
use crate::formats::diagnostic::Diagnostic;
use crate::formats::dimacs::Dimacs;
use crate::formats::scanner::{BYTE_ORDER_MARK, Scanner};

/// The cause of an error.
type Result<T> = std::result::Result<T, String>;

const AMBIGUOUS: &str = "this line starts with c, so it may be a comment or a polynomial; \
                         start a comment with #, or list the variable in a line of names";

#[derive(Default)]
pub struct Anf {
    pub content: Dimacs,
    pub vocabulary: Vocabulary,
    line: u64,
    /// The names of each `c p show` line, with its number. It may stand above the line of names.
    shown: Vec<(u64, Vec<String>)>,
    /// The first line that has only `c`, and was taken for a comment.
    lone_c: Option<u64>,
}

impl Anf {
    pub fn parse(mut scanner: Scanner<impl Read>) -> std::result::Result<Self, Diagnostic> {
        let mut anf = Self::default();
        let mut text = Vec::new();
        while scanner.peek()?.is_some() {
            anf.line = scanner.line;
            scanner.read_line(&mut text)?;
            anf.read_line(&text).map_err(|message| Diagnostic { line: anf.line, message })?;
        }
        if let Some(line) = anf.lone_c
            && !anf.vocabulary.is_declared
            && anf.vocabulary.has("c")
        {
            return Err(Diagnostic { line, message: AMBIGUOUS.into() });
        }
        for (line, names) in std::mem::take(&mut anf.shown) {
            anf.show(&names, line).map_err(|message| Diagnostic { line, message })?;
        }
        if !anf.content.has_xors() {
            return Err(Diagnostic { line: anf.line, message: "there is no polynomial".into() });
        }
        Ok(anf)
    }

    fn read_line(&mut self, text: &[u8]) -> Result<()> {
        let text = text.strip_prefix(&BYTE_ORDER_MARK).unwrap_or(text);
        // DOS ends a file with this mark.
        let text = text.strip_suffix(b"\x1a").unwrap_or(text);
        let text = text.split(|&byte| byte == b'#').next().unwrap_or_default();
        let mut cursor = Cursor::new(text);
        let Some(first) = cursor.peek() else { return Ok(()) };
        let mut list = cursor.clone();
        if ["c", "p", "show"].iter().all(|word| list.accept_word(word)) {
            return self.read_projection(list);
        }
        if let Some(names) = cursor.clone().names() {
            return self.declare(&names);
        }
        if first == b'c' && self.is_comment(text)? {
            if cursor.accept_word("c") && cursor.peek().is_none() {
                self.lone_c.get_or_insert(self.line);
            }
            return Ok(());
        }
        let polynomial = cursor.polynomial()?;
        if polynomial.has_description && self.content.warnings.is_empty() {
            let message = "what follows the comma is read as a comment".into();
            self.content.warnings.push(Diagnostic { line: self.line, message });
        }
        self.add(&polynomial.monomials)
    }

    /// To Bosphorus, each line that starts with `c` is a comment. To the others, `c1*x2` is a polynomial.
    fn is_comment(&self, text: &[u8]) -> Result<bool> {
        let mut cursor = Cursor::new(text);
        let first = cursor.name().unwrap_or_default();
        let next = cursor.peek();
        if self.vocabulary.has_declared(&first) {
            return Ok(first == "c" && next.is_some_and(|byte| !b"+*=,".contains(&byte)));
        }
        let is_polynomial = Cursor::new(text).polynomial().is_ok();
        let is_comment = match &*first {
            "c" => !is_polynomial || next.is_none(),
            _ => !is_polynomial && !text.iter().any(|byte| b"+*".contains(byte)),
        };
        if is_comment {
            return Ok(true);
        }
        Err(AMBIGUOUS.into())
    }

    fn declare(&mut self, names: &[Name]) -> Result<()> {
        if self.content.has_xors() {
            return Err("a line of names must stand above the polynomials".into());
        }
        for name in names {
            self.vocabulary.declare(name)?;
        }
        Ok(())
    }

    pub fn add(&mut self, monomials: &[Vec<Name>]) -> Result<()> {
        let mut numbered = Vec::new();
        numbered.try_reserve(monomials.len()).map_err(|_| "out of memory")?;
        for monomial in monomials {
            let places = monomial.iter().map(|name| self.vocabulary.place(name));
            numbered.push(places.collect::<Result<Vec<i32>>>()?);
        }
        self.content.push_polynomial(&numbered).ok_or_else(|| "out of memory".into())
    }

    fn read_projection(&mut self, mut list: Cursor) -> Result<()> {
        let mut names = Vec::new();
        while !list.accept_word("END") {
            let in_list = |cause| format!("'c p show' lists names and then END: {cause}");
            names.push(list.name().map_err(in_list)?.into_owned());
        }
        self.shown.push((self.line, names));
        Ok(())
    }

    fn show(&mut self, names: &[String], line: u64) -> Result<()> {
        let projection = self.content.projection.get_or_insert_default();
        for name in names {
            if !self.vocabulary.has(name) && self.content.warnings.is_empty() {
                let message =
                    format!("'{name}' is in no polynomial, so it is a new, free variable");
                self.content.warnings.push(Diagnostic { line, message });
            }
            projection.push(self.vocabulary.place(name)?);
        }
        Ok(())
    }
}
