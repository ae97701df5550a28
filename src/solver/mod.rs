//! The incremental solver, the checking of its models, and the listing of models and cubes.

mod check;
mod cubes;
mod incremental;
mod models;
mod switches;

pub use self::cubes::{Cube, Cubes};
pub use self::incremental::{Answer, Solver};
pub use self::models::Models;
pub use crate::search::{Learn, Progress, Terminate};
