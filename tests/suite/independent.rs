//! `xorlib-check` on what the program writes, and on evidence that shows something else.

use crate::checker::{Folder, SAT, UNSAT};
use crate::formulas::{dimacs, pigeonhole, random_xnf, tseitin};
use crate::program::{Run, run};
use crate::reader::{gzip, utf16, xz};

const CHECKER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/python/xorlib/check/__main__.py");
pub const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored");

const ODD: &str = "p cnf 3 3\nx 1 2 0\nx 2 3 0\nx 1 3 0\n";
/// Its models are `1 -2 3` and `-1 2 -3`.
const EVEN: &str = "p cnf 3 2\nx 1 2 0\nx 2 3 0\n";

/// `arguments` are read by a shell.
pub fn check(folder: &Folder, arguments: &str) -> Run {
    let script = format!("exec python3 -B \"$0\" {arguments}");
    folder.command("bash").args(["-c", &script, CHECKER]).output().unwrap().into()
}

#[track_caller]
pub fn assert_verified(folder: &Folder, arguments: &str, claim: &str) {
    let checked = check(folder, arguments);
    let is_verified = checked.out.ends_with(&format!("s VERIFIED {claim}\n"));
    assert!(is_verified && checked.status == 0, "{}{}", checked.out, checked.errors);
}

#[track_caller]
pub fn assert_rejected(folder: &Folder, arguments: &str, cause: &str) {
    let checked = check(folder, arguments);
    checked.assert_refused(cause);
    assert!(checked.errors.starts_with("xorlib-check: not verified: "), "{}", checked.errors);
    assert!(!checked.errors.contains("VERIFIED"), "{}", checked.errors);
}

fn proof(steps: &str, conclusion: &str) -> String {
    format!(
        "pseudo-Boolean proof version 3.0\n{steps}\noutput NONE;\n\
         conclusion {conclusion};\nend pseudo-Boolean proof;\n"
    )
}

#[test]
fn the_programs_proofs_are_verified_without_its_formula_file() {
    let folder = Folder::new();
    for (input, claim) in [
        (ODD.into(), UNSAT),
        (EVEN.into(), SAT),
        (dimacs(&tseitin(30, 4)), UNSAT),
        (dimacs(&pigeonhole(5)), UNSAT),
        ("p cnf 0 0\n".into(), SAT),
        ("p cnf 0 1\n0\n".into(), UNSAT),
        ("x 0\n".into(), UNSAT),
        ("1 2 0\nk 18446744073709551615 1 2 0\n".into(), UNSAT),
        ("1 -1 0\nx 5 -5 0\n2 2 0\nk 0 0\nk 3 -2 -2 7 -7 2147483647 0\n".into(), UNSAT),
        ("1 -1 0\nx 5 -5 0\nk 2 -2 -2 7 0\nx 2147483647 2 9 0\n".into(), SAT),
    ] {
        run(&folder, &input, "in.cnf proof");
        folder.write("proof.opb", "this file is never read");
        assert_verified(&folder, "in.cnf proof", claim);
    }
    let solved = run(&folder, dimacs(&random_xnf(12, 1)), "--threads 2 in.cnf proof");
    assert_verified(&folder, "in.cnf proof", if solved.status == 10 { SAT } else { UNSAT });
}

#[test]
fn files_may_be_compressed_or_piped() {
    let folder = Folder::new();
    run(&folder, gzip(&utf16(ODD, u16::to_be_bytes)), "in.cnf proof");
    folder.write("packed", xz(folder.read("proof").as_bytes()));
    for arguments in ["in.cnf packed", "- proof <in.cnf", "in.cnf - <proof", "in.cnf <(cat proof)"]
    {
        assert_verified(&folder, arguments, UNSAT);
    }
}

#[test]
fn a_proof_holds_only_for_the_file_at_hand() {
    let folder = Folder::new();
    run(&folder, ODD, "in.cnf refutation");
    run(&folder, EVEN, "in.cnf model");
    for satisfiable in [EVEN, &ODD.replace("x 1 3", "x -1 3"), &ODD.replace("x 1 3", "1 3")] {
        folder.write("in.cnf", satisfiable);
        assert_rejected(&folder, "in.cnf refutation", "VeriPB does not accept refutation");
    }
    folder.write("in.cnf", ODD);
    assert_rejected(&folder, "in.cnf model", "does not satisfy constraint 3");
}

#[test]
fn no_proof_gets_a_verdict_for_a_wrong_claim() {
    let folder = Folder::new();
    folder.write("in.cnf", EVEN);
    let verdict = "s VERIFIED UNSATISFIABLE";
    let unchecked = proof("a >= 1;", "UNSAT: -1");
    let listed = "solx x1 ~x2 x3 ~p1_1 ~p2_1;\nsolx ~x1 x2 ~x3 ~p1_1 ~p2_1;\nrup >= 1;";
    for (text, cause) in [
        (unchecked.clone(), "unchecked"),
        (format!("{unchecked}{verdict}\n"), "does not accept"),
        (unchecked.replace("3.0", "2.0"), "version 3"),
        (proof(&format!("% {verdict}\n{verdict}"), "UNSAT: -1"), "does not accept"),
        (proof("", "UNSAT"), "does not accept"),
        (proof(listed, "UNSAT: -1"), "does not accept"),
        (proof("red 1 x1 >= 1: x1 1;\nred 1 x2 >= 1: x2 1;\nrup >= 1;", "UNSAT"), "not accept"),
        (proof("red 1 p1_1 >= 1: p1_1 1;\nrup >= 1;", "UNSAT"), "does not accept"),
        (proof("", "NONE") + &proof("", "UNSAT"), "does not accept"),
        (proof(&format!("% {verdict}"), "NONE"), "has no conclusion"),
        (proof("", "BOUNDS 0 0"), "concludes BOUNDS"),
        (proof("", "SAT"), "lists no model"),
        (proof("", "SAT: x1 ~x1 x2 ~x2 x3 ~x3"), "both values"),
        (proof("", "SAT: x1 ~x2 x3y"), "variable 3 no value"),
    ] {
        folder.write("proof", text);
        assert_rejected(&folder, "in.cnf proof", cause);
    }
    // A name is no part of what VeriPB prints.
    folder.write(&format!("a\n{verdict}\n"), proof("rup >= 1;", "UNSAT"));
    assert_rejected(&folder, "in.cnf a$'\\n'*", "does not accept");
}

#[test]
fn a_clause_that_only_preserves_satisfiability_refutes_no_assumption() {
    let folder = Folder::new();
    folder.write("in.cnf", "1 2 0\n");
    let steps = "red 1 x1 >= 1: x1 1;\n@query1 rup 1 x1 >= 1;\n\
                 % query 1 UNSAT-under-assumptions formula-lines 1";
    folder.write("proof", proof(steps, "NONE"));
    folder.write("formula", "+1 x1 +1 x2 >= 1 ;\n");
    folder.veripb("formula", "proof").unwrap();
    assert_rejected(&folder, "--assume -1 in.cnf proof", "does not accept");
    folder.write("in.cnf", "p inccnf\n1 2 0\na -1 0\n");
    assert_rejected(&folder, "in.cnf proof", "does not accept");
}

#[test]
fn what_is_no_evidence_is_named() {
    let folder = Folder::new();
    let output = run(&folder, dimacs(&pigeonhole(4)), "in.cnf proof").out;
    run(&folder, dimacs(&pigeonhole(4)), "--proof-format drat in.cnf drat");
    let whole = folder.read("proof");
    folder.write("output", output);
    folder.write("cut", &whole[..whole.len() - 5]);
    folder.write("binary", b"a\x02\x05\0d\x02\x05\0a\0");
    folder.write("empty", "");
    for (arguments, cause) in [
        ("in.cnf drat", "looks like DRAT"),
        ("in.cnf binary", "looks like DRAT"),
        ("in.cnf cut", "has no conclusion: it is truncated"),
        ("in.cnf output", "neither a proof nor a model"),
        ("in.cnf empty", "neither a proof nor a model"),
        ("in.cnf in.cnf", "neither a VeriPB proof nor"),
        ("proof in.cnf", "proof: line 1: unexpected"),
        ("in.cnf absent", "cannot open absent"),
        ("in.cnf .", "certificate.json is missing"),
        ("in.cnf in.cnf proof", "a formula is one file"),
        ("in.cnf proof --seed 1", "for the folder of a count"),
        ("in.cnf proof --assume '1 0 2'", "0 is not a literal"),
    ] {
        assert_rejected(&folder, arguments, cause);
    }
    assert_eq!(check(&folder, "in.cnf").status, 2);
}

#[test]
fn printed_models_are_evaluated() {
    let folder = Folder::new();
    folder.write("output", run(&folder, EVEN, "--stats --maxsol 2 in.cnf").out);
    assert_verified(&folder, "in.cnf output", SAT);
    folder.write("output", "\u{feff}c by hand\r\nv 1\t-2\r\n\r\nv 3 0");
    assert_verified(&folder, "in.cnf output --assume -2,3", SAT);
    assert_rejected(&folder, "in.cnf output --assume 2", "the assumption 2 is not true");
    for (text, cause) in [
        ("v 1 2 3 0\n", "does not satisfy constraint 1"),
        ("v 1 -2 3 0\nv -1 2 3 0\n", "does not satisfy constraint 2"),
        ("v 1 -2 3 0\nv 3 -2 1 0\n", "two models are the same"),
        ("v 1 -2 0\n", "variable 3 no value"),
        ("v 1 -2 3\n", "no final 0"),
        ("v 1 -2 x3 0\n", "not a literal"),
    ] {
        folder.write("output", text);
        assert_rejected(&folder, "in.cnf output", cause);
    }
}

#[test]
fn an_enumeration_is_complete_only_with_all_its_models() {
    let folder = Folder::new();
    for input in ["p cnf 5 2\nx 1 2 3 0\n1 -4 0\n", "p cnf 5 1\nc ind 2 5 0\nx 1 2 3 0\n"] {
        let output = run(&folder, input, "--maxsol 99 in.cnf proof").out;
        folder.write("output", &output);
        assert_verified(&folder, "--exclude output in.cnf proof", UNSAT);
        assert_rejected(&folder, "in.cnf proof", "does not accept");
        let (all_but_one, _) = output.rsplit_once("s SATISFIABLE").unwrap();
        folder.write("output", all_but_one);
        assert_rejected(&folder, "--exclude output in.cnf proof", "does not accept");
        folder.write("output", output + "v -1 -2 -3 -4 -5 0\n");
        assert_rejected(&folder, "--exclude output in.cnf proof", "does not satisfy");
    }
}

#[test]
fn each_cube_is_checked_with_the_constraints_above_it() {
    let folder = Folder::new();
    let start = "p inccnf\nx 1 2 0\nx 2 3 0\n";
    // Each answer, and a file for which it would be wrong.
    for (rest, claim, changed, cause) in [
        ("a 1 2 0\na -1 3 0\na 4 -4 0\n", UNSAT, "a 1 2 0\na 1 3 0\n", "does not accept"),
        ("x 1 3 0\na 1 0\na -1 0\n", UNSAT, "a 1 0\nx 1 3 0\na -1 0\n", "does not accept"),
        ("a 1 2 0\n1 0\na 2 0\n2 0\n", UNSAT, "a 1 2 0\na 2 0\n1 0\n2 0\n", "does not accept"),
        ("a 1 2 0\na 1 0\n-1 0\n", SAT, "a 1 2 0\n-1 0\na 1 0\n", "does not satisfy"),
        ("a 1 0\n", SAT, "a 1 2 0\n", "lies in no cube"),
    ] {
        let solved = run(&folder, format!("{start}{rest}"), "in.cnf proof");
        assert_eq!(solved.status, if claim == SAT { 10 } else { 20 });
        assert_verified(&folder, "in.cnf proof", claim);
        folder.write("in.cnf", format!("{start}{changed}"));
        assert_rejected(&folder, "in.cnf proof", cause);
    }
    run(&folder, dimacs(&pigeonhole(6)), "--write-cubes cubes --cubes 8 in.cnf");
    let cubes = folder.read("cubes");
    let (all_but_one, _) = cubes.rsplit_once("a ").unwrap();
    for input in [&cubes, all_but_one] {
        assert_eq!(run(&folder, input, "in.cnf proof").status, 20);
        assert_verified(&folder, "in.cnf proof", UNSAT);
    }
}

#[test]
fn a_query_is_checked_with_the_constraints_that_it_had() {
    let folder = Folder::new();
    let mut solver = xorlib::Solver::new();
    solver.set_proof(folder.create("proof")).unwrap();
    solver.add_xor(&[1, 2], true).unwrap();
    solver.add_xor(&[2, 3], true).unwrap();
    solver.solve(&[1]).unwrap();
    solver.solve(&[4, -1, 3]).unwrap();
    solver.add_clause(&[-1]).unwrap();
    solver.solve(&[3]).unwrap();
    folder.write("in.cnf", format!("{EVEN}-1 0\n"));
    // The proof is not finished yet.
    assert_verified(&folder, "--assume 3 in.cnf proof", UNSAT);
    solver.finish_proof().unwrap();
    assert_verified(&folder, "--assume 3 in.cnf proof", UNSAT);
    assert_verified(&folder, "--query 2 --assume '-1 3 0' in.cnf proof", UNSAT);
    for (flags, cause) in [
        ("", "has no conclusion"),
        ("--assume 2", "does not accept"),
        ("--query 2 --assume 3", "does not accept"),
        ("--query 3", "does not accept"),
        ("--query 1 --assume 1", "ended in SAT"),
        ("--query 4", "has no query 4"),
    ] {
        assert_rejected(&folder, &format!("{flags} in.cnf proof"), cause);
    }
}

#[test]
fn a_count_needs_no_seed_but_heeds_one() {
    let folder = Folder::new();
    let paths = format!("'{STORED}/count-1/input.cnf' '{STORED}/count-1'");
    assert!(check(&folder, &paths).out.contains("c seed 1, as the certificate says"));
    assert_verified(&folder, &format!("{paths} --seed 1 --epsilon 5 --delta 0.2"), "COUNT 480");
    assert_rejected(&folder, &format!("{paths} --seed 2"), "made with the seed 1");
    assert_rejected(&folder, &format!("{paths} --epsilon 0.8"), "for epsilon 5");
    assert_rejected(&folder, &format!("{paths} --assume 1"), "cannot be checked with");
}

/// Written by releases and by the example hosts. Every later checker must accept them.
#[test]
fn stored_proofs_still_verify() {
    let folder = Folder::new();
    let mut count = 0;
    for entry in std::fs::read_dir(format!("{STORED}/proofs-1")).unwrap() {
        let path = entry.unwrap().path().display().to_string();
        // The name is that of the input, then that of the writer.
        let Some(stem) = path.strip_suffix(".pbp") else { continue };
        let (input, _) = stem.rsplit_once('.').unwrap();
        let claim = if input.ends_with("model") { SAT } else { UNSAT };
        assert_verified(&folder, &format!("'{input}.cnf' '{path}'"), claim);
        count += 1;
    }
    assert!(count >= 4);
}
