//! The `xorlib-distance` program: the distance of a code or an error model, from the user's own files.

mod arguments;
mod checker;
mod inputs;
mod report;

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
#[allow(dead_code, reason = "only xorlib needs all of it")]
mod process;
#[path = "../common/scratch.rs"]
mod scratch;
#[path = "../common/streams.rs"]
mod streams;
#[path = "../common/verifier.rs"]
mod verifier;

use std::path::Path;
use std::process::ExitCode;

use xorlib::ErrorKind;
use xorlib::distance::{Distance, Options};
use xorlib::gf2::Kernel;

use self::arguments::Arguments;
use self::checker::Checker;
use self::failure::Result;
use self::inputs::Inputs;
use self::report::Report;

fn main() -> ExitCode {
    let outcome = Arguments::parse().and_then(|arguments| arguments.as_ref().map_or(Ok(()), run));
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            messages::error(&error.to_string());
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Result<()> {
    let report = Report::new(arguments);
    process::install_signal_handlers(arguments.time_limit);
    if let Some(cause) = Kernel::ignored_request() {
        messages::warning(cause);
    }
    let checker = if arguments.is_checked { Some(Checker::new(&report)?) } else { None };
    let Some(inputs) = Inputs::read(arguments, checker.as_ref().map(|checker| &checker.scratch))?
    else {
        report::comment("stopped before the input was read")?;
        return streams::print(b"s UNKNOWN\n");
    };
    let code = inputs.code(arguments.side)?;
    let temporary = checker.as_ref().map(|checker| checker.scratch.path("certificate"));
    let folder = arguments.certificate.clone().or(temporary);
    report.introduce(&inputs, &code)?;
    let distance = code.distance(Options {
        threads: arguments.threads,
        seed: arguments.seed,
        terminate: Some(Box::new(process::is_stop_requested)),
        progress: report.progress(),
        certificate_limit: folder.as_deref().and_then(verifier::spare_bytes),
        certificate: folder.clone(),
        ..Options::default()
    })?;

    match checker.zip(folder) {
        Some((checker, folder)) => {
            let is_verified = verify(&distance, &folder, &inputs, &checker, arguments, &report)?;
            report.checked_answer(&distance, is_verified, &inputs)
        }
        None => {
            // The distance may have taken days, so it is printed even if its certificate has failed.
            let certified = is_certified(&distance, arguments);
            report.answer(&distance, &inputs)?;
            certified.map(drop)
        }
    }
}

/// Whether there is a certificate. If the user has asked for it, this also says how to check it.
fn is_certified(distance: &Distance, arguments: &Arguments) -> Result<bool> {
    let is_written = match &distance.certificate {
        Some(Err(error)) if distance.is_exact() && error.kind() != ErrorKind::Interrupted => {
            return Err(format!("no certificate was written: {error}").into());
        }
        outcome => matches!(outcome, Some(Ok(()))),
    };
    match &arguments.certificate {
        Some(folder) if is_written => report::how_to_check(arguments, folder)?,
        Some(_) => report::comment("no certificate was written: stopped before it was complete")?,
        None => {}
    }
    Ok(is_written)
}

/// Returns false after a stop.
fn verify(
    distance: &Distance,
    folder: &Path,
    inputs: &Inputs,
    checker: &Checker,
    arguments: &Arguments,
    report: &Report,
) -> Result<bool> {
    let verified = match is_certified(distance, arguments) {
        Ok(true) => checker.verify(distance.upper, inputs, arguments.side, folder, report),
        outcome => outcome,
    };
    if distance.is_exact() && !matches!(verified, Ok(true)) {
        report::comment(&format!(
            "search found the distance {}, which is not verified",
            distance.upper
        ))?;
    }
    verified
}
