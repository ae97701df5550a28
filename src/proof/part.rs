//! Proofs that are written beside the main one, and later become a part of it.
//!
//! A part cites the input by absolute ids and its own steps by relative ones, so it can be inserted
//! anywhere. The names of its helper variables start with a letter that the main proof does not use.
//! A part ends by deleting everything but a few lemmas that mention no helper, so the next part can use
//! the same names again.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;

use super::descriptor::Descriptor;
use super::format::Format;
use super::ids::ConstraintId;
use super::logger::Proof;
use super::sink::Sink;
use super::veripb::VeriPb;
use crate::types::{Error, ErrorKind, Result};

const ROLE: &str = "part of a proof in the folder for temporary files";
const DISCARD_INTERVAL: u64 = 1 << 24;

/// A nameless file that holds a part.
pub struct Spool {
    file: File,
    /// The process that made the file. A forked child shares the file, and must not discard any of it.
    process: u32,
}

impl Spool {
    /// Frees the space of the first `bytes`, so that the disk never holds a part twice.
    fn discard(&self, bytes: u64) {
        const MODE: i32 = libc::FALLOC_FL_PUNCH_HOLE | libc::FALLOC_FL_KEEP_SIZE;
        if self.process == std::process::id() {
            // SAFETY: the descriptor is ours. Where this fails, the space is freed with the file.
            unsafe { libc::fallocate(self.file.as_raw_fd(), MODE, 0, bytes as libc::off_t) };
        }
    }
}

/// A part that is complete.
pub struct Part<'a> {
    spool: &'a Spool,
    /// The constraints that it derives, of which the last `lemmas` stay.
    derived: u64,
    lemmas: u64,
}

fn failure(verb: &str, cause: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot {verb} the {ROLE}: {cause}"))
}

impl Proof {
    /// Starts a part, and returns it with the file that it is written to. Tell it of the input's XORs
    /// with [`Self::adopt_parity`].
    pub fn new_part() -> Result<(Self, Spool)> {
        let file = tempfile::tempfile().map_err(|cause| failure("create", cause))?;
        let written = file.try_clone().map_err(|cause| failure("create", cause))?;
        let sink = Sink::new(Box::new(Descriptor::from(written)), ROLE);
        let spool = Spool { file, process: std::process::id() };
        Ok((Self::with_writer(VeriPb::part(sink)), spool))
    }

    /// Reserves an id in this part for a constraint that the main proof has derived. Call it before any
    /// step, once for each of the `imports` that [`Self::append_part`] will be given, in their order.
    pub fn import(&mut self) -> ConstraintId {
        let Some(writer) = self.veripb() else { return ConstraintId::NONE };
        ConstraintId::derived(writer.count_inserted(1))
    }

    /// Ends a part, of which only `lemmas` will stay.
    pub fn close_part<'a>(
        &mut self,
        spool: &'a Spool,
        lemmas: &[ConstraintId],
    ) -> Result<Part<'a>> {
        let derived = self.veripb().expect("a part is in VeriPB").keep_only(lemmas);
        self.flush()?;
        Ok(Part { spool, derived, lemmas: lemmas.len() as u64 })
    }

    /// Copies `imports` and then `part` into this proof, and returns the ids that its lemmas have here.
    pub fn append_part(&mut self, part: &Part, imports: &[ConstraintId]) -> Vec<ConstraintId> {
        let writer = self.veripb().expect("threads are refused in DRAT");
        for &id in imports {
            writer.add_up([(id, 1)], &[]);
        }
        let sink = writer.sink_mut();
        let mut block = vec![0; 1 << 18];
        let mut offset = 0;
        while sink.status().is_ok() {
            // Reading at an offset does not move the file's position, which a forked child shares.
            match part.spool.file.read_at(&mut block, offset) {
                Ok(0) => break,
                Ok(size) => {
                    sink.copy(&block[..size]);
                    offset += size as u64;
                    if offset % DISCARD_INTERVAL == 0 {
                        part.spool.discard(offset);
                    }
                }
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => sink.fail(failure("read", cause)),
            }
        }
        let last = writer.count_inserted(part.derived - imports.len() as u64);
        (last + 1 - part.lemmas..=last).map(ConstraintId::derived).collect()
    }
}
