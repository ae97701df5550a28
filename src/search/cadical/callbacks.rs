//! The calls from `shim.cpp` back into Rust: a table of C functions that pass each on to a [`Listener`].
//!
//! The `repr(C)` types here must have the same layout as their namesakes in `shim.cpp`.

use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::types::{Error, Result};

/// CaDiCaL's totals.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Counters {
    pub conflicts: u64,
    pub decisions: u64,
    pub propagations: u64,
    pub ticks: u64,
    /// The mean glue of its learned clauses.
    pub glue: f64,
}

/// The answer to a poll.
#[derive(Clone, Copy)]
pub enum Verdict {
    Continue = 0,
    /// Return before the next decision, ready for `Shim::resume`.
    Pause = 1,
    Stop = 2,
}

/// What CaDiCaL asks and tells. Literals are in CaDiCaL's numbering.
pub trait Listener {
    fn poll(&mut self, counters: Counters) -> Verdict;
    fn learn(&mut self, clause: &[i32]);
    fn assign(&mut self, literals: &[i32]);
    fn new_level(&mut self);
    fn backtrack(&mut self, level: usize);
    fn next_offer(&mut self) -> Option<i32>;
    /// The clause must stay as it is until the next `reason` or `conflict`.
    fn reason(&mut self, literal: i32) -> &[i32];
    fn conflict(&mut self) -> Option<&[i32]>;
    fn is_model(&mut self) -> bool;
    fn original(&mut self, number: i64, size: usize);
    fn derived(&mut self, number: i64, clause: &[i32], chain: &[i64], is_core: bool) -> Result<()>;
    /// A learned clause that other searches may have. Without a tracer, its `number` means nothing.
    fn offer(&mut self, number: i64, clause: &[i32], glue: u32) -> Result<()>;
    fn deleted(&mut self, number: i64);
    fn weakened(&mut self, number: i64, is_weakened: bool);
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Literals {
    data: *const c_int,
    size: usize,
}

impl From<&[i32]> for Literals {
    fn from(literals: &[i32]) -> Self {
        Self { data: literals.as_ptr(), size: literals.len() }
    }
}

/// # Safety
/// `data` must point to `size` values that outlive `'a`, unless `size` is 0.
unsafe fn slice<'a, T>(data: *const T, size: usize) -> &'a [T] {
    // SAFETY: the caller's promise; an empty C++ vector may have a null pointer.
    if size == 0 { &[] } else { unsafe { std::slice::from_raw_parts(data, size) } }
}

/// What one call into the shim lends to its callbacks.
pub struct Call<'a> {
    pub listener: &'a mut dyn Listener,
    pub failure: Option<Error>,
}

impl Call<'_> {
    /// Runs one callback. An error or a panic must not unwind into C++, so it is kept in `failure`, and
    /// the shim is told by a negative result.
    fn answer<T: Into<c_int>>(
        &mut self,
        work: impl FnOnce(&mut dyn Listener) -> Result<T>,
    ) -> c_int {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self.listener)));
        match outcome.unwrap_or_else(|panic| Err(Error::from_panic(panic.as_ref()))) {
            Ok(answer) => answer.into(),
            Err(error) => {
                self.failure = Some(error);
                -1
            }
        }
    }

    /// The same for a callback that has no result.
    fn tell(&mut self, work: impl FnOnce(&mut dyn Listener)) -> c_int {
        self.answer(|listener| {
            work(listener);
            Ok(false)
        })
    }
}

#[repr(C)]
pub struct Callbacks {
    poll: extern "C" fn(&mut Call, &Counters) -> c_int,
    learn: extern "C" fn(&mut Call, Literals) -> c_int,
    assign: extern "C" fn(&mut Call, Literals) -> c_int,
    new_level: extern "C" fn(&mut Call) -> c_int,
    backtrack: extern "C" fn(&mut Call, usize) -> c_int,
    next_offer: extern "C" fn(&mut Call, &mut c_int) -> c_int,
    reason: extern "C" fn(&mut Call, c_int, &mut Literals) -> c_int,
    conflict: extern "C" fn(&mut Call, &mut Literals) -> c_int,
    is_model: extern "C" fn(&mut Call) -> c_int,
    original: extern "C" fn(&mut Call, i64, usize) -> c_int,
    derived: extern "C" fn(&mut Call, i64, Literals, *const i64, usize, bool) -> c_int,
    offer: extern "C" fn(&mut Call, i64, Literals, u32) -> c_int,
    deleted: extern "C" fn(&mut Call, i64) -> c_int,
    weakened: extern "C" fn(&mut Call, i64, bool) -> c_int,
}

pub const CALLBACKS: Callbacks = {
    extern "C" fn poll(call: &mut Call, counters: &Counters) -> c_int {
        call.answer(|listener| Ok(listener.poll(*counters) as c_int))
    }
    extern "C" fn learn(call: &mut Call, clause: Literals) -> c_int {
        // SAFETY: the shim passes a vector that it holds for the whole callback.
        call.tell(|listener| listener.learn(unsafe { slice(clause.data, clause.size) }))
    }
    extern "C" fn assign(call: &mut Call, literals: Literals) -> c_int {
        // SAFETY: as in `learn`.
        call.tell(|listener| listener.assign(unsafe { slice(literals.data, literals.size) }))
    }
    extern "C" fn new_level(call: &mut Call) -> c_int {
        call.tell(|listener| listener.new_level())
    }
    extern "C" fn backtrack(call: &mut Call, level: usize) -> c_int {
        call.tell(|listener| listener.backtrack(level))
    }
    extern "C" fn next_offer(call: &mut Call, literal: &mut c_int) -> c_int {
        call.tell(|listener| *literal = listener.next_offer().unwrap_or(0))
    }
    extern "C" fn reason(call: &mut Call, literal: c_int, clause: &mut Literals) -> c_int {
        call.tell(|listener| *clause = listener.reason(literal).into())
    }
    extern "C" fn conflict(call: &mut Call, clause: &mut Literals) -> c_int {
        call.answer(|listener| {
            let Some(found) = listener.conflict() else { return Ok(false) };
            *clause = found.into();
            Ok(true)
        })
    }
    extern "C" fn is_model(call: &mut Call) -> c_int {
        call.answer(|listener| Ok(listener.is_model()))
    }
    extern "C" fn original(call: &mut Call, number: i64, size: usize) -> c_int {
        call.tell(|listener| listener.original(number, size))
    }
    extern "C" fn derived(
        call: &mut Call,
        number: i64,
        clause: Literals,
        chain: *const i64,
        chain_size: usize,
        is_core: bool,
    ) -> c_int {
        // SAFETY: as in `learn`.
        let clause = unsafe { slice(clause.data, clause.size) };
        // SAFETY: as in `learn`.
        let chain = unsafe { slice(chain, chain_size) };
        call.answer(|listener| listener.derived(number, clause, chain, is_core).map(|()| false))
    }
    extern "C" fn offer(call: &mut Call, number: i64, clause: Literals, glue: u32) -> c_int {
        // SAFETY: as in `learn`.
        let clause = unsafe { slice(clause.data, clause.size) };
        call.answer(|listener| listener.offer(number, clause, glue).map(|()| false))
    }
    extern "C" fn deleted(call: &mut Call, number: i64) -> c_int {
        call.tell(|listener| listener.deleted(number))
    }
    extern "C" fn weakened(call: &mut Call, number: i64, is_weakened: bool) -> c_int {
        call.tell(|listener| listener.weakened(number, is_weakened))
    }
    Callbacks {
        poll,
        learn,
        assign,
        new_level,
        backtrack,
        next_offer,
        reason,
        conflict,
        is_model,
        original,
        derived,
        offer,
        deleted,
        weakened,
    }
};
