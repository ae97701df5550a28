//! The state behind an IPASIR handle.

use std::ffi::c_void;

use super::environment::requests::Requests;
use crate::capi::handle::Handle;
use crate::capi::outputs::OutputFiles;
use crate::solver::{Minimum, Solver};
use crate::types::{Error, ErrorKind, Result};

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
    /// What minimising found last.
    pub minimum: Option<Minimum>,
}

impl Session {
    /// Lets `answer` search under the assumptions, which are cleared in every case.
    pub fn query<T>(
        handle: Option<&SolverHandle>,
        answer: impl FnOnce(&mut Self, &[i32]) -> Result<T>,
    ) -> Result<T> {
        let is_fatal =
            |kind| matches!(kind, ErrorKind::Io | ErrorKind::Limit | ErrorKind::Internal);
        Handle::call_with(handle, is_fatal, |session| {
            let assumptions = std::mem::take(&mut session.assumptions);
            if let Some(cause) = session.lost_assumption.take() {
                return Err(Error::argument(format!("an assumption was lost: {cause}")));
            }
            if !session.clause.is_empty() {
                return Err(Error::state("the last clause has not been ended with 0"));
            }
            answer(session, &assumptions)
        })
    }
}

pub type SolverHandle = Handle<Session>;

/// # Safety
/// `solver` must be null, or come from `ipasir_init` and not have been released.
pub unsafe fn handle<'a>(solver: *mut c_void) -> Option<&'a SolverHandle> {
    // SAFETY: the caller's promise.
    unsafe { solver.cast::<SolverHandle>().as_ref() }
}
