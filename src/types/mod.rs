//! Literals, XORs, errors and options: the vocabulary of every other module.

mod bound;
mod clause_store;
mod error;
mod guard;
mod literal;
mod options;
mod partition;
mod phases;
mod statistics;
mod tuning;
mod var_map;
mod xor;

pub(crate) use bound::Bound;
pub(crate) use clause_store::ClauseStore;
pub use error::{Error, ErrorKind, Result};
pub(crate) use guard::{guard, silence_guarded_panics};
pub(crate) use literal::{Lit, Value, Var};
pub use options::{OPTIONS, OptionSpec};
pub(crate) use options::{Options, ProofFormat, Search};
pub(crate) use partition::Partition;
pub(crate) use phases::Phases;
pub use statistics::Statistics;
pub(crate) use tuning::{CdclTuning, EngineTuning, ScheduleTuning, Tuning, WeightTuning};
pub(crate) use var_map::{VarMap, check_literal, check_literals};
pub(crate) use xor::Xor;

/// Polled during long work; `true` asks the work to stop.
pub type Stop<'a> = &'a mut dyn FnMut() -> bool;

/// Work was abandoned because [`Stop`] asked for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupted;

/// Asks for memory without touching it. A failed allocation deep in a computation would end the
/// process, so large ones are tried first, while there is still another way.
pub(crate) fn can_allocate(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = bytes < 1 << 20 || probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&probe);
    is_granted
}

/// Polls `stop`, in the form that `?` can pass on.
pub(crate) fn poll(stop: Stop) -> std::result::Result<(), Interrupted> {
    if stop() { Err(Interrupted) } else { Ok(()) }
}

/// Polls `stop` on every 4096th step of a loop whose steps are tiny.
pub(crate) fn poll_rarely(step: usize, stop: Stop) -> std::result::Result<(), Interrupted> {
    if step % 4096 == 4095 { poll(stop) } else { Ok(()) }
}
