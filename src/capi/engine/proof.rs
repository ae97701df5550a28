//! The engine's C calls for proofs.

use std::ffi::{c_char, c_int, c_void};
use std::io;

use super::{call, xorlib_engine};
use crate::capi::outputs::Role;
use crate::capi::pointers::{Out, UserData, array, parity, required, sized_struct, store};
use crate::proof::{ConstraintId, Descriptor};

/// For a host that writes VeriPB 3.0 itself, with variable 7 named x7. The engine's helper
/// variables start with `xorlib_`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct xorlib_proof_sink {
    /// sizeof(xorlib_proof_sink), so that later versions can add fields.
    pub size: usize,
    /// Passed to each callback.
    pub user: *mut c_void,
    /// Appends whole lines to the host's proof, and returns 0 on success. All lines of an engine
    /// call arrive before it returns.
    pub write: Option<
        unsafe extern "C" fn(user: *mut c_void, text: *const c_char, length: usize) -> c_int,
    >,
    /// Counts one new constraint, and returns the id that the checker will give it.
    pub next_id: Option<unsafe extern "C" fn(user: *mut c_void) -> u64>,
}

struct HostWriter {
    user: UserData,
    write: unsafe extern "C" fn(*mut c_void, *const c_char, usize) -> c_int,
}

impl io::Write for HostWriter {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        // SAFETY: the host's callback takes `user` and a text with its length.
        match unsafe { (self.write)(self.user.get(), text.as_ptr().cast(), text.len()) } {
            0 => Ok(text.len()),
            result => Err(io::Error::other(format!("the host's sink returned {result}"))),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// In SETUP: the engine streams the whole proof to `fd`, in the format of the option
/// "proof-format". The caller keeps `fd` open until the proof is concluded, and closes it. Only the
/// process that makes this call writes to it: a forked child may use the engine, but logs nothing,
/// and gets XORLIB_ERROR_STATE if it concludes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_set_proof_fd(
    engine: *mut xorlib_engine,
    fd: c_int,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe {
        call(engine, |host| {
            let file = Descriptor::new(fd)?;
            host.files.assign(Role::Proof, file, |file| host.engine.set_proof(file))
        })
    }
}

/// In SETUP: streams the input as OPB to `fd`. The checker needs this once there are native XORs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_set_formula_fd(
    engine: *mut xorlib_engine,
    fd: c_int,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe {
        call(engine, |host| {
            let file = Descriptor::new(fd)?;
            host.files.assign(Role::Formula, file, |file| host.engine.set_formula(file))
        })
    }
}

/// Logs a clause that follows by unit propagation. `hints`, which may be empty, are the ids of the
/// clauses that propagate, best in that order. Unit clauses that they lack are added; hints that
/// are still not enough are dropped, which makes checking slower. `id`, if not NULL, receives the new id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_log_clause(
    engine: *mut xorlib_engine,
    lits: *const i32,
    count: usize,
    hints: *const u64,
    hint_count: usize,
    id: Out<u64>,
) -> c_int {
    // SAFETY: the caller passes a live handle and both arrays, or null; an id is laid out as a u64.
    unsafe {
        call(engine, |host| {
            let hints = array(hints.cast::<ConstraintId>(), hint_count, "hints")?;
            let logged = host.engine.log_clause(array(lits, count, "lits")?, hints)?;
            store(id, logged.0);
            Ok(())
        })
    }
}

/// Logs that the host is done with a clause; input clauses stay in the proof all the same. Log a
/// literal of level 0 as a unit before deleting its reason.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_log_deletion(engine: *mut xorlib_engine, id: u64) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe { call(engine, |host| host.engine.log_deletion(ConstraintId(id))) }
}

/// xorlib_engine_log_deletion() for a host that names clauses by their literals, as in DRAT. Order
/// and repeats do not matter. Of equal clauses, logged or handed out, the newest goes; if there is
/// none, nothing happens. A unit stays in the proof, and so does a clause that is unit under the
/// literals reported at level 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_log_deletion_by_literals(
    engine: *mut xorlib_engine,
    lits: *const i32,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes a live handle and `count` literals, or null.
    unsafe {
        call(engine, |host| host.engine.log_deletion_by_literals(array(lits, count, "lits")?))
    }
}

/// Ends the proof with UNSAT. The empty clause must have been logged, or handed out as a conflict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_conclude_unsat(engine: *mut xorlib_engine) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe { call(engine, |host| host.files.conclude(|| host.engine.conclude_unsat())) }
}

/// Ends the proof with SAT. The literals must satisfy all input; variables left out are false.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_conclude_sat(
    engine: *mut xorlib_engine,
    lits: *const i32,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes a live handle and `count` literals, or null.
    unsafe {
        call(engine, |host| {
            host.files.conclude(|| host.engine.conclude_sat(array(lits, count, "lits")?))
        })
    }
}

/// Ends the proof with UNSAT if the empty clause is in it, and otherwise with no conclusion.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_finish_proof(engine: *mut xorlib_engine) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe { call(engine, |host| host.files.conclude(|| host.engine.finish_proof())) }
}

/// For a host that traces clauses under its own numbers, as for LRAT; the _trace calls then take the
/// place of _add_clause and the _log calls. A clause entered the host: it is the reason or conflict
/// just handed out if it equals that, and otherwise a new input clause.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_trace_original(
    engine: *mut xorlib_engine,
    number: i64,
    lits: *const i32,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes a live handle and `count` literals, or null.
    unsafe { call(engine, |host| host.engine.trace_original(number, array(lits, count, "lits")?)) }
}

/// The host derived a clause by unit propagation over the traced clauses `antecedents`, which are
/// treated like the hints of xorlib_engine_log_clause().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_trace_derived(
    engine: *mut xorlib_engine,
    number: i64,
    lits: *const i32,
    count: usize,
    antecedents: *const i64,
    antecedent_count: usize,
) -> c_int {
    // SAFETY: the caller passes a live handle and both arrays, or null.
    unsafe {
        call(engine, |host| {
            let antecedents = array(antecedents, antecedent_count, "antecedents")?;
            host.engine.trace_derived(number, array(lits, count, "lits")?, antecedents)
        })
    }
}

/// The host deleted a traced clause. An unknown number is ignored, here and in the next call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_trace_deleted(
    engine: *mut xorlib_engine,
    number: i64,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe { call(engine, |host| host.engine.trace_deleted(number)) }
}

/// With 1: the host will delete a traced clause but may bring it back, as variable elimination
/// does. With 0: it has brought the clause back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_trace_weakened(
    engine: *mut xorlib_engine,
    number: i64,
    weakened: c_int,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe {
        call(engine, |host| {
            host.engine.trace_weakened(number, weakened != 0);
            Ok(())
        })
    }
}

/// In SETUP: copies `sink`, and the engine then adds only its own steps to the host's proof. Ids of
/// reasons are the checker's, and the host deletes them itself. It must keep in the proof every
/// clause it gave to xorlib_engine_add_clause(). The _log, _trace and _conclude calls are refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_set_proof_sink(
    engine: *mut xorlib_engine,
    sink: *const xorlib_proof_sink,
) -> c_int {
    // SAFETY: the caller passes a live handle, and callbacks that take `user`.
    unsafe {
        call(engine, |host| {
            let sink = sized_struct(sink, "sink")?;
            let user = UserData(sink.user);
            let next_id = required(sink.next_id, "next_id")?;
            let writer = HostWriter { user, write: required(sink.write, "write")? };
            host.engine.set_host_proof(writer, move || next_id(user.get()))
        })
    }
}

/// xorlib_engine_add_xor() for a host with its own sink. With repeats cancelled and signs moved to
/// the right, the XOR is in the host's proof as `sum of variables - even terms = 0 or 1`, where the
/// even terms are over other variables. `at_least` and `at_most` are the ids of its >= and <= halves.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_add_xor_with_ids(
    engine: *mut xorlib_engine,
    lits: *const i32,
    count: usize,
    rhs: c_int,
    at_least: u64,
    at_most: u64,
) -> c_int {
    let at_least = ConstraintId(at_least);
    let at_most = ConstraintId(at_most);
    // SAFETY: the caller passes a live handle and `count` literals, or null.
    unsafe {
        call(engine, |host| {
            let lits = array(lits, count, "lits")?;
            host.engine.add_xor_with_ids(lits, parity(rhs)?, at_least, at_most)
        })
    }
}

/// xorlib_engine_add_at_most() for a host with its own sink. `id` is that of its constraint
/// `~l1 + ... + ~ln >= n - bound`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_add_at_most_with_id(
    engine: *mut xorlib_engine,
    lits: *const i32,
    count: usize,
    bound: usize,
    id: u64,
) -> c_int {
    // SAFETY: the caller passes a live handle and `count` literals, or null.
    unsafe {
        call(engine, |host| {
            let lits = array(lits, count, "lits")?;
            host.engine.add_at_most_with_id(lits, bound, ConstraintId(id))
        })
    }
}
