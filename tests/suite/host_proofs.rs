//! Hosts that log less than the checker needs, or in the manner of DRAT.

use std::fs::File;
use std::os::fd::AsRawFd;

use crate::bindings::*;
use crate::c_engine::CEngine;
use crate::c_solver::c;
use crate::checker::{Folder, NO_CONCLUSION, UNSAT};
use crate::formulas::{dimacs, encode_xor, parse, tseitin};

fn certified(text: &str) -> (Folder, CEngine) {
    let folder = Folder::new();
    let engine = CEngine::certified(&folder);
    if !text.is_empty() {
        engine.add(&parse(text));
    }
    (folder, engine)
}

#[track_caller]
fn verdict(folder: &Folder, engine: &CEngine) -> String {
    engine.finish();
    folder.veripb("formula.opb", "proof").unwrap()
}

/// Two XORs that make 1 and 4 equal, though neither propagates alone.
const EQUAL: &str = "x 1 2 3 0 / x 2 3 4 0";

#[test]
fn a_conflict_of_level_zero_need_not_be_fetched() {
    for is_found_late in [false, true] {
        let (folder, engine) = certified(&format!("{EQUAL} / 1 0 / -4 0"));
        engine.variables();
        engine.assign(&[1, -4]);
        if is_found_late {
            engine.new_level();
        }
        assert_eq!(engine.propagate().conflict_level, Some(0));
        engine.backtrack(0);
        engine.log(&[], &[]);
        assert_eq!(verdict(&folder, &engine), UNSAT);
    }
}

#[test]
fn a_refutation_need_not_be_fetched_in_either_format() {
    let formula = tseitin(20, 4);
    for format in [0, 1] {
        let (folder, engine) = certified("");
        engine.set_option("proof-format", format);
        engine.add(&formula);
        assert_eq!(engine.propagate().conflict_level, Some(0));
        engine.log(&[], &[]);
        engine.ok(c!(xorlib_engine_conclude_unsat(engine.handle)));
        folder.write("in.cnf", dimacs(&formula));
        match format {
            0 => assert_eq!(folder.veripb("in.cnf", "proof").unwrap(), UNSAT),
            _ => folder.rate("in.cnf", "proof").unwrap(),
        }
    }
}

#[test]
fn a_reason_of_level_zero_need_not_be_fetched() {
    let (folder, engine) = certified(&format!("{EQUAL} / 1 0 / -4 5 0 / -4 -5 0"));
    engine.assign(&[1]);
    assert_eq!(engine.propagate().implied, [4]);
    engine.log(&[], &[]);
    assert_eq!(verdict(&folder, &engine), UNSAT);
}

#[test]
fn a_failed_check_need_not_be_fetched() {
    let (folder, engine) = certified("x 1 2 3 4 5 6 0 / 1 0 / 2 0 / 3 0 / 4 0 / -5 0 / -6 0");
    assert!(!engine.check(&[1, 2, 3, 4, -5, -6]));
    engine.log(&[], &[]);
    assert_eq!(verdict(&folder, &engine), UNSAT);
}

#[test]
fn fetching_a_reason_of_level_zero_does_not_prove_it_again() {
    let (_folder, engine) = certified(&format!("{EQUAL} / 1 0"));
    engine.assign(&[1]);
    assert_eq!(engine.propagate().implied, [4]);
    let bytes = engine.statistic(c"proof-bytes");
    engine.reason(4);
    assert_eq!(engine.statistic(c"proof-bytes"), bytes);
}

/// The XOR takes the ids 2 and 3. Level 0 has 1 as an input unit, and 2 by propagation.
const ROOTED: &str = "1 0 / x 8 9 0 / -1 2 0 / -1 3 4 0 / -1 3 -4 0 / -2 5 6 0 / -2 5 -6 0";

#[test]
fn hints_get_the_units_that_they_lack() {
    let (folder, engine) = certified(ROOTED);
    engine.log(&[3], &[5, 6]);
    engine.log(&[2], &[1, 4]);
    engine.log(&[5], &[8, 7]);
    assert_eq!(verdict(&folder, &engine), NO_CONCLUSION);
    let expected = "rup ~x3 ==> >= 1: 1 5 6;\nrup ~x2 ==> >= 1: 1 4;\nrup ~x5 ==> >= 1: -1 8 7;\n";
    assert!(folder.read("proof").contains(expected), "{}", folder.read("proof"));
}

#[test]
fn hints_that_units_cannot_mend_are_dropped() {
    for is_unit_deleted in [false, true] {
        let (folder, engine) = certified(ROOTED);
        if is_unit_deleted {
            engine.ok(c!(xorlib_engine_log_deletion(engine.handle, engine.log(&[2], &[]))));
        }
        engine.log(&[5], &[7, 8]);
        assert_eq!(verdict(&folder, &engine), NO_CONCLUSION);
        assert!(folder.read("proof").contains("rup ~x5 ==> >= 1;\n"));
    }
}

#[test]
fn mending_does_not_prove_a_wrong_clause() {
    let (folder, engine) = certified(ROOTED);
    engine.log(&[4], &[5, 6]);
    engine.finish();
    assert!(folder.veripb("formula.opb", "proof").is_err());
}

#[test]
fn antecedents_get_the_units_that_they_lack() {
    let (folder, engine) = certified("");
    for (number, clause) in (11..).zip([&[1][..], &[-1, 3, 4], &[-1, 3, -4]]) {
        let lits = clause.as_ptr();
        let count = clause.len();
        engine.ok(c!(xorlib_engine_trace_original(engine.handle, number, lits, count)));
    }
    engine.ok(c!(xorlib_engine_trace_derived(engine.handle, 14, &3, 1, [12, 13].as_ptr(), 2)));
    assert_eq!(verdict(&folder, &engine), NO_CONCLUSION);
}

#[test]
fn clauses_are_deleted_by_their_literals() {
    let (folder, engine) = certified(&format!("{EQUAL} / 5 6 0"));
    let copies = [engine.log(&[5, 6, 7], &[]), engine.log(&[7, 6, 5, 5], &[])];
    assert_eq!(engine.decide(1).implied, [4]);
    let (_, reason) = engine.explain(Some(4));
    let is_live = |id: u64| {
        let lits = [5, 6].as_ptr();
        let out = std::ptr::null_mut();
        c!(xorlib_engine_log_clause(engine.handle, lits, 2, &id, 1, out)) == XORLIB_OK
    };
    for unknown in [&[5, 7][..], &[5, 6, 99], &[]] {
        engine.delete_by_literals(unknown);
    }
    engine.delete_by_literals(&[6, 7, 6, 5]);
    assert_eq!([copies[0], copies[1], reason].map(is_live), [true, false, true]);
    engine.delete_by_literals(&[6, 7, 5]);
    engine.delete_by_literals(&[-1, 4]);
    assert_eq!([copies[0], reason].map(is_live), [false, false]);
    let refused = c!(xorlib_engine_log_deletion_by_literals(engine.handle, [5, 0].as_ptr(), 2));
    assert_eq!(refused, XORLIB_ERROR_ARGUMENT);
    assert_eq!(verdict(&folder, &engine), NO_CONCLUSION);
    assert!(folder.read("proof").contains("\ndel id "));
}

#[test]
fn deleting_by_literals_keeps_the_reason_of_a_root_literal() {
    let (folder, engine) =
        certified("1 0 / -1 2 3 0 / -1 2 -3 0 / -2 4 5 0 / -2 4 -5 0 / -2 -4 6 0 / -2 -4 -6 0");
    engine.log(&[2, -1], &[]);
    engine.assign(&[1, 2]);
    engine.delete_by_literals(&[2, -1]);
    // Deletions are written in batches.
    for _ in 0..100 {
        engine.log(&[1, 4], &[]);
        engine.delete_by_literals(&[1, 4]);
    }
    engine.log(&[4], &[]);
    engine.log(&[], &[]);
    assert_eq!(verdict(&folder, &engine), UNSAT);
}

#[test]
fn a_drat_proof_gets_the_deletion_line() {
    let folder = Folder::new();
    let engine = CEngine::new();
    let proof: File = folder.create("proof");
    engine.set_option("proof-format", 1);
    engine.ok(c!(xorlib_engine_set_proof_fd(engine.handle, proof.as_raw_fd())));
    let formula: Vec<_> =
        encode_xor(&[1, 2, 3], true).chain(encode_xor(&[1, 2, 3], false)).collect();
    engine.add(&formula);
    engine.log(&[1, 2], &[]);
    engine.delete_by_literals(&[2, 1]);
    assert_eq!(engine.propagate().conflict_level, Some(0));
    engine.finish();
    assert!(folder.read("proof").starts_with("1 2 0\nd 1 2 0\n"));
    folder.write("in.cnf", dimacs(&formula));
    folder.rate("in.cnf", "proof").unwrap();
}
