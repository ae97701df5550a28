//! The distance of a code or of a circuit's error model, with a certificate.
//!
//! ```
//! use xorlib::distance::{Code, Options};
//!
//! let code = Code::stabilizer(&["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])?;
//! let distance = code.distance(Options::default())?;
//! assert_eq!((distance.lower, distance.upper), (3, 3));
//! # Ok::<(), xorlib::Error>(())
//! ```
//!
//! Every kind of input becomes one or two binary problems: find the lightest word that passes all
//! checks and flips a logical. The searches here may skip any word as long as a lightest one is left,
//! which is why they are no part of the solver. `docs/distance.md` describes them.
//! All indices count from 0.

mod automorphisms;
mod certificate;
mod climb;
mod code;
mod crew;
mod decode;
mod echelon;
mod files;
mod input;
mod ladder;
mod logicals;
mod monitor;
mod paths;
mod problem;
mod question;
mod relax;
mod search;
mod session;
mod sets;
mod stage;
mod symmetry;
mod tree;
mod windows;
mod witness;

pub use code::{Code, Word};
pub use input::{ErrorModel, Fault, Matrix, Pauli, Side};
pub use monitor::{Method, Options, Progress, Report};
pub use question::Question;
pub use search::Distance;
