//! Who searches next.
//!
//! `shares.rs` has the principle by which the strategies share the work, and `rota.rs` gives them their
//! turns on one thread. `lead.rs` runs a query, and lets `teams/` take the turns of a hard search if there
//! are more threads. `cubes/` divides a search, for those teams and for other processes.

mod account;
mod cubes;
mod lead;
mod post;
mod record;
mod rota;
mod shares;
mod teams;
mod tuning;

pub use self::cubes::cover::refute_by_cover;
pub use self::cubes::plan::plan_cubes;
pub use self::lead::Schedule;
