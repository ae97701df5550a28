//! The solver behind the IPASIR handle.

mod environment;
mod extensions;
mod ipasir;

use std::ffi::c_void;

pub use self::environment::read_environment;
use super::handle::Handle;
use super::outputs::OutputFiles;
use crate::solver::Solver;
use crate::types::Error;

/// A solver, and what IPASIR passes to it one literal at a time.
#[derive(Default)]
struct Session {
    solver: Solver,
    files: OutputFiles,
    requests: environment::Requests,
    clause: Vec<i32>,
    assumptions: Vec<i32>,
    /// Why an assumption was dropped; the next solve must not answer without it.
    lost_assumption: Option<Error>,
}

type SolverHandle = Handle<Session>;

/// # Safety
/// `solver` must be null, or come from `ipasir_init` and not have been released.
unsafe fn handle<'a>(solver: *mut c_void) -> Option<&'a SolverHandle> {
    // SAFETY: the caller's promise.
    unsafe { solver.cast::<SolverHandle>().as_ref() }
}
