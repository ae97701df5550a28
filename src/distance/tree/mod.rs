//! Branching on violated checks.
//!
//! A word grows from a root: while some check is odd, one of its other columns must be in the word too.
//! A lightest logical word has no trivial word inside it, so a node with no odd check is a leaf. Nor does
//! it have more than half of any trivial word, since adding that would make it lighter.

mod layout;
mod quotas;
mod search;
mod state;
mod syndrome;
mod table;

pub use layout::Layout;
pub use quotas::Quotas;
pub use search::Tree;
pub use state::State;
pub use table::Table;
