//! The constants that pace the weight searches, each with its reason.

use crate::types::Options;

/// The strategy bids this part of the work that it expects. The estimates of a tree err high, and clause
/// learning, which cannot count, took hundreds of times as long on every code that was measured.
pub const BID_PART: f64 = 1.0 / 16.0;

pub struct Tuning {
    /// Work between two polls, and between two choices of method.
    pub slice: u64,
    /// Decoding leads until it should have found a model this many times, if there were one.
    pub decoding_trials: f64,
    /// Random paths that estimate the size of a cube.
    pub dives: u32,
    /// The size of a search through information sets allows for its proof. Without one, it must be at
    /// least this large to be worth threads.
    pub min_dense_size: f64,
    /// A projection is searched first if it has at most this part of the columns.
    pub max_merged_part: f64,
}

impl Tuning {
    pub fn of(options: &Options) -> &'static Self {
        options.pick(&NORMAL, &STRESS)
    }
}

const NORMAL: Tuning = Tuning {
    slice: 1 << 13,
    decoding_trials: 2.0,
    dives: 48,
    min_dense_size: (1 << 26) as f64,
    max_merged_part: 0.875,
};

const STRESS: Tuning = Tuning {
    slice: 16,
    decoding_trials: 0.1,
    dives: 2,
    min_dense_size: 1024.0,
    max_merged_part: 0.99,
};
