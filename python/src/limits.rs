//! The limits of a solve, checked as pycryptosat checks them.

use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// A limit is `None` if there is none.
#[derive(Clone, Copy, Default)]
pub struct Limits {
    pub time: Option<Duration>,
    pub conflicts: Option<u64>,
    /// Whether a long check prints its progress.
    pub is_verbose: bool,
}

impl Limits {
    /// These limits, with those that the caller has given in their place. `verbose` is here
    /// because pycryptosat checks it together with the limits.
    pub fn overridden(
        mut self,
        verbose: Option<i32>,
        seconds: Option<f64>,
        conflicts: Option<i64>,
    ) -> PyResult<Self> {
        let negative = |name| Err(PyValueError::new_err(format!("{name} must be at least 0")));
        if verbose.is_some_and(|level| level < 0) {
            return negative("verbose");
        }
        self.is_verbose = verbose.map_or(self.is_verbose, |level| level > 0);
        match seconds {
            Some(seconds) if seconds < 0.0 => return negative("time_limit"),
            // A time that no `Duration` can hold, such as infinity, means no limit.
            Some(seconds) => self.time = Duration::try_from_secs_f64(seconds).ok(),
            None => {}
        }
        match conflicts {
            Some(..0) => return negative("confl_limit"),
            Some(conflicts) => self.conflicts = Some(conflicts as u64),
            None => {}
        }
        Ok(self)
    }
}
