//! `XORLIB_PROOF` and `XORLIB_FORMULA`: proofs for an IPASIR program that cannot be changed.

use std::ffi::{OsString, c_void};
use std::fs::File;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, Once};

use parking_lot::Mutex;

use super::handle;
use crate::capi::handle::Handle;
use crate::capi::pointers::UserData;
use crate::proof::Descriptor;
use crate::types::{Error, ErrorKind, Result};

/// The paths of the proof and the formula.
static PATHS: LazyLock<[Option<OsString>; 2]> = LazyLock::new(|| {
    ["XORLIB_PROOF", "XORLIB_FORMULA"]
        .map(|name| std::env::var_os(name).filter(|path| !path.is_empty()))
});

/// Solvers that write to those paths, with the process that made them.
static CERTIFIED: Mutex<Vec<(UserData, u32)>> = Mutex::new(Vec::new());

pub fn read_environment() {
    LazyLock::force(&PATHS);
}

/// Gives a new solver the files that the environment asks for. If that fails, so does the handle.
///
/// # Safety
/// `solver` must be null or a live handle, and be passed to [`forget`] before it is freed.
pub unsafe fn certify(solver: *mut c_void) {
    static SOLVERS: AtomicU64 = AtomicU64::new(0);
    static AT_EXIT: Once = Once::new();
    let [proof, formula] = &*PATHS;
    if proof.is_none() && formula.is_none() {
        return;
    }
    let number = SOLVERS.fetch_add(1, Ordering::Relaxed) + 1;
    // SAFETY: the caller's promise.
    let _ = Handle::call(unsafe { handle(solver) }, |session| {
        if proof == formula {
            return Err(Error::new(
                ErrorKind::Io,
                "XORLIB_PROOF and XORLIB_FORMULA name the same file",
            ));
        }
        proof.iter().try_for_each(|path| session.solver.set_proof(create(path, number)?))?;
        formula.iter().try_for_each(|path| session.solver.set_formula(create(path, number)?))?;
        CERTIFIED.lock().push((UserData(solver), std::process::id()));
        // SAFETY: registers a function that does not unwind.
        AT_EXIT.call_once(|| _ = unsafe { libc::atexit(finish_unreleased) });
        Ok(())
    });
}

fn create(path: &OsString, number: u64) -> Result<Descriptor> {
    let mut path = path.clone();
    if number > 1 {
        path.push(format!(".{number}"));
    }
    let failure =
        |cause| Error::new(ErrorKind::Io, format!("cannot create {}: {cause}", path.display()));
    File::create(&path).map(Descriptor::from).map_err(failure)
}

pub fn forget(solver: *mut c_void) {
    if PATHS.iter().any(Option::is_some) {
        CERTIFIED.lock().retain(|(other, _)| other.get() != solver);
    }
}

/// Many programs exit without releasing their solver. A forked child leaves its parent's alone.
extern "C" fn finish_unreleased() {
    let Some(mut certified) = CERTIFIED.try_lock() else { return };
    for (solver, process) in std::mem::take(&mut *certified) {
        if process == std::process::id() {
            // SAFETY: a handle leaves the list, under the lock held here, before it is freed.
            let _ = Handle::call(unsafe { handle(solver.get()) }, |s| s.solver.finish_proof());
        }
    }
}
