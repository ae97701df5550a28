//! The library's one error type.

use std::collections::TryReserveError;
use std::fmt;

use super::stop::Interrupted;

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A bad literal, pointer, descriptor or id.
    Argument,
    /// The call is not allowed at this point.
    State,
    /// An unknown option, or a value outside its range.
    Option,
    /// The proof or the formula could not be written.
    Io,
    /// A documented limit was reached, or memory ran out.
    Limit,
    /// The proof format cannot express this.
    Unsupported,
    /// The handle is in use by another call.
    Busy,
    /// The terminate callback asked to stop.
    Interrupted,
    /// A bug in xorlib.
    Internal,
}

/// An error, with a message that names its cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Box<str>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Box<str>>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn argument(message: impl Into<Box<str>>) -> Self {
        Self::new(ErrorKind::Argument, message)
    }

    pub(crate) fn state(message: impl Into<Box<str>>) -> Self {
        Self::new(ErrorKind::State, message)
    }

    pub(crate) fn limit(message: impl Into<Box<str>>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn internal(cause: &str) -> Self {
        Self::new(ErrorKind::Internal, format!("internal error: {cause}"))
    }

    pub(crate) fn from_panic(payload: &(dyn std::any::Any + Send)) -> Self {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        Self::internal(text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("panic"))
    }

    /// The kind of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self::limit("out of memory")
    }
}

impl From<Interrupted> for Error {
    fn from(_: Interrupted) -> Self {
        Self::new(ErrorKind::Interrupted, "interrupted")
    }
}
