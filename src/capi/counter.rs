//! Approximate model counting, with certificates. Part of libxorlib.
//!
//! The count is within a factor of 1 + epsilon of the truth, except with probability delta over the seed.
//! Each int result is XORLIB_OK or an XORLIB_ERROR_* code, and xorlib_counter_last_error() then names
//! the cause. A counter may be used by one thread at a time, and not from its own callback.

use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;

use crate::capi::handle::{Handle, allocate, free};
use crate::capi::pointers::{
    Out, UserData, array, counter as statistic, parity, required, store, string,
};
use crate::capi::status::status;
use crate::count::Counter;
use crate::solver::Terminate;
use crate::types::{ErrorKind, Result};

#[derive(Default)]
struct Session {
    counter: Counter,
    /// The last count in decimal, kept here because the caller gets a pointer to it.
    digits: CString,
}

/// A counter.
#[allow(non_camel_case_types)]
pub struct xorlib_counter(Handle<Session>);

/// Runs `work` on the counter. Only an internal error leaves the handle failed: if a certificate cannot be
/// written, the next count can still write a whole one.
fn call(counter: Option<&xorlib_counter>, work: impl FnOnce(&mut Session) -> Result<()>) -> c_int {
    let is_fatal = |kind| kind == ErrorKind::Internal;
    status(Handle::call_with(counter.map(|counter| &counter.0), is_fatal, work))
}

/// A counter with no constraints, for epsilon 0.8, delta 0.2 and seed 0; or NULL if it cannot be made.
#[unsafe(no_mangle)]
pub extern "C" fn xorlib_counter_new() -> *mut xorlib_counter {
    allocate(|| xorlib_counter(Handle::new(Session::default())))
}

/// Frees the counter. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_counter_free(counter: *mut xorlib_counter) {
    // SAFETY: the caller passes a live counter or null, and gives it up.
    unsafe {
        let Some(xorlib_counter(handle)) = counter.as_ref() else { return };
        let may_be_freed = handle.close(|_| Ok(()));
        if may_be_freed {
            free(counter);
        }
    }
}

/// Adds a clause of `count` literals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_counter_add_clause(
    counter: Option<&xorlib_counter>,
    lits: *const i32,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes `count` literals, or null.
    call(counter, |session| session.counter.add_clause(unsafe { array(lits, count, "lits") }?))
}

/// Adds the constraint that the XOR of `count` literals is `rhs`, which is 0 or 1. For the checker of a
/// certificate, that is an x line, with its first literal negated if `rhs` is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_counter_add_xor(
    counter: Option<&xorlib_counter>,
    lits: *const i32,
    count: usize,
    rhs: c_int,
) -> c_int {
    // SAFETY: the caller passes `count` literals, or null.
    let lits = unsafe { array(lits, count, "lits") };
    call(counter, |session| session.counter.add_xor(lits?, parity(rhs)?))
}

/// Adds the constraint that at most `bound` of `count` literals are true; each occurrence counts. For the
/// checker of a certificate, that is a k line on their negations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_counter_add_at_most(
    counter: Option<&xorlib_counter>,
    lits: *const i32,
    count: usize,
    bound: usize,
) -> c_int {
    // SAFETY: the caller passes `count` literals, or null.
    let lits = unsafe { array(lits, count, "lits") };
    call(counter, |session| session.counter.add_at_most(lits?, bound))
}

/// Counts the assignments of these `count` variables that extend to a model, in place of any earlier
/// projection. They need not occur in a constraint. Without this call, all variables from 1 to the largest
/// that occurs are counted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_counter_set_projection(
    counter: Option<&xorlib_counter>,
    variables: *const i32,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes `count` variables, or null.
    let variables = unsafe { array(variables, count, "variables") };
    call(counter, |session| session.counter.set_projection(Some(variables?)))
}

/// `epsilon` is at least 0.001, and `delta` is between 0 and 1.
#[unsafe(no_mangle)]
pub extern "C" fn xorlib_counter_set_tolerance(
    counter: Option<&xorlib_counter>,
    epsilon: f64,
    delta: f64,
) -> c_int {
    call(counter, |session| session.counter.set_tolerance(Some(epsilon), Some(delta)))
}

/// Sets one of the options that `xorlib --help` lists. "seed" chooses the hashes; the others can change
/// how long a count takes, but not its result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_counter_set_option(
    counter: Option<&xorlib_counter>,
    name: *const c_char,
    value: i64,
) -> c_int {
    // SAFETY: the caller passes a string, or null.
    let name = unsafe { string(name, "name") };
    call(counter, |session| session.counter.set_option(&name?, value))
}

/// Has each count write its certificate into `folder`, which is made if need be. NULL takes that back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_counter_set_certificate(
    counter: Option<&xorlib_counter>,
    folder: *const c_char,
) -> c_int {
    // SAFETY: the caller passes a string, or null.
    let folder = (!folder.is_null()).then(|| unsafe { CStr::from_ptr(folder) });
    call(counter, |session| {
        let folder = folder.map(|name| OsStr::from_bytes(name.to_bytes()).into());
        session.counter.set_certificate(folder);
        Ok(())
    })
}

/// Has `terminate` polled during each count, which gives XORLIB_ERROR_INTERRUPTED soon after `terminate`
/// returns nonzero. NULL removes the callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_counter_set_terminate(
    counter: Option<&xorlib_counter>,
    data: *mut c_void,
    terminate: Option<unsafe extern "C" fn(data: *mut c_void) -> c_int>,
) -> c_int {
    let data = UserData(data);
    // SAFETY: the caller passes a callback that takes `data`.
    let callback =
        terminate.map(|ask| Box::new(move || unsafe { ask(data.get()) } != 0) as Terminate);
    call(counter, |session| {
        session.counter.set_terminate(callback);
        Ok(())
    })
}

/// Counts, and sets `digits` to the result in decimal. That text is valid until the next count, or until
/// the counter is freed. Unless they are NULL, it also sets `log10` to the decimal logarithm, and
/// `is_exact` to 1 if every model was counted and otherwise to 0. Constraints may be added between counts.
/// After XORLIB_ERROR_IO, which is about the certificate, the counter stays usable.
#[unsafe(no_mangle)]
pub extern "C" fn xorlib_counter_count(
    counter: Option<&xorlib_counter>,
    digits: Out<*const c_char>,
    log10: Out<f64>,
    is_exact: Out<c_int>,
) -> c_int {
    call(counter, |session| {
        let digits = required(digits, "digits")?;
        let count = session.counter.count()?;
        session.digits = CString::new(count.to_string()).expect("digits are not NUL");
        digits.write(session.digits.as_ptr());
        store(log10, count.log10());
        store(is_exact, count.is_exact().into());
        Ok(())
    })
}

/// Reads a counter of the searches so far, such as "conflicts".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_counter_statistic(
    counter: Option<&xorlib_counter>,
    name: *const c_char,
    value: Out<u64>,
) -> c_int {
    // SAFETY: the caller passes a string, or null.
    let name = unsafe { string(name, "name") };
    call(counter, |session| {
        let value = required(value, "value")?;
        value.write(statistic(&session.counter.statistics(), &name?)?);
        Ok(())
    })
}

/// Why the last call on `counter` failed, or NULL if it did not. The text is valid until the next other
/// call on `counter`.
#[unsafe(no_mangle)]
pub extern "C" fn xorlib_counter_last_error(counter: Option<&xorlib_counter>) -> *const c_char {
    Handle::last_error(counter.map(|counter| &counter.0))
}
