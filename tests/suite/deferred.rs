//! Proofs that are written after the search, and the bound on a proof's size.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use xorlib::{Answer, ErrorKind, Solver};

use crate::bindings::XORLIB_ERROR_IO;
use crate::c_solver::CSolver;
use crate::checker::{Folder, NO_CONCLUSION, SAT, UNSAT};
use crate::formulas::{Constraint, dimacs, pigeonhole, quadratic_system, random_xnf};
use crate::program::{Run, run, run_in_shell};
use crate::threads::short_loops;

fn loaded(formula: &[Constraint]) -> Solver {
    let mut solver = Solver::new();
    for constraint in formula {
        constraint.add_to(&mut solver);
    }
    solver
}

fn counter(run: &Run, name: &str) -> u64 {
    let start = format!("c {name} ");
    run.out.lines().find_map(|line| line.strip_prefix(&start)).unwrap().parse().unwrap()
}

/// Pigeons that can all be left out, by a variable that search is slow to try.
fn pigeons_with_a_way_out() -> Vec<Constraint> {
    let with_switch = |clause: &Constraint| Constraint::Clause([clause.literals(), &[99]].concat());
    Vec::from_iter(pigeonhole(7).iter().map(with_switch))
}

#[test]
fn a_model_or_a_limit_leaves_a_proof_without_steps() {
    let cubes = dimacs(&pigeons_with_a_way_out());
    let (_, clauses) = cubes.split_once('\n').unwrap();
    let cases = [
        (dimacs(&quadratic_system(14, 10, 1)), "--option search=2 --maxsol 4", SAT),
        (format!("p inccnf\n{clauses}a -99 0\na 99 0\n"), "", SAT),
        (format!("p inccnf\n{clauses}a -99 1 0\na -99 -1 0\n"), "--maxconfl 1000", NO_CONCLUSION),
        (dimacs(&pigeonhole(14)), "--maxconfl 2000", NO_CONCLUSION),
        (dimacs(&pigeonhole(14)), "--maxconfl 2000 --threads 2 --option stress=1", NO_CONCLUSION),
    ];
    for (input, flags, verdict) in cases {
        let folder = Folder::new();
        let solved = run(&folder, input, &format!("--stats {flags} in.cnf proof"));
        assert!(counter(&solved, "conflicts") > 100, "{flags}: {}", solved.out);
        assert_eq!(solved.check(&folder).1, verdict, "{flags}");
        assert_eq!(folder.read("proof").lines().count(), 4, "{flags}");
    }
}

#[test]
fn a_refutation_is_proved_afterwards_and_counted_once() {
    for formula in [pigeonhole(7), random_xnf(20, 1), short_loops(7), quadratic_system(12, 24, 1)] {
        let folder = Folder::new();
        let plain = run(&folder, dimacs(&formula), "--stats in.cnf");
        let proved = run(&folder, dimacs(&formula), "--stats in.cnf proof");
        assert_eq!((proved.status, proved.check(&folder).1.as_str()), (20, UNSAT));
        for name in ["conflicts", "work"] {
            assert_eq!(counter(&proved, name), counter(&plain, name));
        }
        assert_eq!(counter(&proved, "proof-bytes"), folder.read("proof").len() as u64);
    }
}

#[test]
fn a_refutation_is_trimmed_within_the_file_that_was_named() {
    let folder = Folder::new();
    // Search works on two flocks of pigeons, and the refutation needs only the small one.
    let mut formula = pigeonhole(6);
    for clause in pigeonhole(12) {
        let shifted = clause.literals().iter().map(|literal| literal + 100 * literal.signum());
        formula.push(Constraint::Clause(shifted.collect()));
    }
    let mut solver = loaded(&formula);
    assert_eq!(solver.solve(&[]).unwrap(), Answer::Unsat);
    solver.prove(std::io::sink()).unwrap();
    folder.write("proof", "old");
    std::fs::hard_link(folder.path("proof"), folder.path("twin")).unwrap();
    std::os::unix::fs::symlink("proof", folder.path("link")).unwrap();
    assert_eq!(run(&folder, dimacs(&formula), "--option tape-budget=0 in.cnf link").status, 20);
    assert_eq!(folder.veripb("in.cnf", "twin").unwrap(), UNSAT);
    assert!((folder.read("twin").len() as u64) < solver.statistics().proof_bytes);
}

#[test]
fn a_descriptor_or_a_pipe_gets_the_steps_as_they_are_made() {
    let folder = Folder::new();
    folder.write("in.cnf", dimacs(&pigeonhole(14)));
    for script in [
        "$0 --maxconfl 2000 in.cnf /dev/fd/3 3>proof",
        "mkfifo pipe; cat pipe >proof & $0 --maxconfl 2000 in.cnf pipe; wait",
    ] {
        assert_eq!(run_in_shell(&folder, script).status, 0);
        assert!(folder.read("proof").lines().count() > 1000);
        assert_eq!(folder.veripb("in.cnf", "proof").unwrap(), NO_CONCLUSION);
    }
}

#[test]
fn a_stopped_proof_has_no_conclusion_and_can_be_begun_again() {
    let folder = Folder::new();
    let formula = pigeonhole(7);
    folder.write("in.cnf", dimacs(&formula));
    let mut solver = loaded(&formula);
    assert_eq!(solver.solve(&[]).unwrap(), Answer::Unsat);
    let polls = Arc::new(AtomicU64::new(0));
    solver.set_terminate(Some(Box::new(move || polls.fetch_add(1, Relaxed) == 20)));
    let error = solver.prove(folder.create("proof")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
    assert!(!folder.read("proof").contains("conclusion"));
    solver.prove(folder.create("proof")).unwrap();
    assert_eq!(folder.veripb("in.cnf", "proof").unwrap(), UNSAT);
}

#[test]
fn the_program_takes_back_a_refutation_whose_proof_was_cut_short() {
    let folder = Folder::new();
    folder.write("in.cnf", dimacs(&pigeonhole(9)));
    // Nothing is written before the second search.
    let script = "$0 -q --option tape-budget=0 in.cnf proof & \
                  until [ -s proof ]; do sleep 0.002; done; kill $!; wait $!";
    let stopped = run_in_shell(&folder, script);
    assert!(stopped.status == 0 && stopped.out.ends_with("s UNKNOWN\n"), "{}", stopped.out);
    assert!(stopped.out.contains("stopped before it had proved"));
    assert_eq!(stopped.check(&folder).1, NO_CONCLUSION);
    assert_eq!(folder.read("proof").lines().count(), 4);
}

#[test]
fn a_proof_stops_at_its_bound() {
    let folder = Folder::new();
    let hard = dimacs(&pigeonhole(8));
    for flags in ["", "--threads 2 --option stress=1", "--proof-format drat"] {
        let flags = format!("-q --option max-proof-bytes=50000 {flags} in.cnf proof");
        run(&folder, &hard, &flags).assert_refused("check cube by cube");
        assert_eq!(folder.read("proof"), "");
    }
    let script = "$0 -q --option max-proof-bytes=600000 in.cnf /dev/fd/3 3>proof";
    run_in_shell(&folder, script).assert_refused("600000 bytes");
    let partial = folder.read("proof");
    assert!((1..=600_000).contains(&partial.len()) && !partial.contains("conclusion"));

    let (solver, _folder) = CSolver::loaded(&pigeonhole(14), &[("max-proof-bytes", 1000)]);
    assert_eq!((solver.solve(&[]), solver.finish()), (0, XORLIB_ERROR_IO));
    assert!(solver.error().unwrap().contains("max-proof-bytes"));
}

#[test]
fn a_proof_may_be_exactly_as_large_as_its_bound() {
    let mut solver = loaded(&pigeonhole(5));
    assert_eq!(solver.solve(&[]).unwrap(), Answer::Unsat);
    solver.prove(std::io::sink()).unwrap();
    let bytes = solver.statistics().proof_bytes;
    solver.prove_within(std::io::sink(), bytes).unwrap();
    assert_eq!(solver.prove_within(std::io::sink(), bytes - 1).unwrap_err().kind(), ErrorKind::Io);
}
