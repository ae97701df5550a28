//! What the proof files hold, and that the checkers reject them when they are wrong.

use crate::bindings::*;
use crate::c_solver::{CSolver, c};
use crate::checker::{Folder, NO_CONCLUSION, SAT, UNSAT};
use crate::formulas::{Constraint, as_cnf, dimacs, encode_xor, parse, random_xnf, tseitin};

/// Leaves `formula.cnf` and its refutation `proof`.
fn refute(formula: &[Constraint], options: &[(&str, i64)]) -> (Folder, u64) {
    let folder = Folder::new();
    let solver = CSolver::certified(&folder);
    for &(name, value) in options {
        assert_eq!(solver.set_option(name, value), XORLIB_OK);
    }
    solver.add(formula);
    assert_eq!((solver.solve(&[]), solver.finish()), (20, XORLIB_OK));
    folder.write("formula.cnf", dimacs(formula));
    (folder, solver.statistic(c"conflicts"))
}

#[test]
fn the_formula_file_has_the_documented_form() {
    let folder = Folder::new();
    let solver = CSolver::certified(&folder);
    solver.add(&parse("1 -2 0 / x 4 -3 2 1 5 5 0"));
    assert_eq!(solver.finish(), XORLIB_OK);
    let expected = "+1 x1 +1 ~x2 >= 1 ;\n+1 x1 +1 x2 +1 x3 +1 x4 -2 p2_1 -4 p2_2 = 0 ;\n";
    assert_eq!(folder.read("formula.opb"), expected);
}

#[test]
fn xors_of_every_size_are_translated_from_their_clauses() {
    for (size, rhs) in (2..=10).flat_map(|size| [(size, false), (size, true)]) {
        let lits: Vec<i32> = (1..=size).collect();
        let formula: Vec<_> = encode_xor(&lits, rhs).chain(encode_xor(&lits, !rhs)).collect();
        let (folder, conflicts) = refute(&formula, &[]);
        assert_eq!(
            (folder.veripb("formula.cnf", "proof").unwrap().as_str(), conflicts),
            (UNSAT, 0)
        );
        refute(&formula, &[("proof-format", 1)]).0.rate("formula.cnf", "proof").unwrap();
    }
}

#[test]
fn an_xor_is_translated_when_a_clause_repeats_a_literal_or_comes_after_a_solve() {
    let formula = tseitin(6, 4);
    let mut repeating = formula.clone();
    repeating[0] = Constraint::Clause(formula[0].literals().repeat(2));
    let (folder, conflicts) = refute(&repeating, &[]);
    assert_eq!((folder.veripb("formula.opb", "proof").unwrap().as_str(), conflicts), (UNSAT, 0));

    let (solver, folder) = CSolver::loaded(&formula[1..], &[]);
    assert_eq!(solver.solve(&[]), 10);
    solver.add(&formula[..1]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
}

#[test]
fn search_is_certified_against_the_users_own_file_and_not_changed_by_it() {
    for (search, bits) in [(0, 20), (1, 18), (2, 20)] {
        let formula = as_cnf(random_xnf(bits, 1));
        let (folder, conflicts) = refute(&formula, &[("search", search)]);
        assert_eq!(folder.veripb("formula.cnf", "proof").unwrap(), UNSAT);
        let proof = folder.read("proof");
        assert!(conflicts > 300 && proof.contains("\ndel id") && proof.contains(">= 1: "));
        let unproved = CSolver::new();
        unproved.set_option("search", search);
        unproved.add(&formula);
        assert_eq!((unproved.solve(&[]), unproved.statistic(c"conflicts")), (20, conflicts));
    }
}

#[test]
fn search_is_certified_in_drat() {
    for search in [1, 2] {
        let (folder, conflicts) =
            refute(&as_cnf(random_xnf(9, 2)), &[("proof-format", 1), ("search", search)]);
        assert!(conflicts > 5);
        folder.rate("formula.cnf", "proof").unwrap();
    }
}

#[test]
fn veripb_rejects_a_damaged_proof() {
    let formula = tseitin(20, 4);
    let (folder, _) = refute(&formula, &[]);
    assert_eq!(folder.veripb("formula.cnf", "proof").unwrap(), UNSAT);
    let proof = folder.read("proof");
    let damaged = [
        proof.replacen(" 2 d 2 *", "", 1),
        proof.replacen(":y1 0", ":y1 1", 1),
        proof[..proof.len() - 9].into(),
    ];
    for text in damaged {
        folder.write("damaged", text);
        assert!(folder.veripb("formula.cnf", "damaged").is_err());
    }
    folder.write("weaker.cnf", dimacs(&formula[1..]));
    assert!(folder.veripb("weaker.cnf", "proof").is_err());
}

#[test]
fn veripb_rejects_a_wrong_model() {
    let folder = Folder::new();
    let solver = CSolver::certified(&folder);
    solver.add(&parse("x 1 2 3 0 / 1 0 / 2 0"));
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (10, SAT));
    folder.write("damaged", folder.read("proof").replace(" x3", " ~x3"));
    assert!(folder.veripb("formula.opb", "damaged").is_err());
}

#[test]
fn rate_rejects_a_damaged_proof() {
    let (folder, _) = refute(&tseitin(20, 4), &[("proof-format", 1)]);
    folder.rate("formula.cnf", "proof").unwrap();
    let proof = folder.read("proof");
    folder.write("damaged", proof.split_once('\n').unwrap().1);
    assert!(folder.rate("formula.cnf", "damaged").is_err());
}

#[test]
fn drat_refuses_what_it_cannot_express() {
    let folder = Folder::new();
    let solver = CSolver::certified(&folder);
    solver.set_option("proof-format", 1);
    assert_eq!(c!(xorlib_add_xor(solver.handle, [1].as_ptr(), 1, 1)), XORLIB_ERROR_UNSUPPORTED);
    assert!(solver.error().unwrap().contains("native XORs"));
    assert_eq!(solver.solve(&[]), 10);
    solver.add(&parse("1 0"));
    assert_eq!(solver.solve(&[]), 0);
    assert!(solver.error().unwrap().contains("incremental"));
}

#[test]
fn one_query_of_a_run_is_checked_against_the_formula_of_its_time() {
    let folder = Folder::new();
    let solver = CSolver::certified(&folder);
    solver.add(&parse("x 1 2 3 0 / x 2 3 4 0"));
    assert_eq!([solver.solve(&[]), solver.solve(&[1, -4])], [10, 20]);
    solver.add(&parse("x 1 4 0"));
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
    let cut = |query, prefix| {
        let mut script =
            folder.command(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/cut-query.sh"));
        script.args([query, "formula.opb", "proof", prefix]).output().unwrap().status.success()
    };
    assert!(!cut("1", "formula") && !cut("4", "cut"));
    let units = "+1 x1 >= 1 ;\n+1 ~x4 >= 1 ;\n";
    for (query, verdict, lines, end) in
        [("1", NO_CONCLUSION, 2, ""), ("2", UNSAT, 4, units), ("3", UNSAT, 3, "")]
    {
        assert!(cut(query, "cut"));
        assert_eq!(folder.veripb("cut.opb", "cut.pbp").unwrap(), verdict);
        assert!(
            folder.read("cut.opb").ends_with(end)
                && folder.read("cut.opb").lines().count() == lines
        );
    }
}

#[test]
fn the_worked_example_of_the_manual_is_real_and_verifies() {
    let page = include_str!("../../docs/proofs.md");
    let section = page.split("\n## ").find(|text| text.starts_with("A worked example")).unwrap();
    let blocks = section.split("```text\n").skip(1).map(|text| text.split_once("```").unwrap().0);
    let [input, formula, proof, verdict] = blocks.collect::<Vec<_>>()[..] else {
        panic!("{section}")
    };
    let folder = Folder::new();
    folder.write("page.opb", formula);
    folder.write("page.pbp", proof);
    assert_eq!(format!("s VERIFIED {}\n", folder.veripb("page.opb", "page.pbp").unwrap()), verdict);

    folder.write("odd.cnf", input);
    let run = folder.command(env!("CARGO_BIN_EXE_xorlib")).args(["odd.cnf", "odd.pbp"]).output();
    assert_eq!(run.unwrap().status.code(), Some(20));
    assert_eq!([folder.read("odd.pbp.opb"), folder.read("odd.pbp")], [formula, proof]);
}
