//! Reading DIMACS CNF with `x` and `k` lines, and iCNF, in the forms that real files have.

mod content;
mod counting;
mod dialect;
mod line;
mod parser;

use std::io::Read;

pub use self::content::Dimacs;
use self::dialect::Dialect;
pub use self::line::{Constraint, Line};
pub use super::diagnostic::Diagnostic;

impl Dimacs {
    /// Reads uncompressed text in ASCII or UTF-8. Interrupted reads are retried. It refuses `k` lines,
    /// which [`constraints`](Self::constraints) cannot report.
    pub fn parse(input: impl Read) -> Result<Self, Diagnostic> {
        parser::parse(input, Dialect::Cnf)
    }

    /// Like [`parse`](Self::parse), but also reads `k` lines. Use [`lines`](Self::lines) on the result.
    pub fn parse_knf(input: impl Read) -> Result<Self, Diagnostic> {
        parser::parse(input, Dialect::Knf)
    }

    /// Like [`parse`](Self::parse), but also knows gzip, xz, bzip2 and UTF-16 by their content.
    #[cfg(feature = "decode")]
    pub fn read(input: impl Read) -> Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Cnf)
    }

    /// Like [`read`](Self::read), but also reads `k` lines. Use [`lines`](Self::lines) on the result.
    #[cfg(feature = "decode")]
    pub fn read_knf(input: impl Read) -> Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Knf)
    }

    /// Like [`read_knf`](Self::read_knf), but also reads iCNF: the header `p inccnf`, and `a` lines. Use
    /// [`cubes`](Self::cubes) on the result.
    #[cfg(feature = "decode")]
    pub fn read_icnf(input: impl Read) -> Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Icnf)
    }

    #[cfg(feature = "decode")]
    fn decode(input: impl Read, dialect: Dialect) -> Result<Self, Diagnostic> {
        let unreadable =
            |cause| Diagnostic { line: 1, message: format!("cannot read the input: {cause}") };
        let (text, is_converted) = super::decode::decode(input).map_err(unreadable)?;
        let mut dimacs = parser::parse(text, dialect)?;
        dimacs.is_plain &= !is_converted;
        Ok(dimacs)
    }
}
