//! Weight bounds: what they mean, how they are recovered, and the searches under them.

use std::cell::Cell;
use std::ptr::null;

use fastrand::Rng;

use crate::bindings::*;
use crate::c_solver::{CSolver, c};
use crate::checker::{Folder, NO_CONCLUSION, SAT, UNSAT};
use crate::counters::{Encoding, fresh_literals, noisy_parities, torus_loops, totalizer};
use crate::formulas::{Constraint, as_cnf, dimacs, parse};

/// `problem` with at most `bound` of its first `size` variables true.
fn bounded(
    problem: Vec<Constraint>,
    size: i32,
    bound: usize,
    encoding: Encoding,
) -> Vec<Constraint> {
    let fresh = &mut fresh_literals(5000, Rng::with_seed(3));
    [problem, encoding.encode(&Vec::from_iter(1..=size), bound, fresh)].concat()
}

/// The same clauses with other numbers and signs, in another order.
fn scrambled(formula: &[Constraint], seed: u64) -> Vec<Constraint> {
    let mut rng = Rng::with_seed(seed);
    let mut names: Vec<i32> = (1..20_000).map(|var| if rng.bool() { var } else { -var }).collect();
    rng.shuffle(&mut names);
    let rename = |clause: &Constraint| {
        let renamed =
            clause.literals().iter().map(|&lit| names[lit.unsigned_abs() as usize] * lit.signum());
        let mut lits: Vec<i32> = renamed.collect();
        rng.shuffle(&mut lits);
        Constraint::Clause(lits)
    };
    let mut formula: Vec<_> = formula.iter().map(rename).collect();
    rng.shuffle(&mut formula);
    formula
}

#[test]
fn each_occurrence_of_a_literal_counts() {
    let cases: [(&[i32], usize, &[i32], i32); 8] = [
        (&[1, 1, 2], 1, &[1], 20),
        (&[1, 1, 2], 2, &[1], 10),
        (&[1, 1, 2], 2, &[1, 2], 20),
        (&[1, -1, 2], 1, &[2], 20),
        (&[1, -1], 0, &[], 20),
        (&[-1, -2], 0, &[-2], 20),
        (&[], 0, &[], 10),
        (&[1, 2], usize::MAX, &[1, 2], 10),
    ];
    for (lits, bound, assumptions, expected) in cases {
        for option in [("search", 0), ("search", 1), ("search", 2), ("gauss", 0)] {
            let (solver, folder) =
                CSolver::loaded(&[Constraint::AtMost(lits.to_vec(), bound)], &[option]);
            assert_eq!(solver.solve(assumptions), expected, "{lits:?} at most {bound}");
            let is_refuted = expected == 20 && !assumptions.iter().any(|&lit| solver.failed(lit));
            let verdict = if expected == 10 {
                SAT
            } else if is_refuted {
                UNSAT
            } else {
                NO_CONCLUSION
            };
            assert_eq!(solver.verdict(&folder), verdict);
        }
    }
}

#[test]
fn a_bound_is_one_line_of_the_formula_file() {
    let (solver, folder) = CSolver::loaded(&[Constraint::AtMost(vec![1, -2, 3], 1)], &[]);
    assert_eq!(solver.finish(), XORLIB_OK);
    assert_eq!(folder.read("formula.opb"), "+1 ~x1 +1 x2 +1 ~x3 >= 2 ;\n");
}

#[test]
fn a_refused_bound_changes_nothing() {
    let (solver, _folder) = CSolver::loaded(&[], &[("proof-format", 1)]);
    let refused = |lits: *const i32, status, cause: &str| {
        assert_eq!(c!(xorlib_add_at_most(solver.handle, lits, 2, 0)), status);
        assert!(solver.error().unwrap().contains(cause), "{:?}", solver.error());
    };
    refused(null(), XORLIB_ERROR_ARGUMENT, "null");
    refused([1, 0].as_ptr(), XORLIB_ERROR_ARGUMENT, "0 is not a literal");
    refused([1, 2].as_ptr(), XORLIB_ERROR_UNSUPPORTED, "DRAT proof cannot cover weight bounds");
    c!(ipasir_add(solver.handle, 1));
    refused([1, 2].as_ptr(), XORLIB_ERROR_STATE, "middle of a clause");
    c!(ipasir_add(solver.handle, 0));
    assert_eq!((solver.solve(&[]), solver.statistic(c"native-bounds")), (10, 0));
}

#[test]
fn clause_learning_needs_no_encoding() {
    // Eight pigeons, each in some hole; seven holes, each with at most one.
    let pigeons =
        (0..8).map(|pigeon| Constraint::Clause((1..=7).map(|hole| 7 * pigeon + hole).collect()));
    let holes =
        (1..=7).map(|hole| Constraint::AtMost((0..8).map(|pigeon| 7 * pigeon + hole).collect(), 1));
    let formula: Vec<_> = pigeons.chain(holes).collect();
    for search in [1, 2] {
        let (solver, folder) = CSolver::loaded(&formula, &[("search", search)]);
        assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
        assert_eq!((solver.statistic(c"variables"), solver.statistic(c"xor-reasons")), (56, 0));
    }
}

#[test]
fn every_counter_is_recovered_and_derived_from_the_users_own_clauses() {
    for (encoding, seed) in
        Encoding::RECOVERED.into_iter().flat_map(|e| (0..3).map(move |s| (e, s)))
    {
        let problems = [
            (torus_loops(6), 72, 5, c"sparse-nodes"),
            (noisy_parities(28, 7, 1), 56, 5, c"dense-nodes"),
        ];
        for (problem, size, bound, method) in problems {
            let formula = scrambled(&bounded(as_cnf(problem), size, bound, encoding), seed);
            let (solver, folder) = CSolver::loaded(&formula, &[]);
            assert_eq!((solver.solve(&[]), solver.finish()), (20, XORLIB_OK));
            let counters = [c"recovered-bounds", c"decisions"].map(|name| solver.statistic(name));
            assert!(
                counters == [1, 0] && solver.statistic(method) > 0,
                "{encoding:?}, {method:?}: {counters:?}"
            );
            folder.write("formula.cnf", dimacs(&formula));
            assert_eq!(folder.veripb("formula.cnf", "proof").unwrap(), UNSAT);
        }
    }
}

#[test]
fn a_counter_with_a_clause_missing_is_no_bound() {
    for encoding in Encoding::RECOVERED {
        let whole = bounded(torus_loops(3), 18, 2, encoding);
        let mut models = 0;
        for missing in 12..whole.len() {
            let formula = [&whole[..missing], &whole[missing + 1..]].concat();
            let [ours, plain] = [1, 0].map(|gauss| {
                let solver = CSolver::new();
                solver.set_option("gauss", gauss);
                solver.add(&formula);
                solver.solve(&[])
            });
            assert_eq!(ours, plain, "{encoding:?} without clause {missing}");
            models += usize::from(ours == 10);
        }
        assert!(models > 0);
    }
}

#[test]
fn the_distance_is_found_by_assuming_outputs_of_a_totalizer() {
    let mut clauses = Vec::new();
    let outputs = totalizer(
        &Vec::from_iter(1..=98),
        9,
        &mut fresh_literals(100, Rng::with_seed(1)),
        &mut clauses,
    );
    let formula = [torus_loops(7), clauses.into_iter().map(Constraint::Clause).collect()].concat();
    let (solver, folder) = CSolver::loaded(&formula, &[("search", 3)]);
    for bound in [8, 7, 6, 5] {
        assert_eq!(solver.solve(&[999, -outputs[bound]]), if bound >= 7 { 10 } else { 20 });
        assert!(bound >= 7 || solver.failed(-outputs[bound]) && !solver.failed(999));
    }
    assert_eq!(
        (solver.verdict(&folder).as_str(), solver.statistic(c"recovered-bounds")),
        (NO_CONCLUSION, 4)
    );
}

#[test]
fn decoding_finds_a_model_under_any_encoding() {
    for encoding in [Encoding::Native, Encoding::Trimmed, Encoding::Network] {
        let formula = bounded(noisy_parities(50, 10, 2), 100, 10, encoding);
        let (solver, folder) = CSolver::loaded(&formula, &[]);
        assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (10, SAT));
        assert_eq!(solver.statistic(c"guessed-bounds"), u64::from(encoding == Encoding::Network));
        assert!(solver.statistic(c"decoding-rounds") > 0 && solver.statistic(c"work") < 1 << 23);
    }
}

#[test]
fn a_bound_that_does_not_propagate_is_guessed_by_search() {
    let (solver, folder) =
        CSolver::loaded(&bounded(noisy_parities(20, 3, 2), 40, 3, Encoding::Opaque), &[]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (10, SAT));
    assert_eq!(solver.statistic(c"guessed-bounds"), 1);
}

#[test]
fn decoding_that_once_answered_does_not_starve_a_refutation() {
    let formula = bounded(noisy_parities(20, 3, 2), 40, 3, Encoding::Native);
    let (solver, folder) = CSolver::loaded(&formula, &[("search", 5), ("stress", 1)]);
    assert_eq!(solver.solve(&[]), 10);
    solver.add(&[Constraint::AtMost(Vec::from_iter(1..=40), 2)]);
    // Queries that end without an answer make the one answer count for less and less.
    for (conflicts, expected) in [(1, 0); 30].into_iter().chain([(300_000, 20)]) {
        c!(xorlib_limit_conflicts(solver.handle, conflicts));
        assert_eq!(solver.solve(&[]), expected);
    }
    assert_eq!(solver.verdict(&folder), UNSAT);
}

#[test]
fn a_guess_refutes_nothing() {
    let formula = bounded(torus_loops(4), 32, 3, Encoding::Network);
    let (solver, folder) = CSolver::loaded(&formula, &[]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
    let counters = [c"guessed-bounds", c"sparse-nodes", c"dense-nodes"];
    assert_eq!(counters.map(|name| solver.statistic(name)), [1, 0, 0]);
}

#[test]
fn runs_repeat_with_the_seed_on_every_kernel() {
    let folder = Folder::new();
    folder.write("in.cnf", dimacs(&bounded(noisy_parities(70, 14, 2), 140, 14, Encoding::Native)));
    let run = |seed: &str, kernel: &str| {
        let mut program = folder.command(env!("CARGO_BIN_EXE_xorlib"));
        let output = program
            .args(["--stats", "--seed", seed, "in.cnf"])
            .env("XORLIB_KERNEL", kernel)
            .output();
        let text = String::from_utf8(output.unwrap().stdout).unwrap();
        assert!(text.contains("s SATISFIABLE"));
        text.lines().find(|line| line.starts_with("c decoding-rounds")).unwrap().to_owned()
    };
    let first = run("1", "portable");
    for kernel in xorlib::gf2::Kernel::available() {
        assert_eq!(run("1", kernel.name()), first);
    }
    assert_ne!(run("2", "portable"), first);
}

#[test]
fn other_clauses_are_heeded_by_every_method() {
    // Each of the eight shortest loops in turn; the hidden clause forbids those through edge 1.
    let formula =
        [bounded(torus_loops(4), 32, 4, Encoding::Native), parse("-1 50 0 / -50 51 0 / -50 -51 0")]
            .concat();
    for search in [0, 3, 4, 5] {
        let (solver, folder) = CSolver::loaded(&formula, &[("search", search)]);
        let mut loops = 0;
        while solver.solve(&[]) == 10 {
            loops += 1;
            solver.add(&[Constraint::Clause((1..=32).map(|edge| -solver.val(edge)).collect())]);
        }
        assert_eq!((loops, solver.verdict(&folder).as_str()), (7, UNSAT));
    }
}

#[test]
fn an_interrupted_refutation_carries_on() {
    let problems = [(torus_loops(9), 162, 8, 3), (noisy_parities(32, 8, 1), 64, 7, 4)];
    for (problem, size, bound, search) in problems {
        let formula = bounded(problem, size, bound, Encoding::Native);
        let nodes =
            |solver: &CSolver| solver.statistic(c"sparse-nodes") + solver.statistic(c"dense-nodes");
        let (at_once, _folder) = CSolver::loaded(&formula, &[("search", search)]);
        assert_eq!(at_once.solve(&[]), 20);

        let (solver, folder) = CSolver::loaded(&formula, &[("search", search)]);
        let polls = Cell::new(0);
        let is_stopped = |_: &usize| {
            solver.stop_after(&polls, 4);
            c!(xorlib_limit_conflicts(solver.handle, 3000));
            solver.solve(&[]) == 0
        };
        assert!((2..1000).contains(&(0..1000).take_while(is_stopped).count()));
        assert_eq!((solver.verdict(&folder).as_str(), nodes(&solver)), (UNSAT, nodes(&at_once)));
    }
}

#[test]
fn veripb_rejects_a_refutation_for_a_looser_bound() {
    let problems = [(torus_loops(5), 50, 4, 3), (noisy_parities(20, 4, 1), 40, 3, 4)];
    for (problem, size, bound, search) in problems {
        let (solver, folder) = CSolver::loaded(
            &bounded(problem, size, bound, Encoding::Native),
            &[("search", search)],
        );
        assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
        let degree = |bound: usize| format!(">= {} ;", size as usize - bound);
        folder.write(
            "looser.opb",
            folder.read("formula.opb").replace(&degree(bound), &degree(bound + 1)),
        );
        assert!(folder.veripb("looser.opb", "proof").is_err());
    }
}

/// The lines of the proof in `folder` that start with `rule`.
fn steps(folder: &Folder, rule: &str) -> u64 {
    folder.read("proof").lines().filter(|line| line.starts_with(rule)).count() as u64
}

#[test]
fn a_bound_of_the_wrong_parity_costs_no_more_than_the_next_lower() {
    // On a torus of even width every loop is even. Setting one edge makes the rest of it odd.
    for (search, width) in [(3, 6), (4, 4)] {
        for encoding in [Encoding::Native, Encoding::Sinz] {
            for assumptions in [&[][..], &[1, -2]] {
                let [lower, wrong, distance] = [2, 1, 0].map(|less| {
                    let bound = width as usize - less;
                    let formula = bounded(torus_loops(width), 2 * width * width, bound, encoding);
                    let (solver, folder) = CSolver::loaded(&formula, &[("search", search)]);
                    let answer = solver.solve(if less == 0 { &[] } else { assumptions });
                    let refuted = if assumptions.is_empty() { UNSAT } else { NO_CONCLUSION };
                    assert_eq!(solver.verdict(&folder), if less == 0 { SAT } else { refuted });
                    (answer, solver.statistic(c"sparse-nodes") + solver.statistic(c"dense-nodes"))
                });
                assert!(lower.0 == 20 && lower.1 > 0 && distance.0 == 10);
                assert_eq!(wrong, lower, "{search}, {encoding:?}, {assumptions:?}");
            }
        }
    }
}

#[test]
fn most_leaves_get_no_clause_of_their_own() {
    let problems = [
        (torus_loops(9), 162, 8, 3, c"sparse-nodes"),
        (noisy_parities(32, 8, 1), 64, 7, 4, c"dense-nodes"),
    ];
    for (problem, size, bound, search, nodes) in problems {
        let formula = bounded(problem, size, bound, Encoding::Native);
        let (solver, folder) = CSolver::loaded(&formula, &[("search", search)]);
        assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
        let clauses = steps(&folder, "rup");
        assert!(3 * clauses < solver.statistic(nodes), "{nodes:?}: {clauses}");
    }
}

#[test]
fn a_sequential_counter_is_derived_without_subproofs() {
    let formula = bounded(torus_loops(5), 50, 4, Encoding::Sinz);
    let (solver, folder) = CSolver::loaded(&formula, &[("search", 3)]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
    // Only the registers of the first two inputs need one.
    assert!(solver.statistic(c"recovered-bounds") == 1 && steps(&folder, "pbc") <= 2);
}

#[test]
fn drat_proves_an_encoded_bound_by_clause_learning() {
    let formula = bounded(as_cnf(torus_loops(4)), 32, 3, Encoding::Sinz);
    let (solver, folder) = CSolver::loaded(&formula, &[("proof-format", 1)]);
    assert_eq!((solver.solve(&[]), solver.finish()), (20, XORLIB_OK));
    folder.write("formula.cnf", dimacs(&formula));
    folder.rate("formula.cnf", "proof").unwrap();
}

#[test]
fn the_program_reads_k_lines() {
    let run = |text: &str, flags: &[&str]| {
        let folder = Folder::new();
        folder.write("in.knf", text);
        let output = folder
            .command(env!("CARGO_BIN_EXE_xorlib"))
            .args(flags)
            .args(["in.knf", "proof"])
            .output()
            .unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let status = output.status.code().unwrap();
        let verdict = (status > 1).then(|| folder.veripb("proof.opb", "proof").unwrap());
        assert_eq!(
            verdict.as_deref(),
            [(10, SAT), (20, UNSAT)].iter().find(|v| v.0 == status).map(|v| v.1)
        );
        (status, printed)
    };
    let (status, printed) = run("p knf 3 3\nk 2 1 -2 3 0\nx 1 3 0\n-3 0\n", &[]);
    assert!(
        status == 10 && printed.contains("v 1 -2 -3 0") && !printed.contains("warning"),
        "{printed}"
    );
    assert_eq!(run("p knf 3 3\nk 2 1 -2 3 0\nx 1 3 0\n2 0\n", &[]).0, 20);
    assert_eq!(run("p cnf 2 1\nK2 1 1 0\nk 0 2 0\n-1 0\n", &[]).0, 20);
    let faults = [
        ("k 3 1 2 0\n", 20, "line 1: this k line asks for 3 of 2 literals"),
        (
            "1 0\nk -1 1 2 0\n",
            1,
            "line 2: a k line starts with how many literals are true, not '-1'",
        ),
        ("k\n2 1 2 0\n", 1, "line 1: a k line starts with"),
        ("k 1 1 2\nk 1 3 0\n", 1, "line 1: the constraint that starts here has no final 0"),
    ];
    for (text, expected, message) in faults {
        let (status, printed) = run(text, &[]);
        assert!(status == expected && printed.contains(message), "{printed}");
    }
    let (status, printed) = run("p knf 2 1\nk 1 1 2 0\n", &["--proof-format", "drat"]);
    assert!(status == 1 && printed.contains("cannot cover k lines"), "{printed}");
}

#[test]
fn the_reader_for_clauses_and_xors_does_not_skip_a_bound() {
    use xorlib::dimacs::{Dimacs, Line};
    let text = "p cnf 3 2\nk 2 1 -2 3 0\nx 1 2 0\n".as_bytes();
    assert_eq!(Dimacs::read(text).unwrap_err().line, 2);
    let dimacs = Dimacs::read_knf(text).unwrap();
    assert_eq!(Vec::from_iter(dimacs.lines()), [Line::AtLeast(2, &[1, -2, 3]), Line::Xor(&[1, 2])]);
}
