//! Gaussian elimination with proofs, for a CDCL solver of your own (the "host").
//!
//! An engine goes through these states:
//!
//! ```text
//!   SETUP    after xorlib_engine_new(). Options, callbacks and the proof's output are set here.
//!   INPUT    after the first constraint. Options other than "proof-format" can still be set.
//!   SEARCH   after the first call of _lend, _variables, _new_level, _propagate or _check. The
//!            host reports its trail and asks what follows. It may add more input at any time,
//!            which is taken in by the next of the last four calls at level 0.
//!   FAILED   after XORLIB_ERROR_IO or XORLIB_ERROR_INTERNAL. Every call returns that error.
//! ```
//!
//! Concluding the proof changes no state: the engine goes on, and logs nothing more.
//!
//! A literal is a variable from 1 to 2147483647, or its negative. Each int result is XORLIB_OK or
//! an XORLIB_ERROR_* code, and xorlib_engine_last_error() then names the cause. A call that breaks
//! its contract changes nothing. An engine may be used by one thread at a time, and not from its
//! own callbacks. Reporting, backtracking and propagating do not allocate, except at level 0: to
//! prove what holds there, and with "assist" set to 2 to plan. Without a proof, neither do reasons.
//!
//! Without a proof, ids are 0 and logging does nothing, so a host needs only one code path.

mod lending;
mod proof;
mod search;

use std::ffi::{c_char, c_int, c_void};

use super::handle::{Handle, allocate, free};
use super::outputs::OutputFiles;
use super::pointers::{
    Out, UserData, array, counter, parity, required, sized_struct, store, string,
};
use super::status::status;
use crate::host::Engine;
use crate::types::Result;

/// An engine. Its content is private.
#[allow(non_camel_case_types)]
pub struct xorlib_engine(Handle<Host>);

/// How the engine tells the host what it found. Callbacks must return normally.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct xorlib_engine_callbacks {
    /// sizeof(xorlib_engine_callbacks), so that later versions can add fields.
    pub size: usize,
    /// Passed to each callback.
    pub user: *mut c_void,
    /// The XORs imply `lit`. The host assigns it at its current level, and later reports it like any
    /// other literal. Required.
    pub propagate: Option<unsafe extern "C" fn(user: *mut c_void, lit: i32)>,
    /// The XORs are violated. `level` is the highest at which a literal of the conflict was reported.
    /// If it is below the current level, the host backtracks to it after xorlib_engine_conflict()
    /// and before it analyses the clause. Required.
    pub conflict: Option<unsafe extern "C" fn(user: *mut c_void, level: usize)>,
    /// Polled during detection, elimination and loans; nonzero ends that call with
    /// XORLIB_ERROR_INTERRUPTED. May be NULL.
    pub terminate: Option<unsafe extern "C" fn(user: *mut c_void) -> c_int>,
}

#[derive(Default)]
struct Host {
    engine: Engine,
    files: OutputFiles,
    callbacks: Option<xorlib_engine_callbacks>,
}

/// # Safety
/// `engine` must be null, or come from `xorlib_engine_new` and not have been freed.
#[inline]
unsafe fn call(engine: *mut xorlib_engine, work: impl FnOnce(&mut Host) -> Result<()>) -> c_int {
    // SAFETY: the caller's promise.
    status(Handle::call(unsafe { engine.as_ref() }.map(|engine| &engine.0), work))
}

/// The version of the library, such as "0.1.0", in static storage.
#[unsafe(no_mangle)]
pub extern "C" fn xorlib_engine_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// A new engine at level 0, or NULL if it cannot be made.
#[unsafe(no_mangle)]
pub extern "C" fn xorlib_engine_new() -> *mut xorlib_engine {
    allocate(|| xorlib_engine(Handle::new(Host::default())))
}

/// Does xorlib_engine_finish_proof(), and frees the engine. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_free(engine: *mut xorlib_engine) {
    // SAFETY: the caller passes a live handle, and gives it up.
    unsafe {
        let Some(xorlib_engine(handle)) = engine.as_ref() else { return };
        let may_be_freed = handle.close(|host| host.engine.finish_proof());
        if may_be_freed {
            free(engine);
        }
    }
}

/// Why the last call on `engine` failed, or NULL if it did not. The text is valid until the next
/// other call on `engine`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_last_error(engine: *mut xorlib_engine) -> *const c_char {
    // SAFETY: the caller passes a live handle or null.
    Handle::last_error(unsafe { engine.as_ref() }.map(|engine| &engine.0))
}

/// Copies `callbacks`. Needed before xorlib_engine_propagate().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_set_callbacks(
    engine: *mut xorlib_engine,
    callbacks: *const xorlib_engine_callbacks,
) -> c_int {
    // SAFETY: the caller passes a live handle, and callbacks that take `user`.
    unsafe {
        call(engine, |host| {
            let callbacks = sized_struct(callbacks, "callbacks")?;
            required(callbacks.propagate, "propagate")?;
            required(callbacks.conflict, "conflict")?;
            let user = UserData(callbacks.user);
            let terminate =
                callbacks.terminate.map(|poll| Box::new(move || poll(user.get()) != 0) as _);
            host.engine.set_terminate(terminate);
            host.callbacks = Some(callbacks);
            Ok(())
        })
    }
}

/// Sets an option; `xorlib --help` lists them. A host that keeps and propagates all the clauses it
/// adds is faster with "assist" set to 1, and with 2 if it also calls xorlib_engine_lend().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_set_option(
    engine: *mut xorlib_engine,
    name: *const c_char,
    value: i64,
) -> c_int {
    // SAFETY: the caller passes a live handle and a string, or null.
    unsafe { call(engine, |host| host.engine.set_option(&string(name, "name")?, value)) }
}

/// Hands over an input clause for the recovery of XORs, and logs it. With a proof, add every input
/// clause, unsimplified and in the order of the file. `id`, if not NULL, receives its id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_add_clause(
    engine: *mut xorlib_engine,
    lits: *const i32,
    count: usize,
    id: Out<u64>,
) -> c_int {
    // SAFETY: the caller passes a live handle and `count` literals, or null.
    unsafe {
        call(engine, |host| {
            let added = host.engine.add_clause(array(lits, count, "lits")?)?;
            store(id, added.0);
            Ok(())
        })
    }
}

/// Adds the constraint that the XOR of the literals is `rhs`, which is 0 or 1. The host must be back
/// at level 0 before it propagates again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_add_xor(
    engine: *mut xorlib_engine,
    lits: *const i32,
    count: usize,
    rhs: c_int,
) -> c_int {
    // SAFETY: the caller passes a live handle and `count` literals, or null.
    unsafe { call(engine, |host| host.engine.add_xor(array(lits, count, "lits")?, parity(rhs)?)) }
}

/// Adds the constraint that at most `bound` of the literals are true, each occurrence counted. For
/// the host it is like an XOR: what this header says of XORs holds for it too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_add_at_most(
    engine: *mut xorlib_engine,
    lits: *const i32,
    count: usize,
    bound: usize,
) -> c_int {
    // SAFETY: the caller passes a live handle and `count` literals, or null.
    unsafe { call(engine, |host| host.engine.add_at_most(array(lits, count, "lits")?, bound)) }
}

/// The variables that the host must report and assign, and must not eliminate. Ask at level 0 after
/// adding input: new ones are appended, and those already assigned must then be reported. The array
/// is valid until this function is called again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_variables(
    engine: *mut xorlib_engine,
    variables: Out<*const i32>,
    count: Out<usize>,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe {
        call(engine, |host| {
            let variables = required(variables, "variables")?;
            let count = required(count, "count")?;
            let needed = host.engine.variables()?;
            variables.write(needed.as_ptr());
            count.write(needed.len());
            Ok(())
        })
    }
}

/// Reads a counter, such as "recovered-xors". The names are those that `xorlib --stats` prints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_statistic(
    engine: *mut xorlib_engine,
    name: *const c_char,
    value: Out<u64>,
) -> c_int {
    // SAFETY: the caller passes a live handle and a string, or null.
    unsafe {
        call(engine, |host| {
            let value = required(value, "value")?;
            let name = string(name, "name")?;
            value.write(counter(&host.engine.statistics(), &name)?);
            Ok(())
        })
    }
}
