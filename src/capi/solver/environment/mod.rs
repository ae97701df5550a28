//! `XORLIB_OPTIONS`, `XORLIB_PROOF` and `XORLIB_FORMULA`: options and proofs for an IPASIR program
//! that cannot be changed.
//!
//! Such a program never asks for errors, and may take a solve that returns 0 for an answer. So no
//! variable may fail the solver. What cannot be done is said on standard error and left undone, and
//! `xorlib_finish_proof` reports a proof that was given up.

mod at_exit;
mod files;
mod numbering;
mod options;
pub mod requests;

use std::ffi::c_void;

pub use self::at_exit::forget;
use self::files::{FILES, LenientFile};
use crate::capi::handle::Handle;
use crate::capi::outputs::Role;
use crate::capi::solver::session::{Session, handle};
use crate::types::Result;

pub fn read_environment() {
    std::sync::LazyLock::force(&options::OPTIONS);
    std::sync::LazyLock::force(&FILES);
}

/// Gives a new solver the options and files that the environment asks for.
///
/// # Safety
/// `solver` must be null or a live handle, and be passed to [`forget`] before it is freed.
pub unsafe fn apply(solver: *mut c_void) {
    // SAFETY: the caller's promise.
    let _ = Handle::call(unsafe { handle(solver) }, |session| {
        for (name, value) in options::valid_options().filter(|(name, _)| name != options::BOUND) {
            session.solver.set_option(name, *value)?;
            session.requests.note_option(name, *value);
        }
        if open_files(session)? {
            // SAFETY: the caller's promise.
            unsafe { at_exit::remember(solver) };
        }
        Ok(())
    });
}

/// Returns whether the solver now has files to write.
fn open_files(session: &mut Session) -> Result<bool> {
    let Session { solver, files, requests, .. } = session;
    let Some(paths) = &*FILES else { return Ok(false) };
    let created = match paths.create_next() {
        Ok(created) => created,
        Err(cause) => {
            files::warn(&cause);
            requests.note_uncreated(paths.wanted(), &cause);
            return Ok(false);
        }
    };
    for (role, descriptor) in created {
        let loss = requests.loss();
        files.assign(role, descriptor, |descriptor| {
            let file = LenientFile::new(role, descriptor, loss);
            match role {
                Role::Proof => solver.set_proof(file),
                Role::Formula => solver.set_formula(file),
            }
        })?;
    }
    requests.note_created(paths.wanted());
    Ok(true)
}
