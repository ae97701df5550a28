//! XOR propagation for any host solver.
//!
//! [`Formula`] takes the input and recovers XORs, [`Propagator`] propagates them over dense
//! literals, and [`Engine`] joins the two behind a checked interface for outside hosts.

mod assignment;
mod block;
mod bounds;
mod components;
mod constraints;
mod formula;
mod host;
mod plan;
mod propagator;
mod settings;
mod tableau;
mod tuning;
mod watched;

pub(crate) use assignment::Cause;
pub(crate) use constraints::{Case, Constraints, InputXor};
pub(crate) use formula::Formula;
pub use host::{Engine, Event, Explanation};
pub(crate) use plan::LONG_ROW;
pub(crate) use propagator::Propagator;
pub(crate) use settings::Settings;
