//! Running out of memory.

use std::alloc::{GlobalAlloc, Layout, System};

use crate::streams;

/// Turns a failed allocation into exit status 1 with a message, where Rust would abort.
struct ExitWhenExhausted;

#[global_allocator]
static ALLOCATOR: ExitWhenExhausted = ExitWhenExhausted;

fn checked(memory: *mut u8) -> *mut u8 {
    const MESSAGE: &str = concat!(env!("CARGO_BIN_NAME"), ": error: out of memory\n");
    if memory.is_null() {
        let _ = streams::write_all(libc::STDERR_FILENO, MESSAGE.as_bytes());
        // SAFETY: ends the process without running anything that might allocate.
        unsafe { libc::_exit(1) }
    }
    memory
}

// SAFETY: every call goes to the system allocator unchanged.
unsafe impl GlobalAlloc for ExitWhenExhausted {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the system allocator's.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`.
        checked(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(memory, layout) }
    }
}
