//! The `xorlib` program: a DIMACS solver with output as in the SAT competition.

mod arguments;
mod checker;
mod count;
mod cubes;
mod deferred;
mod files;
mod minimize;
mod report;
mod solve;
mod steps;
mod verify;

// Shared with the other programs.
#[path = "../common/allocator.rs"]
mod allocator;
#[path = "../common/command_line.rs"]
mod command_line;
#[path = "../common/failure.rs"]
mod failure;
#[path = "../common/messages.rs"]
mod messages;
#[path = "../common/paths.rs"]
mod paths;
#[path = "../common/process.rs"]
mod process;
#[path = "../common/scratch.rs"]
mod scratch;
#[path = "../common/streams.rs"]
mod streams;
#[path = "../common/verifier.rs"]
mod verifier;

use std::process::ExitCode;

use xorlib::Answer;
use xorlib::dimacs::Kind;
use xorlib::gf2::Kernel;

use self::arguments::Arguments;
use self::checker::Checker;
use self::failure::Result;
use self::files::Certificate;
use self::report::Report;
use self::steps::Finding;

fn main() -> ExitCode {
    let outcome = match Arguments::parse() {
        Ok(Some(arguments)) => run(arguments),
        Ok(None) => Ok(0),
        Err(error) => Err(error),
    };
    match outcome {
        Ok(status) => ExitCode::from(status),
        Err(error) => {
            report::error(&error.to_string());
            ExitCode::from(1)
        }
    }
}

/// Returns the exit status.
fn run(mut arguments: Arguments) -> Result<u8> {
    let mut report = Report::new(&arguments);
    process::install_signal_handlers(arguments.time_limit);
    if let Some(cause) = Kernel::ignored_request() {
        report::warning(cause);
    }
    let checker =
        if arguments.is_checked { Some(Checker::new(&arguments, &report)?) } else { None };
    if let Some(bytes) = checker.as_ref().and_then(|checker| checker.spare_bytes(&arguments)) {
        arguments.bound_proofs_by_default(bytes);
    }
    match &arguments.counting {
        Some(counting) => count::run(&arguments, counting, checker.as_ref(), &mut report),
        None => answer(&arguments, checker.as_ref(), &mut report),
    }
}

/// Solves the input or splits it, and returns the exit status.
fn answer(arguments: &Arguments, checker: Option<&Checker>, report: &mut Report) -> Result<u8> {
    let mut solver = steps::new_solver(arguments)?;
    solver.set_terminate(Some(Box::new(process::is_stop_requested)));
    if !arguments.quiet {
        let mut pace = report.pace();
        solver.set_progress(Some(Box::new(move |conflicts| {
            pace.when_due(|elapsed| report::search_progress(elapsed, conflicts));
        })));
    }
    let input = files::Input::open(arguments)?;
    let dimacs = checker.map_or_else(|| input.read(), |checker| checker.read(&input))?;
    let finding = match (dimacs, &arguments.cubes) {
        (Some(dimacs), None) if dimacs.kind() == Kind::Wcnf => {
            minimize::minimize(arguments, &input, dimacs, &mut solver, checker, report)?
        }
        (Some(dimacs), None) => {
            solve::solve(arguments, &input, dimacs, &mut solver, checker, report)?
        }
        (Some(dimacs), Some((path, count))) => {
            input.print_warnings(&dimacs);
            if cubes::write(path, *count, &dimacs, &mut solver)? {
                return Ok(0);
            }
            report.comment("no cubes were written: stopped before they were made")?;
            Finding::without_model(Answer::Unknown)
        }
        (None, _) => {
            Certificate::decline(arguments);
            if arguments.proof.is_some() {
                report.comment("no proof was written: stopped before the input was read")?;
            }
            Finding::without_model(Answer::Unknown)
        }
    };
    if let Some(cause) = solver.thread_failure() {
        report::warning(&format!("search went on with one thread: {cause}"));
    }
    let mut statistics = solver.statistics();
    statistics.proof_bytes = finding.proof_bytes.unwrap_or(statistics.proof_bytes);
    report.resources(&statistics)?;
    if let Some(costs) = finding.costs.filter(|costs| !costs.is_optimal) {
        report.comment(&format!("bounds {costs}"))?;
    }
    if finding.is_verified {
        report.comment("verified")?;
    }
    for model in &finding.withheld {
        report.answer(Answer::Sat, model)?;
    }
    let exit_code = match finding.costs {
        Some(costs) if finding.answer == Answer::Sat => {
            report.cheapest_model(costs, &finding.model, finding.is_verified)?
        }
        _ => report.answer(finding.answer, &finding.model)?,
    };
    // Freeing a large solver takes time that nobody needs to wait for.
    std::mem::forget(solver);
    Ok(exit_code)
}
