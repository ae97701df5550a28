//! Polynomials over GF(2) (ANF) and clauses of sums (XNF), and their translation into clauses and XORs.
//!
//! A [`Source`] is a file of any form that the program reads, or one polynomial. A [`Translator`] turns it
//! into a [`Dimacs`](crate::dimacs::Dimacs), with a helper variable for each distinct product or sum.
//!
//! ```
//! # #[cfg(feature = "solver")] {
//! use xorlib::algebra::{Source, Translator};
//!
//! let mut translator = Translator::new();
//! let mut solver = xorlib::Solver::new();
//! for polynomial in ["a*b + c", "c + 1"] {
//!     let translation = translator.translate(Source::parse_polynomial(polynomial)?, 0)?;
//!     for line in translation.lines() {
//!         solver.add_line(line)?;
//!     }
//! }
//! assert_eq!(solver.solve(&[])?, xorlib::Answer::Sat);
//! assert!(solver.value(translator.variable("a").unwrap())?);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod anf;
mod helpers;
mod recognize;
mod source;
mod statement;
mod translator;
mod vocabulary;

pub use self::recognize::starts_like_anf;
pub use self::source::Source;
pub use self::translator::Translator;
pub use super::dimacs::terms::MAX_OWN_VARIABLE;
