//! The incremental solver, the proving of its answers, and the listing of models and cubes.

mod cubes;
mod deferred;
mod incremental;
mod models;
mod order;

pub use self::cubes::{Cube, Cubes};
pub use self::incremental::{Answer, Solver};
pub use self::models::Models;
pub use crate::search::{Learn, Progress, Terminate};
