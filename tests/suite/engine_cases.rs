//! The engine's known pitfalls, contracts and proof interfaces.

use std::cell::{Cell, RefCell};
use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};

use crate::bindings::*;
use crate::c_engine::{CEngine, Events};
use crate::c_solver::{c, state, user};
use crate::checker::{Folder, NO_CONCLUSION, UNSAT};
use crate::formulas::{Constraint, encode_xor, parse, tseitin};

fn engine_with(text: &str) -> CEngine {
    let engine = CEngine::new();
    engine.add(&parse(text));
    engine
}

#[test]
fn a_sum_of_rows_propagates() {
    let engine = engine_with("x 1 2 3 4 0 / x 2 3 5 0");
    assert_eq!(engine.decide(1), Events::default());
    assert_eq!(engine.decide(4).implied, [-5]);
    assert_eq!(engine.reason(-5), [-5, -1, -4]);
}

#[test]
fn a_unit_is_offered_once_at_level_zero() {
    let engine = engine_with("x 1 2 3 0 / x 2 3 4 0 / x 1 4 5 0");
    assert_eq!(engine.propagate().implied, [5]);
    assert_eq!(engine.reason(5), [5]);
    assert_eq!(engine.propagate(), Events::default());
    engine.assign(&[5]);
    engine.decide(1);
    engine.backtrack(0);
    assert_eq!(engine.propagate(), Events::default());
}

#[test]
fn a_late_reason_uses_only_earlier_literals() {
    // The third XOR closes a cycle, so that the rows form a matrix.
    for text in ["x 1 2 3 0 / x 3 4 5 0", "x 1 2 3 0 / x 3 4 5 0 / x 1 5 6 7 0"] {
        let engine = engine_with(text);
        engine.decide(1);
        assert_eq!(engine.decide(2).implied, [3]);
        engine.assign(&[3]);
        assert_eq!(engine.decide(4).implied, [5]);
        engine.assign(&[5]);
        engine.propagate();
        assert_eq!(engine.reason(3), [3, -1, -2]);
    }
}

#[test]
fn a_late_conflict_names_the_level_to_go_back_to() {
    let engine = engine_with("x 1 2 3 0");
    engine.new_level();
    engine.assign(&[1, 2, -3]);
    engine.new_level();
    assert_eq!(engine.propagate().conflict_level, Some(1));
    let mut clause = engine.explain(None).0;
    clause.sort_unstable();
    assert_eq!(clause, [-2, -1, 3]);
    engine.backtrack(1);
    assert_eq!(engine.propagate().conflict_level, Some(1));
}

#[test]
fn a_literal_fixed_above_level_zero_still_counts() {
    for report_again in [false, true] {
        let engine = engine_with("x 1 2 3 0");
        engine.new_level();
        engine.new_level();
        engine.ok(c!(xorlib_engine_assign_fixed(engine.handle, 1)));
        engine.backtrack(0);
        if report_again {
            engine.assign(&[1]);
        }
        assert_eq!(engine.decide(2).implied, [3]);
    }
}

#[test]
fn a_repeated_clause_does_not_complete_an_xor() {
    let mut clauses: Vec<_> = encode_xor(&[1, 2, 3], true).collect();
    let missing = std::mem::replace(&mut clauses[3], Constraint::Clause(vec![3, 2, 1]));
    let engine = CEngine::new();
    engine.add(&clauses);
    assert_eq!((engine.variables(), engine.statistic(c"recovered-xors")), (vec![], 0));
    engine.add(&[missing]);
    assert_eq!((engine.variables().len(), engine.statistic(c"recovered-xors")), (3, 1));
}

#[test]
fn recovered_and_native_xors_share_one_matrix_per_component() {
    let engine = engine_with("x 2 3 4 0 / x 11 12 13 0 / x 12 13 14 0");
    engine.add(&encode_xor(&[1, 2, 3], true).collect::<Vec<_>>());
    assert_eq!(engine.decide(1).implied, [4]);
    assert_eq!((engine.statistic(c"matrices"), engine.statistic(c"matrix-rows")), (2, 4));
}

#[test]
fn nothing_is_built_or_logged_until_a_reason_is_asked_for() {
    let folder = Folder::new();
    let engine = CEngine::certified(&folder);
    engine.add(
        &encode_xor(&[1, 2, 3], false).chain(encode_xor(&[2, 3, 4], true)).collect::<Vec<_>>(),
    );
    let header = engine.statistic(c"proof-bytes");
    assert_eq!(engine.decide(-1).implied, [4]);
    assert_eq!((engine.statistic(c"proof-bytes"), engine.statistic(c"xor-reasons")), (header, 0));
    engine.reason(4);
    assert!(engine.statistic(c"proof-bytes") > header);
}

/// The worked example of Gocht and Nordström: x1^x2^x3 = 0 and x2^x3^x4 = 1 give the clause x1 x4.
#[test]
fn the_example_of_the_paper() {
    let folder = Folder::new();
    let engine = CEngine::certified(&folder);
    engine.add(&parse("-1 2 3 / 1 -2 3 / 1 2 -3 / -1 -2 -3 / 2 3 4 / 2 -3 -4 / -2 3 -4 / -2 -3 4"));
    assert_eq!(engine.decide(-1).implied, [4]);
    assert_eq!(engine.reason(4), [4, 1]);
    engine.finish();
    let proof = folder.read("proof");
    assert_eq!(proof.matches("\nred ").count(), 2 * 2, "each XOR is translated once");
    for (claim, is_right) in [("1 x1 1 x4 >= 1", true), ("1 x1 1 ~x4 >= 1", false)] {
        folder.write("claim", proof.replace("output NONE", &format!("e {claim}:-1;\noutput NONE")));
        assert_eq!(folder.veripb("formula.opb", "claim").is_ok(), is_right);
    }
}

#[test]
fn a_broken_contract_is_refused_and_changes_nothing() {
    let folder = Folder::new();
    let engine = CEngine::certified(&folder);
    let handle = engine.handle;
    engine.add(&parse("x 1 2 3 0 / 7 8 0"));
    engine.decide(1);
    let refused = |status: c_int, expected: c_int, cause: &str| {
        assert_eq!(status, expected, "{cause}");
        assert!(engine.error().unwrap().contains(cause), "{:?}", engine.error());
    };
    let mut lits = null();
    let mut count = 0;
    let mut flag = 0;
    refused(c!(xorlib_engine_assign(handle, [2, -1].as_ptr(), 2)), XORLIB_ERROR_STATE, "-1");
    refused(c!(xorlib_engine_assign(handle, [2, -2].as_ptr(), 2)), XORLIB_ERROR_STATE, "-2");
    refused(
        c!(xorlib_engine_assign(handle, [2, 0].as_ptr(), 2)),
        XORLIB_ERROR_ARGUMENT,
        "not a literal",
    );
    refused(c!(xorlib_engine_assign(handle, null(), 1)), XORLIB_ERROR_ARGUMENT, "null");
    refused(c!(xorlib_engine_backtrack(handle, 2)), XORLIB_ERROR_STATE, "level 1 to 2");
    refused(
        c!(xorlib_engine_reason(handle, 1, &mut lits, &mut count, null_mut())),
        XORLIB_ERROR_STATE,
        "no reason",
    );
    refused(
        c!(xorlib_engine_conflict(handle, &mut lits, &mut count, null_mut())),
        XORLIB_ERROR_STATE,
        "no conflict",
    );
    refused(
        c!(xorlib_engine_check(handle, [1].as_ptr(), 1, &mut flag)),
        XORLIB_ERROR_ARGUMENT,
        "lacks variable 2",
    );
    refused(c!(xorlib_engine_log_deletion(handle, 99)), XORLIB_ERROR_ARGUMENT, "live clause");
    refused(c!(xorlib_engine_conclude_unsat(handle)), XORLIB_ERROR_STATE, "empty clause");
    refused(
        c!(xorlib_engine_conclude_sat(handle, [1].as_ptr(), 1)),
        XORLIB_ERROR_ARGUMENT,
        "violates",
    );
    refused(c!(xorlib_engine_set_proof_fd(handle, 1)), XORLIB_ERROR_STATE, "before the first");
    refused(
        c!(xorlib_engine_set_option(handle, c"gauss".as_ptr(), 0)),
        XORLIB_ERROR_STATE,
        "before search",
    );
    refused(c!(xorlib_engine_set_callbacks(handle, null())), XORLIB_ERROR_ARGUMENT, "null");

    assert_eq!(engine.decide(-2).implied, [-3]);
    refused(
        c!(xorlib_engine_reason(handle, 3, &mut lits, &mut count, null_mut())),
        XORLIB_ERROR_STATE,
        "no reason",
    );
    let (_, id) = engine.explain(Some(-3));
    engine.ok(c!(xorlib_engine_log_deletion(handle, id)));
    refused(
        c!(xorlib_engine_log_clause(handle, null(), 0, &id, 1, null_mut())),
        XORLIB_ERROR_ARGUMENT,
        "live clause",
    );
    engine.add(&parse("x 3 4 0"));
    refused(c!(xorlib_engine_propagate(handle)), XORLIB_ERROR_STATE, "level 0");
    engine.finish();
    assert_eq!(folder.veripb("formula.opb", "proof").unwrap(), NO_CONCLUSION);
}

#[test]
fn a_callback_struct_is_read_by_its_size() {
    extern "C" fn ignore<T>(_: *mut c_void, _: T) {}
    #[repr(C)]
    struct Later(xorlib_engine_callbacks, usize);
    let engine = CEngine::new();
    let cases = [
        (size_of::<Later>(), 0, XORLIB_OK),
        (size_of::<Later>(), 1, XORLIB_ERROR_UNSUPPORTED),
        (8, 0, XORLIB_ERROR_ARGUMENT),
    ];
    for (size, new_field, expected) in cases {
        let known = xorlib_engine_callbacks {
            size,
            user: null_mut(),
            propagate: Some(ignore),
            conflict: Some(ignore),
            terminate: None,
        };
        let later = Later(known, new_field);
        assert_eq!(
            c!(xorlib_engine_set_callbacks(engine.handle, std::ptr::from_ref(&later).cast())),
            expected
        );
    }
}

#[test]
fn elimination_can_be_interrupted_and_repeated() {
    let mut engine = xorlib::Engine::new();
    for clause in tseitin(3000, 3) {
        engine.add_clause(clause.literals()).unwrap();
    }
    engine.set_terminate(Some(Box::new(|| true)));
    assert_eq!(engine.variables().unwrap_err().kind(), xorlib::ErrorKind::Interrupted);
    engine.set_terminate(None);
    let mut events = Vec::new();
    engine.propagate(|event| events.push(event)).unwrap();
    assert_eq!(events, [xorlib::Event::Conflict { level: 0 }]);
}

/// A pseudo-Boolean solver's proof: its own text, and its own count of constraints.
#[derive(Default)]
struct OwnProof {
    text: RefCell<String>,
    last_id: Cell<u64>,
}

impl OwnProof {
    fn derive(&self, line: &str) -> u64 {
        *self.text.borrow_mut() += &format!("{line};\n");
        Self::next_id(user(self))
    }

    extern "C" fn next_id(user: *mut c_void) -> u64 {
        let last_id = &state::<Self>(user).last_id;
        last_id.set(last_id.get() + 1);
        last_id.get()
    }

    extern "C" fn write(user: *mut c_void, text: *const c_char, length: usize) -> c_int {
        // SAFETY: the engine passes a text with its length.
        let text = unsafe { std::slice::from_raw_parts(text.cast(), length) };
        *state::<Self>(user).text.borrow_mut() += std::str::from_utf8(text).unwrap();
        0
    }
}

#[test]
fn a_host_can_own_the_proof() {
    // Constraints 1 and 2: x1^x2^x3 = 1. Then 3: x1 + x4 = 1 as two clauses, and 5 to 8: x2^x3^x4 = 1.
    let folder = Folder::new();
    folder.write(
        "formula.opb",
        "+1 x1 +1 x2 +1 x3 -2 y1 = 1 ;\n+2 x1 +2 x4 >= 1 ;\n+3 ~x1 +1 ~x4 >= 1 ;\n\
         +1 x2 +1 x3 +1 x4 >= 1 ;\n+1 x2 +1 ~x3 +1 ~x4 >= 1 ;\n+1 ~x2 +1 x3 +1 ~x4 >= 1 ;\n+1 ~x2 +1 ~x3 +1 x4 >= 1 ;\n",
    );
    let proof = OwnProof {
        text: RefCell::new("pseudo-Boolean proof version 3.0\n".into()),
        last_id: Cell::new(8),
    };
    let engine = CEngine::new();
    let size = size_of::<xorlib_proof_sink>();
    let sink = xorlib_proof_sink {
        size,
        user: user(&proof),
        write: Some(OwnProof::write),
        next_id: Some(OwnProof::next_id),
    };
    engine.ok(c!(xorlib_engine_set_proof_sink(engine.handle, &sink)));
    engine.ok(c!(xorlib_engine_add_xor_with_ids(engine.handle, [1, 2, 3].as_ptr(), 3, 1, 1, 2)));
    engine.add(&parse("2 3 4 / 2 -3 -4 / -2 3 -4 / -2 -3 4"));
    assert_eq!(c!(xorlib_engine_log_deletion(engine.handle, 3)), XORLIB_ERROR_STATE);

    let mut units = Vec::new();
    for (decision, clash, unit) in [(1, 4, "~x1"), (-1, 3, "x1")] {
        assert_eq!(engine.decide(decision).implied, [4 * decision]);
        let (_, reason) = engine.explain(Some(4 * decision));
        units.push(proof.derive(&format!("rup 1 {unit} >= 1: ~ {reason} {clash}")));
        engine.backtrack(0);
    }
    let contradiction = proof.derive(&format!("pol {} {} +", units[0], units[1]));
    *proof.text.borrow_mut() +=
        &format!("output NONE;\nconclusion UNSAT: {contradiction};\nend pseudo-Boolean proof;\n");
    drop(engine);
    folder.write("proof", proof.text.take());
    assert_eq!(folder.veripb("formula.opb", "proof").unwrap(), UNSAT);
}
