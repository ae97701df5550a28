//! Reads and writes that wait. The standard streams are shared with other programs, any of which
//! may have made them non-blocking.

use std::ffi::{c_int, c_short};
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;

use crate::failure::Result;
use crate::process;

/// Waits until `fd` is ready, or a signal comes. An error is left for the next read or write to report.
fn wait_for(fd: c_int, events: c_short) {
    // SAFETY: one valid `pollfd`.
    unsafe { libc::poll(&mut libc::pollfd { fd, events, revents: 0 }, 1, -1) };
}

/// Does not allocate, so it can say that memory has run out.
pub fn write_all(fd: c_int, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        // SAFETY: the pointer and length describe one live slice.
        match unsafe { libc::write(fd, bytes.as_ptr().cast(), bytes.len()) } {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            count @ 1.. => bytes = &bytes[count as usize..],
            _ => match io::Error::last_os_error() {
                error if error.kind() == io::ErrorKind::WouldBlock => wait_for(fd, libc::POLLOUT),
                error if error.kind() == io::ErrorKind::Interrupted => {}
                error => return Err(error),
            },
        }
    }
    Ok(())
}

pub fn print(text: &[u8]) -> Result<()> {
    let written = write_all(libc::STDOUT_FILENO, text);
    Ok(written.map_err(|cause| format!("cannot write to standard output: {cause}"))?)
}

/// Waits for input until the program is asked to stop: the signal ends the wait, and the retry fails.
pub struct Stoppable<'a>(pub &'a File);

impl Read for Stoppable<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !process::is_stop_requested() {
            match self.0.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    wait_for(self.0.as_raw_fd(), libc::POLLIN);
                }
                result => return result,
            }
        }
        Err(io::Error::other("stopped"))
    }
}

/// Writes all that is read from `input` to `copy` as well.
pub struct Copying<'a, R> {
    pub input: R,
    pub copy: &'a File,
}

impl<R: Read> Read for Copying<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        let failure = |cause| io::Error::other(format!("cannot keep a copy to check: {cause}"));
        self.copy.write_all(&buffer[..count]).map_err(failure)?;
        Ok(count)
    }
}
