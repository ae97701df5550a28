//! The calls to the solver that plain files and files with cubes have in common.

use xorlib::dimacs::Line;
use xorlib::{Answer, Solver};

use crate::arguments::Arguments;
use crate::failure::Result;
use crate::process;

/// What is left to print when a run has ended.
pub struct Finding {
    pub answer: Answer,
    /// Empty unless the answer has one.
    pub model: Vec<i32>,
    /// Under `--check`, the models before the last answer. They wait until all is verified.
    pub withheld: Vec<Vec<i32>>,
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
