//! Reading DIMACS CNF with `x` and `k` lines, iCNF and WCNF, in the forms that real files have.

mod content;
mod counting;
pub(super) mod dialect;
mod kind;
mod line;
pub(super) mod parser;
pub(crate) mod terms;

use std::io::Read;

pub use self::content::Dimacs;
use self::dialect::Dialect;
pub use self::kind::Kind;
pub use self::line::{Constraint, Entry, Line};
pub use super::diagnostic::Diagnostic;

impl Dimacs {
    /// Reads uncompressed text in ASCII or UTF-8. Interrupted reads are retried. It refuses `k` lines,
    /// which [`constraints`](Self::constraints) cannot report.
    pub fn parse(input: impl Read) -> Result<Self, Diagnostic> {
        parser::parse(input, Dialect::Cnf, None)
    }

    /// Like [`parse`](Self::parse), but also reads `k` lines. Use [`lines`](Self::lines) on the result.
    pub fn parse_knf(input: impl Read) -> Result<Self, Diagnostic> {
        parser::parse(input, Dialect::Knf, None)
    }

    /// Like [`parse`](Self::parse), but also knows gzip, xz, bzip2 and UTF-16 by their content.
    #[cfg(feature = "decode")]
    pub fn read(input: impl Read) -> Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Cnf, None)
    }

    /// Like [`read`](Self::read), but also reads `k` lines. Use [`lines`](Self::lines) on the result.
    #[cfg(feature = "decode")]
    pub fn read_knf(input: impl Read) -> Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Knf, None)
    }

    /// Like [`read_knf`](Self::read_knf), but also reads iCNF: the header `p inccnf`, and `a` lines. Use
    /// [`cubes`](Self::cubes) on the result.
    #[cfg(feature = "decode")]
    pub fn read_icnf(input: impl Read) -> Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Icnf, None)
    }

    /// Like [`read_knf`](Self::read_knf), but also reads WCNF, with the header `p wcnf` or with `h` lines. A
    /// file with no header and no `h` line is of the `presumed` kind. Use [`kind`](Self::kind) and
    /// [`entries`](Self::entries) on the result.
    #[cfg(feature = "decode")]
    pub fn read_wcnf(input: impl Read, presumed: Kind) -> Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Knf, Some(presumed))
    }

    /// Reads what [`read_icnf`](Self::read_icnf) or [`read_wcnf`](Self::read_wcnf) does.
    #[cfg(feature = "decode")]
    pub fn read_any(input: impl Read, presumed: Kind) -> Result<Self, Diagnostic> {
        Self::decode(input, Dialect::Icnf, Some(presumed))
    }

    #[cfg(feature = "decode")]
    fn decode(
        input: impl Read,
        dialect: Dialect,
        presumed: Option<Kind>,
    ) -> Result<Self, Diagnostic> {
        let (text, is_converted) = super::decode::text_of(input)?;
        let mut dimacs = parser::parse(text, dialect, presumed)?;
        dimacs.is_plain &= !is_converted;
        Ok(dimacs)
    }
}
