//! `--count`: the number of models, with output as in the model counting competition.

use std::sync::Arc;

use parking_lot::Mutex;
use xorlib::{Counter, ErrorKind};

use crate::arguments::{Arguments, Counting};
use crate::checker::Checker;
use crate::failure::Result;
use crate::files::{Input, shell_word};
use crate::report::Report;
use crate::{process, streams, verify};

struct Counted {
    digits: String,
    /// The lines of the answer, and the exit status.
    text: String,
    status: u8,
}

/// Returns the exit status.
pub fn run(
    arguments: &Arguments,
    counting: &Counting,
    checker: Option<&Checker>,
    report: &mut Report,
) -> Result<u8> {
    let mut counter = Counter::new();
    counter.set_tolerance(counting.epsilon, counting.delta)?;
    for (name, value) in &arguments.options {
        counter.set_option(name, *value)?;
    }
    let temporary = checker.map(|checker| checker.scratch.path("certificate"));
    let certificate = counting.certificate.clone().or(temporary);
    counter.set_certificate(certificate.clone());
    watch(&mut counter, arguments, report);
    let input = Input::open(arguments)?;
    let mut result = None;
    if let Some(dimacs) = checker.map_or_else(|| input.read(), |checker| checker.read(&input))? {
        input.print_warnings(&dimacs);
        counter.add_dimacs(&dimacs).map_err(|error| format!("{}: {error}", input.name))?;
        let kind = if dimacs.projection().is_some() { "pmc" } else { "mc" };
        drop(dimacs);
        result = match count(&mut counter, kind) {
            Err(error) if error.kind() == ErrorKind::Interrupted => None,
            answer => Some(answer?),
        };
    }
    if let (Some(counted), Some(checker), Some(folder)) = (&result, checker, &certificate)
        && !verify::count(&counted.digits, folder, arguments, counting, checker, report)?
    {
        result = None;
    }
    report.resources(&counter.statistics())?;
    let Some(Counted { text, status, .. }) = result else {
        return report.answer(xorlib::Answer::Unknown, &[]);
    };
    if let Some(folder) = &counting.certificate {
        let input = shell_word(arguments.input.as_deref().unwrap_or("INPUT".as_ref()));
        let seed = arguments.option("seed").unwrap_or(0);
        let command = format!("xorlib-check-count {input} {} --seed {seed}", shell_word(folder));
        report.comment(&format!("check the count with: {command}"))?;
    }
    if checker.is_some() {
        report.comment("verified")?;
    }
    streams::print(text.as_bytes())?;
    Ok(status)
}

/// One cell can take hours, so progress is printed when the search polls, and not only between steps.
fn watch(counter: &mut Counter, arguments: &Arguments, report: &Report) {
    if arguments.quiet {
        return counter.set_terminate(Some(Box::new(process::is_stop_requested)));
    }
    let mut pace = report.pace();
    let status = Arc::new(Mutex::new(String::new()));
    let latest = status.clone();
    counter.set_status(Some(Box::new(move |text| text.clone_into(&mut latest.lock()))));
    counter.set_terminate(Some(Box::new(move || {
        pace.when_due(|_| status.lock().clone());
        process::is_stop_requested()
    })));
}

fn count(counter: &mut Counter, kind: &str) -> xorlib::Result<Counted> {
    let count = counter.count()?;
    let (answer, status) =
        if count.is_satisfiable() { ("SATISFIABLE", 10) } else { ("UNSATISFIABLE", 20) };
    let precision = if count.is_exact() { "exact" } else { "approx" };
    let digits = count.to_decimal(&mut process::is_stop_requested)?;
    let log10 = count.log10();
    let text = format!(
        "s {answer}\nc s type {kind}\nc s log10-estimate {log10:.9}\n\
         c s {precision} arb int {digits}\ns mc {digits}\n"
    );
    Ok(Counted { digits, text, status })
}
