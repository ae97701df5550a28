//! Clause learning with the engine built in, for formulas that XORs dominate.
//!
//! CaDiCaL stores and watches every reason that a propagator gives, and drowns in them. Here an XOR
//! reason is read from its row during analysis and then forgotten.
//!
//! `strategy.rs` bids, and `input.rs` takes in the formula. `search.rs` is the loop, over the implication
//! graph of `graph.rs`; each of its steps has a file of its own.

mod analyze;
mod certify;
mod clauses;
mod decide;
mod exchange;
mod graph;
mod input;
mod lookahead;
mod order;
mod reduce;
mod restart;
mod rewritten;
mod runner;
mod search;
mod strategy;
mod trail;
mod tuning;
mod walk;

pub use self::lookahead::splitter;
pub use self::rewritten::{LEAST_PRICE, Rewriting, Rewritten};
pub use self::strategy::Cdcl;
pub use self::walk::{Guide, Progress, Walk};
