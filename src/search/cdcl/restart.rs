//! Restarts when recent learned clauses have more glue than usual (Audemard and Simon).

use super::tuning::Tuning;

const RECENT_CONFLICTS: u64 = 32;
const USUAL_CONFLICTS: u64 = 10_000;
const MIN_INTERVAL: u64 = 2;

#[derive(Default)]
pub struct Restarts {
    recent_glue: f64,
    pub usual_glue: f64,
    conflicts: u64,
    since_restart: u64,
}

impl Restarts {
    pub fn record(&mut self, glue: u32) {
        self.conflicts += 1;
        self.since_restart += 1;
        let glue = f64::from(glue);
        self.recent_glue += (glue - self.recent_glue) / self.conflicts.min(RECENT_CONFLICTS) as f64;
        self.usual_glue += (glue - self.usual_glue) / self.conflicts.min(USUAL_CONFLICTS) as f64;
    }

    pub fn is_due(&self, tuning: &Tuning) -> bool {
        self.since_restart >= MIN_INTERVAL
            && self.recent_glue > tuning.restart_margin * self.usual_glue
    }

    pub fn restarted(&mut self) {
        self.since_restart = 0;
    }
}
