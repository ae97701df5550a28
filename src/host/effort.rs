//! Turns a host's count of propagations into work, and back.

use crate::engine::Propagator;

/// The work of one propagation in a host, with its part of the analysis. Fitted to MiniSat and CaDiCaL.
pub const WORK_PER_PROPAGATION: u64 = 16;
/// Words that the matrices of the host's propagator touch in one unit of work.
const WORDS_PER_WORK: u64 = 8;
/// A count is trusted to grow by at most this much between two calls, which keeps all sums of work far
/// from overflowing.
const MAX_STEP: u64 = 1 << 36;

#[derive(Default)]
pub struct Effort {
    last_count: u64,
    propagations: u64,
    /// What the host's propagator has done, which the host cannot count.
    engine_work: u64,
}

impl Effort {
    /// Returns the host's work since the last call.
    pub fn advance(&mut self, count: u64, propagator: &Propagator) -> u64 {
        let step = count.saturating_sub(self.last_count).min(MAX_STEP);
        let engine_work = propagator.work() / WORDS_PER_WORK + propagator.planning_work();
        let work = WORK_PER_PROPAGATION * step + (engine_work - self.engine_work);
        self.last_count = count;
        self.propagations += step;
        self.engine_work = engine_work;
        work
    }

    /// The host's count after `work` more.
    pub fn count_after(&self, work: u64) -> u64 {
        let per_propagation = WORK_PER_PROPAGATION + self.engine_work / self.propagations.max(1);
        self.last_count.saturating_add(work.div_ceil(per_propagation))
    }
}
