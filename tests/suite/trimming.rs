//! Trimming: what it leaves out, what it must keep, and what it declines. The random tester trims too.

use std::fs::File;

use xorlib::{ErrorKind, trim_proof};

use crate::bindings::*;
use crate::c_solver::{CSolver, c};
use crate::checker::{Folder, NO_CONCLUSION, SAT, UNSAT};
use crate::formulas::{Constraint, as_cnf, parse, pigeonhole, quadratic_system, random_xnf};

const HEADER: &str = "pseudo-Boolean proof version 3.0\n";
const ENDING: &str = "% query 1 UNSAT formula-lines 4\noutput NONE;\nconclusion UNSAT: -1;\n\
                      end pseudo-Boolean proof;\n";
/// All four clauses over two variables.
const FORMULA: &str = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n";

/// The pigeonhole formula, over variables above `guard`, with `guard` in every clause.
fn guarded_pigeons(holes: i32, guard: i32) -> Vec<Constraint> {
    let shifted = |lit: &i32| lit + lit.signum() * guard;
    let with_guard = |clause: Constraint| {
        Constraint::Clause(clause.literals().iter().map(shifted).chain([guard]).collect())
    };
    pigeonhole(holes).into_iter().map(with_guard).collect()
}

/// A solver whose first query has ended at a limit, so that nothing needs the steps of its proof so far.
fn after_a_detour(options: &[(&str, i64)]) -> (CSolver, Folder) {
    let (solver, folder) = CSolver::loaded(&guarded_pigeons(10, 5000), options);
    assert_eq!(c!(xorlib_limit_conflicts(solver.handle, 2000)), XORLIB_OK);
    assert_eq!(solver.solve(&[-5000]), 0);
    solver.add(&parse("5000 0"));
    (solver, folder)
}

fn refuted(formula: &[Constraint], options: &[(&str, i64)]) -> Folder {
    let (solver, folder) = after_a_detour(options);
    solver.add(formula);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
    folder
}

fn steps(proof: &str) -> usize {
    proof.lines().filter(|line| !line.starts_with("del ")).count()
}

/// The steps that are left of `steps`, which refute `FORMULA` both before and after.
fn trimmed_steps(steps: &str) -> String {
    let folder = Folder::new();
    folder.write("formula.cnf", FORMULA);
    folder.write("proof", [HEADER, steps, ENDING].concat());
    assert_eq!(folder.veripb_also_trimmed("formula.cnf", "proof").unwrap(), UNSAT);
    let trimmed = folder.read("trimmed");
    trimmed.strip_prefix(HEADER).unwrap().strip_suffix(ENDING).unwrap().into()
}

#[test]
fn every_search_that_learns_leaves_steps_out() {
    let runs = [
        (as_cnf(random_xnf(12, 1)), vec![("search", 1)]),
        (as_cnf(random_xnf(12, 1)), vec![("search", 2)]),
        (quadratic_system(8, 16, 1), vec![("search", 8)]),
        (pigeonhole(6), vec![("search", 1), ("threads", 3), ("stress", 1)]),
    ];
    for (formula, options) in runs {
        let folder = refuted(&formula, &options);
        assert!(folder.trim("proof", "trimmed"), "{options:?}");
        assert_eq!(folder.veripb("formula.opb", "trimmed").unwrap(), UNSAT);
        assert!(steps(&folder.read("trimmed")) < steps(&folder.read("proof")), "{options:?}");
        assert!(!folder.trim("trimmed", "again"), "{options:?}");
    }
}

#[test]
fn a_damaged_proof_is_rejected_whether_the_damage_comes_before_or_after() {
    let folder = refuted(&as_cnf(random_xnf(12, 1)), &[("search", 1)]);
    assert!(folder.trim("proof", "trimmed"));
    let trimmed = folder.read("trimmed");
    let lines: Vec<&str> = trimmed.lines().collect();
    let units = (0..lines.len()).filter(|&at| lines[at].split(' ').nth(2) == Some("==>"));
    let last_unit = units.max().unwrap();
    let mut without_unit = lines.clone();
    without_unit[last_unit] = "rup >= 0;";
    folder.write("damaged", without_unit.join("\n") + "\n");
    assert!(folder.veripb("formula.opb", "damaged").is_err());

    folder.write("damaged", folder.read("proof").replace("rup ~", "rup "));
    assert!(folder.trim("damaged", "trimmed"));
    assert!(folder.veripb("formula.opb", "trimmed").is_err());
}

#[test]
fn distances_shrink_and_constraints_are_deleted_before_a_definition() {
    let steps = "pol 1 2 + 2 d;\npol 1 3 +;\nrup ~x2 ==> >= 1: -2 3;\npol -2 2 *;\n\
                 red 1 y1 >= 1:y1 1; % uses\nrup >= 1: -1 -3 4 1 2;\n";
    let expected = "pol 1 2 + 2 d;\nrup ~x2 ==> >= 1: -1 3;\ndel id -2;\n\
                    red 1 y1 >= 1:y1 1; % uses\nrup >= 1: -1 -2 4 1 2;\n";
    assert_eq!(trimmed_steps(steps), expected);
}

#[test]
fn a_proof_that_needs_every_step_is_still_rewritten_to_delete_before_a_definition() {
    let lemmas = "pol 1 2 + 2 d;\nrup ~x2 ==> >= 1: -1 3;\n";
    let rest = "red 1 y1 >= 1:y1 1; % uses\nrup >= 1: -1 -2 4 1 2;\n";
    assert_eq!(trimmed_steps(&[lemmas, rest].concat()), [lemmas, "del id -2;\n", rest].concat());
}

#[test]
fn a_step_without_hints_keeps_what_is_not_deleted_unless_it_says_what_it_uses() {
    let lemmas = "pol 1 3 +;\npol 1 4 +;\npol 2 3 +;\npol 2 4 +;\npol 1 2 +;\n\
                  del range -5 -3;\ndel id -3;\n";
    assert_eq!(
        trimmed_steps(&format!("{lemmas}rup >= 1;\n")),
        "pol 2 4 +;\npol 1 2 +;\nrup >= 1;\n"
    );
    assert_eq!(
        trimmed_steps(&format!("{lemmas}rup >= 1; % uses -1\n")),
        "pol 1 2 +;\nrup >= 1; % uses -1\n"
    );
}

#[test]
fn a_subproof_goes_or_stays_with_its_claim() {
    let needed = "pbc 1 x1 >= 1:subproof\nrup >= 1: -1 1 2;\nqed: -1;\n";
    let with_a_spare_step = "pbc 1 x1 >= 1:subproof\npol 1 3 +;\nrup >= 1: -2 1 2;\nqed: -1;\n";
    let unneeded = "pbc 1 x2 >= 1:subproof\nrup 1 x1 >= 1;\nqed;\n";
    assert_eq!(
        trimmed_steps(&format!("{with_a_spare_step}{unneeded}rup >= 1: -4 3 4;\n")),
        format!("{needed}rup >= 1: -1 3 4;\n")
    );
}

#[test]
fn each_query_can_still_be_checked_by_itself() {
    let (solver, folder) = after_a_detour(&[]);
    solver.add(&guarded_pigeons(5, 100));
    assert_eq!([solver.solve(&[-100]), solver.solve(&[])], [20, 10]);
    solver.add(&parse("1 2 0"));
    assert_eq!(solver.solve(&[-1, -2]), 20);
    assert_eq!(solver.verdict(&folder), NO_CONCLUSION);
    assert!(folder.trim("proof", "trimmed"));
    for query in ["2", "4"] {
        let mut script =
            folder.command(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/cut-query.sh"));
        let run = script.args([query, "formula.opb", "trimmed", "cut"]).output();
        assert!(run.unwrap().status.success());
        assert_eq!(folder.veripb("cut.opb", "cut.pbp").unwrap(), UNSAT);
    }
}

#[test]
fn what_is_not_understood_is_declined_and_nothing_is_written() {
    let folder = Folder::new();
    let steps = "pol 1 3 +;\npol 1 4 +;\npol 1 2 +;\nrup >= 1: -1 3 4;\n";
    let proof = [HEADER, steps, ENDING].concat();
    folder.write("proof", &proof);
    assert!(folder.trim("proof", "trimmed"));
    let changes = [
        ("pol 1 3 +;", "ia 1 x1 1 x2 >= 1: 1;"),
        ("pol 1 3 +;", "pol 1 3\n+;"),
        ("pol 1 3 +;", "red 1 y1 >= 1:y1 1:subproof\nqed;"),
        ("pol 1 3 +;", "qed;"),
        ("pol 1 3 +;", "pbc >= 1:subproof"),
        (": -1 3", ": -4 3"),
        (": -1 3", ": -99999999999999999999999 3"),
        (": -1 3", ": -1 -2 -3 3"),
        ("% query 1", "% another program"),
        ("UNSAT: -1", "NONE"),
        ("end pseudo-Boolean proof;\n", ""),
        ("proof;\n", "proof;"),
        (&proof, "1 2 0\n0\n"),
        (&proof, ""),
    ];
    for (old, new) in changes {
        folder.write("changed", proof.replace(old, new));
        assert!(!folder.trim("changed", "trimmed") && folder.read("trimmed").is_empty(), "{new}");
    }

    let (solver, folder) = CSolver::loaded(&pigeonhole(5)[1..], &[]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (10, SAT));
    assert!(!folder.trim("proof", "trimmed"));
}

#[test]
fn lines_may_be_longer_than_the_blocks_that_are_read() {
    let long = format!("pol 1{};\n", " 2 +".repeat(100_000));
    let hints = " -1".repeat(100_000);
    assert_eq!(
        trimmed_steps(&format!("{long}pol 1 2 +;\nrup >= 1:{hints} 3 4;\n")),
        format!("pol 1 2 +;\nrup >= 1:{hints} 3 4;\n")
    );
}

#[test]
fn an_interrupt_and_a_full_disk_are_errors() {
    let folder = refuted(&pigeonhole(5), &[]);
    let proof = File::open(folder.path("proof")).unwrap();
    let mut polls = 0;
    let mut count = || {
        polls += 1;
        false
    };
    assert!(trim_proof(&proof, Vec::new(), &mut count).unwrap());
    assert!(polls > 4);
    for allowed in 0..polls {
        let mut left = 0..allowed;
        let error = trim_proof(&proof, Vec::new(), &mut || left.next().is_none()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Interrupted);
    }
    let error = trim_proof(&proof, &mut [0; 100][..], &mut || false).unwrap_err();
    assert!(error.kind() == ErrorKind::Io && error.to_string().contains("cannot trim"));
}
