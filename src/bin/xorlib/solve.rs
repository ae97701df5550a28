//! Solving a file: its outputs, its models, its proof, and its answer.

use xorlib::dimacs::Dimacs;
use xorlib::{Answer, Solver};

use crate::arguments::Arguments;
use crate::checker::Checker;
use crate::deferred::DeferredProof;
use crate::failure::Result;
use crate::files::{Certificate, Input};
use crate::report::Report;
use crate::steps::{Finding, conflicts_left, load, model};
use crate::{cubes, verify};

/// Returns the last answer with its model, unprinted, and only once its proof is whole. With a
/// `checker`, it is also verified.
pub fn solve(
    arguments: &Arguments,
    input: &Input,
    dimacs: Dimacs,
    solver: &mut Solver,
    checker: Option<&Checker>,
    report: &mut Report,
) -> Result<Finding> {
    let has_cubes = dimacs.cubes().len() > 0;
    if has_cubes {
        cubes::refuse_what_cubes_exclude(arguments)?;
    }
    let mut certificate = Certificate::open(arguments, input, &dimacs, solver)?;
    let mut deferred = certificate.deferred.take();
    let is_one_query = !has_cubes && arguments.max_models == 1;
    if is_one_query && (deferred.is_some() || checker.is_some()) {
        solver.expect_proof();
    }
    input.print_warnings(&dimacs);
    report.names = dimacs.names().map(|(name, variable)| (name.into(), variable)).collect();
    let mut with_cubes = None;
    let mut finding = if has_cubes {
        cubes::solve(with_cubes.insert(dimacs), solver, arguments, report)?
    } else if load(dimacs.lines(), solver)? {
        enumerate(dimacs, solver, arguments, report)?
    } else {
        Finding::without_model(Answer::Unknown)
    };
    let check_command = certificate.finish(solver)?;
    if let Some(checker) = checker
        && deferred.is_none()
        && finding.answer == Answer::Unsat
    {
        deferred = Some(checker.temporary_proof()?);
    }
    let proof_path = deferred.as_ref().map(|proof| proof.path.clone());
    if let Some(proof) = deferred {
        finding.answer = prove(finding.answer, with_cubes, &proof, solver, arguments, report)?;
        finding.proof_bytes = Some(proof.close()?);
    }
    match check_command {
        Some(_) if arguments.is_drat() && finding.answer != Answer::Unsat => {
            report.comment("there is nothing to check: DRAT proves only refutations")?;
        }
        Some(command) => report.comment(&format!("check the proof with: {command}"))?,
        None => {}
    }
    match checker {
        Some(checker) => verify::finding(finding, proof_path, checker, report),
        None => Ok(finding),
    }
}

/// Returns the last answer with its model. The models before it are printed, unless they must be checked.
fn enumerate(
    dimacs: Dimacs,
    solver: &mut Solver,
    arguments: &Arguments,
    report: &mut Report,
) -> Result<Finding> {
    let variables = dimacs.variables();
    let mut models = solver.models(dimacs.projection().unwrap_or(&variables))?;
    drop(dimacs);
    let mut found = 0;
    let mut withheld = Vec::new();
    loop {
        models.limit_conflicts(conflicts_left(arguments, models.solver()));
        let answer = models.find_next()?;
        if answer != Answer::Sat {
            return Ok(Finding { withheld, ..Finding::without_model(answer) });
        }
        let model = model(&variables, models.solver())?;
        found += 1;
        if found == arguments.max_models {
            return Ok(Finding { withheld, ..Finding::with_model(model) });
        }
        if arguments.is_checked {
            withheld.push(model);
        } else {
            report.answer(answer, &model)?;
        }
    }
}

/// Writes the proof of `answer`, and returns the answer that is proved. `with_cubes` is the input if it has any.
fn prove(
    answer: Answer,
    with_cubes: Option<Dimacs>,
    proof: &DeferredProof,
    solver: &mut Solver,
    arguments: &Arguments,
    report: &mut Report,
) -> Result<Answer> {
    if answer == Answer::Unknown {
        proof.write_blank()?;
        return Ok(answer);
    }
    // The checker cuts such a proof after each cube, so its steps must stay where they are.
    let is_cut_later = with_cubes.as_ref().is_some_and(cubes::has_lines_below_a_cube);
    let terminate = proof.watch(report);
    let is_whole = proof.write(|file| match with_cubes {
        Some(dimacs) if answer == Answer::Unsat => {
            cubes::prove(&dimacs, arguments, terminate, file)
        }
        _ => {
            solver.set_terminate(Some(terminate));
            solver.prove(file)
        }
    })?;
    if !is_whole {
        let missing = if arguments.max_models > 1 { "further model" } else { "model" };
        report.comment(&format!(
            "search found no {missing}, but was stopped before it had proved that"
        ))?;
        return Ok(Answer::Unknown);
    }
    if answer == Answer::Unsat && !arguments.is_drat() && !is_cut_later {
        proof.trim(report)?;
    }
    Ok(answer)
}
