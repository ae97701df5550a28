//! XORs, weight bounds, costs, proofs, options, limits and errors for the IPASIR solver of libxorlib.
//!
//! `solver` comes from ipasir_init(). Each int result is XORLIB_OK or an XORLIB_ERROR_* code, and
//! xorlib_last_error() then names the cause.

use std::ffi::{c_char, c_int, c_void};

use super::session::handle;
use crate::capi::handle::Handle;
use crate::capi::outputs::Role;
use crate::capi::pointers::{Out, array, counter, parity, required, string};
use crate::capi::status::status;
use crate::proof::Descriptor;
use crate::types::Error;

/// Adds the constraint that the XOR of `count` literals is `rhs`, which is 0 or 1. Literals may
/// repeat. Not allowed in the middle of a clause. The solver enters the INPUT state.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_add_xor(
    solver: *mut c_void,
    lits: *const i32,
    count: usize,
    rhs: c_int,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    let handle = unsafe { handle(solver) };
    // SAFETY: the caller passes `count` literals, or null.
    let lits = unsafe { array(lits, count, "lits") };
    status(Handle::call(handle, |session| {
        if !session.clause.is_empty() {
            return Err(Error::state("an XOR cannot be added in the middle of a clause"));
        }
        let lits = lits?;
        let rhs = parity(rhs)?;
        session.requests.add(&mut session.solver, lits, |solver| solver.add_xor(lits, rhs))
    }))
}

/// Adds the constraint that at most `bound` of `count` literals are true. Each occurrence counts: a
/// literal that is listed twice counts two, and a literal with its negation always counts one. Not
/// allowed in the middle of a clause, or with a DRAT proof. The solver enters the INPUT state.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_add_at_most(
    solver: *mut c_void,
    lits: *const i32,
    count: usize,
    bound: usize,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    let handle = unsafe { handle(solver) };
    // SAFETY: the caller passes `count` literals, or null.
    let lits = unsafe { array(lits, count, "lits") };
    status(Handle::call(handle, |session| {
        if !session.clause.is_empty() {
            return Err(Error::state("a bound cannot be added in the middle of a clause"));
        }
        let lits = lits?;
        session.requests.add(&mut session.solver, lits, |solver| solver.add_at_most(lits, bound))
    }))
}

/// Streams a proof to `fd`. Call it before the first clause, XOR or solve. The caller keeps `fd`
/// open until the proof is finished, and closes it. It may be a pipe, and non-blocking. Only the
/// process that makes this call writes to it: a forked child may solve on, but without a proof.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_set_proof_fd(solver: *mut c_void, fd: c_int) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    let handle = unsafe { handle(solver) };
    status(Handle::call(handle, |session| {
        let file = Descriptor::new(fd)?;
        session.files.assign(Role::Proof, file, |file| session.solver.set_proof(file))?;
        session.requests.override_output(Role::Proof);
        Ok(())
    }))
}

/// Streams the formula that the proof is about to `fd`, as OPB. The same rules apply.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_set_formula_fd(solver: *mut c_void, fd: c_int) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    let handle = unsafe { handle(solver) };
    status(Handle::call(handle, |session| {
        let file = Descriptor::new(fd)?;
        session.files.assign(Role::Formula, file, |file| session.solver.set_formula(file))?;
        session.requests.override_output(Role::Formula);
        Ok(())
    }))
}

/// Concludes and flushes the proof: BOUNDS after xorlib_minimize() without assumptions, UNSAT if
/// the formula itself was refuted, SAT if nothing was added since the last model of ipasir_solve(),
/// and otherwise no conclusion. XORLIB_OK means that both files are
/// whole. The solver stays usable, and writes nothing more. ipasir_release() does this too, but
/// cannot report an error. If a proof that the environment asked for was given up, this call says
/// why, and the handle does not fail. In a forked child it gives XORLIB_ERROR_STATE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_finish_proof(solver: *mut c_void) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    let handle = unsafe { handle(solver) };
    let finished =
        Handle::call(handle, |session| session.files.conclude(|| session.solver.finish_proof()));
    if finished.is_err() {
        return status(finished);
    }
    // The loss of a proof that only the environment asked for is reported, but must not fail the handle.
    let is_fatal = |_| false;
    status(Handle::call_with(handle, is_fatal, |session| session.requests.finish()))
}

/// Sets an option before the first solve; "proof-format" before the first clause or XOR.
/// `xorlib --help` lists the options. This call overrides XORLIB_OPTIONS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_set_option(
    solver: *mut c_void,
    name: *const c_char,
    value: i64,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    let handle = unsafe { handle(solver) };
    // SAFETY: the caller passes a string, or null.
    let name = unsafe { string(name, "name") };
    status(Handle::call(handle, |session| {
        session.requests.set_option(&mut session.solver, &name?, value)
    }))
}

/// Makes the next ipasir_solve() return 0 once it has met about `conflicts` conflicts, or its first if
/// that is 0. A negative number takes the limit back. The state of the solver does not change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_limit_conflicts(solver: *mut c_void, conflicts: i64) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    status(Handle::call(unsafe { handle(solver) }, |session| {
        session.solver.limit_conflicts(conflicts.try_into().ok());
        Ok(())
    }))
}

/// Has every later solve try `lit` first when it decides on that variable. This is no constraint: a
/// model may still make `lit` false. The state of the solver does not change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_set_phase(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    status(Handle::call(unsafe { handle(solver) }, |session| {
        session.requests.admit(&mut session.solver, &[lit])?;
        session.solver.set_phase(lit)
    }))
}

/// Undoes xorlib_set_phase() for the variable of `lit`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_clear_phase(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    status(Handle::call(unsafe { handle(solver) }, |session| session.solver.clear_phase(lit)))
}

/// Reads a counter, such as "conflicts". The names are those that `xorlib --stats` prints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_statistic(
    solver: *mut c_void,
    name: *const c_char,
    value: Out<u64>,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    let handle = unsafe { handle(solver) };
    // SAFETY: the caller passes a string, or null.
    let name = unsafe { string(name, "name") };
    status(Handle::call(handle, |session| {
        let value = required(value, "value")?;
        value.write(counter(&session.solver.statistics(), &name?)?);
        Ok(())
    }))
}

/// Why the last call on `solver` failed, or NULL if it did not. A failed handle keeps its first
/// message. The text is valid until the next other call on `solver`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_last_error(solver: *mut c_void) -> *const c_char {
    // SAFETY: the caller passes a live handle or null.
    Handle::last_error(unsafe { handle(solver) })
}
