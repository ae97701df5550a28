//! Random sessions that list the solutions of a system of low degree. Each model is evaluated, and the checker
//! vouches that none is missing.

use fastrand::Rng;

use super::solver::{PATIENCE, Setup, Step, replay, run};
use super::{drive, random_literal, random_literals, random_options};
use crate::c_solver::CSolver;
use crate::formulas::{Constraint, and_gate, as_cnf};

/// About as many equations as `inputs`, over terms that are products or sums of those. Returns the formula
/// and its number of variables.
fn random_system(rng: &mut Rng, inputs: i32) -> (Vec<Constraint>, i32) {
    let degree = rng.usize(2..=4);
    let variables = inputs + rng.i32(4..40);
    let sum_percent = [0, 0, 30, 100][rng.usize(..4)];
    let mut formula = Vec::new();
    for term in inputs + 1..=variables {
        let known = if rng.u8(..8) == 0 { term - 1 } else { inputs };
        if rng.u8(..100) < sum_percent {
            let lits = [random_literals(rng, known, 6), vec![term]].concat();
            formula.push(Constraint::Xor(lits, rng.bool()));
        } else {
            let factors = rng.usize(2..=degree);
            formula.extend(and_gate(term, &random_literals(rng, known, factors)));
        }
    }
    let xor_percent = if sum_percent == 100 { 10 } else { 90 };
    for _ in 0..inputs + rng.i32(-3..2) {
        if rng.u8(..100) < xor_percent {
            let lits = random_literals(rng, variables, variables as usize / 2);
            formula.push(Constraint::Xor(lits, rng.bool()));
        } else {
            for length in [2, degree, degree] {
                formula.push(Constraint::Clause(random_literals(rng, variables, length)));
            }
        }
    }
    (formula, variables)
}

fn generate(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let inputs = rng.i32(4..13);
    let (mut formula, variables) = random_system(rng, inputs);
    if rng.u8(..5) == 0 {
        // This clause keeps the variables that cutting adds clear of those above.
        formula.push(Constraint::Clause(vec![variables, -variables]));
        formula = as_cnf(formula);
    }
    let mut options = random_options(rng);
    options.push(("search", [0, 7, 10, 10][rng.usize(..4)]));
    let mut steps = Vec::from_iter(formula.into_iter().map(Step::Add));
    if rng.u8(..4) == 0 {
        steps.push(Step::Phase { lit: random_literal(rng, inputs), is_preferred: true });
    }
    let count = rng.usize(..2) * rng.usize(..3);
    let assumptions = random_literals(rng, variables, count);
    for _ in 0..rng.usize(2..12) {
        let polls = if rng.u8(..8) == 0 { rng.u64(..20) } else { PATIENCE };
        // A forced walk may never end if cut XORs are not recovered, since each piece adds variables.
        steps.push(Step::LimitConflicts(20_000));
        steps.push(Step::Solve { assumptions: assumptions.clone(), polls });
        match rng.u8(..10) {
            0 => steps.push(Step::Add(Constraint::Clause(random_literals(rng, variables, 6)))),
            1 => {}
            _ => steps.push(Step::Block),
        }
    }
    (Setup { variables, options, is_drat: false }, steps)
}

#[test]
fn sessions_that_list_solutions_are_certified() {
    drive(6, generate, run);
}

#[test]
fn these_sessions_walk_beyond_one_vector() {
    let is_long = |&seed: &u64| {
        let (setup, steps) = generate(&mut Rng::with_seed(seed));
        let solver = CSolver::new();
        replay(&setup, &steps, &solver).unwrap();
        solver.statistic(c"gray-steps") > 2
    };
    assert!((0..100).filter(is_long).count() >= 10);
}
