//! Several threads on one query. What needs a process to itself is in `c-tests/threads.c`.

use std::cell::Cell;

use crate::bindings::XORLIB_ERROR_UNSUPPORTED;
use crate::c_solver::{CSolver, c};
use crate::checker::{Folder, NO_CONCLUSION, UNSAT};
use crate::counters::{noisy_parities, torus_loops};
use crate::formulas::{Constraint, dimacs, pigeonhole, quadratic_system, random_xnf};
use crate::program::{run, run_in_shell};

const THREADS: (&str, i64) = ("threads", 3);
const STRESS: (&str, i64) = ("stress", 1);

pub fn at_most(mut formula: Vec<Constraint>, size: i32, bound: usize) -> Vec<Constraint> {
    formula.push(Constraint::AtMost((1..=size).collect(), bound));
    formula
}

/// No loop round the torus is this short.
pub fn short_loops(size: i32) -> Vec<Constraint> {
    at_most(torus_loops(size), 2 * size * size, size as usize - 1)
}

/// Replaces each step by unit propagation in the third quarter of `proof` by one that says nothing. The ids
/// of all steps stay as they were.
fn without_later_steps(proof: &str) -> String {
    let count = proof.lines().count();
    let damage = |(index, line): (usize, &str)| {
        let is_hit = (count / 2..3 * count / 4).contains(&index) && line.starts_with("rup ");
        format!("{}\n", if is_hit { "rup >= 0;" } else { line })
    };
    proof.lines().enumerate().map(damage).collect()
}

#[test]
fn threads_that_learn_cite_each_others_clauses() {
    for (search, formula) in [(0, pigeonhole(7)), (1, pigeonhole(7)), (2, pigeonhole(7))] {
        let (solver, folder) = CSolver::loaded(&formula, &[("search", search), THREADS, STRESS]);
        assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT), "{search}");
        assert!(solver.statistic(c"shared-clauses") > 100, "{search}");
    }
}

#[test]
fn an_empty_clause_in_the_input_is_no_hint_for_a_thread() {
    let (solver, folder) = CSolver::loaded(&[], &[("search", 5), ("threads", 2), STRESS]);
    assert_eq!(solver.solve(&[]), 10);
    let blocking = Constraint::Clause((1..=11).collect());
    solver.add(&[blocking, Constraint::Xor(vec![-6, 3], false), Constraint::Clause(Vec::new())]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
}

#[test]
fn threads_that_are_not_needed_cost_nothing() {
    let [few, many] = [2, 256].map(|threads| {
        let (solver, folder) = CSolver::loaded(&short_loops(11), &[("threads", threads)]);
        assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
        assert!(solver.statistic(c"cubes") > 1);
        [c"work", c"proof-bytes"].map(|name| solver.statistic(name))
    });
    assert!(many[0] <= 3 * few[0] && many[1] <= 2 * few[1], "{many:?} against {few:?}");
}

#[test]
fn each_search_ends_in_one_proof_that_needs_the_steps_of_its_threads() {
    for (search, formula) in [
        (1, pigeonhole(6)),
        (2, random_xnf(14, 1)),
        (3, short_loops(6)),
        (4, at_most(noisy_parities(28, 14, 1), 56, 4)),
        (6, quadratic_system(13, 26, 1)),
        (7, quadratic_system(13, 26, 1)),
        (8, quadratic_system(11, 22, 1)),
        (10, quadratic_system(13, 26, 1)),
    ] {
        let (solver, folder) = CSolver::loaded(&formula, &[("search", search), THREADS, STRESS]);
        assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT), "{search}");
        assert!(solver.statistic(c"cubes") > 1, "{search}");

        folder.write("damaged", without_later_steps(&folder.read("proof")));
        assert!(folder.veripb("formula.opb", "damaged").is_err(), "{search}");
    }
}

#[test]
fn only_a_hard_query_is_divided() {
    for (formula, is_hard) in [
        (short_loops(4), false),
        (pigeonhole(5), false),
        (short_loops(13), true),
        (at_most(noisy_parities(60, 50, 1), 120, 13), true),
        (random_xnf(36, 1), true),
    ] {
        let solver = CSolver::new();
        solver.set_option(THREADS.0, THREADS.1);
        solver.add(&formula);
        assert_eq!((solver.solve(&[]), solver.statistic(c"cubes") > 1), (20, is_hard));
    }
}

#[test]
fn threads_do_not_repeat_the_search_through_information_sets() {
    // With an even bound, the last stage is far smaller than the first.
    let formula = at_most(noisy_parities(40, 30, 1), 80, 6);
    let solver = CSolver::new();
    for (name, value) in [("search", 4), THREADS, STRESS] {
        solver.set_option(name, value);
    }
    solver.add(&formula);
    assert_eq!(solver.solve(&[]), 20);
    // Each of the six cubes is needed, unless a worker has refuted more than its own.
    assert!(solver.statistic(c"cubes") >= 6);
}

#[test]
fn assumptions_fail_and_the_solver_goes_on() {
    let (switch, unrelated) = (100, 101);
    let mut formula = pigeonhole(6);
    formula[0] = Constraint::Clause([formula[0].literals(), &[switch]].concat());
    let (solver, folder) = CSolver::loaded(&formula, &[("search", 2), THREADS, STRESS]);
    assert_eq!(solver.solve(&[unrelated, -switch]), 20);
    assert!(solver.failed(-switch) && !solver.failed(unrelated) && solver.statistic(c"cubes") > 1);
    assert!(solver.solve(&[]) == 10 && solver.satisfies(&formula));
    solver.add(&[Constraint::Clause(vec![-switch])]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
    assert!(folder.read("proof").contains("\n@query1 rup 1 x100 >= 1"));
}

#[test]
fn a_conflict_limit_holds_for_all_threads_together() {
    let (solver, folder) = CSolver::loaded(&pigeonhole(13), &[("search", 2), THREADS, STRESS]);
    for round in 1..4 {
        c!(xorlib_limit_conflicts(solver.handle, 2000));
        assert_eq!((solver.solve(&[]), solver.error()), (0, None));
        assert!((2000 * round..2010 * round).contains(&solver.statistic(c"conflicts")));
    }
    assert_eq!(solver.verdict(&folder), NO_CONCLUSION);
}

#[test]
fn an_interrupted_team_carries_on() {
    for (search, formula) in [(3, short_loops(8)), (6, random_xnf(18, 1))] {
        let options = [("search", search), THREADS, STRESS];
        let ((solver, folder), polls) = (CSolver::loaded(&formula, &options), Cell::new(0));
        let has_answered = |&allowed: &u64| {
            solver.stop_after(&polls, allowed);
            solver.solve(&[]) == 20
        };
        assert!((1..100_000).find(has_answered).unwrap() > 3 && solver.statistic(c"cubes") > 1);
        assert_eq!(solver.verdict(&folder), UNSAT);
    }
}

#[test]
fn drat_refuses_threads_in_either_order() {
    for [first, second] in [[THREADS, ("proof-format", 1)], [("proof-format", 1), THREADS]] {
        let (solver, _folder) = CSolver::loaded(&[], &[first]);
        assert_eq!(solver.set_option(second.0, second.1), XORLIB_ERROR_UNSUPPORTED);
        assert!(solver.error().unwrap().contains("DRAT proof cannot cover several threads"));
        assert_eq!(solver.solve(&[]), 10);
    }
    let (folder, flags) = (Folder::new(), "--threads 2 --proof-format drat in.cnf proof");
    folder.write("proof", "old");
    run(&folder, "p cnf 1 1\n1 0\n", flags).assert_refused("several threads");
    assert_eq!(folder.read("proof"), "old");
}

#[test]
fn the_proof_of_threads_needs_no_temporary_file() {
    let folder = Folder::new();
    folder.write("in.cnf", dimacs(&short_loops(6)));
    let solved =
        run_in_shell(&folder, "TMPDIR=absent $0 -t 2 --option stress=1 --stats in.cnf proof");
    assert!(solved.status == 20 && solved.out.contains("c thread-failures 0\n"));
    assert_eq!(solved.check(&folder).1, UNSAT);
}

#[test]
fn when_threads_are_refused_one_finishes_the_proof() {
    let folder = Folder::new();
    folder.write("in.cnf", dimacs(&short_loops(6)));
    // Their stacks alone take more address space than this.
    let command = "ulimit -v 24000; $0 -t 8 --option stress=1 --stats in.cnf proof";
    let solved = run_in_shell(&folder, command);
    assert!(
        solved.status == 20 && solved.out.contains("c thread-failures 1\n"),
        "{}",
        solved.errors
    );
    assert!(solved.errors.contains("went on with one thread"), "{}", solved.errors);
    assert_eq!(solved.check(&folder).1, UNSAT);
}

#[test]
fn a_full_disk_stops_all_threads() {
    let folder = Folder::new();
    folder.write("in.cnf", dimacs(&pigeonhole(13)));
    let command =
        "trap '' XFSZ; ulimit -f 20000; $0 -t 3 --time-limit 100 in.cnf /dev/fd/3 3>proof";
    let stopped = run_in_shell(&folder, command);
    assert!(stopped.status == 1 && stopped.errors.contains("cannot write"), "{}", stopped.errors);
}

#[test]
fn a_time_limit_stops_all_threads() {
    let folder = Folder::new();
    let stopped = run(&folder, dimacs(&short_loops(30)), "--threads 4 --time-limit 0.5 in.cnf");
    assert_eq!((stopped.status, stopped.out.as_str()), (0, "s UNKNOWN\n"));
}
