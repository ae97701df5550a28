//! The IPASIR solver, called as C calls it.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::fs::File;
use std::os::fd::AsRawFd;

use crate::bindings::*;
use crate::checker::Folder;
use crate::formulas::Constraint;

/// Calls a C function. Every caller passes live handles and buffers, or null on purpose.
macro_rules! c {
    ($function:ident($($argument:expr),* $(,)?)) => {{
        // SAFETY: see the macro.
        unsafe { $crate::bindings::$function($($argument),*) }
    }};
}
pub(crate) use c;

pub fn message(text: *const c_char) -> Option<String> {
    // SAFETY: the library returns null or a string.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into())
}

/// Wraps `state` for a C callback, which gets it back with [`state`].
pub fn user<T>(state: &T) -> *mut c_void {
    std::ptr::from_ref(state).cast_mut().cast()
}

/// Tests pass only pointers from [`user`], to values that outlive the callbacks.
pub fn state<'a, T>(user: *mut c_void) -> &'a T {
    // SAFETY: see above.
    unsafe { &*user.cast::<T>() }
}

pub struct CSolver {
    pub handle: *mut c_void,
    files: Vec<File>,
}

impl CSolver {
    pub fn new() -> Self {
        Self { handle: c!(ipasir_init()), files: Vec::new() }
    }

    /// Writes `proof` and `formula.opb` in `folder`.
    pub fn certified(folder: &Folder) -> Self {
        let mut solver = Self::new();
        solver.files = vec![folder.create("proof"), folder.create("formula.opb")];
        assert_eq!(c!(xorlib_set_proof_fd(solver.handle, solver.files[0].as_raw_fd())), XORLIB_OK);
        assert_eq!(
            c!(xorlib_set_formula_fd(solver.handle, solver.files[1].as_raw_fd())),
            XORLIB_OK
        );
        solver
    }

    /// A `certified` solver that has `options` and `formula`, with its folder.
    pub fn loaded(formula: &[Constraint], options: &[(&str, i64)]) -> (Self, Folder) {
        let folder = Folder::new();
        let solver = Self::certified(&folder);
        for &(name, value) in options {
            assert_eq!(solver.set_option(name, value), XORLIB_OK);
        }
        solver.add(formula);
        (solver, folder)
    }

    pub fn set_option(&self, name: &str, value: i64) -> c_int {
        let name = CString::new(name).unwrap();
        c!(xorlib_set_option(self.handle, name.as_ptr(), value))
    }

    pub fn add(&self, formula: &[Constraint]) {
        for constraint in formula {
            match constraint {
                Constraint::Clause(lits) => {
                    for &lit in lits.iter().chain(&[0]) {
                        c!(ipasir_add(self.handle, lit));
                    }
                }
                Constraint::Xor(lits, rhs) => {
                    c!(xorlib_add_xor(self.handle, lits.as_ptr(), lits.len(), (*rhs).into()));
                }
                Constraint::AtMost(lits, bound) => {
                    c!(xorlib_add_at_most(self.handle, lits.as_ptr(), lits.len(), *bound));
                }
            }
        }
    }

    pub fn solve(&self, assumptions: &[i32]) -> c_int {
        for &lit in assumptions {
            c!(ipasir_assume(self.handle, lit));
        }
        c!(ipasir_solve(self.handle))
    }

    pub fn val(&self, lit: i32) -> i32 {
        c!(ipasir_val(self.handle, lit))
    }

    pub fn satisfies(&self, formula: &[Constraint]) -> bool {
        formula.iter().all(|constraint| constraint.holds(|lit| self.val(lit) == lit))
    }

    pub fn failed(&self, lit: i32) -> bool {
        c!(ipasir_failed(self.handle, lit)) == 1
    }

    pub fn statistic(&self, name: &CStr) -> u64 {
        let mut value = 0;
        assert_eq!(c!(xorlib_statistic(self.handle, name.as_ptr(), &mut value)), XORLIB_OK);
        value
    }

    pub fn error(&self) -> Option<String> {
        message(c!(xorlib_last_error(self.handle)))
    }

    pub fn finish(&self) -> c_int {
        c!(xorlib_finish_proof(self.handle))
    }

    /// Finishes the proof of a `certified` solver, and returns VeriPB's verdict.
    pub fn verdict(&self, folder: &Folder) -> String {
        assert_eq!(self.finish(), XORLIB_OK, "{:?}", self.error());
        folder.veripb("formula.opb", "proof").unwrap()
    }

    /// Makes every poll after the first `allowed` ask to stop. `polls` must outlive its use.
    pub fn stop_after(&self, polls: &std::cell::Cell<u64>, allowed: u64) {
        extern "C" fn poll(user: *mut c_void) -> c_int {
            let left = state::<std::cell::Cell<u64>>(user);
            (left.replace(left.get().saturating_sub(1)) == 0).into()
        }
        polls.set(allowed);
        c!(ipasir_set_terminate(self.handle, user(polls), Some(poll)));
    }

    /// Collects learned clauses in `clauses`, which must outlive its use.
    pub fn learn_into(&self, clauses: &std::cell::RefCell<Vec<Vec<i32>>>, max_size: c_int) {
        extern "C" fn learn(user: *mut c_void, clause: *mut i32) {
            // SAFETY: the clause ends in 0.
            let lits = (0..).map(|index| unsafe { *clause.add(index) }).take_while(|&lit| lit != 0);
            state::<std::cell::RefCell<Vec<Vec<i32>>>>(user).borrow_mut().push(lits.collect());
        }
        c!(ipasir_set_learn(self.handle, user(clauses), max_size, Some(learn)));
    }
}

impl Drop for CSolver {
    fn drop(&mut self) {
        c!(ipasir_release(self.handle));
    }
}
