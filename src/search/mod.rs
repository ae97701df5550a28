//! The ways to answer a query.
//!
//! Each way is a [`Strategy`] in a folder of its own, with its constants and its splitter. The files
//! beside this one are the seam between the strategies and the schedule: `strategy.rs` has the calls,
//! `query.rs` what a strategy gets to see, `lemmas.rs` the clauses that it passes on, `tape.rs` what it
//! notes for a later proof, and `division.rs` and `splitter.rs` how its search can be divided.

mod affine;
#[cfg(feature = "solver")]
mod cadical;
mod cdcl;
mod division;
mod effort;
mod feed;
mod lemmas;
mod lender;
mod linearised;
mod query;
mod recovery;
mod splitter;
mod strategy;
mod tape;
mod terms;
mod version;
mod weight;

pub use self::cdcl::Cdcl;
pub use self::division::{Delegated, Division, Manner};
pub use self::lemmas::{Lemma, Quality};
pub use self::query::{Callbacks, Learn, Outcome, Progress, Query, Terminate};
pub use self::splitter::{Outlook, Splitter};
pub use self::strategy::{Bid, Pace, Prospect, Strategy, Turn};
pub use self::tape::{Origin, Tape};
pub use self::version::{Seen, Version};
use crate::types::Options;

/// The strategies of the solver.
#[cfg(feature = "solver")]
pub fn strategies(options: &Options) -> Vec<Box<dyn Strategy>> {
    strategies_beside(Box::new(cadical::Cadical::new(options)), options)
}

/// The strategies that a host lends work to, with the host itself in the place of CaDiCaL.
pub fn strategies_of_a_host(options: &Options) -> Vec<Box<dyn Strategy>> {
    strategies_beside(Box::new(lender::Lender::default()), options)
}

/// Every strategy. `generalist` is the one that suits every formula. Of two that could both run at once,
/// the earlier goes first.
fn strategies_beside(generalist: Box<dyn Strategy>, options: &Options) -> Vec<Box<dyn Strategy>> {
    vec![
        Box::new(weight::Weight::new(options)),
        Box::new(affine::Affine::new(options)),
        Box::new(recovery::Recovery::new(options)),
        Box::new(linearised::LinearisedCdcl::new(options)),
        Box::new(terms::TermCdcl::new(options)),
        generalist,
        Box::new(cdcl::Cdcl::new(options)),
    ]
}
