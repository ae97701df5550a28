//! Random sessions that minimise. Small ones are compared with brute force, and every minimum is proved:
//! afterwards, and in a proof that is streamed through the whole session.

use std::sync::{Arc, Mutex};

use fastrand::Rng;
use xorlib::{Answer, Minimum, Solver};

use super::solver::{self, Setup};
use super::{Models, Verdict, drive, ensure, random_literals, random_options, terms, weight};
use crate::checker::Folder;
use crate::decoding_graphs::{flip_signs, random_faults};
use crate::formulas::{Constraint, as_cnf};

/// The spare variables of soft clauses start here.
const FIRST_SPARE: i32 = 50_000;
/// Where it is left to clause learning, a large session may take minutes.
const MAX_CONFLICTS: u64 = 5000;

#[derive(Clone, Debug)]
enum Step {
    Add(Constraint),
    Soft(Vec<i32>, u64),
    Minimize { assumptions: Vec<i32>, conflicts: Option<u64> },
    Solve,
}

fn random_weights(rng: &mut Rng) -> impl FnMut() -> u64 + use<> {
    let kind = rng.u8(..8);
    let mut rng = rng.fork();
    move || match kind {
        0 | 1 => 1,
        2 => 7,
        3 => rng.u64(..4),
        4 | 5 => rng.u64(40..100),
        6 => rng.u64(1 << 30..1 << 31),
        _ => 1 << rng.u32(..54),
    }
}

fn generate(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let is_small = rng.bool();
    let (mut lits, mut formula) = match rng.u8(..5) {
        0 => {
            let variables = if is_small { rng.i32(1..=Models::MAX_VARIABLES) } else { 20 };
            let added = |step| if let solver::Step::Add(it) = step { Some(it) } else { None };
            let formula = solver::generate(rng, variables).1.into_iter().filter_map(added);
            (random_literals(rng, variables, variables as usize), formula.collect())
        }
        1 => {
            let size = if is_small { 6 } else { rng.i32(8..24) };
            let lits = Vec::from_iter(1..=size);
            let formula = weight::random_rows(rng, &lits, size);
            (lits, formula)
        }
        _ => random_faults(rng, is_small),
    };
    if rng.u8(..4) == 0 {
        flip_signs(&mut lits, &mut formula, rng);
    }
    let used = formula.iter().flat_map(Constraint::literals).chain(&lits);
    let mut variables = used.map(|lit| lit.abs()).max().unwrap_or(1);
    if !is_small && rng.u8(..3) == 0 {
        // This clause keeps the variables that cutting adds clear of those with costs.
        formula.push(Constraint::Clause(vec![variables, -variables]));
        formula = as_cnf(formula);
        variables = variables.max(Models::MAX_VARIABLES + 1);
    }
    let mut options = random_options(rng);
    options.push(("search", [0, 0, 0, 0, 1, 2, 3, 3, 3, 4, 5][rng.usize(..11)]));
    if is_small && rng.u8(..10) == 0 {
        options.push(("search", [6, 7, 8, 10][rng.usize(..4)]));
    }
    if is_small && variables >= 6 && rng.u8(..10) == 0 {
        formula.extend(terms::random_sum(rng, variables));
        options.push(("search", 9));
    }
    if rng.u8(..6) == 0 {
        options.extend([("stress", 1), ("threads", rng.i64(2..4))]);
    }

    let mut weight = random_weights(rng);
    let mut steps = Vec::from_iter(formula.into_iter().map(Step::Add));
    steps.extend(lits.iter().map(|&lit| Step::Soft(vec![-lit], weight())));
    if rng.bool() {
        rng.shuffle(&mut steps);
    }
    for _ in 0..rng.usize(1..3) {
        for _ in 0..rng.usize(..2) * rng.usize(..4) {
            let length = rng.usize(..4);
            let others = random_literals(rng, variables, length);
            steps.push(match rng.u8(..4) {
                0 if length > 0 => Step::Add(Constraint::Clause(others)),
                1 if length > 1 => Step::Add(Constraint::AtMost(others, 1)),
                _ => Step::Soft(others, weight()),
            });
        }
        let count = usize::from(rng.u8(..3) == 0) * rng.usize(1..4);
        let assumptions = random_literals(rng, variables, count);
        let conflicts = (rng.u8(..8) == 0).then(|| rng.u64(..20));
        steps.push(Step::Minimize { assumptions, conflicts });
        steps.extend((rng.u8(..4) == 0).then_some(Step::Solve));
    }
    (Setup { variables, options, is_drat: false }, steps)
}

/// Gives `solver` the constraint or cost, if the step with this `index` has one.
fn add(step: &Step, index: usize, solver: &mut Solver) {
    match step {
        Step::Add(constraint) => constraint.add_to(solver),
        Step::Soft(lits, weight) => {
            solver.add_soft_clause(lits, *weight, FIRST_SPARE + index as i32).unwrap();
        }
        _ => {}
    }
}

/// The cost of an assignment after `steps`, or `None` if it is no model.
fn cost(steps: &[Step], assumptions: &[i32], is_true: impl Fn(i32) -> bool) -> Option<u64> {
    let mut cost = 0;
    for step in steps {
        match step {
            Step::Add(constraint) if !constraint.holds(&is_true) => return None,
            Step::Soft(lits, weight) if !lits.iter().any(|&lit| is_true(lit)) => cost += weight,
            _ => {}
        }
    }
    assumptions.iter().all(|&lit| is_true(lit)).then_some(cost)
}

/// The verdict that VeriPB must give.
fn verdict(minimum: Minimum) -> String {
    let text = |cost: Option<u64>| cost.map_or("INF".into(), |cost| cost.to_string());
    let lower = (minimum.answer != Answer::Unsat).then_some(minimum.lower);
    format!("BOUNDS {} <= obj <= {}", text(lower), text(minimum.upper))
}

/// Minimises after the steps `before`, and compares all that is reported with them.
fn minimize(
    setup: &Setup,
    before: &[Step],
    assumptions: &[i32],
    solver: &mut Solver,
) -> Result<Minimum, String> {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let sink = reports.clone();
    solver.set_improvement(Some(Box::new(move |minimum, model| {
        sink.lock().unwrap().push((minimum, model.map(<[i32]>::to_vec)));
    })));
    let minimum = solver.minimize(assumptions).map_err(|error| error.to_string())?;
    let reports = reports.lock().unwrap();
    for (reported, model) in reports.iter() {
        if let Some(model) = model {
            let found = cost(before, assumptions, |lit| model.contains(&lit));
            ensure!(found == reported.upper, "a model of cost {found:?} came as {reported:?}");
        }
    }
    for pair in reports.windows(2) {
        let [old, new] = [pair[0].0, pair[1].0];
        let is_better = new.lower > old.lower || new.upper.unwrap() < old.upper.unwrap_or(u64::MAX);
        ensure!(is_better, "{new:?} is no better than {old:?}");
    }
    if minimum.answer == Answer::Sat {
        let found = cost(before, assumptions, |lit| solver.value(lit).unwrap());
        ensure!(found == minimum.upper, "the model costs {found:?}, not {minimum:?}");
    }
    if setup.variables <= Models::MAX_VARIABLES {
        let cost_of = |model| cost(before, assumptions, |lit| Models::is_true(model, lit));
        let least = (0..1 << setup.variables).filter_map(cost_of).min();
        let is_wrong = |least| minimum.answer == Answer::Unsat || minimum.lower > least;
        ensure!(!least.is_some_and(is_wrong), "{minimum:?}, but the least cost is {least:?}");
    }
    Ok(minimum)
}

fn prove(before: &[Step], assumptions: &[i32], minimum: Minimum, solver: &mut Solver) -> Verdict {
    let folder = Folder::new();
    solver.prove(folder.create("proof")).map_err(|error| error.to_string())?;
    let mut writer = Solver::new();
    writer.set_formula(folder.create("formula.opb")).unwrap();
    for (index, step) in before.iter().enumerate() {
        add(step, index, &mut writer);
    }
    for (place, &assumption) in assumptions.iter().enumerate() {
        let is_needed = minimum.answer != Answer::Unsat || solver.failed(assumption).unwrap();
        if is_needed && !assumptions[..place].contains(&assumption) {
            writer.add_clause(&[assumption]).unwrap();
        }
    }
    writer.set_terminate(Some(Box::new(|| true)));
    writer.minimize(&[]).unwrap();
    writer.finish_proof().unwrap();
    let found = folder.veripb_also_trimmed("formula.opb", "proof")?;
    ensure!(found == verdict(minimum), "{minimum:?}, but the proof concludes {found}");
    Ok(())
}

/// Returns the last minimum, if nothing has followed it and it had no assumptions.
fn replay(
    setup: &Setup,
    steps: &[Step],
    solver: &mut Solver,
    proves: bool,
) -> Result<Option<Minimum>, String> {
    for &(name, value) in &setup.options {
        solver.set_option(name, value).unwrap();
    }
    let mut last = None;
    let mut has_model = false;
    for (index, step) in steps.iter().enumerate() {
        add(step, index, solver);
        last = None;
        if let Step::Minimize { assumptions, conflicts } = step {
            let is_large = setup.variables > Models::MAX_VARIABLES;
            let limit = conflicts.or(is_large.then_some(MAX_CONFLICTS));
            solver.limit_conflicts(limit);
            let minimum = minimize(setup, &steps[..index], assumptions, solver)?;
            let is_done = minimum.is_optimal() || minimum.answer == Answer::Unsat;
            ensure!(is_done || limit.is_some(), "it stopped at {minimum:?}");
            if proves {
                prove(&steps[..index], assumptions, minimum, solver)?;
            }
            last = assumptions.is_empty().then_some(minimum);
        } else if let Step::Solve = step {
            let answer = solver.solve(&[]).map_err(|error| error.to_string())?;
            ensure!(!has_model || answer == Answer::Sat, "a bound was left behind");
        }
        has_model = solver.value(1).is_ok();
    }
    Ok(last)
}

fn run(setup: &Setup, steps: &[Step]) -> Verdict {
    replay(setup, steps, &mut Solver::new(), true)?;
    let folder = Folder::new();
    let mut solver = Solver::new();
    solver.set_proof(folder.create("proof")).unwrap();
    solver.set_formula(folder.create("formula.opb")).unwrap();
    let last = replay(setup, steps, &mut solver, false)?;
    solver.finish_proof().unwrap();
    let found = folder.veripb_also_trimmed("formula.opb", "proof")?;
    ensure!(last.is_none_or(|last| found == verdict(last)), "{last:?}, but the stream has {found}");
    Ok(())
}

#[test]
fn minima_agree_with_brute_force_and_are_certified() {
    drive(10, generate, run);
}

#[test]
fn these_sessions_reach_every_relaxation() {
    let counters = ["relaxations", "odd-sums", "lifted-models", "sparse-nodes", "dense-nodes"];
    let mut sessions = counters.map(|_| 0);
    for seed in 0..300 {
        let (setup, steps) = generate(&mut Rng::with_seed(seed));
        let mut solver = Solver::new();
        replay(&setup, &steps, &mut solver, false).unwrap();
        for (name, count) in counters.iter().zip(&mut sessions) {
            let mut named = solver.statistics().named();
            *count += named.find(|(own, _)| own == name).unwrap().1.min(1);
        }
    }
    assert!(sessions.iter().all(|&count| count >= 8), "{counters:?}: {sessions:?}");
}
