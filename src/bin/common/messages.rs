//! Errors, warnings and progress lines.

use std::time::{Duration, Instant};

use crate::streams;

const PROGRESS_INTERVAL: Duration = Duration::from_secs(2);

pub fn error(message: &str) {
    let line = format!("{}: error: {message}\n", env!("CARGO_BIN_NAME"));
    // With standard error gone, the exit status is all that is left to report with.
    let _ = streams::write_all(libc::STDERR_FILENO, line.as_bytes());
}

pub fn warning(message: &str) {
    let _ = streams::write_all(libc::STDERR_FILENO, format!("c warning: {message}\n").as_bytes());
}

/// Prints the progress lines, spaced ever more widely.
pub struct Pace {
    start: Instant,
    next: Duration,
}

impl Pace {
    /// For one stage of a run that began at `start`.
    pub fn new(start: Instant, is_shown: bool) -> Self {
        let next = if is_shown { PROGRESS_INTERVAL } else { Duration::MAX };
        Self { start, next }
    }

    /// Makes the next line due at once, if lines are shown at all.
    #[allow(dead_code, reason = "only xorlib-distance has news that should not wait")]
    pub fn hurry(&mut self) {
        if self.next != Duration::MAX {
            self.next = Duration::ZERO;
        }
    }

    /// `describe` gets the time since the program started.
    pub fn when_due(&mut self, describe: impl FnOnce(Duration) -> String) {
        let elapsed = self.start.elapsed();
        if elapsed >= self.next {
            self.next = elapsed + PROGRESS_INTERVAL.max(elapsed / 10);
            let line = format!("c {:7.1} s {}\n", elapsed.as_secs_f64(), describe(elapsed));
            // If standard output is broken, printing the answer will fail too, and report the error.
            let _ = streams::print(line.as_bytes());
        }
    }
}
