//! Reading codes and error models, in the forms that people have them. The content tells the format.
//!
//! The independent checker has readers of its own, which must accept the same files.

mod alist;
mod content;
mod error_model;
mod fields;
mod kind;
mod matrix_market;
mod rows;
mod text;

use std::io::Read;

pub use self::content::{Description, ErrorModel, Fault, Matrix, Paulis};
use self::kind::Kind;
use self::text::Text;
pub use super::diagnostic::Diagnostic;

impl Description {
    /// Reads uncompressed text: Matrix Market, alist, rows of zeros and ones, Pauli strings, or one of
    /// Stim's detector error models.
    pub fn parse(input: impl Read) -> Result<Self, Diagnostic> {
        let text = Text::read(input)?;
        match Kind::of(&text)? {
            Kind::MatrixMarket => matrix_market::parse(&text).map(Self::Matrix),
            Kind::Alist => alist::parse(&text).map(Self::Matrix),
            Kind::Bits => rows::parse_bits(&text).map(Self::Matrix),
            Kind::Halves => rows::parse_halves(&text).map(Self::Paulis),
            Kind::Paulis => rows::parse_paulis(&text).map(Self::Paulis),
            Kind::ErrorModel => error_model::parse(&text).map(Self::ErrorModel),
            Kind::Circuit => Ok(Self::Circuit(text.into_string())),
        }
    }

    /// Like [`parse`](Self::parse), but also knows gzip, xz, bzip2 and UTF-16 by their content.
    #[cfg(feature = "decode")]
    pub fn read(input: impl Read) -> Result<Self, Diagnostic> {
        let (text, _) = super::decode::text_of(input)?;
        Self::parse(text)
    }
}
