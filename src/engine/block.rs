//! A matrix in use, with the counts that decide whether it is worth its work.
//!
//! A matrix that does much work for few reasons is put to *rest*: it is switched off, and its XORs
//! propagate one by one until it is given another trial.

use super::basis::Basis;
use super::tableau::Tableau;
use super::tuning::Tuning;

#[derive(Default)]
pub struct Block {
    pub tableau: Tableau,
    pub basis: Basis,
    /// The watched rows that are attached while the matrix rests, if it may.
    pub substitutes: Option<Vec<u32>>,
    /// Reasons and conflicts that were asked for in this trial.
    pub reasons: u64,
    pub is_resting: bool,
    /// During a trial, the work that the tableau had done when it began. During a rest, the clock then.
    since: u64,
    trial_start_clock: u64,
    rest_length: u64,
    failed_trials: u32,
}

impl Block {
    pub fn new(tableau: Tableau, substitutes: Option<Vec<u32>>, clock: u64) -> Self {
        Self { tableau, substitutes, trial_start_clock: clock, ..Self::default() }
    }

    /// Puts the matrix to rest or wakes it when that is due, and returns whether it did.
    /// `clock` counts assignments, so the schedule is the same on every run.
    pub fn review(&mut self, clock: u64, tuning: &Tuning) -> bool {
        if self.is_resting {
            if clock - self.since < self.rest_length {
                return false;
            }
            self.is_resting = false;
            self.start_trial(clock);
            return true;
        }
        let work = self.tableau.work - self.since;
        if work < tuning.trial_work {
            return false;
        }
        if work / (self.reasons + 1) < tuning.max_work_per_reason {
            self.failed_trials = 0;
            self.start_trial(clock);
            return false;
        }
        // Each failure doubles the rest, so a useless matrix costs a shrinking share.
        self.failed_trials = (self.failed_trials + 1).min(tuning.max_rest_doublings);
        self.rest_length = (clock - self.trial_start_clock) << self.failed_trials;
        self.is_resting = true;
        self.since = clock;
        true
    }

    fn start_trial(&mut self, clock: u64) {
        self.since = self.tableau.work;
        self.trial_start_clock = clock;
        self.reasons = 0;
    }
}
