//! Random sessions on XORs over functions that have no variable of their own. Small ones are compared with
//! brute force; in the others, every refutation rests on the checker.

use fastrand::Rng;

use super::solver::{PATIENCE, Setup, Step, replay, run};
use super::{Models, drive, random_literal, random_literals, random_options};
use crate::c_solver::CSolver;
use crate::formulas::Constraint;
use crate::substitution::{Function, Shape, encode_sum, on_fresh_variables, random_graph};

/// An XOR whose terms have more inputs than this is left out, since its clauses take long to check.
const MAX_INPUTS: usize = 9;

fn random_shape(rng: &mut Rng) -> Shape {
    match rng.u8(..8) {
        0..3 => Shape::PLAIN,
        3 | 4 => Shape::OR,
        5 => Shape::NONLINEAR[rng.usize(..Shape::NONLINEAR.len())],
        _ => {
            let size = rng.usize(2..5);
            Shape::random(rng, size)
        }
    }
}

/// The terms of each XOR: a graph, or random choices among `count` terms.
fn random_rows(rng: &mut Rng, count: usize) -> Vec<Vec<usize>> {
    if count >= 6 && rng.bool() {
        return random_graph(count / 3 * 2, 3, rng);
    }
    let rows = rng.usize(count / 2..=count);
    let row = |_| {
        let length = [2, 3, 3, 3, 4][rng.usize(..5)];
        rng.choose_multiple(0..count, length)
    };
    (0..rows).map(row).collect()
}

/// The clauses, and how many variables they are over.
fn random_system(rng: &mut Rng, is_small: bool) -> (Vec<Constraint>, i32) {
    let count = if is_small { rng.usize(4..8) } else { rng.usize(6..25) };
    let shapes: Vec<Shape> = (0..count).map(|_| random_shape(rng)).collect();
    let mut variables = shapes.iter().map(|shape| shape.size as i32).sum();
    let mut functions = on_fresh_variables(&shapes, rng);
    // Terms that share inputs, also within one XOR.
    if is_small && variables >= Models::MAX_VARIABLES || rng.u8(..8) == 0 {
        variables = if is_small { Models::MAX_VARIABLES - 1 } else { variables };
        for (function, &shape) in functions.iter_mut().zip(&shapes) {
            if function.inputs.iter().any(|lit| lit.abs() > variables) || rng.u8(..4) == 0 {
                let inputs = rng.choose_multiple(1..=variables, shape.size);
                *function = Function::new(shape, inputs.into_iter(), rng);
            }
        }
    }
    let mut formula = Vec::new();
    for row in random_rows(rng, count) {
        let terms: Vec<&Function> = row.iter().map(|&term| &functions[term]).collect();
        let inputs: usize = terms.iter().map(|term| term.inputs.len()).sum();
        if inputs <= MAX_INPUTS {
            formula.extend(encode_sum(&terms, rng.bool(), inputs < 7 && rng.u8(..3) == 0));
        }
        // A group that lacks a clause, or has one twice.
        match rng.u8(..30) {
            0 => drop(formula.pop()),
            1 => formula.extend(formula.last().cloned()),
            _ => {}
        }
    }
    (formula, variables)
}

/// For the other testers: one XOR of three terms, within six or more `variables`.
pub fn random_sum(rng: &mut Rng, variables: i32) -> Vec<Constraint> {
    let mut inputs = rng.choose_multiple(1..=variables, 6).into_iter();
    let shapes = [Shape::PLAIN, Shape::OR, Shape::random(rng, 3)];
    let terms = shapes.map(|shape| Function::new(shape, &mut inputs, rng));
    encode_sum(&terms.each_ref(), rng.bool(), rng.bool())
}

pub fn generate(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let is_small = rng.bool();
    let (mut formula, used) = random_system(rng, is_small);
    for _ in 0..rng.usize(..2) * rng.usize(..used as usize / 2 + 1) {
        let length = rng.usize(1..5);
        formula.push(Constraint::Clause(random_literals(rng, used, length)));
    }
    if rng.bool() {
        rng.shuffle(&mut formula);
    }
    // The last variable comes only after a search has made its helpers.
    let variables = used + 1;
    let is_drat = rng.u8(..6) == 0;
    let mut options = random_options(rng);
    // Without one of these, such small formulas are answered before any look.
    options.extend(if rng.bool() {
        vec![("search", 9)]
    } else {
        vec![("search", 0), ("stress", 1)]
    });

    let held_back = if is_drat || rng.bool() { 0 } else { rng.usize(..=formula.len() / 2) };
    let mut late = formula.split_off(formula.len() - held_back);
    let mut steps: Vec<Step> = formula.into_iter().map(Step::Add).collect();
    for _ in 0..rng.usize(1..5) {
        let count = rng.usize(..2) * rng.usize(..5);
        let assumptions = random_literals(rng, variables, count);
        if rng.u8(..4) == 0 {
            steps.push(Step::Solve { assumptions: assumptions.clone(), polls: rng.u64(..20) });
        }
        steps.push(Step::Solve { assumptions, polls: PATIENCE });
        if !is_drat {
            steps.extend(rng.bool().then_some(Step::Block));
            steps.extend(late.drain(..).map(Step::Add));
            steps.extend(random_change(rng, variables));
        }
    }
    steps.push(Step::Solve { assumptions: Vec::new(), polls: PATIENCE });
    (Setup { variables, options, is_drat }, steps)
}

fn random_change(rng: &mut Rng, variables: i32) -> Option<Step> {
    let length = rng.usize(1..6);
    let lits = random_literals(rng, variables, length);
    match rng.u8(..6) {
        0 => Some(Step::Add(Constraint::Clause(lits))),
        1 => Some(Step::Add(Constraint::Xor(lits, rng.bool()))),
        2 => Some(Step::Add(Constraint::AtMost(lits, length - 1))),
        3 => Some(Step::Phase { lit: random_literal(rng, variables), is_preferred: true }),
        _ => None,
    }
}

#[test]
fn sessions_on_xors_of_terms_are_certified() {
    drive(4, generate, run);
}

#[test]
fn these_sessions_name_terms_by_choice_and_in_drat() {
    let mut chosen = 0;
    let mut in_drat = 0;
    for seed in 0..100 {
        let (setup, steps) = generate(&mut Rng::with_seed(seed));
        let solver = CSolver::new();
        replay(&setup, &steps, &solver).unwrap();
        let has_terms = solver.statistic(c"named-terms") > 0;
        chosen += u32::from(has_terms && setup.options.contains(&("search", 0)));
        in_drat += u32::from(has_terms && setup.is_drat);
    }
    assert!(chosen >= 10 && in_drat >= 3, "{chosen}, {in_drat}");
}
