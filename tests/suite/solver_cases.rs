//! IPASIR's semantics, and the inputs that have tripped other solvers.

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_void};
use std::ptr::{null, null_mut};

use crate::bindings::*;
use crate::c_solver::{CSolver, c, message, state, user};
use crate::checker::{Folder, NO_CONCLUSION, SAT, UNSAT};
use crate::formulas::{Constraint, as_cnf, parse, pigeonhole, random_xnf, tseitin};

/// Runs `test` with a proof under each way of searching.
fn under_each_search(test: impl Fn(&CSolver, &Folder)) {
    for (name, value) in [("search", 0), ("search", 1), ("search", 2), ("gauss", 0)] {
        let folder = Folder::new();
        let solver = CSolver::certified(&folder);
        assert_eq!(solver.set_option(name, value), XORLIB_OK);
        test(&solver, &folder);
    }
}

/// Checks the answer, the values `forced` in the model, and the proof.
fn assert_solves(formula: &[Constraint], forced: Option<&[i32]>) {
    under_each_search(|solver, folder| {
        solver.add(formula);
        assert_eq!(solver.solve(&[]), if forced.is_some() { 10 } else { 20 });
        assert!(forced.into_iter().flatten().all(|&lit| solver.val(lit) == lit));
        assert_eq!(solver.verdict(folder), if forced.is_some() { SAT } else { UNSAT });
    });
}

#[test]
fn the_signature_is_ours_and_not_cadicals() {
    assert!(message(c!(ipasir_signature())).unwrap().starts_with("xorlib"));
}

#[test]
fn elimination_refutes_without_search() {
    for formula in [parse("x 1 2 3 0 / x 3 4 5 0 / x 1 4 0 / x -2 5 0"), tseitin(500, 5)] {
        for search in 0..3 {
            let folder = Folder::new();
            let solver = CSolver::certified(&folder);
            solver.set_option("search", search);
            solver.add(&formula);
            assert_eq!(solver.solve(&[]), 20);
            assert_eq!((solver.statistic(c"decisions"), solver.statistic(c"conflicts")), (0, 0));
            assert_eq!(solver.verdict(&folder), UNSAT);
        }
    }
}

#[test]
fn signs_repeats_and_empty_xors() {
    assert_solves(&parse("x 1 1 2 0"), Some(&[2]));
    assert_solves(&parse("x 1 -1 0"), Some(&[]));
    assert_solves(&parse("x 1 1 0"), None);
    assert_solves(&parse("x 0"), None);
    assert_solves(&[Constraint::Xor(vec![], false)], Some(&[]));
}

#[test]
fn parity_is_not_exactly_one() {
    assert_solves(&parse("x 1 2 3 0 / 1 0 / 2 0"), Some(&[1, 2, 3]));
}

#[test]
fn degenerate_formulas_have_proofs() {
    assert_solves(&[], Some(&[]));
    for text in ["1 0 / -1 0", "0", "1 -1 0 / 2 2 0 / 2 0 / 2 0 / -2 -2 3 0 / -3 -2 -3 0"] {
        assert_solves(&parse(text), None);
    }
}

#[test]
fn chains_across_word_boundaries() {
    for n in [63, 64, 65, 129, 513] {
        let mut formula: Vec<_> = (1..n).map(|i| Constraint::Xor(vec![i, i + 1], true)).collect();
        formula.push(Constraint::Clause(vec![1]));
        assert_solves(
            &formula,
            Some(&(1..=n).map(|i| if i % 2 == 1 { i } else { -i }).collect::<Vec<_>>()),
        );
    }
}

#[test]
fn matrices_across_word_boundaries() {
    for slots in [63, 64, 65, 127, 128, 192, 256, 513] {
        let mut rng = fastrand::Rng::with_seed(slots as u64);
        let sum = |name| {
            Constraint::Xor((1..=slots).filter(|_| rng.bool()).chain([name]).collect(), true)
        };
        let formula: Vec<_> = (slots + 1..=slots + 70).map(sum).collect();
        under_each_search(|solver, folder| {
            solver.add(&formula);
            let mut assumptions: Vec<i32> = (1..=slots + 70).rev().collect();
            let decided_first = assumptions.len() - 70;
            assumptions.rotate_left(70 - 8);
            assumptions.truncate(decided_first - 30);
            assert_eq!(solver.solve(&assumptions), 10);
            let mut model: Vec<i32> = (1..=slots + 70).rev().map(|v| solver.val(v)).collect();
            *model.last_mut().unwrap() *= -1;
            assert_eq!(solver.solve(&model), 20);
            assert_eq!(solver.verdict(folder), NO_CONCLUSION);
        });
    }
}

#[test]
fn a_very_long_xor() {
    let mut formula = vec![Constraint::Xor((1..=100_000).collect(), true)];
    formula.extend((1..100_000).map(|v| Constraint::Clause(vec![-v])));
    assert_solves(&formula, Some(&[100_000]));
}

#[test]
fn an_xor_over_an_eliminated_variable() {
    let folder = Folder::new();
    let solver = CSolver::certified(&folder);
    // Stress makes CaDiCaL eliminate early; the pigeons, switched by 100, give it the conflicts.
    for (name, value) in [("search", 1), ("stress", 1)] {
        let _ = solver.set_option(name, value);
    }
    let switched = |clause: &Constraint| Constraint::Clause([clause.literals(), &[100]].concat());
    let mut formula: Vec<_> = pigeonhole(6).iter().map(switched).collect();
    formula.extend(parse("-103 101 0 / -103 102 0 / 103 -101 -102 0"));
    solver.add(&formula);
    assert_eq!(solver.solve(&[-100]), 20);
    for text in ["x 103 104 0 / -104 0", "x 101 102 105 0"] {
        solver.add(&parse(text));
        formula.extend(parse(text));
        assert_eq!(solver.solve(&[]), 10);
        assert!(solver.satisfies(&formula));
    }
    assert_eq!(solver.solve(&[-105]), 20);
    assert_eq!(solver.verdict(&folder), NO_CONCLUSION);
}

#[test]
fn helper_variables_do_not_leak() {
    under_each_search(|solver, folder| {
        let learned = RefCell::new(Vec::new());
        solver.learn_into(&learned, 100);
        solver.add(&parse("x 1 2 3 4 5 6 7 0"));
        assert_eq!(solver.solve(&[]), 10);
        solver.add(&parse("8 0"));
        let mut models = 0;
        while solver.solve(&[]) == 10 {
            models += 1;
            solver.add(&[Constraint::Clause((1..=8).map(|v| -solver.val(v)).collect())]);
        }
        assert_eq!(models, 64);
        assert!(learned.borrow().iter().flatten().all(|lit| lit.abs() <= 8));
        assert_eq!(solver.verdict(folder), UNSAT);
    });
}

#[test]
fn values_of_negative_unseen_and_huge_variables() {
    under_each_search(|solver, folder| {
        assert_eq!(solver.solve(&[40]), 10);
        assert_eq!(
            (solver.val(40), solver.val(41), solver.val(-41), solver.error()),
            (40, -41, -41, None)
        );
        solver.add(&parse("-7 0 / x 7 2147483647 0"));
        assert_eq!(solver.solve(&[]), 10);
        assert_eq!((solver.val(7), solver.val(-7), solver.val(i32::MAX)), (-7, -7, i32::MAX));
        assert_eq!(solver.verdict(folder), SAT);
    });
}

#[test]
fn failed_assumptions_are_derived_but_not_concluded() {
    under_each_search(|solver, folder| {
        solver.add(&parse("x 1 2 3 0 / x 2 3 4 0"));
        assert_eq!(solver.solve(&[9, 1, -4]), 20);
        assert_eq!([9, 1, -4, 4].map(|lit| solver.failed(lit)), [false, true, true, false]);
        assert_eq!(solver.verdict(folder), NO_CONCLUSION);
        assert!(folder.read("proof").contains("\n@query1 rup 1 ~x1 1 x4 >= 1"));
        assert_eq!(solver.solve(&[]), 10, "assumptions last for one solve");
    });
}

#[test]
fn learned_clauses_reach_the_callback() {
    under_each_search(|solver, _| {
        let learned = RefCell::new(Vec::new());
        solver.learn_into(&learned, 3);
        solver.add(&pigeonhole(5));
        assert_eq!(solver.solve(&[]), 20);
        assert_eq!(learned.borrow().iter().map(Vec::len).max(), Some(3));
    });
}

#[test]
fn an_interrupt_at_any_poll_leaves_the_next_solve_right() {
    let mut rng = fastrand::Rng::with_seed(1);
    let dense =
        (0..700).map(|_| Constraint::Xor((1..=600).filter(|_| rng.bool()).collect(), rng.bool()));
    for formula in [dense.collect(), tseitin(3000, 3), as_cnf(random_xnf(20, 1))] {
        let is_interrupted = |&allowed: &u64| {
            let folder = Folder::new();
            let left = Cell::new(0);
            let solver = CSolver::certified(&folder);
            solver.add(&formula);
            solver.stop_after(&left, allowed);
            let result = solver.solve(if allowed == 0 { &[1, -1] } else { &[] });
            assert_eq!(solver.error(), None);
            c!(ipasir_set_terminate(solver.handle, null_mut(), None));
            if result == 0 && allowed % 4 == 1 {
                assert_eq!(solver.verdict(&folder), NO_CONCLUSION);
            } else {
                assert_eq!((solver.solve(&[]), solver.failed(1)), (20, false));
                assert_eq!(solver.verdict(&folder), UNSAT);
            }
            result == 0
        };
        assert!((0..10).take_while(is_interrupted).count() >= 4);
    }
}

#[test]
fn a_component_over_the_matrix_budget_is_still_solved() {
    let formula = random_xnf(12, 3);
    let answers = [0, 1 << 20].map(|budget| {
        let folder = Folder::new();
        let solver = CSolver::certified(&folder);
        solver.set_option("matrix-budget", budget);
        solver.add(&formula);
        let answer = (solver.solve(&[]), solver.verdict(&folder));
        assert_eq!(solver.statistic(c"pivots") == 0, budget == 0);
        answer
    });
    assert_eq!(answers[0], answers[1]);
}

#[test]
fn misuse_is_reported_and_changes_nothing() {
    let solver = CSolver::new();
    let reported =
        |cause: &str| assert!(solver.error().unwrap().contains(cause), "{:?}", solver.error());
    let refused = |status: c_int, expected: c_int, cause: &str| {
        assert_eq!(status, expected, "{cause}");
        reported(cause);
    };
    refused(solver.val(1), 0, "no model");
    refused(solver.set_option("gaus", 1), XORLIB_ERROR_OPTION, "'gaus'");
    refused(solver.set_option("gauss", 2), XORLIB_ERROR_OPTION, "0 to 1");
    refused(c!(xorlib_set_proof_fd(solver.handle, -1)), XORLIB_ERROR_ARGUMENT, "descriptor -1");
    refused(c!(xorlib_add_xor(solver.handle, null(), 2, 1)), XORLIB_ERROR_ARGUMENT, "null");
    refused(
        c!(xorlib_add_xor(solver.handle, [1, 0].as_ptr(), 2, 1)),
        XORLIB_ERROR_ARGUMENT,
        "0 is not",
    );
    refused(c!(xorlib_add_xor(solver.handle, [1].as_ptr(), 1, 2)), XORLIB_ERROR_ARGUMENT, "0 or 1");
    c!(ipasir_add(solver.handle, -1));
    refused(c!(xorlib_add_xor(solver.handle, [1].as_ptr(), 1, 1)), XORLIB_ERROR_STATE, "middle");
    refused(solver.solve(&[]), 0, "not been ended");
    c!(ipasir_add(solver.handle, 0));
    refused(c!(xorlib_set_proof_fd(solver.handle, 2)), XORLIB_ERROR_STATE, "before the first");
    refused(solver.solve(&[i32::MIN]), 0, "assumption was lost");
    assert_eq!((solver.solve(&[]), solver.error()), (10, None));
    refused(solver.failed(1).into(), 0, "no assumption failed");
    refused(solver.val(0), 0, "not a literal");
    c!(ipasir_add(solver.handle, 2));
    refused(solver.val(1), -1, "had begun");
}

#[test]
fn a_null_handle_is_harmless() {
    c!(ipasir_add(null_mut(), 1));
    c!(ipasir_release(null_mut()));
    assert_eq!(c!(ipasir_solve(null_mut())), 0);
    assert_eq!(c!(xorlib_finish_proof(null_mut())), XORLIB_ERROR_ARGUMENT);
    assert!(message(c!(xorlib_last_error(null_mut()))).unwrap().contains("null"));
}

#[test]
fn after_a_lost_clause_the_handle_stays_failed() {
    let folder = Folder::new();
    let solver = CSolver::certified(&folder);
    solver.add(&[
        Constraint::Clause(vec![1]),
        Constraint::Clause(vec![-1, i32::MIN]),
        Constraint::Clause(vec![2]),
    ]);
    for _ in 0..2 {
        assert_eq!(solver.solve(&[]), 0);
        assert!(solver.error().unwrap().contains("-2147483648"));
    }
    assert_ne!(solver.finish(), XORLIB_OK);
    drop(solver);
    assert!(!folder.read("proof").contains("conclusion"));
}

#[test]
fn a_call_from_a_callback_is_refused() {
    extern "C" fn reenter(data: *mut c_void) -> c_int {
        let (solver, loses_clause) = state::<(&CSolver, bool)>(data);
        assert_eq!(solver.set_option("gauss", 0), XORLIB_ERROR_BUSY);
        assert!(solver.error().unwrap().contains("in use"));
        c!(ipasir_release(solver.handle));
        if *loses_clause {
            solver.add(&parse("0"));
        }
        0
    }
    for (loses_clause, expected) in [(false, 10), (true, 0)] {
        let solver = CSolver::new();
        let data = (&solver, loses_clause);
        c!(ipasir_set_terminate(solver.handle, user(&data), Some(reenter)));
        assert_eq!([solver.solve(&[]), solver.solve(&[])], [expected; 2]);
    }
}

#[test]
fn separate_handles_work_in_separate_threads() {
    let run = |search: i64| {
        let folder = Folder::new();
        let solver = CSolver::certified(&folder);
        solver.set_option("search", search % 3);
        solver.add(&random_xnf(16, 1));
        (solver.solve(&[]), solver.verdict(&folder))
    };
    let threads: Vec<_> = (0..6).map(|search| std::thread::spawn(move || run(search))).collect();
    let expected = run(0);
    for thread in threads {
        assert_eq!(thread.join().unwrap(), expected);
    }
}
