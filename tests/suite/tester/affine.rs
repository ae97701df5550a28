//! Random sessions on polynomial systems and on clauses over sums, with all that can stand beside them.
//! Small ones are compared with brute force; in the others, every refutation rests on the checker.

use fastrand::Rng;

use super::solver::{PATIENCE, Setup, Step, replay, run};
use super::{Models, drive, random_literal, random_literals, random_options};
use crate::c_solver::CSolver;
use crate::formulas::{Constraint, and_gate, as_cnf};

/// Variables up to `inputs` are free. Each later one is a product or a sum of earlier ones, and `checks`
/// more XORs must hold.
fn random_circuit(rng: &mut Rng, inputs: i32, variables: i32, checks: i32) -> Vec<Constraint> {
    let mut formula = Vec::new();
    let sum_percent = [0, 30, 60, 100][rng.usize(..4)];
    let is_flat = rng.bool();
    for var in inputs + 1..=variables {
        let known = if is_flat { inputs } else { var - 1 };
        let output = [var, var, -var][rng.usize(..3)];
        if rng.u8(..100) < sum_percent {
            let count = rng.usize(1..8);
            let lits = [random_literals(rng, known, count), vec![output]].concat();
            formula.push(Constraint::Xor(lits, rng.bool()));
        } else {
            let count = [2, 2, 2, 2, 3, 4][rng.usize(..6)];
            formula.extend(and_gate(output, &random_literals(rng, known, count)));
        }
    }
    for _ in 0..checks {
        let count = rng.usize(2..variables.clamp(3, 30) as usize);
        formula.push(Constraint::Xor(random_literals(rng, variables, count), rng.bool()));
    }
    formula
}

pub fn generate(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let (inputs, variables, checks) = match rng.u8(..16) {
        0..6 => (rng.i32(2..6), rng.i32(6..=Models::MAX_VARIABLES), rng.i32(0..4)),
        6..13 => (rng.i32(3..12), rng.i32(14..60), rng.i32(2..12)),
        // More columns than fit in one vector, or in two.
        13 => (rng.i32(3..9), rng.i32(150..400), rng.i32(2..9)),
        // More rows and parameters than fit in a word.
        14 => (70, rng.i32(75..100), rng.i32(64..74)),
        _ => (rng.i32(70..140), rng.i32(150..180), rng.i32(0..8)),
    };
    let mut options = random_options(rng);
    options.extend([
        ("search", [0, 0, 6, 6, 7, 7, 8, 10, 10][rng.usize(..9)]),
        ("seed", rng.i64(0..9)),
    ]);
    let mut formula = random_circuit(rng, inputs, variables, checks);
    for _ in 0..rng.usize(..2) * rng.usize(..inputs.min(12) as usize) {
        let length = rng.usize(1..5);
        formula.push(Constraint::Clause(random_literals(rng, variables, length)));
    }
    if (Models::MAX_VARIABLES + 1..60).contains(&variables) && rng.u8(..5) == 0 {
        // This clause keeps the variables that cutting adds clear of those above.
        formula.push(Constraint::Clause(vec![variables, -variables]));
        formula = as_cnf(formula);
    }
    if rng.bool() {
        rng.shuffle(&mut formula);
    }

    let mut steps: Vec<Step> = formula.into_iter().map(Step::Add).collect();
    for _ in 0..rng.usize(1..6) {
        for _ in 0..rng.usize(..3) {
            let length = rng.usize(1..6);
            let lits = random_literals(rng, variables, length);
            steps.push(match rng.u8(..6) {
                0 | 1 => Step::Add(Constraint::Clause(lits)),
                2 => Step::Add(Constraint::Xor(lits, rng.bool())),
                3 => Step::Add(Constraint::AtMost(lits, length.saturating_sub(rng.usize(1..3)))),
                _ => Step::Phase {
                    lit: random_literal(rng, variables),
                    is_preferred: rng.u8(..4) > 0,
                },
            });
        }
        let count = rng.usize(..2) * rng.usize(..5);
        let assumptions = random_literals(rng, variables, count);
        if rng.u8(..4) == 0 {
            steps.push(Step::LimitConflicts(rng.i64(0..20)));
            steps.push(Step::Solve { assumptions: assumptions.clone(), polls: rng.u64(..40) });
        }
        // A search that is forced, or has no matrix, may never end: there are many inputs, or it seems
        // so because XORs are not recovered.
        if variables > Models::MAX_VARIABLES {
            steps.push(Step::LimitConflicts(if inputs > 64 { 500 } else { 20_000 }));
        }
        steps.push(Step::Solve { assumptions, polls: PATIENCE });
        steps.extend(rng.bool().then_some(Step::Block));
    }
    (Setup { variables, options, is_drat: false }, steps)
}

#[test]
fn sessions_on_products_and_sums_are_certified() {
    drive(20, generate, run);
}

#[test]
fn these_sessions_reach_every_method() {
    let counters = [c"affine-nodes", c"swept-assignments", c"linearised-gates", c"gray-steps"];
    let mut sessions = counters.map(|_| 0);
    for seed in 0..200 {
        let (setup, steps) = generate(&mut Rng::with_seed(seed));
        let solver = CSolver::new();
        replay(&setup, &steps, &solver).unwrap();
        for (name, count) in counters.iter().zip(&mut sessions) {
            *count += solver.statistic(name).min(1);
        }
    }
    assert!(sessions.iter().all(|&count| count >= 8), "{counters:?}: {sessions:?}");
}
