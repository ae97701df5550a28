//! IPASIR, the standard interface of incremental SAT solvers.
//!
//! A literal is a variable from 1 to 2147483647, or its negative. A solver is in one of three
//! states: INPUT when it is new, after each added literal or assumption and after an interrupted
//! solve; SAT or UNSAT after a solve with that answer.
//!
//! These functions have no error results, so misuse is reported by xorlib_last_error() in xorlib.h.
//! Each solver may be used by one thread at a time, and not from its own callbacks.

use std::ffi::{c_char, c_int, c_void};

use super::environment;
use super::session::{Session, SolverHandle, handle};
use crate::capi::handle::{Handle, allocate, free};
use crate::capi::pointers::UserData;
use crate::solver::{Answer, Learn, Solver, Terminate};
use crate::types::{Error, ErrorKind, Result, check_literal};

/// The name and version of this solver, in static storage.
#[unsafe(no_mangle)]
pub extern "C" fn ipasir_signature() -> *const c_char {
    concat!("xorlib-", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// A new solver in the INPUT state, or NULL if it cannot be made. It follows the environment
/// variables XORLIB_OPTIONS, XORLIB_PROOF and XORLIB_FORMULA. If it cannot, it says so once on
/// standard error, and solves all the same.
#[unsafe(no_mangle)]
pub extern "C" fn ipasir_init() -> *mut c_void {
    let solver = allocate(|| Handle::new(Session::default())).cast();
    // SAFETY: the handle is new.
    unsafe { environment::apply(solver) };
    solver
}

/// Finishes the proof, if there is one, and frees the solver. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_release(solver: *mut c_void) {
    // SAFETY: the caller passes a live handle, and gives it up.
    unsafe {
        let Some(handle) = handle(solver) else { return };
        let may_be_freed = handle.close(|session| session.solver.finish_proof());
        if may_be_freed {
            environment::forget(solver);
            free(solver.cast::<SolverHandle>());
        }
    }
}

/// Adds a literal to the current clause, or ends that clause with 0. Clauses stay for good.
/// If a clause is lost, as when it holds INT32_MIN, every later solve returns 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_add(solver: *mut c_void, lit_or_zero: i32) {
    // Any error loses a part of the formula, so no later answer could be trusted.
    let is_fatal = |_| true;
    // SAFETY: the caller passes a live handle or null.
    let _ = Handle::call_with(unsafe { handle(solver) }, is_fatal, |session| {
        if lit_or_zero != 0 {
            return push_literal(&mut session.clause, lit_or_zero);
        }
        let Session { solver, requests, clause, .. } = session;
        requests.add(solver, clause, |solver| solver.add_clause(clause))?;
        clause.clear();
        Ok(())
    });
}

/// Assumes a literal for the next solve only. If it is invalid, that solve returns 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_assume(solver: *mut c_void, lit: i32) {
    let is_fatal = |kind| matches!(kind, ErrorKind::Busy | ErrorKind::Internal);
    // SAFETY: the caller passes a live handle or null.
    let _ = Handle::call_with(unsafe { handle(solver) }, is_fatal, |session| {
        let pushed = push_literal(&mut session.assumptions, lit);
        if let Err(error) = &pushed {
            session.lost_assumption = Some(error.clone());
        }
        pushed
    });
}

fn push_literal(literals: &mut Vec<i32>, literal: i32) -> Result<()> {
    check_literal(literal)?;
    literals.try_reserve(1)?;
    literals.push(literal);
    Ok(())
}

/// Returns 10 (SAT), 20 (UNSAT), or 0 after an interruption or an error; xorlib_last_error() tells
/// those two apart. The assumptions are cleared in every case.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_solve(solver: *mut c_void) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    let answer = Session::query(unsafe { handle(solver) }, |session, assumptions| {
        session.requests.admit(&mut session.solver, assumptions)?;
        session.solver.solve(assumptions)
    });
    match answer {
        Ok(Answer::Sat) => 10,
        Ok(Answer::Unsat) => 20,
        Ok(Answer::Unknown) | Err(_) => 0,
    }
}

/// In the SAT state, returns `lit` if it is true and `-lit` if it is false. A variable that the
/// solver never saw is false. Returns 0 if there is no model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_val(solver: *mut c_void, lit: i32) -> i32 {
    // SAFETY: the caller passes a live handle or null.
    let value = read_answer(unsafe { handle(solver) }, |solver| solver.value(lit));
    value.map_or(0, |is_true| if is_true { lit } else { -lit })
}

/// In the UNSAT state, returns 1 if the assumption `lit` was used to reach that answer, else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_failed(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    read_answer(unsafe { handle(solver) }, |solver| solver.failed(lit)).unwrap_or(false).into()
}

// Reading while a clause is being added is misuse, and is reported. It still gets the true value:
// a 0 passed on to `ipasir_add` would cut that clause short and could cause a false UNSAT.
fn read_answer(
    handle: Option<&SolverHandle>,
    read: impl FnOnce(&Solver) -> Result<bool>,
) -> Option<bool> {
    let mut value = None;
    let _ = Handle::call(handle, |session| {
        value = Some(read(&session.solver)?);
        if session.clause.is_empty() && session.assumptions.is_empty() {
            return Ok(());
        }
        Err(Error::state("the answer was read after input for the next solve had begun"))
    });
    value
}

/// Has `terminate` polled during each solve, which returns 0 soon after `terminate` returns
/// nonzero. NULL removes the callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_terminate(
    solver: *mut c_void,
    data: *mut c_void,
    terminate: Option<unsafe extern "C" fn(data: *mut c_void) -> c_int>,
) {
    let data = UserData(data);
    // SAFETY: the caller passes a live handle or null, and a callback that takes `data`.
    let _ = Handle::call(unsafe { handle(solver) }, |session| unsafe {
        let callback = terminate.map(|call| Box::new(move || call(data.get()) != 0) as Terminate);
        session.solver.set_terminate(callback);
        Ok(())
    });
}

/// Passes each learned clause of at most `max_length` literals to `learn`, ended by 0 and valid
/// for that call only. NULL removes the callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_learn(
    solver: *mut c_void,
    data: *mut c_void,
    max_length: c_int,
    learn: Option<unsafe extern "C" fn(data: *mut c_void, clause: *mut i32)>,
) {
    let data = UserData(data);
    let mut buffer = Vec::new();
    // SAFETY: the caller passes a live handle or null.
    let _ = Handle::call(unsafe { handle(solver) }, |session| {
        let callback = learn.filter(|_| max_length >= 0).map(|call| -> Learn {
            Box::new(move |clause| {
                buffer.clear();
                buffer.extend(clause.iter().chain(&[0]));
                // SAFETY: the caller's callback takes `data` and a clause that ends in 0.
                unsafe { call(data.get(), buffer.as_mut_ptr()) }
            })
        });
        session.solver.set_learn(max_length.max(0) as usize, callback);
        Ok(())
    });
}
