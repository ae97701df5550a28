//! Evaluates a system of low degree on all its points, along a Gray code.
//!
//! `roles.rs`, `chains.rs` and `parameters.rs` solve the linear part of the query, and `polynomials.rs` writes
//! the rest in the parameters that are left. `system.rs` finds sums of those that are linear in some variables,
//! and `costs.rs` chooses how many. `builder.rs` takes these steps in turn. `walk.rs` then goes through the
//! values of the other variables, and `solutions.rs` completes the few that survive. All this only sifts:
//! `search.rs` takes a point for a model once the query itself accepts it.
//!
//! A walk writes no proof. `proxy.rs` has another method do that.

mod builder;
mod chains;
mod costs;
mod monomials;
mod parameters;
mod polynomials;
mod roles;
mod search;
mod solutions;
mod system;
mod walk;

pub use self::builder::Builder;
