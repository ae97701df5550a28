//! The state behind an IPASIR handle.

use std::ffi::c_void;

use super::environment::requests::Requests;
use crate::capi::handle::Handle;
use crate::capi::outputs::OutputFiles;
use crate::solver::Solver;
use crate::types::Error;

/// A solver, and what IPASIR passes to it one literal at a time.
#[derive(Default)]
pub struct Session {
    pub solver: Solver,
    pub files: OutputFiles,
    pub requests: Requests,
    pub clause: Vec<i32>,
    pub assumptions: Vec<i32>,
    /// Why an assumption was dropped; the next solve must not answer without it.
    pub lost_assumption: Option<Error>,
}

pub type SolverHandle = Handle<Session>;

/// # Safety
/// `solver` must be null, or come from `ipasir_init` and not have been released.
pub unsafe fn handle<'a>(solver: *mut c_void) -> Option<&'a SolverHandle> {
    // SAFETY: the caller's promise.
    unsafe { solver.cast::<SolverHandle>().as_ref() }
}
