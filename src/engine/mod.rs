//! XOR propagation for any host solver.
//!
//! [`Formula`] takes the input and recovers XORs, and [`Propagator`] propagates them over dense literals.

mod assignment;
mod basis;
mod block;
mod bounds;
mod check;
mod components;
mod constraints;
mod formula;
mod plan;
mod propagator;
mod settings;
mod switches;
mod tableau;
mod tuning;
mod watched;

pub(crate) use assignment::Cause;
pub(crate) use check::ModelCheck;
pub(crate) use constraints::{Case, Constraints, InputBound, InputXor};
pub(crate) use formula::Formula;
pub(crate) use plan::LONG_ROW;
pub(crate) use propagator::Propagator;
pub(crate) use settings::Settings;
pub(crate) use switches::Switches;
