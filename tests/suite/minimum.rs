//! Minimising through the Rust interface: limits, refusals, and the proof of an optimum.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fastrand::Rng;
use xorlib::{Answer, ErrorKind, Minimum, Solver};

use crate::checker::Folder;
use crate::decoding_graphs::Faults;
use crate::formulas::{Constraint, pigeonhole};

fn load(solver: &mut Solver, formula: &[Constraint], costs: impl Iterator<Item = (i32, u64)>) {
    for constraint in formula {
        constraint.add_to(solver);
    }
    for (literal, weight) in costs {
        solver.add_cost(literal, weight).unwrap();
    }
}

fn stop_once(solver: &mut Solver, is_enough: impl Fn(Minimum) -> bool + Send + 'static) {
    let is_done = Arc::new(AtomicBool::new(false));
    let flag = is_done.clone();
    solver
        .set_improvement(Some(Box::new(move |minimum, _| flag.store(is_enough(minimum), Relaxed))));
    solver.set_terminate(Some(Box::new(move || is_done.load(Relaxed))));
}

#[test]
fn a_weighted_surface_code_needs_no_branching_and_its_optimum_cannot_be_changed() {
    let folder = Folder::new();
    let faults = Faults::grid(12, 12, false);
    let mut rng = Rng::with_seed(1);
    let mut solver = Solver::new();
    solver.set_formula(folder.create("formula.opb")).unwrap();
    let costs = faults.literals().into_iter().map(|literal| (literal, rng.u64(50..100)));
    load(&mut solver, &faults.undetected_flip(), costs);
    let minimum = solver.minimize(&[]).unwrap();
    assert!(minimum.is_optimal() && solver.statistics().sparse_nodes == 0);
    solver.finish_proof().unwrap();
    solver.prove(folder.create("proof")).unwrap();
    let cost = minimum.lower;
    assert_eq!(
        folder.veripb("formula.opb", "proof"),
        Ok(format!("BOUNDS {cost} <= obj <= {cost}"))
    );

    let proof = folder.read("proof");
    let (steps, conclusion) = proof.split_once("conclusion").unwrap();
    for other in [cost - 1, cost + 1] {
        let changed = conclusion.replace(&format!(" {cost}:"), &format!(" {other}:"));
        folder.write("changed", format!("{steps}conclusion{changed}"));
        assert!(folder.veripb("formula.opb", "changed").is_err());
    }
}

#[test]
fn sums_up_to_the_limit_work_and_larger_ones_change_nothing() {
    let half = 1 << 62;
    let mut solver = Solver::new();
    load(&mut solver, &[Constraint::Xor(vec![1, 2], true)], [(1, half), (2, half - 1)].into_iter());
    let refusals = [
        solver.add_cost(3, 1),
        solver.add_soft_clause(&[3, 4], u64::MAX, 5),
        solver.minimize_with(&[(3, half), (-3, half)], &[]).map(drop),
    ];
    assert!(
        refusals.iter().all(|refusal| refusal.as_ref().unwrap_err().kind() == ErrorKind::Limit)
    );
    assert_eq!(solver.statistics().variables, 2);
    assert_eq!(solver.minimize(&[]).unwrap().upper, Some(half - 1));
    assert_eq!(solver.minimize(&[1]).unwrap().upper, Some(half));
    assert_eq!(solver.minimize_with(&[(2, 3)], &[]).unwrap().upper, Some(0));
    assert_eq!(solver.add_soft_clause(&[3, 4], 0, 2).unwrap_err().kind(), ErrorKind::Argument);
}

#[test]
fn a_stop_leaves_the_best_model_with_both_bounds() {
    // One pigeon must stay out, which is hard to show.
    let holes = 14;
    let mut formula = pigeonhole(holes);
    let outs = Vec::from_iter(1000..=1000 + holes);
    for (constraint, &out) in formula.iter_mut().zip(&outs) {
        *constraint = Constraint::Clause([constraint.literals(), &[out]].concat());
    }
    formula.push(Constraint::Clause(vec![2000]));
    let folder = Folder::new();
    let mut solver = Solver::new();
    solver.set_formula(folder.create("formula.opb")).unwrap();
    load(&mut solver, &formula, outs.iter().map(|&out| (out, 3)).chain([(2000, 30)]));
    stop_once(&mut solver, |minimum| minimum.lower > 0 && minimum.upper == Some(33));
    let minimum = solver.minimize(&[]).unwrap();
    assert!(minimum.answer == Answer::Sat && (1..=30).contains(&minimum.lower), "{minimum:?}");
    assert_eq!(outs.iter().filter(|&&out| solver.value(out).unwrap()).count(), 1);

    solver.finish_proof().unwrap();
    assert_eq!(solver.prove(std::io::sink()).unwrap_err().kind(), ErrorKind::Interrupted);
    solver.forget_lower_bound();
    solver.prove(folder.create("proof")).unwrap();
    assert_eq!(folder.veripb("formula.opb", "proof").unwrap(), "BOUNDS 0 <= obj <= 33");
    solver.set_terminate(None);
    assert_eq!(solver.solve(&outs).unwrap(), Answer::Sat);
}

#[test]
fn decoding_finds_a_likely_error_that_is_far_from_light() {
    // Too many bits are flipped for any search by their number, but nearly all of them are cheap.
    let mut rng = Rng::with_seed(1);
    let cost = |literal: i32| if literal % 5 < 2 { 1 + literal as u64 % 3 } else { 40 };
    let error = Vec::from_iter((1..=300).filter(|&literal| cost(literal) < 40 && rng.u8(..3) == 0));
    let mut solver = Solver::new();
    for _ in 0..150 {
        let row = Vec::from_iter((1..=300).filter(|_| rng.bool()));
        let flipped = row.iter().filter(|literal| error.contains(literal)).count();
        solver.add_xor(&row, flipped % 2 == 1).unwrap();
    }
    load(&mut solver, &[], (1..=300).map(|literal| (literal, cost(literal))));
    let planted = Some(error.iter().map(|&literal| cost(literal)).sum());
    stop_once(&mut solver, move |minimum| minimum.upper == planted);
    solver.limit_conflicts(Some(1 << 30));
    assert_eq!(solver.minimize(&[]).unwrap().upper, planted);
}
