//! The constants that pace the built-in search, each with its reason.

use crate::types::Options;

/// Fitted to measured times, so that a unit of work takes about as long here as in CaDiCaL.
pub const WORK_PER_TICK: u64 = 2;
pub const ENGINE_WORDS_PER_WORK: u64 = 12;

pub struct Tuning {
    /// Work between two polls of the terminate callback, each well under a millisecond.
    pub ticks_per_poll: u64,
    /// The same for words that the matrices touch.
    pub engine_work_per_poll: u64,
    /// Search restarts when recent clauses have this many times the usual glue.
    pub restart_margin: f64,
    /// For this many conflicts of each query, decisions keep to the last model, or else to the bias of the
    /// clauses. Under hashes, saving phases at once led away from the next model, and took up to 17 times the work.
    pub steady_conflicts: u64,
    /// Conflicts between two reductions, at first. Among XORs, learned clauses are soon stale.
    pub reduction_interval: u64,
    /// The interval grows by this times the root of all conflicts, or the search could forget as fast
    /// as it learns.
    pub reduction_growth: u64,
    /// Clauses and variables that no query needs any more are dropped once the search has done this
    /// much work for each clause, since dropping reads them all.
    pub work_per_swept_clause: u64,
    /// The splitter searches for this much work, in stretches of `warm_up_stretch`, to find the variables
    /// that are worth a look ahead.
    pub warm_up: u64,
    pub warm_up_stretch: u64,
}

impl Tuning {
    pub fn of(options: &Options) -> &'static Self {
        options.pick(&NORMAL, &STRESS)
    }
}

const NORMAL: Tuning = Tuning {
    ticks_per_poll: 1 << 14,
    engine_work_per_poll: 1 << 21,
    restart_margin: 1.1,
    steady_conflicts: 1000,
    reduction_interval: 300,
    reduction_growth: 4,
    work_per_swept_clause: 32,
    warm_up: 1 << 21,
    warm_up_stretch: 1 << 16,
};

const STRESS: Tuning = Tuning {
    ticks_per_poll: 16,
    engine_work_per_poll: 16,
    restart_margin: 0.0,
    steady_conflicts: 3,
    reduction_interval: 5,
    reduction_growth: 2,
    work_per_swept_clause: 0,
    warm_up: 64,
    warm_up_stretch: 32,
};
