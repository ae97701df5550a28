//! Minimising WCNF: the bounds as they come, the proof, and what is left of the answer after a stop.
//!
//! A model needs no search to be proved or checked. So a stop at any stage costs only the lower bound.

use std::path::Path;

use xorlib::dimacs::{Dimacs, Entry};
use xorlib::{Answer, Improvement, Minimum, Solver};

use crate::arguments::Arguments;
use crate::checker::Checker;
use crate::deferred::DeferredProof;
use crate::failure::Result;
use crate::files::{Certificate, Input};
use crate::report::Report;
use crate::steps::{Costs, Finding, model};
use crate::{process, streams, verify};

/// Returns the best model with both bounds, unprinted. With a `checker`, the model is verified, and so is
/// the lower bound unless a comment has said otherwise.
pub fn minimize(
    arguments: &Arguments,
    input: &Input,
    dimacs: Dimacs,
    solver: &mut Solver,
    checker: Option<&Checker>,
    report: &mut Report,
) -> Result<Finding> {
    if arguments.max_models > 1 {
        return Err("--maxsol cannot be used on WCNF".into());
    }
    let mut certificate = Certificate::open(arguments, input, &dimacs, solver)?;
    let mut deferred = certificate.deferred.take();
    input.print_warnings(&dimacs);
    let mut finding = search(dimacs, solver, arguments)?;
    let check_command = certificate.finish(solver)?;
    if let Some(checker) = checker
        && deferred.is_none()
    {
        deferred = Some(checker.temporary_proof()?);
    }
    let mut proof_path = None;
    if let Some(proof) = deferred {
        if prove(finding.answer, &proof, solver, report)? {
            proof_path = Some(proof.path.clone());
        } else if finding.answer != Answer::Unknown {
            give_up_lower_bound(&mut finding, "proved", report)?;
        }
        finding.proof_bytes = Some(proof.close()?);
    }
    if let Some(command) = check_command {
        report.comment(&format!("check the proof with: {command}"))?;
    }
    match checker {
        Some(checker) => check(finding, proof_path.as_deref(), checker, report),
        None => Ok(finding),
    }
}

fn search(dimacs: Dimacs, solver: &mut Solver, arguments: &Arguments) -> Result<Finding> {
    let variables = dimacs.variables();
    if !load(&dimacs, &variables, solver)? {
        return Ok(Finding::without_model(Answer::Unknown));
    }
    drop(dimacs);
    solver.set_improvement(Some(print_improvements(arguments)));
    solver.limit_conflicts(arguments.max_conflicts);
    let minimum = solver.minimize(&[])?;
    let Minimum { lower, upper, .. } = minimum;
    let costs = Some(Costs { lower, upper, is_optimal: minimum.is_optimal() });
    Ok(match minimum.answer {
        Answer::Sat => Finding { costs, ..Finding::with_model(model(&variables, solver)?) },
        Answer::Unknown => Finding { costs, ..Finding::without_model(Answer::Unknown) },
        Answer::Unsat => Finding::without_model(Answer::Unsat),
    })
}

/// Returns false if it was asked to stop.
fn load(dimacs: &Dimacs, variables: &[i32], solver: &mut Solver) -> Result<bool> {
    let largest = variables.last().copied().unwrap_or(0);
    let gaps = (1..largest).filter(|variable| variables.binary_search(variable).is_err());
    let mut spares = (largest..i32::MAX).map(|variable| variable + 1).chain(gaps);
    for entry in dimacs.entries() {
        if process::is_stop_requested() {
            return Ok(false);
        }
        match entry {
            Entry::Hard(line) => solver.add_line(line)?,
            Entry::Soft(weight, literals) => {
                let spare = spares.next().ok_or("the input has too many variables")?;
                solver.add_soft_clause(literals, weight, spare)?;
            }
        }
    }
    Ok(true)
}

/// An `o` line is a claim, so under `--check` it waits for the end.
fn print_improvements(arguments: &Arguments) -> Improvement {
    let is_checked = arguments.is_checked;
    let is_quiet = arguments.quiet;
    let unchecked = if is_checked { "unchecked " } else { "" };
    let mut lower = 0;
    Box::new(move |minimum, model| {
        let mut text = String::new();
        match model.and(minimum.upper) {
            Some(cost) if !is_checked => text += &format!("o {cost}\n"),
            Some(cost) if !is_quiet => text += &format!("c unchecked upper bound {cost}\n"),
            _ => {}
        }
        if minimum.lower > lower && !is_quiet {
            lower = minimum.lower;
            text += &format!("c {unchecked}lower bound {lower}\n");
        }
        // If standard output is broken, printing the answer will fail too, and report the error.
        let _ = streams::print(text.as_bytes());
    })
}

/// Returns whether the proof has all that search found. Otherwise it has only the model, if there is one.
fn prove(
    answer: Answer,
    proof: &DeferredProof,
    solver: &mut Solver,
    report: &Report,
) -> Result<bool> {
    if answer == Answer::Unknown {
        proof.write_blank()?;
        return Ok(false);
    }
    solver.set_terminate(Some(proof.watch(report)));
    if !process::is_stop_requested() && proof.write(|file| solver.prove(file))? {
        proof.trim(report)?;
        return Ok(true);
    }
    solver.set_terminate(None);
    solver.forget_lower_bound();
    proof.write(|file| solver.prove(file))?;
    Ok(false)
}

/// `step` is what a stop has prevented, such as `proved`.
fn give_up_lower_bound(finding: &mut Finding, step: &str, report: &mut Report) -> Result<()> {
    if let Some(costs) = &mut finding.costs {
        costs.is_optimal = false;
        return report.comment(&format!("stopped before the lower bound was {step}"));
    }
    finding.answer = Answer::Unknown;
    report.comment(&format!("search found no model, but was stopped before that was {step}"))
}

/// Returns what may be printed of `finding`. `proof` must cover all of it.
fn check(
    mut finding: Finding,
    proof: Option<&Path>,
    checker: &Checker,
    report: &mut Report,
) -> Result<Finding> {
    if let Some(proof) = proof {
        if verify::bounds(&finding, proof, checker, report)? {
            return Ok(Finding { is_verified: true, ..finding });
        }
        give_up_lower_bound(&mut finding, "checked", report)?;
    }
    if finding.answer != Answer::Sat {
        return Ok(Finding { costs: None, ..finding });
    }
    process::resume();
    verify::cost(finding, checker, report)
}
