//! The engine, called as a C host calls it.

use std::cell::RefCell;
use std::ffi::{CString, c_int, c_void};
use std::fs::File;
use std::os::fd::AsRawFd;

use crate::bindings::*;
use crate::c_solver::{c, message, state, user};
use crate::checker::Folder;
use crate::formulas::Constraint;

/// What one call to propagate reported.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Events {
    pub implied: Vec<i32>,
    pub conflict_level: Option<usize>,
}

pub struct CEngine {
    pub handle: *mut xorlib_engine,
    events: Box<RefCell<Events>>,
    files: Vec<File>,
}

impl CEngine {
    pub fn new() -> Self {
        extern "C" fn implied(user: *mut c_void, lit: i32) {
            state::<RefCell<Events>>(user).borrow_mut().implied.push(lit);
        }
        extern "C" fn conflict(user: *mut c_void, level: usize) {
            state::<RefCell<Events>>(user).borrow_mut().conflict_level = Some(level);
        }
        let engine =
            Self { handle: c!(xorlib_engine_new()), events: Box::default(), files: Vec::new() };
        let callbacks = xorlib_engine_callbacks {
            size: size_of::<xorlib_engine_callbacks>(),
            user: user(&*engine.events),
            propagate: Some(implied),
            conflict: Some(conflict),
            terminate: None,
        };
        engine.ok(c!(xorlib_engine_set_callbacks(engine.handle, &callbacks)));
        engine
    }

    /// Writes `proof` and `formula.opb` in `folder`.
    pub fn certified(folder: &Folder) -> Self {
        let mut engine = Self::new();
        engine.files = vec![folder.create("proof"), folder.create("formula.opb")];
        engine.ok(c!(xorlib_engine_set_proof_fd(engine.handle, engine.files[0].as_raw_fd())));
        engine.ok(c!(xorlib_engine_set_formula_fd(engine.handle, engine.files[1].as_raw_fd())));
        engine
    }

    pub fn error(&self) -> Option<String> {
        message(c!(xorlib_engine_last_error(self.handle)))
    }

    #[track_caller]
    pub fn ok(&self, status: c_int) {
        assert_eq!(status, XORLIB_OK, "{:?}", self.error());
    }

    pub fn set_option(&self, name: &str, value: i64) {
        let name = CString::new(name).unwrap();
        self.ok(c!(xorlib_engine_set_option(self.handle, name.as_ptr(), value)));
    }

    pub fn add(&self, formula: &[Constraint]) {
        for constraint in formula {
            self.ok(match constraint {
                Constraint::Clause(lits) => {
                    c!(xorlib_engine_add_clause(
                        self.handle,
                        lits.as_ptr(),
                        lits.len(),
                        std::ptr::null_mut()
                    ))
                }
                Constraint::Xor(lits, rhs) => {
                    c!(xorlib_engine_add_xor(self.handle, lits.as_ptr(), lits.len(), (*rhs).into()))
                }
                Constraint::AtMost(lits, bound) => {
                    c!(xorlib_engine_add_at_most(self.handle, lits.as_ptr(), lits.len(), *bound))
                }
            });
        }
    }

    pub fn variables(&self) -> Vec<i32> {
        let mut variables = std::ptr::null();
        let mut count = 0;
        self.ok(c!(xorlib_engine_variables(self.handle, &mut variables, &mut count)));
        copy(variables, count)
    }

    pub fn new_level(&self) {
        self.ok(c!(xorlib_engine_new_level(self.handle)));
    }

    pub fn assign(&self, lits: &[i32]) {
        self.ok(c!(xorlib_engine_assign(self.handle, lits.as_ptr(), lits.len())));
    }

    /// Opens a level, and propagates `lit` one step.
    pub fn decide(&self, lit: i32) -> Events {
        self.new_level();
        self.assign(&[lit]);
        self.propagate()
    }

    pub fn backtrack(&self, level: usize) {
        self.ok(c!(xorlib_engine_backtrack(self.handle, level)));
    }

    pub fn propagate(&self) -> Events {
        self.ok(c!(xorlib_engine_propagate(self.handle)));
        self.events.take()
    }

    /// The reason for `lit`, or for `None` the conflict, with its id.
    pub fn explain(&self, lit: Option<i32>) -> (Vec<i32>, u64) {
        let mut lits = std::ptr::null();
        let mut count = 0;
        let mut id = 0;
        self.ok(match lit {
            Some(lit) => c!(xorlib_engine_reason(self.handle, lit, &mut lits, &mut count, &mut id)),
            None => c!(xorlib_engine_conflict(self.handle, &mut lits, &mut count, &mut id)),
        });
        (copy(lits, count), id)
    }

    /// The implied literal first, the rest by variable.
    pub fn reason(&self, lit: i32) -> Vec<i32> {
        let mut clause = self.explain(Some(lit)).0;
        clause[1..].sort_by_key(|lit| lit.abs());
        clause
    }

    pub fn log(&self, lits: &[i32], hints: &[u64]) -> u64 {
        let mut id = 0;
        self.ok(c!(xorlib_engine_log_clause(
            self.handle,
            lits.as_ptr(),
            lits.len(),
            hints.as_ptr(),
            hints.len(),
            &mut id
        )));
        id
    }

    pub fn delete_by_literals(&self, lits: &[i32]) {
        self.ok(c!(xorlib_engine_log_deletion_by_literals(self.handle, lits.as_ptr(), lits.len())));
    }

    pub fn check(&self, model: &[i32]) -> bool {
        let mut satisfied = -1;
        self.ok(c!(xorlib_engine_check(self.handle, model.as_ptr(), model.len(), &mut satisfied)));
        satisfied == 1
    }

    /// Returns the loan as the engine has filled it in, and its literals.
    pub fn lend(
        &self,
        assumptions: &[i32],
        propagations: u64,
        max_work: u64,
    ) -> (xorlib_loan, Vec<i32>) {
        let mut loan = xorlib_loan {
            assumptions: assumptions.as_ptr(),
            assumption_count: assumptions.len(),
            propagations,
            max_work,
            ..empty_loan()
        };
        self.ok(c!(xorlib_engine_lend(self.handle, &mut loan)));
        (loan, copy(loan.lits, loan.count))
    }

    pub fn statistic(&self, name: &std::ffi::CStr) -> u64 {
        let mut value = 0;
        self.ok(c!(xorlib_engine_statistic(self.handle, name.as_ptr(), &mut value)));
        value
    }

    pub fn finish(&self) {
        self.ok(c!(xorlib_engine_finish_proof(self.handle)));
    }
}

pub fn empty_loan() -> xorlib_loan {
    // SAFETY: all its fields are numbers and pointers.
    xorlib_loan { size: size_of::<xorlib_loan>(), ..unsafe { std::mem::zeroed() } }
}

fn copy(data: *const i32, count: usize) -> Vec<i32> {
    // SAFETY: the library has just returned this array.
    unsafe { std::slice::from_raw_parts(data, count) }.to_vec()
}

impl Drop for CEngine {
    fn drop(&mut self) {
        c!(xorlib_engine_free(self.handle));
    }
}
