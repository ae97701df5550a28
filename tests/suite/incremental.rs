//! What many solves cost, in counted work; and the calls that only such clients need.

#[path = "../../benches/workloads.rs"]
mod workloads;

use xorlib::{Answer, Solver, Statistics};

use self::workloads::{Client, WORKLOADS};
use crate::checker::{Folder, NO_CONCLUSION, SAT, UNSAT};
use crate::formulas::{Constraint, pigeonhole, random_xnf};

fn solver_with(options: &[(&str, i64)]) -> Solver {
    let mut solver = Solver::new();
    for &(name, value) in options {
        solver.set_option(name, value).unwrap();
    }
    solver
}

fn add(solver: &mut Solver, formula: &[Constraint]) {
    for constraint in formula {
        match constraint {
            Constraint::Clause(lits) => solver.add_clause(lits).unwrap(),
            Constraint::Xor(lits, rhs) => solver.add_xor(lits, *rhs).unwrap(),
            Constraint::AtMost(lits, bound) => solver.add_at_most(lits, *bound).unwrap(),
        }
    }
}

/// Runs a workload at its size in the benchmark, over `divisor`.
fn run(name: &str, solver: Solver, is_native: bool, divisor: i32) -> Solver {
    let workload = WORKLOADS.iter().find(|workload| workload.name == name).unwrap();
    let mut client = Client::new(solver, is_native);
    (workload.run)(&mut client, workload.size / divisor);
    client.solver
}

fn count(name: &str, options: &[(&str, i64)], is_native: bool, divisor: i32) -> Statistics {
    run(name, solver_with(options), is_native, divisor).statistics()
}

#[test]
fn on_clauses_it_does_little_more_than_cadical() {
    for name in
        ["unrolling", "unrolling-free", "sweep", "activation", "backbone", "backbone-linear"]
    {
        let ours = count(name, &[], false, 2);
        let plain = count(name, &[("gauss", 0)], false, 2);
        assert!(2 * ours.work <= 3 * plain.work, "{name}: {} against {}", ours.work, plain.work);
    }
}

#[test]
fn ten_times_the_queries_take_about_ten_times_the_work() {
    for name in ["unrolling", "sweep", "activation", "hashes"] {
        for is_native in [false, true] {
            let few = count(name, &[], is_native, 10);
            let many = count(name, &[], is_native, 1);
            assert!(many.work <= 15 * few.work, "{name}: {} against {}", many.work, few.work);
        }
    }
}

#[test]
fn elimination_still_answers_what_only_it_can() {
    for is_native in [false, true] {
        assert!(count("parity-queries", &[], is_native, 1).conflicts < 2000);
    }
}

#[test]
fn a_large_matrix_waits_until_search_has_earned_it() {
    assert_eq!(count("loose-xors", &[], true, 2).matrices, 0);
    // Too many rows to be built at once, and hopeless without elimination.
    let mut rng = fastrand::Rng::with_seed(1);
    let mut solver = solver_with(&[("search", 2)]);
    for _ in 0..4000 {
        solver.add_xor(&[(); 6].map(|()| rng.i32(1..=4200)), rng.bool()).unwrap();
    }
    for var in 1..=4200 {
        solver.add_clause(&[var, 5000]).unwrap();
    }
    assert_eq!(solver.solve(&[]).unwrap(), Answer::Sat);
    assert!(solver.statistics().matrices > 0 && solver.statistics().conflicts > 0);
}

#[test]
fn every_workload_has_a_proof() {
    for workload in WORKLOADS {
        for is_native in [false, true] {
            let folder = Folder::new();
            let mut solver = Solver::new();
            solver.set_proof(folder.create("proof")).unwrap();
            solver.set_formula(folder.create("formula.opb")).unwrap();
            let divisor = if workload.size > 100 { 20 } else { 4 };
            run(workload.name, solver, is_native, divisor).finish_proof().unwrap();
            let verdict = folder.veripb("formula.opb", "proof").unwrap();
            assert!([SAT, NO_CONCLUSION].contains(&verdict.as_str()), "{}", workload.name);
        }
    }
}

#[test]
fn pauses_do_not_change_what_cadical_does() {
    // With no XOR to find, only the turns of recovery differ.
    let conflicts = [0, 1].map(|gauss| {
        let mut solver = solver_with(&[("gauss", gauss)]);
        add(&mut solver, &pigeonhole(8));
        assert_eq!(solver.solve(&[]).unwrap(), Answer::Unsat);
        solver.statistics().conflicts
    });
    assert!(conflicts[0] > 1000 && conflicts[0] == conflicts[1]);
}

#[test]
fn the_environment_does_not_change_what_cadical_does() {
    let folder = Folder::new();
    folder.write("in.cnf", crate::formulas::dimacs(&pigeonhole(7)));
    let conflicts =
        [&[][..], &[("CADICAL_RESTART", "0"), ("CADICAL_ELIM", "0")]].map(|variables| {
            let mut program = folder.command(env!("CARGO_BIN_EXE_xorlib"));
            let output =
                program.args(["--stats", "in.cnf"]).envs(variables.iter().copied()).output();
            let text = String::from_utf8(output.unwrap().stdout).unwrap();
            text.lines().find_map(|line| line.strip_prefix("c conflicts ")?.parse::<u64>().ok())
        });
    assert!(conflicts[0] > Some(1000) && conflicts[0] == conflicts[1]);
}

#[test]
fn a_conflict_limit_holds_for_one_solve() {
    for (formula, search) in
        [pigeonhole(7), random_xnf(24, 1)].iter().flat_map(|f| (0..3).map(move |s| (f, s)))
    {
        let folder = Folder::new();
        let mut solver = solver_with(&[("search", search)]);
        solver.set_proof(folder.create("proof")).unwrap();
        solver.set_formula(folder.create("formula.opb")).unwrap();
        add(&mut solver, formula);
        for limit in [0, 1, 100] {
            let before = solver.statistics().conflicts;
            solver.limit_conflicts(Some(limit));
            assert_eq!(solver.solve(&[]).unwrap(), Answer::Unknown);
            let met = solver.statistics().conflicts - before;
            assert!((limit.max(1)..limit + 20).contains(&met), "{met} under a limit of {limit}");
        }
        assert_eq!(solver.solve(&[]).unwrap(), Answer::Unsat);
        solver.finish_proof().unwrap();
        assert_eq!(folder.veripb("formula.opb", "proof").unwrap(), UNSAT);
    }
}

#[test]
fn phases_that_are_a_model_become_the_model() {
    for (search, is_native) in (0..3).flat_map(|search| [(search, false), (search, true)]) {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut solver = solver_with(&[("search", search)]);
        // Each third variable is the sum of the two before it.
        for sum in (3..=60).step_by(3) {
            let xor = [sum - 2, sum - 1, sum];
            match is_native {
                true => solver.add_xor(&xor, false).unwrap(),
                false => {
                    add(&mut solver, &Vec::from_iter(crate::formulas::encode_xor(&xor, false)));
                }
            }
        }
        assert_eq!(solver.solve(&[]).unwrap(), Answer::Sat);
        for _ in 0..5 {
            let values = (0..20).flat_map(|_| [rng.bool(), rng.bool()]).collect::<Vec<_>>();
            let values = values.chunks(2).flat_map(|pair| [pair[0], pair[1], pair[0] ^ pair[1]]);
            let wanted: Vec<i32> =
                values.zip(1..).map(|(is, var)| if is { var } else { -var }).collect();
            for &literal in &wanted {
                solver.set_phase(literal).unwrap();
            }
            assert_eq!(solver.solve(&[]).unwrap(), Answer::Sat);
            assert!(wanted.iter().all(|&literal| solver.value(literal).unwrap()));
            assert_eq!(
                solver.solve(&[-wanted[0]]).unwrap(),
                Answer::Sat,
                "a phase is no constraint"
            );
        }
    }
}
