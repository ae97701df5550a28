//! Search in the algebra: substitution, evaluation, and clause learning on linearised products.

use std::cell::{Cell, RefCell};

use crate::c_solver::{CSolver, c};
use crate::checker::{Folder, NO_CONCLUSION, SAT, UNSAT};
use crate::formulas::{Constraint, dimacs, quadratic_system, random_xnf};

const SUBSTITUTION: (&str, i64) = ("search", 6);
const EVALUATION: (&str, i64) = ("search", 7);
const LINEARISED: (&str, i64) = ("search", 8);

fn effort(solver: &CSolver) -> [u64; 3] {
    [c"affine-nodes", c"swept-assignments", c"linearised-gates"].map(|name| solver.statistic(name))
}

fn renamed(formula: Vec<Constraint>, new_name: impl Fn(i32) -> i32) -> Vec<Constraint> {
    let rename = |lits: Vec<i32>| lits.into_iter().map(&new_name).collect();
    let rename = |constraint| match constraint {
        Constraint::Clause(lits) => Constraint::Clause(rename(lits)),
        Constraint::Xor(lits, rhs) => Constraint::Xor(rename(lits), rhs),
        Constraint::AtMost(lits, bound) => Constraint::AtMost(rename(lits), bound),
    };
    formula.into_iter().map(rename).collect()
}

/// The same formula with its variables numbered backwards, so that the defining ones come last.
fn reversed(mut formula: Vec<Constraint>) -> Vec<Constraint> {
    formula.reverse();
    renamed(formula, |lit| 1000 * lit.signum() - lit)
}

#[test]
fn each_method_refutes_a_quadratic_system_and_a_changed_one_is_rejected() {
    for (place, search) in [SUBSTITUTION, EVALUATION, LINEARISED].into_iter().enumerate() {
        let (solver, folder) = CSolver::loaded(&quadratic_system(11, 22, 1), &[search]);
        assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
        assert!(effort(&solver)[place] > 0, "{search:?}");

        // Without the long clauses of its gates, the system has models.
        let weaken = |line: &str| match line.matches('x').count() {
            3 => line.replace(">= 1", ">= 0") + "\n",
            _ => format!("{line}\n"),
        };
        folder
            .write("weaker.opb", String::from_iter(folder.read("formula.opb").lines().map(weaken)));
        assert!(folder.veripb("weaker.opb", "proof").is_err());
    }
}

#[test]
fn the_defining_variables_are_found_whatever_their_numbers() {
    let solver = CSolver::new();
    solver.set_option(EVALUATION.0, EVALUATION.1);
    solver.add(&reversed(quadratic_system(16, 32, 1)));
    assert_eq!((solver.solve(&[]), solver.statistic(c"swept-assignments")), (20, 1 << 16));
}

#[test]
fn a_sweep_is_proved_by_the_smaller_tree_of_substitution() {
    let (solver, folder) = CSolver::loaded(&quadratic_system(18, 36, 1), &[EVALUATION]);
    assert_eq!((solver.solve(&[]), solver.statistic(c"swept-assignments")), (20, 1 << 18));
    assert_eq!(solver.verdict(&folder), UNSAT);
    assert!(folder.read("proof").lines().count() < 1 << 17);
}

/// `formula` on other variables.
fn shifted(formula: Vec<Constraint>, by: i32) -> Vec<Constraint> {
    renamed(formula, |lit| lit + by * lit.signum())
}

fn clauses_in_proof(folder: &Folder) -> u64 {
    folder.read("proof").lines().filter(|line| line.starts_with("rup")).count() as u64
}

#[test]
fn a_failed_check_refutes_all_values_of_the_inputs_that_it_does_not_read() {
    // Only the small system is contradictory. Without memory for spaces, the sweep proves itself.
    let formula = [quadratic_system(14, 2, 1), shifted(quadratic_system(8, 24, 1), 200)].concat();
    let (solver, folder) = CSolver::loaded(&formula, &[EVALUATION, ("matrix-budget", 0)]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
    assert!(solver.statistic(c"swept-assignments") >= 1 << 20);
    assert!(clauses_in_proof(&folder) <= 1 << 9);
}

#[test]
fn the_gates_of_a_swept_assignment_are_evaluated_many_at_a_time() {
    let gates = 12 * 11 / 2;
    let (solver, folder) =
        CSolver::loaded(&quadratic_system(12, 24, 1), &[EVALUATION, ("matrix-budget", 0)]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
    let proof = folder.read("proof");
    let hints = proof.lines().filter_map(|line| line.strip_prefix("rup")?.split_once(':'));
    let hints: usize = hints.map(|(_, hints)| hints.split(' ').count()).sum();
    // An equation has half of the gates. The lemmas and the equation itself take a dozen hints.
    assert!(hints > 1 << 12 && hints < (gates / 2) << 12, "{hints}");

    // Without one gate's clause, which some bundle adds up, the proof is wrong.
    let formula = folder.read("formula.opb");
    folder.write("weaker.opb", formula.replacen(">= 1", ">= 0", 1));
    assert!(folder.veripb("weaker.opb", "proof").is_err());
}

#[test]
fn the_proved_tree_of_substitution_is_smaller_than_the_searched_one() {
    let (solver, folder) = CSolver::loaded(&random_xnf(22, 1), &[SUBSTITUTION]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
    assert!(3 * clauses_in_proof(&folder) < 2 * solver.statistic(c"conflicts"));
}

#[test]
fn the_schedule_chooses_the_algebra_for_enumerations() {
    for formula in [quadratic_system(20, 40, 1), random_xnf(26, 1)] {
        let [chosen, learning] = [0, 2].map(|search| {
            let solver = CSolver::new();
            solver.set_option("search", search);
            solver.add(&formula);
            c!(xorlib_limit_conflicts(solver.handle, if search == 0 { -1 } else { 10_000 }));
            (solver.solve(&[]), solver.statistic(c"work"))
        });
        assert!(chosen.0 != 0 && chosen.1 < learning.1, "{chosen:?} {learning:?}");
    }
}

#[test]
fn every_method_enumerates_the_same_models_and_shows_no_helper() {
    let bits = 9;
    let variables = 45;
    let formula =
        [quadratic_system(bits, 4, 2), vec![Constraint::AtMost(Vec::from_iter(1..=bits), 5)]]
            .concat();
    let counts = [("gauss", 0), SUBSTITUTION, EVALUATION, LINEARISED].map(|option| {
        let (solver, folder) = CSolver::loaded(&formula, &[option]);
        let learned = RefCell::default();
        solver.learn_into(&learned, 100);
        let mut count = 0;
        while solver.solve(&[]) == 10 {
            assert!(solver.satisfies(&formula));
            solver
                .add(&[Constraint::Clause((1..=variables).map(|var| -solver.val(var)).collect())]);
            count += 1;
        }
        assert!(learned.borrow().iter().flatten().all(|lit| (1..=variables).contains(&lit.abs())));
        assert_eq!(solver.verdict(&folder), UNSAT);
        count
    });
    assert!(counts[0] > 1 && counts == [counts[0]; 4], "{counts:?}");
}

#[test]
fn a_refutation_under_assumptions_leaves_the_solver_usable() {
    for search in [SUBSTITUTION, EVALUATION, LINEARISED] {
        let mut formula = quadratic_system(10, 20, 1);
        for constraint in &mut formula {
            if let Constraint::Xor(lits, true) = constraint {
                lits.push(100);
            }
        }
        let (solver, folder) = CSolver::loaded(&formula, &[search]);
        assert_eq!((solver.solve(&[-100]), solver.failed(-100)), (20, true));
        assert_eq!((solver.solve(&[100]), solver.satisfies(&formula)), (10, true));
        assert_eq!(solver.verdict(&folder), SAT);
    }
}

#[test]
fn an_interrupted_search_or_proof_carries_on() {
    for (formula, search) in
        [(random_xnf(20, 1), SUBSTITUTION), (quadratic_system(16, 32, 1), EVALUATION)]
    {
        let (at_once, _folder) = CSolver::loaded(&formula, &[search]);
        assert_eq!(at_once.solve(&[]), 20);

        let (solver, folder) = CSolver::loaded(&formula, &[search]);
        let polls = Cell::new(0);
        let is_stopped = |_: &usize| {
            solver.stop_after(&polls, 8);
            solver.solve(&[]) == 0
        };
        let stops = (0..1000).take_while(is_stopped).count();
        assert!((1..1000).contains(&stops), "{search:?}: {stops}");
        assert_eq!((solver.verdict(&folder).as_str(), effort(&solver)), (UNSAT, effort(&at_once)));

        let (abandoned, folder) = CSolver::loaded(&formula, &[search]);
        abandoned.stop_after(&polls, 8);
        assert_eq!((abandoned.solve(&[]), abandoned.verdict(&folder).as_str()), (0, NO_CONCLUSION));
    }
}

#[test]
fn the_vector_kernels_search_as_the_portable_one_does() {
    let folder = Folder::new();
    // The widths of the first three are one vector, two, and any.
    let cases = [
        (random_xnf(22, 1), "search=6"),
        (quadratic_system(12, 24, 1), "search=6"),
        (quadratic_system(15, 14, 3), "search=6"),
        (quadratic_system(16, 14, 3), "search=7"),
        (quadratic_system(22, 20, 3), "search=10"),
        (random_xnf(28, 1), "search=10"),
    ];
    for (formula, option) in cases {
        folder.write("in.cnf", dimacs(&formula));
        let run = |kernel: &str| {
            let mut program = folder.command(env!("CARGO_BIN_EXE_xorlib"));
            program.args(["--stats", "--option", option, "in.cnf"]).env("XORLIB_KERNEL", kernel);
            let text = String::from_utf8(program.output().unwrap().stdout).unwrap();
            let kept = ["s ", "v ", "c work ", "c conflicts ", "c affine-nodes ", "c swept-"];
            let lines =
                text.lines().filter(|line| kept.iter().any(|start| line.starts_with(start)));
            lines.map(String::from).collect::<Vec<_>>()
        };
        let portable = run("portable");
        assert!(portable.len() >= 5, "{portable:?}");
        for kernel in xorlib::gf2::Kernel::available() {
            assert_eq!(run(kernel.name()), portable, "{}", kernel.name());
        }
    }
}
