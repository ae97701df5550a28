//! Proof logging, in the VeriPB and DRAT formats. Start reading at [`Proof`].

mod descriptor;
mod drat;
mod encodings;
mod format;
mod formula;
mod ids;
mod ledger;
mod logger;
mod loom;
mod memo;
mod parities;
mod sink;
mod strand;
mod threads;
#[cfg(feature = "solver")]
mod trim;
mod veripb;
mod writer;

pub use descriptor::Descriptor;
pub use ids::{ConstraintId, Halves, ParityId};
pub use ledger::Ledger;
pub use logger::{CostBounds, Outputs, Proof};
pub use loom::Loom;
pub use memo::{Fingerprint, Memo};
pub use sink::too_large;
pub use threads::Woven;
#[cfg(feature = "solver")]
pub use trim::trim_proof;
pub use veripb::{Cases, HelperNames, Register};
