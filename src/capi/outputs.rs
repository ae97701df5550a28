//! The descriptors that a handle writes to.

use crate::proof::Descriptor;
use crate::types::{Error, Result};

#[derive(Clone, Copy)]
pub enum Role {
    Proof,
    Formula,
}

#[derive(Clone, Copy)]
struct OutputFile {
    identity: Option<(libc::dev_t, libc::ino_t)>,
    process: u32,
}

#[derive(Default)]
pub struct OutputFiles([Option<OutputFile>; 2]);

impl OutputFiles {
    /// Passes `descriptor` to `set`, unless the other role writes to the same file.
    pub fn assign(
        &mut self,
        role: Role,
        descriptor: Descriptor,
        set: impl FnOnce(Descriptor) -> Result<()>,
    ) -> Result<()> {
        let identity = descriptor.identity();
        let other = self.0[1 - role as usize].and_then(|file| file.identity);
        if identity.is_some() && identity == other {
            return Err(Error::argument("the proof and the formula cannot go to the same file"));
        }
        set(descriptor)?;
        self.0[role as usize] = Some(OutputFile { identity, process: std::process::id() });
        Ok(())
    }

    /// Runs `conclude`, and forgets the files. Success tells the caller that the files are complete. A
    /// forked child writes nothing to them, so it gets an error.
    pub fn conclude(&mut self, conclude: impl FnOnce() -> Result<()>) -> Result<()> {
        let inherited = self.0.iter().flatten().find(|file| file.process != std::process::id());
        if let Some(file) = inherited {
            return Err(Error::state(format!(
                "the proof belongs to process {}, and nothing is written to it after a fork",
                file.process
            )));
        }
        conclude()?;
        *self = Self::default();
        Ok(())
    }
}
