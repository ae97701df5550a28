//! The calls to the solver that plain files and files with cubes have in common.

use xorlib::Solver;
use xorlib::dimacs::Line;

use crate::arguments::Arguments;
use crate::failure::Result;
use crate::process;

/// Adds the constraints. Returns false if it was asked to stop.
pub fn load<'a>(lines: impl Iterator<Item = Line<'a>>, solver: &mut Solver) -> Result<bool> {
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
