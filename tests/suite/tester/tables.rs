//! Random sessions on circuits of tables and implicit equations. They have too many variables for brute force,
//! so each model is evaluated, and each refutation rests on the checker.

use fastrand::Rng;

use super::solver::{PATIENCE, Setup, Step, replay, run};
use super::{drive, random_literals, random_options};
use crate::boxes::{Circuit, STYLES, random_permutation};
use crate::c_solver::CSolver;
use crate::formulas::{Constraint, as_cnf};

/// A sweep that has found about the right inputs takes fewer blocks than this.
const MAX_CONFLICTS: i64 = 8;

fn some_of(rng: &mut Rng, vars: &[i32], count: usize) -> Vec<i32> {
    let mut recent = vars[vars.len().saturating_sub(rng.usize(count..24))..].to_vec();
    rng.shuffle(&mut recent);
    recent.truncate(count);
    recent
}

/// Adds a permutation or any other function of some `known` variables, which may be partial.
fn random_box(circuit: &mut Circuit, known: &[i32], is_kept_apart: bool) -> Vec<i32> {
    let rng = &mut *circuit.rng;
    let count = [1, 2, 3, 3, 3, 4, 4, 5][rng.usize(..8)];
    let mut inputs = some_of(rng, known, count);
    let mut width = inputs.len();
    let mut table = random_permutation(rng, width);
    if width == 5 || rng.u8(..3) == 0 {
        width = rng.usize(1..4);
        table.fill_with(|| Some(rng.u32(..1 << width)));
    }
    for _ in 0..rng.usize(..2) * rng.usize(..4) {
        let gap = rng.usize(..table.len());
        table[gap] = None;
    }
    let style = STYLES[rng.usize(..STYLES.len())];
    if is_kept_apart {
        inputs = inputs.iter().map(|&input| circuit.sum(&[input])).collect();
    }
    circuit.lookup(&table, &inputs, width, style)
}

/// Returns the formula and its number of variables.
fn random_circuit(rng: &mut Rng) -> (Vec<Constraint>, i32) {
    let mut circuit = Circuit::new(rng);
    let inputs = circuit.rng.usize(3..9);
    let mut known = circuit.inputs(inputs);
    let is_kept_apart = circuit.rng.bool();
    for _ in 0..circuit.rng.usize(4..12) {
        let count = circuit.rng.usize(2..10);
        let terms = some_of(circuit.rng, &known, count);
        match circuit.rng.u8(..8) {
            0 => known.push(circuit.sum(&terms)),
            1 => {
                let hidden = random_box(&mut circuit, &known, is_kept_apart);
                known.extend(circuit.linear_layer(&[hidden, terms].concat(), true));
            }
            _ => known.extend(random_box(&mut circuit, &known, is_kept_apart)),
        }
    }
    for _ in 0..circuit.rng.usize(..inputs + 4) {
        let count = [1, 2, 3, 5, 12][circuit.rng.usize(..5)];
        let vars = some_of(circuit.rng, &known, count);
        let rhs = circuit.rng.bool();
        match (&vars[..], circuit.rng.u8(..4)) {
            (&[var], 0 | 1) => {
                let lit = if circuit.value(var) { var } else { -var };
                circuit.formula.push(Constraint::Clause(vec![lit]));
            }
            (_, 0 | 2) => circuit.hold(vars),
            _ => circuit.formula.push(Constraint::Xor(vars, rhs)),
        }
    }
    // A table that lacks a constraint defines less, or nothing.
    for _ in 0..circuit.rng.usize(..2) * circuit.rng.usize(..3) {
        circuit.formula.swap_remove(circuit.rng.usize(..circuit.formula.len()));
    }
    let variables = circuit.values.len() as i32;
    (circuit.shuffled(), variables)
}

fn generate(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let (mut formula, mut variables) = random_circuit(rng);
    if rng.u8(..5) == 0 {
        formula = as_cnf(formula);
        let lits = formula.iter().flat_map(Constraint::literals);
        variables = lits.fold(variables, |most, lit| most.max(lit.abs()));
    }
    let mut options = random_options(rng);
    // Without memory for the tree of substitution, a sweep has to prove itself.
    options.extend([("search", if rng.u8(..8) == 0 { 0 } else { 7 }), ("matrix-budget", 0)]);
    if rng.u8(..8) == 0 {
        options.extend([("stress", 1), ("threads", rng.i64(2..4))]);
    }
    let mut steps = Vec::from_iter(formula.into_iter().map(Step::Add));
    for _ in 0..rng.usize(1..4) {
        let count = rng.usize(..8);
        let assumptions = random_literals(rng, variables, count);
        if rng.u8(..4) == 0 {
            steps.push(Step::LimitConflicts(MAX_CONFLICTS));
            steps.push(Step::Solve { assumptions: assumptions.clone(), polls: rng.u64(..200) });
        }
        steps.push(Step::LimitConflicts(MAX_CONFLICTS));
        steps.push(Step::Solve { assumptions, polls: PATIENCE });
        let lits = random_literals(rng, variables, 4);
        steps.push(match rng.u8(..4) {
            0 => Step::Add(Constraint::AtMost(lits, 1)),
            1 => Step::Add(Constraint::Clause(lits)),
            _ => Step::Block,
        });
    }
    (Setup { variables, options, is_drat: false }, steps)
}

#[test]
fn sessions_on_tables_are_certified() {
    drive(3, generate, run);
}

/// By gates and XORs alone, these circuits have too many inputs for that.
#[test]
fn most_of_these_sessions_are_swept_in_one_block_for_each_query() {
    let mut swept = 0;
    for seed in 0..40 {
        let (setup, steps) = generate(&mut Rng::with_seed(seed));
        let solver = CSolver::new();
        replay(&setup, &steps, &solver).unwrap();
        let queries = steps.iter().filter(|step| matches!(step, Step::Solve { .. })).count() as u64;
        swept += u32::from((1..=512 * queries).contains(&solver.statistic(c"swept-assignments")));
    }
    assert!(swept >= 16, "{swept}");
}
