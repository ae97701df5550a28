//! Goes through the light parts of several information sets, after Brouwer and Zimmermann. This suits
//! dense rows: almost half of those are always violated, so the search on violated rows learns nothing
//! from them.
//!
//! A solution of weight k has at most k/2 columns in one of two disjoint information sets, and those
//! fix all the others. So it is enough to try every choice of that few, in each set. `plan.rs` picks
//! the sets and depths, `search.rs` tries the choices, and `certify.rs` and `leaves.rs` write the
//! proof. `stages.rs` makes cubes for threads, and `shorten.rs` for other programs.

mod certify;
mod leaves;
mod plan;
mod search;
mod shorten;
mod stages;

pub use self::search::Dense;
pub use self::shorten::Shortening;
pub use self::stages::Stages;
