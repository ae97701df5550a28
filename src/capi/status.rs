//! The results of C calls. These numbers never change.

use std::ffi::c_int;

use crate::types::{ErrorKind, Result};

/// Success.
pub const XORLIB_OK: c_int = 0;
/// A null pointer, or a bad literal, descriptor or id. Nothing was changed.
pub const XORLIB_ERROR_ARGUMENT: c_int = 1;
/// The call is not allowed at this point. Nothing was changed.
pub const XORLIB_ERROR_STATE: c_int = 2;
/// An unknown option or counter, or a value out of range. Nothing was changed.
pub const XORLIB_ERROR_OPTION: c_int = 3;
/// The proof or formula could not be written. The handle stays failed.
pub const XORLIB_ERROR_IO: c_int = 4;
/// A documented limit was reached, or memory ran out.
pub const XORLIB_ERROR_LIMIT: c_int = 5;
/// The proof format cannot express this. Nothing was changed.
pub const XORLIB_ERROR_UNSUPPORTED: c_int = 6;
/// The handle is in use, by another thread or by the call that made this callback.
pub const XORLIB_ERROR_BUSY: c_int = 7;
/// The terminate callback stopped the call, which can be repeated.
pub const XORLIB_ERROR_INTERRUPTED: c_int = 8;
/// A bug in xorlib. The handle stays failed.
pub const XORLIB_ERROR_INTERNAL: c_int = 9;

pub fn status(result: Result<()>) -> c_int {
    match result.map_err(|error| error.kind()) {
        Ok(()) => XORLIB_OK,
        Err(ErrorKind::Argument) => XORLIB_ERROR_ARGUMENT,
        Err(ErrorKind::State) => XORLIB_ERROR_STATE,
        Err(ErrorKind::Option) => XORLIB_ERROR_OPTION,
        Err(ErrorKind::Io) => XORLIB_ERROR_IO,
        Err(ErrorKind::Limit) => XORLIB_ERROR_LIMIT,
        Err(ErrorKind::Unsupported) => XORLIB_ERROR_UNSUPPORTED,
        Err(ErrorKind::Busy) => XORLIB_ERROR_BUSY,
        Err(ErrorKind::Interrupted) => XORLIB_ERROR_INTERRUPTED,
        Err(ErrorKind::Internal) => XORLIB_ERROR_INTERNAL,
    }
}
