//! Who searches next.
//!
//! `shares.rs` has the principle by which the strategies share the work, and `rota.rs` gives them their
//! turns on one thread. `lead.rs` runs a query of the solver, and lets `teams/` take the turns of a hard search
//! if there are more threads. `cubes/` divides a search, for those teams and for other processes. `loans.rs` runs
//! a query of a host, between that host's own turns. `route.rs` repeats the turns that led to a refutation.

mod account;
#[cfg(feature = "solver")]
mod cubes;
#[cfg(feature = "solver")]
mod lead;
mod loans;
mod post;
mod record;
mod rota;
#[cfg(feature = "solver")]
mod route;
mod shares;
#[cfg(feature = "solver")]
mod teams;
mod tuning;

pub use self::loans::{Loans, Return};
#[cfg(feature = "solver")]
pub use self::{
    cubes::cover::refute_by_cover, cubes::plan::plan_cubes, lead::Schedule, route::Route,
};
