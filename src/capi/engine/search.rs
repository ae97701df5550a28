//! The engine's C calls for search.

use std::ffi::c_int;

use super::{call, xorlib_engine};
use crate::capi::pointers::{Out, array, required, store};
use crate::host::{Event, Explanation};
use crate::types::{Error, Result};

/// Opens a decision level. Report the decision after this call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_new_level(engine: *mut xorlib_engine) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe { call(engine, |host| host.engine.new_level()) }
}

/// Reports literals that are true at the current level. Repeats and variables that the engine does
/// not need are harmless; the negation of an assigned literal is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_assign(
    engine: *mut xorlib_engine,
    lits: *const i32,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes a live handle and `count` literals, or null.
    unsafe { call(engine, |host| host.engine.assign(array(lits, count, "lits")?)) }
}

/// Reports a literal that stays true whatever level the host backtracks to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_assign_fixed(engine: *mut xorlib_engine, lit: i32) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe { call(engine, |host| host.engine.assign_fixed(lit)) }
}

/// Undoes all that was reported above `level`, which is at most the current one. A host that keeps
/// some of those literals (chronological backtracking) reports them again; if the engine implied
/// one, the host fetches its reason before this call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_backtrack(
    engine: *mut xorlib_engine,
    level: usize,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe { call(engine, |host| host.engine.backtrack(level)) }
}

/// Calls back with implied literals, each once, or with a conflict. Call it again after reporting
/// them; once it makes no callback, nothing more follows from the XORs. If the host has an implied
/// literal as false already, its reason is a conflict clause.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_propagate(engine: *mut xorlib_engine) -> c_int {
    // SAFETY: the caller passes a live handle or null, and its callbacks take `user`.
    unsafe {
        call(engine, |host| {
            let callbacks =
                host.callbacks.ok_or_else(|| Error::state("no callbacks have been set"))?;
            host.engine.propagate(|event| match event {
                Event::Implied(lit) => {
                    if let Some(propagate) = callbacks.propagate {
                        propagate(callbacks.user, lit);
                    }
                }
                Event::Conflict { level } => {
                    if let Some(conflict) = callbacks.conflict {
                        conflict(callbacks.user, level);
                    }
                }
            })
        })
    }
}

/// Builds the reason for an implied literal: `lit` first, then literals that were false before it.
/// Only now is it derived in the proof; the host deletes `id` when it drops the clause. `id` may be
/// NULL. The array is valid until the next reason or conflict, or new input.
///
/// The reason can be asked for until the host backtracks below the level of the callback. At level
/// 0 it can until the next xorlib_engine_propagate(). Reasons and conflicts of level 0 enter the
/// proof at once, so a host that has no use for them need not ask.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_reason(
    engine: *mut xorlib_engine,
    lit: i32,
    lits: Out<*const i32>,
    count: Out<usize>,
    id: Out<u64>,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe { call(engine, |host| hand_out(lits, count, id, || host.engine.reason(lit))) }
}

/// Builds the clause of the last conflict or failed check, before the host backtracks. All its
/// literals are false; it is empty if the XORs contradict each other. Otherwise as for a reason.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_conflict(
    engine: *mut xorlib_engine,
    lits: Out<*const i32>,
    count: Out<usize>,
    id: Out<u64>,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    unsafe { call(engine, |host| hand_out(lits, count, id, || host.engine.conflict())) }
}

fn hand_out<'a>(
    lits: Out<*const i32>,
    count: Out<usize>,
    id: Out<u64>,
    explain: impl FnOnce() -> Result<Explanation<'a>>,
) -> Result<()> {
    let lits = required(lits, "lits")?;
    let count = required(count, "count")?;
    let explanation = explain()?;
    lits.write(explanation.clause.as_ptr());
    count.write(explanation.clause.len());
    store(id, explanation.id.0);
    Ok(())
}

/// Sets `*satisfied` to whether a full assignment satisfies the XORs, whatever has been reported.
/// It must cover xorlib_engine_variables(). After 0, xorlib_engine_conflict() gives a clause that
/// the assignment falsifies.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_check(
    engine: *mut xorlib_engine,
    lits: *const i32,
    count: usize,
    satisfied: Out<c_int>,
) -> c_int {
    // SAFETY: the caller passes a live handle and `count` literals, or null.
    unsafe {
        call(engine, |host| {
            let satisfied = required(satisfied, "satisfied")?;
            let is_model = host.engine.check(array(lits, count, "lits")?)?;
            satisfied.write(is_model.into());
            Ok(())
        })
    }
}
