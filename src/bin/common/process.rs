//! Signals, time, memory, disk space, and the opening and closing of files.

use std::ffi::{CString, c_int};
use std::fs::File;
use std::io;
use std::os::fd::{FromRawFd, IntoRawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

static IS_STOP_REQUESTED: AtomicBool = AtomicBool::new(false);

pub fn is_stop_requested() -> bool {
    IS_STOP_REQUESTED.load(Ordering::Relaxed)
}

extern "C" fn request_stop(_: c_int) {
    IS_STOP_REQUESTED.store(true, Ordering::Relaxed);
}

/// The first Ctrl-C stops the search in good order; a second one ends the process.
pub fn install_signal_handlers(time_limit: Option<Duration>) {
    // SAFETY: the handler only stores to an atomic, and an all-zero `sigaction` is valid.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = request_stop as extern "C" fn(c_int) as usize;
        // Without `SA_RESTART`, a signal also ends a read that is waiting for input.
        for signal in [libc::SIGALRM, libc::SIGTERM] {
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
        action.sa_flags = libc::SA_RESETHAND;
        libc::sigaction(libc::SIGINT, &action, std::ptr::null_mut());
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    let Some(limit) = time_limit else { return };
    if limit.as_micros() == 0 {
        return request_stop(libc::SIGALRM);
    }
    let tv_sec = limit.as_secs().min(i32::MAX as u64) as libc::time_t;
    let timer = libc::itimerval {
        it_value: libc::timeval { tv_sec, tv_usec: limit.subsec_micros() as libc::suseconds_t },
        // Repeats, in case the first signal comes just before a read blocks.
        it_interval: libc::timeval { tv_sec: 0, tv_usec: 200_000 },
    };
    // SAFETY: the timer is initialised, and the old one is not asked for.
    unsafe { libc::setitimer(libc::ITIMER_REAL, &timer, std::ptr::null_mut()) };
}

/// Takes a stop back and ends the time limit, for a last step that is short. A new signal still stops that.
pub fn resume() {
    let zero = libc::timeval { tv_sec: 0, tv_usec: 0 };
    let timer = libc::itimerval { it_value: zero, it_interval: zero };
    // SAFETY: the timer is initialised, and the old one is not asked for.
    unsafe { libc::setitimer(libc::ITIMER_REAL, &timer, std::ptr::null_mut()) };
    IS_STOP_REQUESTED.store(false, Ordering::Relaxed);
}

pub fn processor_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only writes to `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// The most memory that was resident at once, where the system tells.
pub fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024 * kibibytes.split_whitespace().next()?.parse::<u64>().ok()?)
}

/// Sends SIGTERM to the process group that our child `leader` leads.
pub fn terminate_group(leader: u32) {
    // SAFETY: the call touches no memory.
    unsafe { libc::killpg(leader as libc::pid_t, libc::SIGTERM) };
}

/// The space that we may still use on the disk of `path`. `None` if there is no such file.
pub fn free_bytes(path: &Path) -> Option<u64> {
    let path = CString::new(path.as_os_str().as_bytes()).ok()?;
    // SAFETY: all zeros are a valid `statvfs`.
    let mut disk: libc::statvfs = unsafe { std::mem::zeroed() };
    // SAFETY: the path ends in a NUL, and the call only writes to `disk`.
    let status = unsafe { libc::statvfs(path.as_ptr(), &mut disk) };
    // Some file systems tell no size at all.
    let is_known = status == 0 && disk.f_blocks > 0;
    let bytes = u128::from(disk.f_bavail) * u128::from(disk.f_frsize);
    is_known.then(|| bytes.min(i64::MAX as u128) as u64)
}

/// Opening a named pipe waits for its other end. Unlike `File::open`, this gives up on a stop.
pub fn open(path: &Path, flags: c_int) -> io::Result<File> {
    let path = CString::new(path.as_os_str().as_bytes())?;
    loop {
        // SAFETY: the path ends in a NUL, and a new descriptor is ours alone.
        match unsafe { libc::open(path.as_ptr(), flags | libc::O_CLOEXEC, 0o666) } {
            // SAFETY: as above.
            fd @ 0.. => return Ok(unsafe { File::from_raw_fd(fd) }),
            _ => match io::Error::last_os_error() {
                error if error.kind() != io::ErrorKind::Interrupted => return Err(error),
                _ if is_stop_requested() => {
                    return Err(io::Error::other("stopped while waiting for its other end"));
                }
                _ => {}
            },
        }
    }
}

/// Unlike dropping the file, this tells of a failure; some file systems report a lost write only now.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor was ours, and is not used again.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}
