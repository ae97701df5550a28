//! Stops a search at its time limit, or when a signal handler raises, as that of Ctrl-C does.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use pyo3::prelude::*;
use xorlib::Terminate;

/// Running the handlers takes the GIL, for which a busy thread makes us wait 5 ms.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Clone, Default)]
pub struct Watch(Arc<Mutex<Option<PyErr>>>);

impl Watch {
    /// The callback for a search that starts now.
    pub fn terminate(&self, limit: Option<Duration>) -> Terminate {
        let (watch, start) = (self.clone(), Instant::now());
        let (mut limit, mut next_check) = (limit.unwrap_or(Duration::MAX), SIGNAL_INTERVAL);
        Box::new(move || {
            let elapsed = start.elapsed();
            if elapsed >= next_check && elapsed < limit {
                next_check = match Python::try_attach(run_signal_handlers) {
                    Some(Ok(true)) => start.elapsed() + SIGNAL_INTERVAL,
                    Some(Ok(false)) | None => Duration::MAX,
                    Some(Err(raised)) => {
                        *watch.0.lock() = Some(raised);
                        limit = Duration::ZERO;
                        Duration::MAX
                    }
                };
            }
            elapsed >= limit
        })
    }

    /// Raises what a handler raised.
    pub fn finish(self) -> PyResult<()> {
        self.0.lock().take().map_or(Ok(()), Err)
    }
}

/// Returns whether this thread runs handlers at all: only the main thread does.
fn run_signal_handlers(py: Python<'_>) -> PyResult<bool> {
    py.check_signals()?;
    let threading = py.import("threading")?;
    let main = threading.call_method0("main_thread")?.getattr("ident")?;
    main.eq(threading.call_method0("get_ident")?)
}
