//! The C call by which a host lends work to the engine's searches.

use std::ffi::c_int;

use super::{call, xorlib_engine};
use crate::capi::pointers::{array, sized_struct};
use crate::host::Finding;

/// One loan of work. The host zeroes it once, and sets the fields down to `max_work`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct xorlib_loan {
    /// sizeof(xorlib_loan), so that later versions can add fields.
    pub size: usize,
    /// The assumptions of the host's current solve.
    pub assumptions: *const i32,
    pub assumption_count: usize,
    /// The literals that the host has propagated since it was made, which is the measure of its own
    /// work. A host that does not count them may pass 100 times its conflicts.
    pub propagations: u64,
    /// About the most work that this call may take, where 2^26 is a second; 0 for no limit. A search
    /// that has to be set up may overdraw it by that set-up.
    pub max_work: u64,
    /// 10 for a model, 20 for a refutation, or 0 for nothing yet.
    pub answer: c_int,
    /// With 10, a literal for each variable that the engine has seen, checked against the input and the
    /// assumptions. With 20, the clause of the negated assumptions that failed, which is empty if the
    /// input has no model. The array is valid until the next loan, reason or conflict, or new input.
    pub lits: *const i32,
    pub count: usize,
    /// With 20, that clause in the proof. The host treats it like a conflict that it has fetched.
    pub id: u64,
    /// The value of `propagations` at which the next loan is due.
    pub due: u64,
    /// The part of the time that is worth lending at present, from 0 to 1. `due` follows from it.
    pub share: f64,
}

/// Lends work to the searches of xorlib's own solver: those under weight bounds, those in the algebra,
/// and clause learning with elimination. Call it when a solve starts, and then whenever
/// `propagations` has reached `due`. It takes what the searches have earned by then, which on a
/// formula without XORs is next to nothing.
///
/// The searches carry on from call to call while the assumptions and the input stay the same, and the
/// same assumptions get the same refutation again. They read only the input, so the host must have
/// added all of it, and may have eliminated variables or deleted clauses. Their steps go into the one
/// proof. They leave the host's trail alone, so the call is allowed at level 0 and above.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_engine_lend(
    engine: *mut xorlib_engine,
    loan: *mut xorlib_loan,
) -> c_int {
    // SAFETY: the caller passes a live handle and a loan with that many assumptions, or null. The loan is
    // written only after `sized_struct` has shown that it is large enough.
    unsafe {
        call(engine, |host| {
            let terms = sized_struct(loan.cast_const(), "loan")?;
            let assumptions = array(terms.assumptions, terms.assumption_count, "assumptions")?;
            // The assumptions may be the literals of the last answer, which the search overwrites.
            let assumptions = assumptions.to_vec();
            let max_work = (terms.max_work > 0).then_some(terms.max_work);
            (*loan).answer = 0;
            let repayment = host.engine.lend(&assumptions, terms.propagations, max_work)?;
            let (answer, lits, id) = match repayment.finding {
                Finding::Nothing => (0, &[][..], 0),
                Finding::Model(model) => (10, model, 0),
                Finding::Refutation(failed) => (20, failed.clause, failed.id.0),
            };
            loan.write(xorlib_loan {
                answer,
                lits: lits.as_ptr(),
                count: lits.len(),
                id,
                due: repayment.due,
                share: repayment.share,
                ..terms
            });
            Ok(())
        })
    }
}
