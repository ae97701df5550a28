//! Sessions that are hard enough for searches and threads to pass learned clauses to each other.

use fastrand::Rng;

use super::solver::{PATIENCE, Setup, Step, replay, run};
use super::{drive, random_literals, random_xor};
use crate::c_solver::CSolver;
use crate::formulas::Constraint;

/// Random clauses and XORs, with a solve now and then, until the formula has most likely no model.
fn generate(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let variables = rng.i32(30..60);
    let is_drat = rng.u8(..10) == 0;
    let mut options = vec![("stress", 1), ("search", 0)];
    if !is_drat && rng.bool() {
        options = vec![("stress", 1), ("search", rng.i64(0..3)), ("threads", rng.i64(2..5))];
    }
    let longest_xor = [3, 5, 12][rng.usize(..3)];
    let mut bits = f64::from(variables);
    let mut steps = Vec::new();
    while bits > 0.0 {
        if rng.u8(..12) == 0 {
            let size = rng.usize(3..=longest_xor);
            let is_native = !is_drat && rng.bool();
            steps.extend(random_xor(rng, variables, size, is_native).into_iter().map(Step::Add));
            bits -= 1.0;
        } else {
            steps.push(Step::Add(Constraint::Clause(random_literals(rng, variables, 4))));
            bits -= 0.1;
        }
        let is_tight = bits < f64::from(variables) / 3.0;
        if is_tight && !is_drat && rng.u8(..40) == 0 {
            let polls = if rng.u8(..4) == 0 { rng.u64(..60) } else { PATIENCE };
            steps.push(Step::Solve { assumptions: random_literals(rng, variables, 3), polls });
        }
    }
    steps.push(Step::Solve { assumptions: Vec::new(), polls: PATIENCE });
    (Setup { variables, options, is_drat }, steps)
}

#[test]
fn sessions_that_pass_clauses_are_certified() {
    drive(1, generate, run);
}

#[test]
fn these_sessions_pass_clauses_with_and_without_threads() {
    let mut sharing = [0; 2];
    for seed in 0..30 {
        let (setup, steps) = generate(&mut Rng::with_seed(seed));
        let solver = CSolver::new();
        replay(&setup, &steps, &solver).unwrap();
        let has_threads = setup.options.iter().any(|&(name, _)| name == "threads");
        sharing[usize::from(has_threads)] += u32::from(solver.statistic(c"shared-clauses") > 0);
    }
    assert!(sharing.iter().all(|&sessions| sessions >= 5), "{sharing:?}");
}
