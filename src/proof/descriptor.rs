//! Writing to a file descriptor without disturbing the process that it belongs to.

use std::ffi::c_int;
use std::fs::File;
use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, IntoRawFd};

use crate::types::{Error, Result};

/// A closed pipe and a file-size limit raise these, and by default they end the process.
const WRITE_SIGNALS: [(c_int, c_int); 2] =
    [(libc::EPIPE, libc::SIGPIPE), (libc::EFBIG, libc::SIGXFSZ)];

/// Waits if the descriptor is non-blocking, and turns signals into errors. In a forked child it
/// discards all it is given, since the parent goes on writing the same file.
pub struct Descriptor {
    fd: c_int,
    /// Set if the descriptor is ours to close.
    owned: Option<File>,
    process: u32,
}

impl From<File> for Descriptor {
    fn from(file: File) -> Self {
        Self { fd: file.as_raw_fd(), owned: Some(file), process: std::process::id() }
    }
}

impl Descriptor {
    /// Borrows `fd`, which the caller keeps open and closes.
    pub fn new(fd: c_int) -> Result<Self> {
        // SAFETY: `F_GETFL` only reads flags, and fails cleanly on a bad descriptor.
        let flags = unsafe { libc::fcntl(fd, libc::F_GETFL) };
        if flags < 0 || flags & libc::O_ACCMODE == libc::O_RDONLY {
            return Err(Error::argument(format!("file descriptor {fd} is not open for writing")));
        }
        Ok(Self { fd, owned: None, process: std::process::id() })
    }

    /// Closes a file of our own. Some file systems report a failed write only now.
    pub fn close(&mut self) -> io::Result<()> {
        self.fd = -1;
        let Some(file) = self.owned.take() else { return Ok(()) };
        // SAFETY: the descriptor was ours, and is not used again.
        let outcome = unsafe { libc::close(file.into_raw_fd()) };
        if outcome == -1 { Err(io::Error::last_os_error()) } else { Ok(()) }
    }

    /// The device and inode, unless it is a character device such as `/dev/null`.
    pub fn identity(&self) -> Option<(libc::dev_t, libc::ino_t)> {
        let mut status = MaybeUninit::uninit();
        // SAFETY: `fstat` fills `status` when it succeeds.
        let status = unsafe {
            if libc::fstat(self.fd, status.as_mut_ptr()) != 0 {
                return None;
            }
            status.assume_init()
        };
        (status.st_mode & libc::S_IFMT != libc::S_IFCHR).then_some((status.st_dev, status.st_ino))
    }

    fn write_once(&self, bytes: &[u8]) -> io::Result<usize> {
        let blocked = BlockedSignals::new();
        // SAFETY: the pointer and length describe one live slice.
        let written = unsafe { libc::write(self.fd, bytes.as_ptr().cast(), bytes.len()) };
        let result = usize::try_from(written).map_err(|_| io::Error::last_os_error());
        let errno = result.as_ref().err().and_then(io::Error::raw_os_error);
        // A pipe that closes in mid-write gives a short count, and the signal all the same.
        let cut_short = matches!(result, Ok(count) if count < bytes.len());
        for (cause, signal) in WRITE_SIGNALS {
            if errno == Some(cause) || cut_short {
                blocked.discard_if_new(signal);
            }
        }
        result
    }

    fn wait_until_writable(&self) {
        let mut request = libc::pollfd { fd: self.fd, events: libc::POLLOUT, revents: 0 };
        // SAFETY: one valid `pollfd`. A failure shows up in the next write.
        unsafe { libc::poll(&mut request, 1, -1) };
    }
}

impl Write for Descriptor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.process != std::process::id() {
            return Ok(bytes.len());
        }
        loop {
            match self.write_once(bytes) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    self.wait_until_writable();
                }
                result => return result,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Blocks [`WRITE_SIGNALS`] in this thread while it lives; handlers are left alone.
struct BlockedSignals {
    old_mask: libc::sigset_t,
    pending_before: libc::sigset_t,
}

impl BlockedSignals {
    fn new() -> Self {
        let mask = signal_set(&WRITE_SIGNALS.map(|pair| pair.1));
        let mut old_mask = signal_set(&[]);
        // SAFETY: both sets are initialised.
        unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, &mask, &mut old_mask) };
        Self { old_mask, pending_before: pending_signals() }
    }

    fn discard_if_new(&self, signal: c_int) {
        // SAFETY: the sets are initialised, and `sigwait` returns at once for a pending signal.
        unsafe {
            if libc::sigismember(&pending_signals(), signal) == 1
                && libc::sigismember(&self.pending_before, signal) == 0
            {
                libc::sigwait(&signal_set(&[signal]), &mut 0);
            }
        }
    }
}

impl Drop for BlockedSignals {
    fn drop(&mut self) {
        // SAFETY: restores the mask that `new` saved.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.old_mask, std::ptr::null_mut()) };
    }
}

fn signal_set(signals: &[c_int]) -> libc::sigset_t {
    let mut set = MaybeUninit::zeroed();
    // SAFETY: `sigemptyset` initialises the set before it is used.
    unsafe {
        libc::sigemptyset(set.as_mut_ptr());
        for &signal in signals {
            libc::sigaddset(set.as_mut_ptr(), signal);
        }
        set.assume_init()
    }
}

fn pending_signals() -> libc::sigset_t {
    let mut set = signal_set(&[]);
    // SAFETY: the set is initialised.
    unsafe { libc::sigpending(&mut set) };
    set
}
