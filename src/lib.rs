//! Gaussian elimination on XOR constraints for SAT solvers, with proofs that VeriPB checks.
//!
//! - [`Solver`] is a complete incremental solver for clauses, XORs and weight bounds (feature `solver`).
//! - [`Counter`] counts their models approximately, with a certificate (feature `solver`).
//! - [`distance`] finds and proves the distance of a code or circuit (feature `solver`).
//! - [`algebra`] reads polynomials and clauses of sums, and translates them for both (feature `decode`).
//! - [`Engine`] attaches the same reasoning, searches and proofs to a CDCL solver of your own.
//!
//! The C interface is declared in `include/xorlib/`.

// Parts of the lower modules serve only the solver; the default build finds what is really unused.
#![cfg_attr(not(feature = "solver"), allow(dead_code, unused_imports))]

#[cfg(feature = "solver")]
mod count;
mod detect;
#[cfg(feature = "solver")]
pub mod distance;
mod engine;
mod formats;
pub mod gf2;
mod host;
#[cfg(feature = "solver")]
mod minimize;
mod proof;
mod schedule;
mod search;
#[cfg(feature = "solver")]
mod solver;
mod types;

mod capi;

#[cfg(feature = "solver")]
pub use count::{Count, Counter, Status};
#[cfg(feature = "decode")]
pub use formats::algebra;
pub use formats::codes;
pub use formats::dimacs;
pub use host::{Engine, Event, Explanation, Finding, Repayment};
pub use proof::ConstraintId;
#[cfg(feature = "solver")]
pub use proof::trim_proof;
#[cfg(feature = "solver")]
pub use solver::{
    Answer, Cube, Cubes, Improvement, Learn, Minimum, Models, Progress, Solver, Terminate,
};
pub use types::{Error, ErrorKind, Interrupted, OPTIONS, OptionSpec, Result, Statistics, Stop};
