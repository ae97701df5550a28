//! Solving a file: its outputs, its models, and its answer.

use xorlib::dimacs::Dimacs;
use xorlib::{Answer, Solver};

use crate::arguments::Arguments;
use crate::cubes;
use crate::failure::Result;
use crate::files::{Certificate, Input};
use crate::report::Report;
use crate::steps::{conflicts_left, load, model};

/// Returns the last answer with its model, unprinted, and only once its proof is whole.
pub fn solve(
    arguments: &Arguments,
    input: &Input,
    dimacs: Dimacs,
    solver: &mut Solver,
    report: &mut Report,
) -> Result<(Answer, Vec<i32>)> {
    let has_cubes = dimacs.cubes().len() > 0;
    if has_cubes {
        cubes::refuse_what_cubes_exclude(arguments)?;
    }
    let certificate = Certificate::open(arguments, input, &dimacs, solver)?;
    input.print_warnings(&dimacs);
    let (answer, model) = if has_cubes {
        cubes::solve(&dimacs, solver, arguments, report)?
    } else if load(dimacs.lines(), solver)? {
        enumerate(dimacs, solver, arguments, report)?
    } else {
        (Answer::Unknown, Vec::new())
    };
    match certificate.finish(solver)? {
        Some(_) if arguments.is_drat() && answer != Answer::Unsat => {
            report.comment("there is nothing to check: DRAT proves only refutations")?;
        }
        Some(command) => report.comment(&format!("check the proof with: {command}"))?,
        None => {}
    }
    Ok((answer, model))
}

/// Prints all models but the last, and returns the last answer with its model.
fn enumerate(
    dimacs: Dimacs,
    solver: &mut Solver,
    arguments: &Arguments,
    report: &mut Report,
) -> Result<(Answer, Vec<i32>)> {
    let variables = dimacs.variables();
    let mut models = solver.models(dimacs.projection().unwrap_or(&variables))?;
    drop(dimacs);
    let mut found = 0;
    loop {
        models.limit_conflicts(conflicts_left(arguments, models.solver()));
        let answer = models.find_next()?;
        if answer != Answer::Sat {
            return Ok((answer, Vec::new()));
        }
        let model = model(&variables, models.solver())?;
        found += 1;
        if found == arguments.max_models {
            return Ok((answer, model));
        }
        report.answer(answer, &model)?;
    }
}
