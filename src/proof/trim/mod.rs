//! Leaves out of a finished VeriPB proof the steps that its conclusion does not need.
//!
//! One pass goes backwards and finds the last use of each constraint (`mark.rs`). Another copies the steps
//! that have one (`rewrite.rs`). Both read only the ids in a line, and never the formula, so they are many
//! times as fast as the checker. Memory is a few bytes for each step.
//!
//! Nothing here needs to be trusted: the checker judges the trimmed proof as it would any other.

mod halt;
mod lines;
mod mark;
mod rewrite;
mod step;

use std::fs::File;
use std::io::Write;

use self::halt::Halt;
use crate::types::{Error, ErrorKind, Result, Stop, guard};

/// Writes to `trimmed` a shorter form of `proof`, which a [`Solver`](crate::Solver) has finished.
///
/// What stays is the conclusion, the `query` labels and comments, and the steps that these rest on.
///
/// Returns `false`, and writes nothing, if that would hardly speed up checking, or if the file is anything but a
/// VeriPB proof of ours that refutes the formula or some assumptions, or bounds a cost. After an error or an interrupt,
/// `trimmed` may hold a part. `proof` is only read, but its position moves.
pub fn trim_proof(proof: &File, mut trimmed: impl Write, stop: Stop) -> Result<bool> {
    guard(|| match trim(proof, &mut trimmed, stop) {
        Ok(()) => Ok(true),
        Err(Halt::Declined) => Ok(false),
        Err(Halt::Io(cause)) => {
            Err(Error::new(ErrorKind::Io, format!("cannot trim the proof: {cause}")))
        }
        Err(Halt::Failed(error)) => Err(error),
    })
}

fn trim(proof: &File, trimmed: &mut dyn Write, stop: Stop) -> std::result::Result<(), Halt> {
    let metadata = proof.metadata()?;
    if !metadata.is_file() {
        return Err(Halt::Declined);
    }
    let last_uses = mark::last_uses(proof, metadata.len(), stop)?;
    match rewrite::copy_needed(proof, last_uses, trimmed, stop) {
        Err(Halt::Declined) => Err(std::io::Error::other("it changed meanwhile").into()),
        outcome => outcome,
    }
}
