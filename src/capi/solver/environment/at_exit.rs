//! Many programs exit without releasing their solver, and its proof must get an end all the same.

use std::ffi::c_void;
use std::sync::Once;

use parking_lot::Mutex;

use crate::capi::handle::Handle;
use crate::capi::pointers::UserData;
use crate::capi::solver::session::handle;

/// Solvers that write to the environment's paths, with the process that made them.
static UNRELEASED: Mutex<Vec<(UserData, u32)>> = Mutex::new(Vec::new());
static AT_EXIT: Once = Once::new();

/// # Safety
/// `solver` must be a live handle, and be passed to [`forget`] before it is freed.
pub unsafe fn remember(solver: *mut c_void) {
    UNRELEASED.lock().push((UserData(solver), std::process::id()));
    // SAFETY: registers a function that does not unwind.
    AT_EXIT.call_once(|| _ = unsafe { libc::atexit(finish_unreleased) });
}

pub fn forget(solver: *mut c_void) {
    if AT_EXIT.is_completed() {
        UNRELEASED.lock().retain(|(other, _)| other.get() != solver);
    }
}

/// Finishes the proofs of the solvers that this process made. A forked child inherits the list, but the
/// proofs on it belong to its parent.
extern "C" fn finish_unreleased() {
    let Some(mut unreleased) = UNRELEASED.try_lock() else { return };
    for (solver, process) in std::mem::take(&mut *unreleased) {
        if process == std::process::id() {
            // SAFETY: a handle leaves the list, under the lock held here, before it is freed.
            let _ = Handle::call(unsafe { handle(solver.get()) }, |s| s.solver.finish_proof());
        }
    }
}
