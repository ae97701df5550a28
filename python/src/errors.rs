//! Translates errors into Python's exceptions.

use std::collections::TryReserveError;
use std::io;
use std::path::Path;

use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyTimeoutError, PyValueError};
use xorlib::{Error, ErrorKind};

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Argument | ErrorKind::Option => PyValueError::new_err(message),
        ErrorKind::Io => PyOSError::new_err(message),
        ErrorKind::Limit => PyMemoryError::new_err(message),
        // What a signal handler has raised is reported before this, so only a time limit is left.
        ErrorKind::Interrupted => PyTimeoutError::new_err("the call ran out of time"),
        _ => PyRuntimeError::new_err(message),
    }
}

pub fn out_of_memory(error: TryReserveError) -> PyErr {
    exception(error.into())
}

/// The exception for a file that cannot be used. It passes on the error number, from which `OSError`
/// picks the fitting subclass, such as `FileNotFoundError`.
pub fn file_exception(error: io::Error, path: &Path) -> PyErr {
    PyOSError::new_err((error.raw_os_error(), error.to_string(), path.as_os_str().to_owned()))
}
