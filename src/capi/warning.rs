//! The only text that the library prints: a line about an `XORLIB_*` variable that it cannot follow.
//! The program that was given the variable may know nothing of xorlib, and never ask for an error. So
//! standard error is the only way to reach the user who set it.

use std::fmt::Display;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::proof::Descriptor;

/// One kind of complaint, which is printed the first time only.
pub struct Warning(AtomicBool);

impl Warning {
    pub const fn new() -> Self {
        Self(AtomicBool::new(false))
    }

    pub fn print(&self, message: impl Display) {
        if !self.0.swap(true, Relaxed)
            && let Ok(mut standard_error) = Descriptor::new(libc::STDERR_FILENO)
        {
            let line = format!("xorlib: {message}").replace(char::is_control, "?") + "\n";
            // There is nowhere left to report a failure of this write.
            let _ = standard_error.write_all(line.as_bytes());
        }
    }
}
