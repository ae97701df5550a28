//! Random sessions on XORs under a weight bound, with all that can stand beside them. Every model is
//! evaluated, and every other answer rests on the checker.

use fastrand::Rng;

use super::solver::{PATIENCE, Setup, Step, replay, run};
use super::{Models, drive, random_literals, random_options};
use crate::c_solver::CSolver;
use crate::counters::{Encoding, fresh_literals, totalizer};
use crate::decoding_graphs::{flip_signs, random_faults};
use crate::formulas::{Constraint, as_cnf};

/// Rows over `lits`: sparse or dense, perhaps through secret bits, and perhaps with sums of which one
/// must be odd. Other variables start after `last`.
pub fn random_rows(rng: &mut Rng, lits: &[i32], last: i32) -> Vec<Constraint> {
    let count = rng.usize(2..lits.len());
    let mut rows = vec![Vec::new(); count];
    let is_dense = rng.u8(..3) == 0;
    for &lit in lits {
        let degree = if is_dense { count / 2 } else { rng.usize(1..4) };
        for _ in 0..degree {
            rows[rng.usize(..count)].push(lit);
        }
    }
    if rng.u8(..4) == 0 {
        // The rows then add up to one with every literal, which fixes the parity of the weight.
        let is_missing =
            |lit: &&i32| rows.iter().flatten().filter(|other| other == lit).count() % 2 == 0;
        let missing = lits.iter().filter(is_missing).copied().collect();
        rows.push(missing);
    }
    for secret in last + 1..=last + [0, 0, 1, 3][rng.usize(..4)] {
        for row in rows.iter_mut().filter(|_| rng.u8(..3) == 0) {
            row.push(secret);
        }
    }
    let is_homogeneous = rng.bool();
    let rows = rows.into_iter().filter(|row| !row.is_empty());
    let mut formula: Vec<_> =
        rows.map(|row| Constraint::Xor(row, !is_homogeneous && rng.bool())).collect();
    if is_homogeneous {
        let sums = Vec::from_iter(last + 4..last + 4 + rng.i32(1..4));
        for &sum in &sums {
            let row = lits.iter().copied().filter(|_| rng.u8(..3) == 0).chain([sum]).collect();
            formula.push(Constraint::Xor(row, false));
        }
        formula.push(Constraint::Clause(sums));
    }
    formula
}

/// The literals of the bound, and the constraints on them.
fn random_problem(rng: &mut Rng) -> (Vec<i32>, Vec<Constraint>) {
    if rng.u8(..4) == 0 {
        let (mut lits, mut formula) = random_faults(rng, false);
        if rng.bool() {
            flip_signs(&mut lits, &mut formula, rng);
        }
        return (lits, formula);
    }
    let size = if rng.u8(..8) == 0 { rng.i32(30..90) } else { rng.i32(4..24) };
    let signs = [1, -1, 0][rng.usize(..3)];
    let lits: Vec<i32> = (1..=size)
        .map(|var| if signs == 1 || signs == 0 && rng.bool() { var } else { -var })
        .collect();
    let formula = random_rows(rng, &lits, size);
    (lits, formula)
}

pub fn generate(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let (lits, mut formula) = random_problem(rng);
    let size = lits.len() as i32;
    // Too many for brute force, which knows nothing of an encoding's own variables.
    let variables = (size + 6).max(Models::MAX_VARIABLES + 1);
    let mut options = random_options(rng);
    options.extend([
        ("search", [0, 0, 0, 1, 2, 3, 3, 4, 4, 5][rng.usize(..10)]),
        ("seed", rng.i64(0..9)),
    ]);
    let setup = Setup { variables, options, is_drat: size < 16 && rng.u8(..8) == 0 };

    let bound = rng.usize(1..(size as usize / 2).clamp(2, if size < 30 { 6 } else { 4 }));
    if setup.is_drat || rng.u8(..3) == 0 {
        // This clause keeps the variables that cutting adds clear of those above.
        formula.push(Constraint::Clause(vec![variables, -variables]));
        formula = as_cnf(formula);
    }
    let fresh = &mut fresh_literals(10_000, rng.fork());
    let mut assumed_bounds = Vec::new();
    match Encoding::random(rng) {
        _ if rng.u8(..8) == 0 => {
            let mut clauses = Vec::new();
            assumed_bounds = totalizer(&lits, bound + 2, fresh, &mut clauses);
            formula.extend(clauses.into_iter().map(Constraint::Clause));
        }
        Encoding::Native if setup.is_drat => {}
        Encoding::Native if rng.u8(..3) == 0 => {
            formula.push(Constraint::AtMost(
                [lits.clone(), random_literals(rng, size, 2)].concat(),
                bound + 1,
            ));
        }
        encoding => formula.extend(encoding.encode(&lits, bound, fresh)),
    }
    if rng.bool() {
        rng.shuffle(&mut formula);
    }

    let mut steps: Vec<Step> = formula.into_iter().map(Step::Add).collect();
    for round in 0..rng.usize(1..6) {
        for _ in 0..if setup.is_drat && round > 0 { 0 } else { rng.usize(..3) } {
            let length = rng.usize(1..6);
            let others = random_literals(rng, variables, length);
            steps.push(match rng.u8(..if setup.is_drat { 1 } else { 6 }) {
                0..3 => Step::Add(Constraint::Clause(others)),
                3 => Step::Add(Constraint::AtMost(others, length - rng.usize(..2))),
                4 => Step::Add(Constraint::AtMost(
                    lits[rng.usize(..3)..].to_vec(),
                    bound - rng.usize(..2),
                )),
                _ => Step::Block,
            });
        }
        let count = rng.usize(..2) * rng.usize(..4);
        let mut assumptions = random_literals(rng, variables, count);
        assumptions.extend(rng.choice(&assumed_bounds).map(|too_many| -too_many));
        if rng.u8(..4) == 0 {
            steps.push(Step::LimitConflicts(rng.i64(0..20)));
            steps.push(Step::Solve { assumptions: assumptions.clone(), polls: rng.u64(..40) });
        }
        // Where it is left to clause learning, a large session may take minutes.
        steps.extend((size >= 30).then_some(Step::LimitConflicts(30_000)));
        steps.push(Step::Solve { assumptions, polls: PATIENCE });
        steps.extend((!setup.is_drat && rng.bool()).then_some(Step::Block));
    }
    (setup, steps)
}

#[test]
fn sessions_under_a_weight_bound_are_certified() {
    drive(20, generate, run);
}

#[test]
fn these_sessions_reach_every_method() {
    let counters = [
        c"recovered-bounds",
        c"guessed-bounds",
        c"sparse-nodes",
        c"dense-nodes",
        c"decoding-rounds",
        c"relaxations",
        c"odd-sums",
    ];
    let mut sessions = counters.map(|_| 0);
    for seed in 0..300 {
        let (setup, steps) = generate(&mut Rng::with_seed(seed));
        let solver = CSolver::new();
        replay(&setup, &steps, &solver).unwrap();
        for (name, count) in counters.iter().zip(&mut sessions) {
            *count += solver.statistic(name).min(1);
        }
    }
    assert!(sessions.iter().all(|&count| count >= 8), "{counters:?}: {sessions:?}");
}
