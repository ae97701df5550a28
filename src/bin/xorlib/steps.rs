//! The calls to the solver that plain files and files with cubes have in common.

use std::fmt;

use xorlib::dimacs::Line;
use xorlib::{Answer, Solver};

use crate::arguments::Arguments;
use crate::failure::Result;
use crate::process;

/// What is known of the least cost of a model.
#[derive(Clone, Copy)]
pub struct Costs {
    pub lower: u64,
    /// The cost of the best model.
    pub upper: Option<u64>,
    /// The bounds meet, and the lower one has the proof or check that was asked for.
    pub is_optimal: bool,
}

impl fmt::Display for Costs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.upper {
            Some(upper) => write!(f, "{} {upper}", self.lower),
            None => write!(f, "{} INF", self.lower),
        }
    }
}

/// What is left to print when a run has ended.
pub struct Finding {
    pub answer: Answer,
    /// Empty unless the answer has one.
    pub model: Vec<i32>,
    /// Under `--check`, the models before the last answer. They wait until all is verified.
    pub withheld: Vec<Vec<i32>>,
    /// Only for WCNF that may have a model.
    pub costs: Option<Costs>,
    pub is_verified: bool,
    /// The size of a proof that was written after the search.
    pub proof_bytes: Option<u64>,
}

impl Finding {
    pub fn with_model(model: Vec<i32>) -> Self {
        Self { model, ..Self::without_model(Answer::Sat) }
    }

    pub fn without_model(answer: Answer) -> Self {
        Self {
            answer,
            model: Vec::new(),
            withheld: Vec::new(),
            costs: None,
            is_verified: false,
            proof_bytes: None,
        }
    }
}

/// A solver with the user's options.
pub fn new_solver(arguments: &Arguments) -> xorlib::Result<Solver> {
    let mut solver = Solver::new();
    for (name, value) in &arguments.options {
        solver.set_option(name, *value)?;
    }
    Ok(solver)
}

/// Adds the constraints. Returns false if it was asked to stop.
pub fn load<'a>(
    lines: impl Iterator<Item = Line<'a>>,
    solver: &mut Solver,
) -> xorlib::Result<bool> {
    for line in lines {
        if process::is_stop_requested() {
            return Ok(false);
        }
        solver.add_line(line)?;
    }
    Ok(true)
}

pub fn conflicts_left(arguments: &Arguments, solver: &Solver) -> Option<u64> {
    arguments.max_conflicts.map(|limit| limit.saturating_sub(solver.statistics().conflicts))
}

/// The true literal of each of `variables`.
pub fn model(variables: &[i32], solver: &Solver) -> Result<Vec<i32>> {
    let true_literal =
        |&variable: &i32| Ok(if solver.value(variable)? { variable } else { -variable });
    variables.iter().map(true_literal).collect()
}
