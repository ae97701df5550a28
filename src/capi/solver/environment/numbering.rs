//! Numbers the solvers of one run of a program, so that each gets files of its own.
//!
//! A static variable would be copied by `fork` and reset by `dlclose`. The count therefore lives in
//! shared memory that is never unmapped. Forked processes inherit it, and a library that is loaded
//! again finds it by name among the mappings of its process. `exec` drops it, so a new run starts at 1.

use std::ffi::c_int;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub struct Numbering(&'static AtomicU64);

impl Numbering {
    /// All numberings with the same `key` share one count. Call it before the program can fork.
    pub fn shared(key: u64) -> Self {
        static PRIVATE: AtomicU64 = AtomicU64::new(0);
        let count = named::find_or_create(&format!("xorlib-solvers-{key:016x}"));
        Self(count.or_else(|| map(libc::MAP_ANONYMOUS, -1)).unwrap_or(&PRIVATE))
    }

    pub fn take(&self) -> u64 {
        self.0.fetch_add(1, Relaxed) + 1
    }
}

fn map(flags: c_int, fd: c_int) -> Option<&'static AtomicU64> {
    let anywhere = std::ptr::null_mut();
    let size = size_of::<AtomicU64>();
    let access = libc::PROT_READ | libc::PROT_WRITE;
    // SAFETY: a new mapping is aligned and initialised, and this one is never unmapped.
    unsafe {
        let address = libc::mmap(anywhere, size, access, libc::MAP_SHARED | flags, fd, 0);
        (address != libc::MAP_FAILED).then(|| AtomicU64::from_ptr(address.cast()))
    }
}

#[cfg(target_os = "linux")]
mod named {
    use std::ffi::CString;
    use std::fs::File;
    use std::io::Write;
    use std::os::fd::FromRawFd;
    use std::sync::atomic::AtomicU64;

    use crate::proof::Descriptor;

    pub fn find_or_create(name: &str) -> Option<&'static AtomicU64> {
        find(name).or_else(|| create(name))
    }

    fn find(name: &str) -> Option<&'static AtomicU64> {
        let mappings = std::fs::read("/proc/self/maps").ok()?;
        let mappings = String::from_utf8_lossy(&mappings);
        let ending = format!(" /memfd:{name} (deleted)");
        let line = mappings.lines().find(|line| line.ends_with(&ending))?;
        let address = usize::from_str_radix(line.split_once('-')?.0, 16).ok()?;
        // SAFETY: only `create` makes a mapping of this name, and it is never unmapped.
        Some(unsafe { AtomicU64::from_ptr(std::ptr::with_exposed_provenance_mut(address)) })
    }

    fn create(name: &str) -> Option<&'static AtomicU64> {
        let name = CString::new(name).ok()?;
        // glibc has a function for this call only from 2.27 on.
        // SAFETY: the name ends in a NUL.
        let fd = unsafe { libc::syscall(libc::SYS_memfd_create, name.as_ptr(), libc::MFD_CLOEXEC) };
        let fd = fd as libc::c_int;
        if fd < 0 {
            return None;
        }
        // SAFETY: a new descriptor is ours alone.
        let mut file = Descriptor::from(unsafe { File::from_raw_fd(fd) });
        file.write_all(&0_u64.to_ne_bytes()).ok()?;
        super::map(0, fd)
    }
}

#[cfg(not(target_os = "linux"))]
mod named {
    /// Other systems do not list their mappings by name.
    pub fn find_or_create(_: &str) -> Option<&'static std::sync::atomic::AtomicU64> {
        None
    }
}
