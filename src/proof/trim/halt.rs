//! Why trimming ends early.

use std::collections::TryReserveError;
use std::io;

use crate::types::{Error, Interrupted};

pub enum Halt {
    /// The proof is not understood, or too little of it could go.
    Declined,
    Io(io::Error),
    Failed(Error),
}

impl From<io::Error> for Halt {
    fn from(cause: io::Error) -> Self {
        Self::Io(cause)
    }
}

impl From<Interrupted> for Halt {
    fn from(cause: Interrupted) -> Self {
        Self::Failed(cause.into())
    }
}

impl From<TryReserveError> for Halt {
    fn from(cause: TryReserveError) -> Self {
        Self::Failed(cause.into())
    }
}

/// Lengthens `list` to at least `len`. Running out of memory is an error, since the proof is still good.
pub fn lengthen<T: Clone>(list: &mut Vec<T>, len: usize, filler: T) -> Result<(), Halt> {
    if len > list.len() {
        list.try_reserve(len - list.len())?;
        list.resize(len, filler);
    }
    Ok(())
}
