//! A reader for each kind of file. All of them share one decoder, which undoes compression and UTF-16,
//! and one scanner, which cuts the text into words and lines.

#[cfg(feature = "decode")]
pub mod algebra;
pub mod codes;
mod comment;
#[cfg(feature = "decode")]
mod decode;
mod diagnostic;
pub mod dimacs;
mod scanner;
