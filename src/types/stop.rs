//! Stopping long work on request.

/// Polled during long work; `true` asks the work to stop.
pub type Stop<'a> = &'a mut dyn FnMut() -> bool;

/// Work was abandoned because [`Stop`] asked for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupted;

/// Polls `stop`, in the form that `?` can pass on.
pub fn poll(stop: Stop) -> Result<(), Interrupted> {
    if stop() { Err(Interrupted) } else { Ok(()) }
}

/// Polls `stop` on every 4096th step of a loop whose steps are tiny.
pub fn poll_rarely(step: usize, stop: Stop) -> Result<(), Interrupted> {
    if step % 4096 == 4095 { poll(stop) } else { Ok(()) }
}
