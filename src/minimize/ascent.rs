//! How far the rising side goes beyond the lower bound.
//!
//! Refutations get harder by some factor with each step. So steps grow while that factor is small, and shrink
//! when it is large. All refutations together then take little more than the last one.

/// A step doubles if its refutation took at most the first of these times the work of the one before, and
/// halves if it took more than the second.
const SMALL_GROWTH: u64 = 2;
const LARGE_GROWTH: u64 = 8;
/// A long step is given up at this many times the work of the last refutation.
const PATIENCE: u64 = 32;

pub struct Ascent {
    step: u64,
    /// All costs differ by multiples of this.
    unit: u64,
    /// The work of the last refutation, but at least `least_work`.
    last_work: u64,
    least_work: u64,
}

impl Ascent {
    /// Refutations that take less than `least_work` count as equally easy.
    pub fn new(lightest: u64, unit: u64, least_work: u64) -> Self {
        Self { step: lightest, unit, last_work: least_work, least_work }
    }

    pub fn next_limit(&self, lower: u64) -> u64 {
        lower.saturating_add(self.step - self.unit)
    }

    pub fn note_refutation(&mut self, work: u64) {
        if work <= SMALL_GROWTH * self.last_work {
            self.step = self.step.saturating_mul(2);
        } else if work > LARGE_GROWTH * self.last_work {
            self.shorten(self.step);
        }
        self.last_work = work.max(self.least_work);
    }

    /// Whether to give up a long step that has taken `work`.
    pub fn is_too_hard(&self, work: u64) -> bool {
        work > PATIENCE * self.last_work
    }

    /// Makes the step half of `step`.
    pub fn shorten(&mut self, step: u64) {
        self.step = (step / self.unit / 2).max(1) * self.unit;
    }
}
