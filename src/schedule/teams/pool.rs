//! Threads that last for one call, and that the rest of the process does not notice.

use std::mem::MaybeUninit;
use std::thread::{Builder, JoinHandle};

use rayon_core::ThreadPoolBuilder;

use crate::types::{Error, Result};

/// As much as a main thread usually has, which is what CaDiCaL is written for.
const STACK_BYTES: usize = 8 << 20;

/// Runs each job on a thread of its own, and `meanwhile` on this one. If the threads cannot be started,
/// it runs nothing. All have ended when it returns.
pub fn run(jobs: Vec<impl FnOnce() + Send>, meanwhile: impl FnOnce()) -> Result<()> {
    let mut threads = Joined(Vec::new());
    let builder = ThreadPoolBuilder::new().num_threads(jobs.len()).spawn_handler(|thread| {
        let builder = Builder::new().name("xorlib-worker".into()).stack_size(STACK_BYTES);
        threads.0.push(without_signals(|| builder.spawn(|| thread.run()))?);
        Ok(())
    });
    let pool =
        builder.build().map_err(|cause| Error::limit(format!("cannot start a thread: {cause}")))?;
    pool.in_place_scope(|scope| {
        for job in jobs {
            scope.spawn(|_| job());
        }
        meanwhile();
    });
    Ok(())
}

/// Joins its threads when it is dropped. A rayon pool only tells its threads to end, and does not wait.
struct Joined(Vec<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        for thread in self.0.drain(..) {
            drop(thread.join());
        }
    }
}

/// A thread that `spawn` starts has all signals blocked, so the program's handlers run on its own threads.
fn without_signals<T>(spawn: impl FnOnce() -> T) -> T {
    let mut all = MaybeUninit::uninit();
    let mut old = MaybeUninit::uninit();
    // SAFETY: `sigfillset` initialises `all`, and `pthread_sigmask` then `old`.
    unsafe {
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_BLOCK, all.as_ptr(), old.as_mut_ptr());
    }
    let spawned = spawn();
    // SAFETY: restores the mask that was saved above.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, old.as_ptr(), std::ptr::null_mut()) };
    spawned
}
