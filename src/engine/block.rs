//! A matrix in use, and the account that decides whether it earns its keep.

use super::tableau::Tableau;

/// A matrix is judged each time it has done this much work.
const TRIAL_WORK: u64 = 1 << 24;
/// It rests if its work per reason that analysis used is above this.
const MAX_WORK_PER_REASON: u64 = 1 << 16;

#[derive(Default)]
pub struct Block {
    pub tableau: Tableau,
    /// The watched rows that are attached while the matrix rests, if it may.
    pub substitutes: Option<Vec<u32>>,
    /// Reasons and conflicts that were asked for in this trial.
    pub reasons: u64,
    pub is_resting: bool,
    /// When the current trial or rest began: work for a trial, the clock for a rest.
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
    pub fn review(&mut self, clock: u64, stress: bool) -> bool {
        if self.is_resting {
            if clock - self.since < self.rest_length {
                return false;
            }
            self.is_resting = false;
        } else {
            let work = self.tableau.work - self.since;
            if work < if stress { 64 } else { TRIAL_WORK } {
                return false;
            }
            if stress || work / (self.reasons + 1) > MAX_WORK_PER_REASON {
                // Each failure doubles the rest, so a useless matrix costs a shrinking share.
                self.failed_trials = (self.failed_trials + 1).min(if stress { 1 } else { 10 });
                self.rest_length = (clock - self.trial_start_clock) << self.failed_trials;
                (self.is_resting, self.since) = (true, clock);
                return true;
            }
            self.failed_trials = 0;
            self.start_trial(clock);
            return false;
        }
        self.start_trial(clock);
        true
    }

    fn start_trial(&mut self, clock: u64) {
        (self.since, self.trial_start_clock, self.reasons) = (self.tableau.work, clock, 0);
    }
}
