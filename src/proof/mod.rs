//! Proof logging, in the VeriPB and DRAT formats. Start reading at [`Proof`].

mod descriptor;
mod drat;
mod format;
mod formula;
mod ids;
mod ledger;
mod logger;
mod memo;
mod parities;
#[cfg(feature = "solver")]
mod part;
mod sink;
mod veripb;
mod writer;

pub use descriptor::Descriptor;
pub use ids::{ConstraintId, Halves, ParityId};
pub use ledger::Ledger;
pub use logger::{Outputs, Proof};
pub use memo::{Fingerprint, Memo};
#[cfg(feature = "solver")]
pub use part::{Part, Spool};
pub use veripb::{Cases, HelperNames};
