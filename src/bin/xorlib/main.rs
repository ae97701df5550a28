//! The `xorlib` program: a DIMACS solver with output as in the SAT competition.

mod arguments;
mod files;
mod process;
mod report;
mod streams;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use xorlib::dimacs::Dimacs;
use xorlib::gf2::Kernel;
use xorlib::{Answer, Solver};

use self::arguments::Arguments;
use self::files::Certificate;
use self::report::Report;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const PROGRESS_INTERVAL: Duration = Duration::from_secs(2);

fn main() -> ExitCode {
    let outcome = Arguments::parse().and_then(|arguments| arguments.map_or(Ok(0), |a| run(&a)));
    ExitCode::from(outcome.unwrap_or_else(|error| {
        report::error(&error.to_string());
        1
    }))
}

fn run(arguments: &Arguments) -> Result<u8> {
    let start = Instant::now();
    process::install_signal_handlers(arguments.time_limit);
    let mut solver = Solver::new();
    for (name, value) in &arguments.options {
        solver.set_option(name, *value)?;
    }
    Kernel::ignored_request().inspect(|cause| report::warning(cause));
    let input = files::Input::open(arguments)?;
    let mut report = Report::new(arguments);
    let (answer, model) = match input.read()? {
        Some(dimacs) => solve(arguments, &input, dimacs, &mut solver, &mut report, start)?,
        None => {
            Certificate::decline(arguments);
            if arguments.proof.is_some() {
                report.comment("no proof was written: stopped before the input was read")?;
            }
            (Answer::Unknown, Vec::new())
        }
    };
    if arguments.stats {
        report.statistics(&solver.statistics(), start.elapsed())?;
    }
    if arguments.prints_usage {
        report.usage()?;
    }
    let exit_code = report.answer(answer, &model)?;
    // Freeing a large solver takes time that nobody needs to wait for.
    std::mem::forget(solver);
    Ok(exit_code)
}

/// Returns the last answer with its model, unprinted, and only once its proof is whole.
fn solve(
    arguments: &Arguments,
    input: &files::Input,
    dimacs: Dimacs,
    solver: &mut Solver,
    report: &mut Report,
    start: Instant,
) -> Result<(Answer, Vec<i32>)> {
    let certificate = Certificate::open(arguments, input, &dimacs, solver)?;
    for warning in dimacs.warnings() {
        report::warning(&format!("{}: {warning}", input.name));
    }
    solver.set_terminate(Some(Box::new(process::is_stop_requested)));
    if !arguments.quiet {
        let mut next = PROGRESS_INTERVAL;
        solver.set_progress(Some(Box::new(move |conflicts| {
            if start.elapsed() >= next {
                next = start.elapsed() + PROGRESS_INTERVAL.max(start.elapsed() / 10);
                report::progress(start.elapsed(), conflicts);
            }
        })));
    }

    let (answer, model) = if load(&dimacs, solver)? {
        enumerate(dimacs, solver, arguments, report)?
    } else {
        (Answer::Unknown, Vec::new())
    };
    match certificate.finish(solver)? {
        Some(_) if arguments.is_drat && answer != Answer::Unsat => {
            report.comment("there is nothing to check: DRAT proves only refutations")?
        }
        Some(command) => report.comment(&format!("check the proof with: {command}"))?,
        None => {}
    }
    Ok((answer, model))
}

/// Returns false if it was asked to stop.
fn load(dimacs: &Dimacs, solver: &mut Solver) -> Result<bool> {
    for line in dimacs.lines() {
        if process::is_stop_requested() {
            return Ok(false);
        }
        solver.add_line(line)?;
    }
    Ok(true)
}

/// Prints all models but the last, and returns the last answer with its model.
fn enumerate(
    dimacs: Dimacs,
    solver: &mut Solver,
    arguments: &Arguments,
    report: &mut Report,
) -> Result<(Answer, Vec<i32>)> {
    let variables = dimacs.variables();
    let projection = dimacs.projection().unwrap_or(&variables).to_vec();
    drop(dimacs);
    let mut models = 0;
    loop {
        if let Some(limit) = arguments.max_conflicts {
            solver.limit_conflicts(Some(limit.saturating_sub(solver.statistics().conflicts)));
        }
        let answer = solver.solve(&[])?;
        if answer != Answer::Sat {
            return Ok((answer, Vec::new()));
        }
        let true_literal =
            |&variable: &i32| Ok(if solver.value(variable)? { variable } else { -variable });
        let model = variables.iter().map(true_literal).collect::<Result<Vec<i32>>>()?;
        models += 1;
        if models == arguments.max_models {
            return Ok((answer, model));
        }
        report.answer(answer, &model)?;
        let blocking = projection.iter().map(|variable| Ok(-true_literal(variable)?));
        let blocking = blocking.collect::<Result<Vec<i32>>>()?;
        solver.add_clause(&blocking)?;
    }
}
