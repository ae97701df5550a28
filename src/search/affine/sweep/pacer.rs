//! Polls by the work that is done, where steps differ too much in size to be counted.

use crate::types::{Interrupted, Stop, poll};

/// These take a fraction of a millisecond.
const VISITS_PER_POLL: u64 = 1 << 16;

#[derive(Default)]
pub struct Pacer {
    polled_at: u64,
}

impl Pacer {
    /// `visits` only grows from call to call.
    pub fn poll(&mut self, visits: u64, stop: Stop) -> Result<(), Interrupted> {
        if visits - self.polled_at < VISITS_PER_POLL {
            return Ok(());
        }
        self.polled_at = visits;
        poll(stop)
    }
}
