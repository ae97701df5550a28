//! Refutations that are written from CaDiCaL's tape, without a second search.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use xorlib::{Answer, ErrorKind, Solver};

use crate::checker::{Folder, UNSAT};
use crate::formulas::{Constraint, dimacs, pigeonhole};
use crate::program::run;

fn refuted(formula: &[Constraint], tape_budget: i64) -> Solver {
    let mut solver = Solver::new();
    solver.expect_proof();
    solver.set_option("tape-budget", tape_budget).unwrap();
    for constraint in formula {
        constraint.add_to(&mut solver);
    }
    assert_eq!(solver.solve(&[]).unwrap(), Answer::Unsat);
    solver
}

/// Has the proof checked, and returns how often proving has polled, which a search does far more often.
fn polls_of_proving(solver: &mut Solver, folder: &Folder) -> u64 {
    let polls = Arc::new(AtomicU64::new(0));
    let counted = polls.clone();
    solver.set_terminate(Some(Box::new(move || {
        counted.fetch_add(1, Relaxed);
        false
    })));
    solver.prove(folder.create("proof")).unwrap();
    assert_eq!(folder.veripb("in.cnf", "proof").unwrap(), UNSAT);
    polls.load(Relaxed)
}

#[test]
fn only_a_tape_that_overflows_takes_a_second_search() {
    let folder = Folder::new();
    let formula = pigeonhole(7);
    folder.write("in.cnf", dimacs(&formula));
    let mut whole = refuted(&formula, 1 << 30);
    let mut overflowed = refuted(&formula, 50_000);
    assert_eq!(whole.statistics(), refuted(&formula, 0).statistics());
    assert_eq!(whole.statistics(), overflowed.statistics());
    assert!(polls_of_proving(&mut overflowed, &folder) > 100);
    assert!(polls_of_proving(&mut whole, &folder) < 10);
    assert!(whole.statistics().proof_bytes < overflowed.statistics().proof_bytes);

    let proof = folder.read("proof");
    let without_a_step = proof.replacen("\nrup", "\n% rup", 1);
    folder.write("proof", without_a_step);
    assert!(folder.veripb("in.cnf", "proof").is_err());

    assert_eq!(run(&folder, dimacs(&formula), "in.cnf proof").status, 20);
    assert_eq!(folder.read("proof"), proof);
}

#[test]
fn a_stop_or_a_bound_leaves_the_tape_for_another_proof() {
    let folder = Folder::new();
    let formula = pigeonhole(7);
    folder.write("in.cnf", dimacs(&formula));
    let mut solver = refuted(&formula, 1 << 30);
    solver.set_terminate(Some(Box::new(|| true)));
    assert_eq!(solver.prove(folder.create("proof")).unwrap_err().kind(), ErrorKind::Interrupted);
    assert!(!folder.read("proof").contains("conclusion"));
    solver.set_terminate(None);
    assert_eq!(solver.prove_within(std::io::sink(), 9999).unwrap_err().kind(), ErrorKind::Io);
    assert!(polls_of_proving(&mut solver, &folder) < 10);
}
