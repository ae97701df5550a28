//! Large sparse problems under a weight bound, which are answered through smaller ones.

use fastrand::Rng;
use xorlib::{Answer, Solver, Statistics};

use crate::checker::{Folder, SAT, UNSAT};
use crate::counters::{Encoding, fresh_literals};
use crate::decoding_graphs::Faults;
use crate::formulas::{Constraint, as_cnf};

fn under_bound(faults: &Faults, mut formula: Vec<Constraint>, bound: usize) -> Vec<Constraint> {
    formula.push(Constraint::AtMost(faults.literals(), bound));
    formula
}

/// Solves with a proof, which it leaves in `folder` once the checker has accepted it.
fn certify(
    folder: &Folder,
    formula: &[Constraint],
    options: &[(&str, i64)],
) -> (Answer, Statistics) {
    let mut solver = Solver::new();
    for &(name, value) in options {
        solver.set_option(name, value).unwrap();
    }
    solver.set_proof(folder.create("proof")).unwrap();
    solver.set_formula(folder.create("formula.opb")).unwrap();
    for constraint in formula {
        constraint.add_to(&mut solver);
    }
    solver.limit_conflicts(Some(300_000));
    let answer = solver.solve(&[]).unwrap();
    solver.finish_proof().unwrap();
    let verdict = folder.veripb("formula.opb", "proof").unwrap();
    assert_eq!(verdict, if answer == Answer::Sat { SAT } else { UNSAT });
    (answer, solver.statistics())
}

fn solve(formula: &[Constraint]) -> (Answer, Statistics) {
    certify(&Folder::new(), formula, &[])
}

#[test]
fn surface_codes_need_no_branching() {
    for (is_torus, distance) in [(false, 21), (true, 20)] {
        let faults =
            Faults::grid(20, 20, is_torus).with_other_basis(&mut Rng::with_seed(1), 300, 2000);
        let (answer, below) = solve(&under_bound(&faults, faults.undetected_flip(), distance - 1));
        assert!(answer == Answer::Unsat && below.odd_sums >= distance as u64, "{below:?}");
        let (answer, at) = solve(&under_bound(&faults, faults.undetected_flip(), distance));
        assert!(answer == Answer::Sat && at.lifted_models == 1, "{at:?}");
        assert_eq!(below.sparse_nodes + at.sparse_nodes, 0);
    }
}

#[test]
fn chains_of_clauses_under_a_counter_are_relaxed_too() {
    let faults = Faults::grid(11, 11, false).with_other_basis(&mut Rng::with_seed(1), 40, 100);
    let mut formula = as_cnf(faults.undetected_flip());
    let fresh = &mut fresh_literals(100_000, Rng::with_seed(1));
    formula.extend(Encoding::Sinz.encode(&faults.literals(), 11, fresh));
    let (answer, statistics) = solve(&formula);
    assert_eq!((answer, statistics.sparse_nodes), (Answer::Unsat, 0));
    assert!(statistics.odd_sums >= 12);
}

#[test]
fn a_proof_by_layers_fails_for_a_looser_bound() {
    let faults = Faults::grid(6, 6, false);
    let folder = Folder::new();
    let (_, statistics) = certify(&folder, &under_bound(&faults, faults.undetected_flip(), 6), &[]);
    assert_eq!(statistics.odd_sums, 7);
    let degree = faults.columns.len() - 6;
    let looser = folder
        .read("formula.opb")
        .replace(&format!(">= {degree} ;"), &format!(">= {} ;", degree - 1));
    folder.write("looser.opb", looser);
    assert!(folder.veripb("looser.opb", "proof").is_err());
}

#[test]
fn scattered_defects_are_bounded_by_their_moats() {
    let faults = Faults::grid(40, 40, true);
    // Each is a path of two edges, far from all others.
    let edge = |cell: i32| 2 * cell + 1;
    let starts = (0..5).flat_map(|y| (0..5).map(move |x| 8 * y * 40 + 8 * x));
    let error = Vec::from_iter(starts.flat_map(|cell| [edge(cell), edge(cell + 1)]));
    for (bound, expected) in [(48, Answer::Unsat), (50, Answer::Sat)] {
        let (answer, statistics) = solve(&under_bound(&faults, faults.explaining(&error), bound));
        assert_eq!((answer, statistics.sparse_nodes), (expected, 0));
        assert!(statistics.odd_sums + statistics.lifted_models > 0);
    }
}

/// Its columns have three detectors, so it is no graph.
fn hypergraph() -> Faults {
    Faults::random(&mut Rng::with_seed(3), 70, 90, 3)
}

fn distance(faults: &Faults) -> usize {
    let is_met = |&bound: &usize| {
        solve(&under_bound(faults, faults.undetected_flip(), bound)).0 == Answer::Sat
    };
    (1..).find(is_met).unwrap()
}

#[test]
fn the_other_basis_adds_no_nodes() {
    let alone = hypergraph();
    let bound = distance(&alone) - 1;
    let both = hypergraph().with_other_basis(&mut Rng::with_seed(1), 60, 1500);
    let folder = Folder::new();
    let sparse = [("search", 3)];
    let (_, small) =
        certify(&folder, &under_bound(&alone, alone.undetected_flip(), bound), &sparse);
    let formula = under_bound(&both, both.undetected_flip(), bound);
    let (answer, large) = certify(&folder, &formula, &sparse);
    assert_eq!((answer, large.relaxations), (Answer::Unsat, 1));
    assert!((1..=small.sparse_nodes).contains(&large.sparse_nodes), "{small:?} {large:?}");

    let (answer, shared) =
        certify(&folder, &formula, &[("search", 3), ("stress", 1), ("threads", 2)]);
    assert!(answer == Answer::Unsat && shared.relaxations == 1 && shared.cubes > 1, "{shared:?}");
}

#[test]
fn a_model_of_a_relaxation_is_no_answer() {
    let faults = Faults::grid(3, 1, false).with_other_basis(&mut Rng::with_seed(1), 20, 30);
    let mut formula = under_bound(&faults, faults.undetected_flip(), 4);
    assert_eq!(solve(&formula).0, Answer::Sat);
    // This forbids every fault that flips the observable, in a way that no row shows.
    let spare = 1000;
    for literal in &faults.row_literals()[faults.observables[0]] {
        formula.extend([spare, -spare].map(|other| Constraint::Clause(vec![-literal, other])));
    }
    assert_eq!(solve(&formula).0, Answer::Unsat);
}
