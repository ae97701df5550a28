//! Costs, and the search for a cheapest model.

use std::ffi::{c_int, c_void};

use super::session::{Session, handle};
use crate::capi::handle::Handle;
use crate::capi::pointers::{Out, UserData, required};
use crate::capi::status::status;
use crate::solver::{Answer, Improvement};
use crate::types::Error;

/// A bound that is infinite: the upper one without a model, and the lower one if there can be none.
pub const XORLIB_INFINITE_COST: u64 = u64::MAX;

/// Makes a model cost `weight` more if `lit` is true in it. Costs stay for good, and only
/// xorlib_minimize() heeds them. If all weights would add up to more than INT64_MAX, it gives
/// XORLIB_ERROR_LIMIT and changes nothing. The solver enters the INPUT state.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_add_cost(solver: *mut c_void, lit: i32, weight: u64) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    status(Handle::call(unsafe { handle(solver) }, |session| {
        session.requests.add(&mut session.solver, &[lit], |solver| solver.add_cost(lit, weight))
    }))
}

/// Like ipasir_solve(), with the same assumptions, callbacks and conflict limit, but looks for a
/// model of least cost. Unlike the other calls here, it returns 30 for such a model, 10 if it was
/// stopped with a model that may not be the cheapest, 20 if there is no model, and 0 if it was
/// stopped without one or has failed. ipasir_val() then reads the best model. No bound is left
/// behind in the solver. If this is the last call, and had no assumptions, the proof concludes both
/// bounds, and the formula ends in the costs. Not allowed with a DRAT proof.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_minimize(solver: *mut c_void) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    let minimum = Session::query(unsafe { handle(solver) }, |session, assumptions| {
        session.minimum = None;
        let Session { solver, requests, .. } = session;
        let minimum = requests.add(solver, assumptions, |solver| solver.minimize(assumptions))?;
        Ok(*session.minimum.insert(minimum))
    });
    match minimum {
        Ok(minimum) if minimum.is_optimal() => 30,
        Ok(minimum) if minimum.answer == Answer::Sat => 10,
        Ok(minimum) if minimum.answer == Answer::Unsat => 20,
        Ok(_) | Err(_) => 0,
    }
}

/// Reads what the last xorlib_minimize() found: no model costs less than `lower`, and the best one
/// costs `upper`. Either may be XORLIB_INFINITE_COST.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_cost_bounds(
    solver: *mut c_void,
    lower: Out<u64>,
    upper: Out<u64>,
) -> c_int {
    // SAFETY: the caller passes a live handle or null.
    status(Handle::call(unsafe { handle(solver) }, |session| {
        let lower = required(lower, "lower")?;
        let upper = required(upper, "upper")?;
        let minimum = session.minimum.ok_or_else(|| Error::state("nothing has been minimised"))?;
        let is_infeasible = minimum.answer == Answer::Unsat;
        lower.write(if is_infeasible { XORLIB_INFINITE_COST } else { minimum.lower });
        upper.write(minimum.upper.unwrap_or(XORLIB_INFINITE_COST));
        Ok(())
    }))
}

/// Has xorlib_minimize() pass both bounds to `improved` whenever one gets better. With a better
/// model, `model` lists its true literals by variable, ends in 0, and is valid for that call only.
/// Otherwise it is NULL. A NULL callback removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xorlib_set_improvement(
    solver: *mut c_void,
    data: *mut c_void,
    improved: Option<
        unsafe extern "C" fn(data: *mut c_void, lower: u64, upper: u64, model: *const i32),
    >,
) -> c_int {
    let data = UserData(data);
    // SAFETY: the caller passes a live handle or null.
    status(Handle::call(unsafe { handle(solver) }, |session| {
        let callback = improved.map(|call| -> Improvement {
            Box::new(move |minimum, model| {
                let ended = model.map(|literals| [literals, &[0]].concat());
                let model = ended.as_ref().map_or(std::ptr::null(), Vec::as_ptr);
                let upper = minimum.upper.unwrap_or(XORLIB_INFINITE_COST);
                // SAFETY: the caller's callback takes `data`, and null or a list that ends in 0.
                unsafe { call(data.get(), minimum.lower, upper, model) }
            })
        });
        session.solver.set_improvement(callback);
        Ok(())
    }))
}
