//! The sessions of the other testers, divided into cubes: by threads, and by the calls that make cubes.

use fastrand::Rng;
use xorlib::{Answer, Solver};

use super::solver::{Setup, Step, replay, run};
use super::{Verdict, affine, drive, ensure, solver, terms, weight};
use crate::c_solver::CSolver;
use crate::checker::{Folder, SAT, UNSAT};

fn any_session(rng: &mut Rng) -> (Setup, Vec<Step>) {
    loop {
        let variables = if rng.bool() { rng.i32(6..=12) } else { rng.i32(20..100) };
        let (mut setup, steps) = match rng.u8(..10) {
            0..3 => solver::generate(rng, variables),
            3..6 => weight::generate(rng),
            6..9 => affine::generate(rng),
            _ => terms::generate(rng),
        };
        if !setup.is_drat {
            // Without it, formulas of this size are too easy to be divided.
            setup.options.push(("stress", 1));
            return (setup, steps);
        }
    }
}

fn with_threads(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let (mut setup, steps) = any_session(rng);
    setup.options.push(("threads", rng.i64(2..5)));
    (setup, steps)
}

#[test]
fn sessions_with_threads_are_certified() {
    drive(10, with_threads, run);
}

#[test]
fn threads_refute_cubes_in_every_search() {
    let mut cubes = [0; 11];
    for seed in 0..400 {
        let (setup, steps) = with_threads(&mut Rng::with_seed(seed));
        let solver = CSolver::new();
        replay(&setup, &steps, &solver).unwrap();
        let (_, search) = setup.options.iter().find(|(name, _)| *name == "search").unwrap();
        cubes[*search as usize] += solver.statistic(c"cubes");
    }
    assert!(cubes.iter().all(|&count| count > 0), "{cubes:?}");
}

/// Solves the cubes of the final formula with the options that come with them.
fn conquer(setup: &Setup, steps: &[Step]) -> Verdict {
    let loaded = |mut solver: Solver, options: &[(&str, i64)]| {
        for &(name, value) in options {
            solver.set_option(name, value).unwrap();
        }
        for step in steps {
            if let Step::Add(constraint) = step {
                constraint.add_to(&mut solver);
            }
        }
        solver
    };
    let count = 1 + steps.len() % 9;
    let cubes = loaded(Solver::new(), &setup.options).cubes(&[], count).unwrap();
    let shares: f64 = cubes.cubes.iter().map(|cube| cube.share).sum();
    ensure!(cubes.cubes.len() <= count && (shares - 1.0).abs() < 1e-9, "{cubes:?}");

    let folder = Folder::new();
    let mut solver = Solver::new();
    solver.set_proof(folder.create("proof")).unwrap();
    solver.set_formula(folder.create("formula.opb")).unwrap();
    let mut solver = loaded(solver, &cubes.options);
    let mut answers = cubes.cubes.iter().map(|cube| {
        solver.limit_conflicts(Some(500));
        solver.solve_cube(&cube.literals).unwrap()
    });
    let expected = match answers.find(|&answer| answer != Answer::Unsat) {
        Some(Answer::Sat) => SAT,
        Some(_) => return Ok(()),
        None => {
            ensure!(solver.join_cubes().unwrap(), "{cubes:?} leave a gap");
            UNSAT
        }
    };
    solver.finish_proof().unwrap();
    let verdict = folder.veripb_also_trimmed("formula.opb", "proof")?;
    ensure!(verdict == expected, "the proof concludes {verdict}");
    Ok(())
}

#[test]
fn cubes_for_other_solvers_cover_the_formula() {
    drive(5, any_session, conquer);
}
