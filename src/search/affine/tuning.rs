//! The constants that pace substitution and evaluation, each with its reason.

use crate::types::Options;

pub struct Tuning {
    /// Work between two polls, while searching and while proving.
    pub slice: u64,
    pub proof_slice: u64,
    /// A look is priced at this much more than it takes, which keeps it from the many queries that take less.
    pub least_price: u64,
    /// A search that would take more than this, some weeks, does not bid.
    pub hopeless_work: f64,
}

impl Tuning {
    pub fn of(options: &Options) -> &'static Self {
        options.pick(&NORMAL, &STRESS)
    }
}

const NORMAL: Tuning =
    Tuning { slice: 1 << 13, proof_slice: 1 << 15, least_price: 80_000, hopeless_work: 1e14 };

const STRESS: Tuning =
    Tuning { slice: 16, proof_slice: 1 << 10, least_price: 32, hopeless_work: 1e7 };
