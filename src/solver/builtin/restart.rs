//! When to restart.

use super::Tuning;

#[derive(Default)]
pub struct Restarts {
    fast_glue: f64,
    slow_glue: f64,
    conflicts: u64,
    since_restart: u64,
    luby: (u64, u64),
}

impl Restarts {
    pub fn record(&mut self, glue: u32) {
        self.conflicts += 1;
        self.since_restart += 1;
        let glue = f64::from(glue);
        self.fast_glue += (glue - self.fast_glue) / self.conflicts.min(32) as f64;
        self.slow_glue += (glue - self.slow_glue) / self.conflicts.min(10_000) as f64;
    }

    pub fn is_due(&self, tuning: &Tuning) -> bool {
        if tuning.luby > 0 {
            self.since_restart >= tuning.luby * self.luby.1.max(1)
        } else {
            self.since_restart >= tuning.restart_min
                && self.fast_glue > tuning.margin * self.slow_glue
        }
    }

    pub fn restarted(&mut self) {
        self.since_restart = 0;
        let (u, v) = (self.luby.0.max(1), self.luby.1.max(1));
        self.luby = if u & u.wrapping_neg() == v { (u + 1, 1) } else { (u, 2 * v) };
    }
}
