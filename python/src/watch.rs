//! Stops a search at its time limit, on request, or when a signal handler raises, as that of Ctrl-C does.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use pyo3::prelude::*;
use xorlib::Terminate;

use crate::objects;

/// The time between two runs of Python's signal handlers. They need the GIL, and another busy thread
/// gives that up only after 5 ms, so running them more often would slow the search down.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// A request to stop, which another thread can make during a search.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// A callback that stops a search on this request, or when `terminate` does.
    pub fn or(&self, mut terminate: Terminate) -> Terminate {
        let interrupt = self.clone();
        Box::new(move || interrupt.is_requested() || terminate())
    }
}

/// Keeps what a signal handler or a callback raised during a search, until the search has ended.
#[derive(Clone, Default)]
pub struct Watch(Arc<Mutex<Option<PyErr>>>);

impl Watch {
    /// The callback for a search that starts now.
    pub fn terminate(&self, limit: Option<Duration>) -> Terminate {
        let watch = self.clone();
        let start = Instant::now();
        let limit = limit.unwrap_or(Duration::MAX);
        let mut next_check = SIGNAL_INTERVAL;
        Box::new(move || {
            let elapsed = start.elapsed();
            if elapsed >= next_check && elapsed < limit && !watch.has_raised() {
                match Python::try_attach(run_signal_handlers) {
                    Some(Ok(true)) => next_check = start.elapsed() + SIGNAL_INTERVAL,
                    // This is not the main thread, or Python is shutting down.
                    Some(Ok(false)) | None => next_check = Duration::MAX,
                    Some(Err(raised)) => watch.keep(raised),
                }
            }
            elapsed >= limit || watch.has_raised()
        })
    }

    /// Stops the search, to raise this afterwards.
    pub fn keep(&self, raised: PyErr) {
        *self.0.lock() = Some(raised);
    }

    pub fn has_raised(&self) -> bool {
        self.0.lock().is_some()
    }

    /// Raises what a handler raised.
    pub fn finish(self) -> PyResult<()> {
        match self.0.lock().take() {
            Some(raised) => Err(raised),
            None => Ok(()),
        }
    }
}

/// Runs the handlers of pending signals. Returns whether it is worth calling again, which it is only
/// in the main thread: Python runs handlers nowhere else.
fn run_signal_handlers(py: Python<'_>) -> PyResult<bool> {
    py.check_signals()?;
    let threading = objects::import(py, "threading")?;
    let main_thread = objects::call_method(&threading, "main_thread", &[])?;
    let main_id = main_thread.getattr(objects::string(py, "ident")?)?;
    main_id.eq(objects::call_method(&threading, "get_ident", &[])?)
}
