//! Input as it was written, before its names are numbered and its terms get helpers.

use std::io::Read;

use super::anf::Anf;
use super::recognize::is_anf;
use super::statement::Cursor;
use super::vocabulary::Vocabulary;
use crate::formats::diagnostic::Diagnostic;
use crate::formats::dimacs::dialect::Dialect;
use crate::formats::dimacs::terms::MAX_OWN_VARIABLE;
use crate::formats::dimacs::{Dimacs, Kind, parser};
use crate::formats::scanner::Scanner;
use crate::types::{Error, Result};

/// A file or a polynomial, ready for a [`Translator`](crate::algebra::Translator).
#[derive(Clone, Debug)]
pub struct Source {
    /// Its constraints have numbers for their terms. If there are names, each variable is the place of one.
    pub(super) content: Dimacs,
    pub(super) vocabulary: Vocabulary,
}

impl Source {
    /// Reads XNF, ANF, and all that [`Dimacs::read_any`] does. The form is known by content.
    pub fn read(input: impl Read, presumed: Kind) -> std::result::Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Icnf, presumed)
    }

    /// Like [`read`](Self::read), but refuses iCNF.
    pub fn read_without_cubes(
        input: impl Read,
        presumed: Kind,
    ) -> std::result::Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Knf, presumed)
    }

    fn decode(
        input: impl Read,
        dialect: Dialect,
        presumed: Kind,
    ) -> std::result::Result<Self, Diagnostic> {
        let (text, is_converted) = crate::formats::decode::text_of(input)?;
        let mut scanner = Scanner::new(text);
        scanner.detect_line_ends()?;
        if presumed == Kind::Cnf && is_anf(&mut scanner)? {
            let Anf { content, vocabulary, .. } = Anf::parse(scanner)?;
            return Ok(Self { content, vocabulary });
        }
        let mut content = parser::parse_with_terms(scanner, dialect, presumed)?;
        content.is_plain &= !is_converted;
        Ok(Self { content, vocabulary: Vocabulary::default() })
    }

    /// The largest variable that it has by number, and not by name, or 0.
    pub fn largest_numbered_variable(&self) -> i32 {
        self.content.largest_variable()
    }

    /// The constraint that a polynomial such as `x1*x2 + K[3] + 1` is 0, or that an equation such as
    /// `a*b = c` holds.
    pub fn parse_polynomial(text: &str) -> Result<Self> {
        if text.trim().contains(['\n', '\r']) {
            return Err(Error::argument("a polynomial is one line"));
        }
        let polynomial = Cursor::new(text.as_bytes()).polynomial().map_err(Error::argument)?;
        if polynomial.has_description {
            return Err(Error::argument("a polynomial has no comma outside an index"));
        }
        let mut anf = Anf::default();
        anf.add(&polynomial.monomials).map_err(Error::argument)?;
        Ok(Self { content: anf.content, vocabulary: anf.vocabulary })
    }

    /// The constraint that the sum of `monomials` is 0. Each lists its variables, and an empty one is 1.
    pub fn polynomial(monomials: &[impl AsRef<[i32]>]) -> Result<Self> {
        let mut content = Dimacs::default();
        for &variable in monomials.iter().flat_map(AsRef::as_ref) {
            if !(1..=MAX_OWN_VARIABLE).contains(&variable) {
                return Err(Error::argument(format!(
                    "a monomial has variables from 1 to {MAX_OWN_VARIABLE}, not {variable}"
                )));
            }
            content.max_variable = content.max_variable.max(variable);
        }
        content.push_polynomial(monomials).ok_or_else(|| Error::limit("out of memory"))?;
        Ok(Self { content, vocabulary: Vocabulary::default() })
    }
}
