//! The C boundary to `shim.cpp`: a safe CaDiCaL that calls back into a [`Listener`].

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::NonNull;

// Nothing of its Rust interface is used, but naming the crate links CaDiCaL.
use cadical_sys as _;

use super::callbacks::{CALLBACKS, Call, Counters, Listener, Literals};
use crate::types::{Error, Result};

type Handle = NonNull<c_void>;
type State = *mut c_void;

unsafe extern "C" {
    fn cadical_shim_new(callbacks: *const c_void) -> Option<Handle>;
    fn cadical_shim_delete(handle: Handle);
    fn cadical_shim_set(handle: Handle, name: *const c_char, value: c_int) -> c_int;
    fn cadical_shim_trace(handle: Handle, has_deletions: bool) -> c_int;
    fn cadical_shim_stop_tracing(handle: Handle);
    fn cadical_shim_connect(handle: Handle, state: State) -> c_int;
    fn cadical_shim_add(handle: Handle, state: State, variables: c_int, clauses: Literals)
    -> c_int;
    fn cadical_shim_restore(handle: Handle, state: State, variables: Literals) -> c_int;
    fn cadical_shim_observe(handle: Handle, state: State, variables: Literals) -> c_int;
    fn cadical_shim_phase(
        handle: Handle,
        state: State,
        literal: c_int,
        is_preferred: bool,
    ) -> c_int;
    fn cadical_shim_solve(
        handle: Handle,
        state: State,
        assumptions: Literals,
        max_learned: c_int,
        max_conflicts: i64,
    ) -> c_int;
    fn cadical_shim_resume(handle: Handle, state: State, max_conflicts: i64) -> c_int;
    fn cadical_shim_model(handle: Handle, state: State, values: *mut bool) -> c_int;
    fn cadical_shim_failed(
        handle: Handle,
        state: State,
        assumptions: Literals,
        flags: *mut bool,
    ) -> c_int;
    fn cadical_shim_can_use(handle: Handle, clause: Literals) -> bool;
    fn cadical_shim_add_learned(handle: Handle, state: State, clause: Literals, glue: u32)
    -> c_int;
    fn cadical_shim_offer_learned(
        handle: Handle,
        state: State,
        max_size: usize,
        max_glue: u32,
    ) -> c_int;
    fn cadical_shim_counters(handle: Handle) -> Counters;
}

/// A limit in CaDiCaL's form, where -1 means none. CaDiCaL adds the limit to its count of conflicts, so
/// a huge one would overflow.
fn conflict_limit(max_conflicts: u64) -> i64 {
    if max_conflicts < 1 << 62 { max_conflicts as i64 } else { -1 }
}

/// Which of its steps CaDiCaL reports.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trace {
    Additions,
    Whole,
}

pub struct Shim {
    handle: Handle,
    variables: usize,
    /// An exception left CaDiCaL in a state that even its destructor may not survive.
    is_broken: bool,
}

// SAFETY: CaDiCaL keeps no thread-local state, and all use goes through `&mut self`.
unsafe impl Send for Shim {}

impl Shim {
    pub fn new(options: &[(&CStr, i32)]) -> Result<Self> {
        // SAFETY: the shim copies the table, whose layout it shares.
        let handle = unsafe { cadical_shim_new(std::ptr::from_ref(&CALLBACKS).cast()) };
        let handle = handle.ok_or_else(|| Error::limit("out of memory"))?;
        let mut shim = Self { handle, variables: 0, is_broken: false };
        for &(name, value) in options {
            shim.set(name, value)?;
        }
        Ok(shim)
    }

    /// Call it before the first variable.
    pub fn trace(&mut self, trace: Trace) -> Result<()> {
        assert_eq!(self.variables, 0);
        // SAFETY: the solver has no variables, so it takes a tracer.
        let status = unsafe { cadical_shim_trace(self.handle, trace == Trace::Whole) };
        self.status(status, None).map(drop)
    }

    /// Spares CaDiCaL the work of tracing, for good. Its search stays the same.
    pub fn stop_tracing(&mut self) {
        // SAFETY: the solver is alive, and no call into it is under way.
        unsafe { cadical_shim_stop_tracing(self.handle) };
    }

    pub fn set(&mut self, name: &CStr, value: i32) -> Result<()> {
        // SAFETY: the solver is alive, and the name ends in a NUL.
        self.status(unsafe { cadical_shim_set(self.handle, name.as_ptr(), value) }, None).map(drop)
    }

    fn status(&mut self, status: c_int, failure: Option<Error>) -> Result<i32> {
        self.is_broken |= status < 0;
        match status {
            0.. => Ok(status),
            -1 => Err(Error::limit("out of memory")),
            _ => Err(failure.unwrap_or_else(|| Error::internal("CaDiCaL failed"))),
        }
    }

    fn call(
        &mut self,
        listener: &mut dyn Listener,
        entry: impl FnOnce(Handle, State) -> c_int,
    ) -> Result<i32> {
        let mut call = Call { listener, failure: None };
        let status = entry(self.handle, std::ptr::from_mut(&mut call).cast());
        self.status(status, call.failure)
    }

    pub fn connect_propagator(&mut self, listener: &mut dyn Listener) -> Result<()> {
        // SAFETY: `state` is the `Call` that the callbacks expect, and outlives this call.
        self.call(listener, |handle, state| unsafe { cadical_shim_connect(handle, state) })
            .map(drop)
    }

    /// Declares the variables 1 to `variables`, and adds `clauses`, each ended by 0.
    pub fn add(
        &mut self,
        listener: &mut dyn Listener,
        variables: usize,
        clauses: &[i32],
    ) -> Result<()> {
        self.variables = self.variables.max(variables);
        let count = variables as c_int;
        // SAFETY: as in `connect_propagator`; the shim only reads the slice.
        let entry =
            |handle, state| unsafe { cadical_shim_add(handle, state, count, clauses.into()) };
        self.call(listener, entry).map(drop)
    }

    /// Returns to level 0 and undoes the elimination of `variables`; false if that shows UNSAT.
    pub fn restore(&mut self, listener: &mut dyn Listener, variables: &[i32]) -> Result<bool> {
        // SAFETY: as in `add`.
        let entry =
            |handle, state| unsafe { cadical_shim_restore(handle, state, variables.into()) };
        Ok(self.call(listener, entry)? != 20)
    }

    /// None of `variables` may be eliminated.
    pub fn observe(&mut self, listener: &mut dyn Listener, variables: &[i32]) -> Result<()> {
        // SAFETY: as in `add`.
        let entry =
            |handle, state| unsafe { cadical_shim_observe(handle, state, variables.into()) };
        self.call(listener, entry).map(drop)
    }

    pub fn set_phase(
        &mut self,
        listener: &mut dyn Listener,
        literal: i32,
        is_preferred: bool,
    ) -> Result<()> {
        self.assert_declared(&[literal]);
        // SAFETY: as in `connect_propagator`.
        let entry =
            |handle, state| unsafe { cadical_shim_phase(handle, state, literal, is_preferred) };
        self.call(listener, entry).map(drop)
    }

    /// CaDiCaL would declare any other variable itself, and then [`Self::model`] would lack room.
    fn assert_declared(&self, literals: &[i32]) {
        let is_declared = |lit: &i32| (1..=self.variables).contains(&(lit.unsigned_abs() as usize));
        assert!(literals.iter().all(is_declared));
    }

    /// Returns 10, 20, or 0 if a poll or the limit has ended it.
    pub fn solve(
        &mut self,
        listener: &mut dyn Listener,
        assumptions: &[i32],
        max_learned: Option<usize>,
        max_conflicts: u64,
    ) -> Result<i32> {
        self.assert_declared(assumptions);
        let max_learned = max_learned.map_or(-1, |size| size.min(c_int::MAX as usize) as c_int);
        let limit = conflict_limit(max_conflicts);
        // SAFETY: as in `add`.
        self.call(listener, |handle, state| unsafe {
            cadical_shim_solve(handle, state, assumptions.into(), max_learned, limit)
        })
    }

    /// Continues a [`Self::solve`] that was paused. Only learned clauses may have been added since.
    pub fn resume(&mut self, listener: &mut dyn Listener, max_conflicts: u64) -> Result<i32> {
        let limit = conflict_limit(max_conflicts);
        // SAFETY: as in `connect_propagator`.
        self.call(listener, |handle, state| unsafe { cadical_shim_resume(handle, state, limit) })
    }

    /// Whether `clause` is not yet satisfied for good, and has no variable that was eliminated.
    pub fn can_use(&self, clause: &[i32]) -> bool {
        self.assert_declared(clause);
        // SAFETY: the solver is alive, and only reads the slice and the tables of declared variables.
        unsafe { cadical_shim_can_use(self.handle, clause.into()) }
    }

    /// In a pause: adds a clause that follows from the formula, and that it [can use](Self::can_use).
    pub fn add_learned(
        &mut self,
        listener: &mut dyn Listener,
        clause: &[i32],
        glue: u32,
    ) -> Result<()> {
        // SAFETY: as in `add`.
        let entry =
            |handle, state| unsafe { cadical_shim_add_learned(handle, state, clause.into(), glue) };
        self.call(listener, entry).map(drop)
    }

    /// In a pause: offers each unit and learned clause within these limits, unless it has done so before.
    /// Returns how many clauses and variables it has read.
    pub fn offer_learned(
        &mut self,
        listener: &mut dyn Listener,
        max_size: usize,
        max_glue: u32,
    ) -> Result<u64> {
        // SAFETY: as in `connect_propagator`.
        let entry = |handle, state| unsafe {
            cadical_shim_offer_learned(handle, state, max_size, max_glue)
        };
        Ok(self.call(listener, entry)? as u64)
    }

    /// The value of each variable. The last search must have returned 10.
    pub fn model(&mut self, listener: &mut dyn Listener) -> Result<Vec<bool>> {
        let mut values = vec![false; self.variables];
        // SAFETY: as in `connect_propagator`; there is room for all declared variables, and with
        // `factor` off CaDiCaL declares none of its own.
        self.call(listener, |handle, state| unsafe {
            cadical_shim_model(handle, state, values.as_mut_ptr())
        })?;
        Ok(values)
    }

    /// Whether each of the assumptions failed. The last search must have returned 20.
    pub fn failed(
        &mut self,
        listener: &mut dyn Listener,
        assumptions: &[i32],
    ) -> Result<Vec<bool>> {
        let mut flags = vec![false; assumptions.len()];
        // SAFETY: as in `add`; there is a flag for each assumption.
        self.call(listener, |handle, state| unsafe {
            cadical_shim_failed(handle, state, assumptions.into(), flags.as_mut_ptr())
        })?;
        Ok(flags)
    }

    pub fn counters(&self) -> Counters {
        // SAFETY: the solver is alive.
        unsafe { cadical_shim_counters(self.handle) }
    }
}

impl Drop for Shim {
    fn drop(&mut self) {
        if !self.is_broken {
            // SAFETY: the handle is ours and is not used again; deleting makes no callback.
            unsafe { cadical_shim_delete(self.handle) };
        }
    }
}
