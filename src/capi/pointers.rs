//! Checked conversions of C arguments, shared by every export.

use std::borrow::Cow;
use std::ffi::{CStr, c_char, c_int, c_void};

use crate::types::{Error, ErrorKind, Result, Statistics};

fn null(name: &str) -> Error {
    Error::argument(format!("'{name}' is a null pointer"))
}

/// # Safety
/// A non-null `data` must point to `count` values that outlive `'a`.
pub unsafe fn array<'a, T>(data: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    if data.is_null() {
        return Err(null(name));
    }
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(Error::argument(format!("{count} cannot be the length of '{name}'")));
    }
    // SAFETY: the caller's promise, with null and impossible lengths ruled out.
    Ok(unsafe { std::slice::from_raw_parts(data, count) })
}

/// # Safety
/// A non-null `text` must end in a NUL and outlive `'a`.
pub unsafe fn string<'a>(text: *const c_char, name: &str) -> Result<Cow<'a, str>> {
    if text.is_null() {
        return Err(null(name));
    }
    // SAFETY: the caller's promise.
    Ok(unsafe { CStr::from_ptr(text) }.to_string_lossy())
}

/// A place for a result, which C may have left uninitialised.
pub type Out<'a, T> = Option<&'a mut std::mem::MaybeUninit<T>>;

pub fn required<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| null(name))
}

pub fn store<T>(out: Out<T>, value: T) {
    if let Some(out) = out {
        out.write(value);
    }
}

pub fn parity(rhs: c_int) -> Result<bool> {
    match rhs {
        0 | 1 => Ok(rhs == 1),
        _ => Err(Error::argument(format!("the right-hand side of an XOR is 0 or 1, not {rhs}"))),
    }
}

pub fn counter(statistics: &Statistics, name: &str) -> Result<u64> {
    let found = statistics.named().find(|&(known, _)| known == name).map(|(_, value)| value);
    found.ok_or_else(|| {
        let known: Vec<_> = statistics.named().map(|(known, _)| known).collect();
        let message = format!("unknown counter '{name}'; the counters are {}", known.join(", "));
        Error::new(ErrorKind::Option, message)
    })
}

/// Copies a struct that starts with its own size. One from a later header is accepted as long as
/// the fields unknown here are zero.
///
/// # Safety
/// A non-null `source` must point to as many bytes as its first field says.
pub unsafe fn sized_struct<T: Copy>(source: *const T, name: &str) -> Result<T> {
    if source.is_null() {
        return Err(null(name));
    }
    // SAFETY: the size comes first, and the rest is read only as far as it allows.
    unsafe {
        let size = source.cast::<usize>().read();
        if !(size_of::<T>()..=4096).contains(&size) {
            return Err(Error::argument(format!("'{name}' has size {size}; set it with sizeof")));
        }
        let unknown = array(source.add(1).cast::<u8>(), size - size_of::<T>(), name)?;
        if unknown.iter().any(|&byte| byte != 0) {
            let message = format!("'{name}' sets fields that this version of xorlib does not have");
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        Ok(source.read())
    }
}

/// The caller's pointer, which is only ever passed back to its callbacks.
#[derive(Clone, Copy)]
pub struct UserData(pub *mut c_void);

// SAFETY: callbacks run only inside a call on their handle, on the thread that the caller chose.
unsafe impl Send for UserData {}

impl UserData {
    /// A closure that calls this captures the wrapper, and not the bare pointer.
    pub fn get(self) -> *mut c_void {
        self.0
    }
}
