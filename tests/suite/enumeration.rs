//! Listing many models.

use std::collections::BTreeSet;

use fastrand::Rng;
use xorlib::{Answer, Solver};

use crate::checker::{Folder, SAT, UNSAT};
use crate::formulas::{Constraint, dimacs};
use crate::program::run;

/// `rank` independent XORs on `variables`.
fn affine_space(variables: i32, rank: i32) -> Vec<Constraint> {
    let mut rng = Rng::with_seed(3);
    let row = |pivot| (pivot + 1..=variables).filter(|_| rng.bool()).chain([pivot]).collect();
    (1..=rank).map(row).map(|lits| Constraint::Xor(lits, true)).collect()
}

#[test]
fn ten_times_the_models_take_about_ten_times_the_work() {
    let work = |wanted: usize| {
        let mut solver = Solver::new();
        for xor in affine_space(60, 40) {
            solver.add_xor(xor.literals(), true).unwrap();
        }
        let mut models = solver.models(&Vec::from_iter(1..=60)).unwrap();
        for _ in 0..wanted {
            assert_eq!(models.find_next().unwrap(), Answer::Sat);
        }
        solver.statistics().work
    };
    // Where the space is split moves this between 6 and 18. Without splitting it would be 100.
    assert!(work(30_000) < 25 * work(3000));
}

#[test]
fn a_long_enumeration_is_complete_and_certified() {
    let folder = Folder::new();
    let formula = affine_space(20, 9);
    let listed = run(&folder, dimacs(&formula), "--maxsol 5000 in.cnf proof");
    let models = listed.models();
    assert_eq!((models.len(), BTreeSet::from_iter(&models).len()), (2048, 2048));
    let holds = |model: &Vec<i32>| formula.iter().all(|xor| xor.holds(|lit| model.contains(&lit)));
    assert!(models.iter().all(holds));
    assert_eq!((listed.status, listed.check(&folder).1.as_str()), (20, UNSAT));
    assert_eq!(folder.read("proof.opb").lines().count(), 9 + 2048);

    let cut_short = run(&folder, dimacs(&formula), "--maxsol 1500 in.cnf proof");
    assert_eq!(cut_short.models(), models[..1500]);
    assert_eq!((cut_short.status, cut_short.check(&folder).1.as_str()), (10, SAT));
    assert_eq!(run(&folder, dimacs(&formula), "--maxsol 5000 in.cnf").models(), models);
}
