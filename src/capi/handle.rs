//! What every C handle shares: the lock, the last error, and staying failed after a panic.

use std::ffi::{CStr, CString, c_char};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;

use super::warning::Warning;
use crate::gf2::Kernel;
use crate::types::{Error, ErrorKind, Result, guard, silence_guarded_panics};

const NULL_HANDLE: &CStr = c"the handle is a null pointer";
const BUSY: &CStr =
    c"the handle is in use: calls on it must not overlap, or come from its callbacks";
const LOST: &str = "a literal was lost, because it was added while the handle was in use";

struct Inner<T> {
    value: T,
    /// Once set, the result of every call.
    failure: Option<Error>,
    message: Option<CString>,
}

pub struct Handle<T> {
    inner: Mutex<Inner<T>>,
    /// The last call found the handle locked, and so could not leave its message in `inner`.
    was_busy: AtomicBool,
    /// Such a call was to add a literal, and had no way to return its error.
    has_lost_input: AtomicBool,
}

impl<T> Handle<T> {
    pub fn new(value: T) -> Self {
        static BAD_KERNEL: Warning = Warning::new();
        silence_guarded_panics();
        if let Some(cause) = Kernel::ignored_request() {
            BAD_KERNEL.print(cause);
        }
        let inner = Mutex::new(Inner { value, failure: None, message: None });
        Self { inner, was_busy: AtomicBool::new(false), has_lost_input: AtomicBool::new(false) }
    }

    /// Runs `work` unless the handle is null, busy or failed, and records its error.
    #[inline]
    pub fn call<R>(handle: Option<&Self>, work: impl FnOnce(&mut T) -> Result<R>) -> Result<R> {
        Self::call_with(handle, |kind| matches!(kind, ErrorKind::Io | ErrorKind::Internal), work)
    }

    /// Like `call`; an error whose kind `is_fatal` leaves the handle failed.
    #[inline]
    pub fn call_with<R>(
        handle: Option<&Self>,
        is_fatal: fn(ErrorKind) -> bool,
        work: impl FnOnce(&mut T) -> Result<R>,
    ) -> Result<R> {
        let handle = handle.ok_or_else(|| Error::argument(NULL_HANDLE.to_string_lossy()))?;
        let Some(mut inner) = handle.inner.try_lock() else {
            handle.was_busy.store(true, Relaxed);
            handle.has_lost_input.fetch_or(is_fatal(ErrorKind::Busy), Relaxed);
            return Err(Error::new(ErrorKind::Busy, BUSY.to_string_lossy()));
        };
        if let Some(failure) = &inner.failure {
            return Err(failure.clone());
        }
        handle.was_busy.store(false, Relaxed);
        inner.message = None;
        // A literal may have been lost before this call. It may also be lost during it, when a callback or
        // another thread tries to add one. The result cannot be trusted in either case.
        if !handle.has_lost_input.load(Relaxed) {
            let result = guard(|| work(&mut inner.value));
            if !handle.has_lost_input.load(Relaxed) {
                return match result {
                    Ok(value) => Ok(value),
                    Err(error) => Err(inner.record(error, is_fatal)),
                };
            }
        }
        Err(inner.record(Error::new(ErrorKind::Busy, LOST), |_| true))
    }

    pub fn last_error(handle: Option<&Self>) -> *const c_char {
        let Some(handle) = handle else { return NULL_HANDLE.as_ptr() };
        if let Some(inner) = handle.inner.try_lock()
            && let Some(message) = &inner.message
        {
            return message.as_ptr();
        }
        if handle.was_busy.load(Relaxed) { BUSY.as_ptr() } else { std::ptr::null() }
    }

    /// Makes the last call, and returns whether the handle may be freed: not while it is in use.
    pub fn close(&self, finish: impl FnOnce(&mut T) -> Result<()>) -> bool {
        // The caller is giving the handle up, so an error cannot be reported. It leaves the proof unfinished.
        let _ = Self::call(Some(self), finish);
        !self.inner.is_locked()
    }
}

impl<T> Inner<T> {
    #[cold]
    fn record(&mut self, error: Error, is_fatal: fn(ErrorKind) -> bool) -> Error {
        self.message = CString::new(error.to_string().replace('\0', " ")).ok();
        if is_fatal(error.kind()) {
            self.failure = Some(error.clone());
        }
        error
    }
}

/// Null if making the value panics.
pub fn allocate<H>(make: impl FnOnce() -> H) -> *mut H {
    guard(|| Ok(Box::into_raw(Box::new(make())))).unwrap_or(std::ptr::null_mut())
}

/// # Safety
/// `handle` must come from [`allocate`], and must not be used again.
pub unsafe fn free<H>(handle: *mut H) {
    let _ = guard(|| {
        // SAFETY: the caller's promise.
        drop(unsafe { Box::from_raw(handle) });
        Ok(())
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_leaves_the_handle_failed() {
        let handle = Handle::new(0);
        let panicked =
            Handle::call(Some(&handle), |_| -> Result<()> { panic!("broken invariant") });
        assert_eq!(panicked.unwrap_err().kind(), ErrorKind::Internal);
        let later = Handle::call(Some(&handle), |_| Ok(())).unwrap_err();
        assert_eq!(later.to_string(), "internal error: broken invariant");
        assert!(!Handle::last_error(Some(&handle)).is_null());
    }
}
