//! Turns panics into errors, at the C boundary and in the library's own threads.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

use super::error::{Error, Result};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Turns a panic into an error. After [`silence_guarded_panics`], Rust prints no message of it.
#[inline]
pub fn guard<R>(work: impl FnOnce() -> Result<R>) -> Result<R> {
    let outer = IS_GUARDED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(outer);
    outcome.unwrap_or_else(|panic| Err(Error::from_panic(panic.as_ref())))
}

/// Keeps Rust from printing the panics that [`guard`] catches. This replaces the panic hook of the whole
/// process, so it is called only on behalf of C programs, which have no hook of their own.
pub fn silence_guarded_panics() {
    static HOOK: Once = Once::new();
    if !std::thread::panicking() {
        HOOK.call_once(|| {
            let outer_hook = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                if !IS_GUARDED.get() {
                    outer_hook(panic);
                }
            }));
        });
    }
}
