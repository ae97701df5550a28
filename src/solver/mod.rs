//! The incremental solver, and the listing of models and cubes.

mod cubes;
mod incremental;
mod models;

pub use self::cubes::{Cube, Cubes};
pub use self::incremental::{Answer, Solver};
pub use self::models::Models;
pub use crate::search::{Learn, Progress, Terminate};
