//! Sessions in which CaDiCaL keeps a tape, from which refutations are proved afterwards.

use fastrand::Rng;
use xorlib::{Answer, Solver};

use super::deferred::{PROVED_SOLVES, prove, solver_of, take};
use super::solver::{self, PATIENCE, Setup, Step};
use super::{Verdict, drive, ensure, random_literals, random_xor};
use crate::checker::Folder;
use crate::formulas::{Constraint, dimacs};

/// CaDiCaL leads on these, and the built-in search passes it lemmas.
fn clauses_and_few_xors(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let variables = rng.i32(40..100);
    let is_drat = rng.u8(..6) == 0;
    let mut steps = Vec::new();
    for _ in 0..rng.i32(variables / 10..variables / 4) {
        let size = rng.usize(3..5);
        let is_native = !is_drat && rng.bool();
        steps.extend(random_xor(rng, variables, size, is_native).into_iter().map(Step::Add));
    }
    for count in 0..9 * variables / 2 {
        steps.push(Step::Add(Constraint::Clause(random_literals(rng, variables, 3))));
        if !is_drat && count > 3 * variables && rng.i32(0..variables) == 0 {
            let assumptions = random_literals(rng, variables, 3);
            steps.push(Step::Solve { assumptions, polls: PATIENCE });
        }
    }
    steps.push(Step::Solve { assumptions: Vec::new(), polls: PATIENCE });
    (Setup { variables, options: Vec::new(), is_drat }, steps)
}

/// Most have no constraint that takes an engine. In some, the tape fills up on the way.
fn generate(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let variables = rng.i32(1..130);
    let (mut setup, mut steps) =
        if rng.bool() { solver::generate(rng, variables) } else { clauses_and_few_xors(rng) };
    setup.options.push(("search", i64::from(rng.u8(..8) == 0)));
    setup.options.push(("proof-format", setup.is_drat.into()));
    if rng.u8(..4) > 0 {
        setup.options.push(("stress", 1));
    }
    if rng.u8(..4) == 0 {
        setup.options.push(("tape-budget", 1 << rng.u8(8..17)));
    }
    let gets_engine = !setup.is_drat && rng.u8(..8) == 0;
    let before_engine = if gets_engine { rng.usize(..=steps.len()) } else { steps.len() };
    for step in &mut steps[..before_engine] {
        match step {
            Step::Solve { assumptions, .. } if setup.is_drat => assumptions.clear(),
            Step::Add(Constraint::Xor(lits, _)) => lits.truncate(5),
            Step::Add(Constraint::AtMost(lits, _)) => {
                *step = Step::Add(Constraint::Clause(lits.iter().copied().take(3).collect()));
            }
            _ => {}
        }
    }
    (setup, steps)
}

/// A twin without a tape must search alike.
fn run(setup: &Setup, steps: &[Step]) -> Verdict {
    let mut solver = solver_of(setup);
    solver.expect_proof();
    let mut twin = solver_of(setup);
    let mut formula = Vec::new();
    let mut proofs_left = PROVED_SOLVES;
    let mut conflicts = 0;
    for step in steps {
        let answer = take(step, &mut solver);
        ensure!(answer == take(step, &mut twin), "the tape changed an answer");
        let mut counted = solver.statistics();
        counted.proof_bytes = 0;
        ensure!(counted == twin.statistics(), "the tape changed the search");
        // The first refutation gets a proof, and then only those that took some search.
        let is_due =
            proofs_left == PROVED_SOLVES || proofs_left > 0 && counted.conflicts > conflicts;
        conflicts = counted.conflicts;
        match step {
            Step::Add(constraint) => formula.push(constraint.clone()),
            Step::Solve { assumptions, .. } if answer == Some(Answer::Unsat) && is_due => {
                proofs_left -= 1;
                if setup.is_drat {
                    prove_in_drat(&mut solver, &formula)?;
                } else {
                    prove(&mut solver, Answer::Unsat, &formula, assumptions)?;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn prove_in_drat(solver: &mut Solver, formula: &[Constraint]) -> Verdict {
    let folder = Folder::new();
    folder.write("formula.cnf", dimacs(formula));
    solver.prove(folder.create("proof")).map_err(|error| error.to_string())?;
    folder.rate("formula.cnf", "proof")
}

#[test]
fn a_tape_changes_no_search_and_proves_its_refutations() {
    drive(10, generate, run);
}
