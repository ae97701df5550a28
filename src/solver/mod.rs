//! The incremental solver, the proving of its answers, and the listing of models and cubes.

mod answer;
mod costs;
mod cubes;
mod deferred;
mod incremental;
mod models;
mod optimum;
mod order;
mod pricing;
mod replay;

pub use self::answer::Answer;
pub use self::costs::{Improvement, Minimum};
pub use self::cubes::{Cube, Cubes};
pub use self::incremental::Solver;
pub use self::models::Models;
pub(crate) use self::optimum::Discovery;
pub use crate::search::{Learn, Progress, Terminate};
