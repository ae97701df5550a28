//! A host lends work to the engine's searches.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fastrand::Rng;
use xorlib::{Engine, ErrorKind, Event, Finding};

use crate::bindings::*;
use crate::c_engine::{CEngine, empty_loan};
use crate::c_solver::c;
use crate::checker::{Folder, UNSAT};
use crate::formulas::{Constraint, parse, pigeonhole, quadratic_system, random_xnf};

fn lending_engine(engine: CEngine, formula: &[Constraint]) -> CEngine {
    engine.set_option("assist", 2);
    engine.add(formula);
    engine
}

/// Lends whenever a loan is due. Returns the answer, and the propagations that the host had to make.
fn lend_until_answer(engine: &CEngine, max_work: u64) -> (i32, u64) {
    let mut propagations = 0;
    loop {
        let (loan, _) = engine.lend(&[], propagations, max_work);
        if loan.answer != 0 {
            return (loan.answer, propagations);
        }
        propagations = loan.due;
    }
}

#[test]
fn clauses_alone_are_worth_next_to_no_loan() {
    let engine = lending_engine(CEngine::new(), &pigeonhole(10));
    let mut loan = empty_loan();
    let mut calls = 0;
    while loan.due < 1 << 30 {
        loan = engine.lend(&[], loan.due, 0).0;
        calls += 1;
    }
    assert_eq!((loan.answer, loan.share), (0, 0.0));
    assert!(calls < 100 && engine.statistic(c"work") < 1 << 16, "{calls} calls");
}

#[test]
fn a_search_that_expects_an_answer_is_worth_most_of_the_time() {
    let engine = lending_engine(CEngine::new(), &quadratic_system(32, 64, 1));
    let (answer, propagations) = lend_until_answer(&engine, 0);
    let work = engine.statistic(c"work");
    assert_eq!(answer, 20);
    assert!(engine.statistic(c"gray-steps") > 0);
    assert!(4 * 16 * propagations < work, "{propagations} propagations beside {work} work");
}

#[test]
fn small_loans_resume_and_add_up_to_a_large_one() {
    let formula = random_xnf(34, 1);
    let [whole, pieces] = [0, 1 << 14].map(|max_work| {
        let engine = lending_engine(CEngine::new(), &formula);
        assert_eq!(lend_until_answer(&engine, max_work).0, 20);
        engine.statistic(c"work")
    });
    assert!(whole > 1 << 19 && pieces < 2 * whole, "{pieces} in pieces, {whole} at once");
}

#[test]
fn a_loan_keeps_to_its_limit_and_one_that_is_early_takes_nothing() {
    let engine = lending_engine(CEngine::new(), &quadratic_system(40, 80, 1));
    let mut loan = empty_loan();
    while engine.statistic(c"work") < 1 << 24 {
        loan = engine.lend(&[], loan.due, 0).0;
    }
    assert!(loan.share > 0.5);
    let before = engine.statistic(c"work");
    assert_eq!(engine.lend(&[], loan.propagations + 1, 0).0.due, loan.due);
    assert_eq!(engine.statistic(c"work"), before);
    let limited = engine.lend(&[], 100 * loan.due, 1 << 18).0;
    let spent = engine.statistic(c"work") - before;
    assert!((1 << 18..1 << 20).contains(&spent), "{spent}");
    assert_eq!(limited.due, limited.propagations, "more is owed");
}

#[test]
fn the_terminate_callback_stops_a_loan_which_can_be_repeated() {
    let mut engine = Engine::new();
    for constraint in quadratic_system(30, 60, 1) {
        match constraint {
            Constraint::Xor(lits, rhs) => engine.add_xor(&lits, rhs).unwrap(),
            clause => drop(engine.add_clause(clause.literals()).unwrap()),
        }
    }
    engine.lend(&[], 0, Some(1 << 17)).unwrap();
    let is_stopped = Arc::new(AtomicBool::new(true));
    let flag = is_stopped.clone();
    engine.set_terminate(Some(Box::new(move || flag.load(Relaxed))));
    let before = engine.statistics().work;
    assert_eq!(engine.lend(&[], 1 << 30, None).unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(engine.statistics().work, before);
    is_stopped.store(false, Relaxed);
    let finding = engine.lend(&[], 1 << 31, None).unwrap().finding;
    assert!(matches!(finding, Finding::Refutation(failed) if failed.clause.is_empty()));
}

#[test]
fn a_refutation_is_checked_and_a_changed_one_is_rejected() {
    let folder = Folder::new();
    let engine = lending_engine(CEngine::certified(&folder), &random_xnf(16, 1));
    assert_eq!(lend_until_answer(&engine, 0).0, 20);
    engine.ok(c!(xorlib_engine_conclude_unsat(engine.handle)));
    assert_eq!(folder.veripb("formula.opb", "proof").unwrap(), UNSAT);
    folder.write("other.opb", folder.read("formula.opb").replace(">= 1 ;", ">= 0 ;"));
    assert!(folder.veripb("other.opb", "proof").is_err());
}

#[test]
fn a_bound_propagates_explains_and_is_checked() {
    let folder = Folder::new();
    let engine = CEngine::certified(&folder);
    engine.add(&[Constraint::AtMost(vec![1, 2, 3, 3], 2), Constraint::Clause(vec![1, 4])]);
    assert_eq!(engine.variables(), [1, 2, 3]);
    assert_eq!(engine.decide(1).implied, [-3]);
    assert_eq!(engine.reason(-3), [-3, -1]);
    assert!(engine.check(&[1, 2, -3]) && !engine.check(&[-1, 2, 3]));
    let (clause, id) = engine.explain(None);
    assert_eq!(clause, [-2, -3]);
    // The clause after the bound has the id 2.
    engine.log(&[1, 4, 5], &[2]);
    engine.log(&clause, &[id]);
    engine.finish();
    folder.veripb("formula.opb", "proof").unwrap();
}

#[test]
fn bad_loans_and_bounds_are_refused_with_their_cause() {
    let engine = lending_engine(CEngine::new(), &parse("x 1 2 3 0"));
    let refuse = |mut loan: xorlib_loan, cause: &str| {
        assert_eq!(c!(xorlib_engine_lend(engine.handle, &mut loan)), XORLIB_ERROR_ARGUMENT);
        assert!(engine.error().unwrap().contains(cause), "{:?}", engine.error());
    };
    refuse(xorlib_loan { size: 0, ..empty_loan() }, "sizeof");
    refuse(xorlib_loan { assumption_count: 1, ..empty_loan() }, "null");
    refuse(xorlib_loan { assumptions: &0, assumption_count: 1, ..empty_loan() }, "not a literal");
    assert_eq!(c!(xorlib_engine_lend(engine.handle, std::ptr::null_mut())), XORLIB_ERROR_ARGUMENT);
    let with_id = c!(xorlib_engine_add_at_most_with_id(engine.handle, &1, 1, 0, 7));
    assert_eq!(with_id, XORLIB_ERROR_STATE);
    assert_eq!(engine.statistic(c"native-bounds"), 0);
    for propagations in [u64::MAX, 0, u64::MAX] {
        assert_ne!(engine.lend(&[1], propagations, 0).0.answer, 20);
    }
}

/// The work of `rounds` solves, each after one more long XOR. The host only propagates at level 0.
fn work_of_growing_formula(rounds: i32) -> u64 {
    let mut rng = Rng::with_seed(1);
    let mut engine = Engine::new();
    engine.set_option("assist", 2).unwrap();
    for round in 0..rounds {
        let known = 20 + 4 * round;
        let lits: Vec<i32> = (0..12).map(|_| rng.i32(1..known)).chain([known]).collect();
        engine.add_xor(&lits, rng.bool()).unwrap();
        engine.add_clause(&[known, known - 1, lits[0]]).unwrap();
        engine.propagate(|event| assert!(matches!(event, Event::Implied(_)))).unwrap();
        engine.lend(&[], 0, Some(1)).unwrap();
    }
    engine.statistics().work
}

#[test]
fn a_host_that_solves_many_times_pays_for_what_changed() {
    let [few, many] = [100, 1000].map(work_of_growing_formula);
    assert!(many < 20 * few + (1 << 20), "{few} for 100 rounds, {many} for 1000");
}

#[test]
fn long_xors_are_eliminated_on_once_the_host_has_earned_that() {
    let sum = |extra: i32| Constraint::Xor((1..=10).chain([extra]).collect(), true);
    let engine = lending_engine(CEngine::new(), &[sum(11), sum(12)]);
    let mut rounds = 0;
    while engine.propagate().implied.is_empty() && engine.decide(11).implied != [12] {
        engine.backtrack(0);
        rounds += 1;
        assert!(rounds < 1000);
    }
    assert!(rounds > 0, "the first plan was not earned");
}
