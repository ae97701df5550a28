//! Divides a query into cubes.
//!
//! `tree.rs` makes them with a strategy's splitter. `plan.rs` chooses that splitter for cubes that other
//! processes will solve, and `cover.rs` concludes from their refutations.

pub mod cover;
pub mod plan;
pub mod tree;
