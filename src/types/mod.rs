//! Literals, XORs, errors and options: the vocabulary of every other module.

mod bound;
mod clause_store;
mod error;
mod guard;
mod literal;
mod memory;
mod objective;
mod options;
mod partition;
mod phases;
mod statistics;
mod stop;
mod var_map;
mod xor;

pub(crate) use bound::{Bound, Term, common_divisor};
pub(crate) use clause_store::ClauseStore;
pub use error::{Error, ErrorKind, Result};
pub(crate) use guard::{guard, silence_guarded_panics};
pub(crate) use literal::{Lit, Value, Var};
pub(crate) use memory::can_allocate;
pub(crate) use objective::Objective;
pub use options::{OPTIONS, OptionSpec};
pub(crate) use options::{Options, ProofFormat, Search};
pub(crate) use partition::Partition;
pub(crate) use phases::Phases;
pub use statistics::Statistics;
pub use stop::{Interrupted, Stop};
pub(crate) use stop::{poll, poll_rarely};
pub(crate) use var_map::{Name, VarMap, check_literal, check_literals};
pub(crate) use xor::Xor;
