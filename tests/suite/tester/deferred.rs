//! The sessions of the other testers without a proof, in which answers are proved afterwards.

use fastrand::Rng;
use xorlib::{Answer, Solver};

use super::solver::{Setup, Step};
use super::{Verdict, affine, drive, ensure, solver, terms, weight};
use crate::checker::{Folder, NO_CONCLUSION, SAT, UNSAT};
use crate::formulas::Constraint;

/// Each proof starts a checker, so only the last solves of a session get one.
pub const PROVED_SOLVES: usize = 3;

fn generate(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let variables = rng.i32(1..100);
    let (mut setup, steps) = match rng.u8(..10) {
        0..3 => solver::generate(rng, variables),
        3..6 => weight::generate(rng),
        6..9 => affine::generate(rng),
        _ => terms::generate(rng),
    };
    if rng.u8(..4) == 0 {
        setup.options.extend([("stress", 1), ("threads", rng.i64(2..4))]);
    }
    (setup, steps)
}

pub fn solver_of(setup: &Setup) -> Solver {
    let mut solver = Solver::new();
    for &(name, value) in &setup.options {
        solver.set_option(name, value).unwrap();
    }
    solver
}

/// Takes a step, and returns the answer if it is a solve.
pub fn take(step: &Step, solver: &mut Solver) -> Option<Answer> {
    match step {
        Step::Add(constraint) => constraint.add_to(solver),
        &Step::Phase { lit, is_preferred: true } => solver.set_phase(lit).unwrap(),
        &Step::LimitConflicts(conflicts) => solver.limit_conflicts(conflicts.try_into().ok()),
        Step::Solve { assumptions, .. } => return Some(solver.solve(assumptions).unwrap()),
        Step::Phase { .. } | Step::Block => {}
    }
    None
}

fn run(setup: &Setup, steps: &[Step]) -> Verdict {
    let mut solver = solver_of(setup);
    let mut formula = Vec::new();
    let mut solves_left = steps.iter().filter(|step| matches!(step, Step::Solve { .. })).count();
    for step in steps {
        if let Step::Add(constraint) = step {
            formula.push(constraint.clone());
        }
        let answer = take(step, &mut solver);
        if let Some(answer) = answer
            && let Step::Solve { assumptions, .. } = step
        {
            if solves_left <= PROVED_SOLVES {
                prove(&mut solver, answer, &formula, assumptions)?;
            }
            solves_left -= 1;
        }
    }
    Ok(())
}

pub fn prove(
    solver: &mut Solver,
    answer: Answer,
    formula: &[Constraint],
    assumptions: &[i32],
) -> Verdict {
    let folder = Folder::new();
    let mut expected = solver.statistics();
    solver.prove(folder.create("proof")).map_err(|error| error.to_string())?;
    expected.proof_bytes += folder.read("proof").len() as u64;
    ensure!(solver.statistics() == expected, "proving changed the counters");

    let mut writer = Solver::new();
    writer.set_formula(folder.create("formula.opb")).unwrap();
    for constraint in formula {
        constraint.add_to(&mut writer);
    }
    for (place, &assumption) in assumptions.iter().enumerate() {
        let is_first = !assumptions[..place].contains(&assumption);
        if answer == Answer::Unsat && is_first && solver.failed(assumption).unwrap() {
            writer.add_clause(&[assumption]).unwrap();
        }
    }
    writer.finish_proof().unwrap();

    let verdict = folder.veripb_also_trimmed("formula.opb", "proof")?;
    let expected = match answer {
        Answer::Sat => SAT,
        Answer::Unsat => UNSAT,
        Answer::Unknown => NO_CONCLUSION,
    };
    ensure!(verdict == expected, "the answer is {answer:?}, but the proof concludes {verdict}");
    Ok(())
}

#[test]
fn answers_are_proved_afterwards() {
    drive(10, generate, run);
}
