//! The descriptors that a handle writes to.

use std::ffi::c_int;

use crate::proof::Descriptor;
use crate::types::{Error, Result};

#[derive(Clone, Copy)]
pub enum Role {
    Proof,
    Formula,
}

#[derive(Default)]
pub struct OutputFiles([Option<(libc::dev_t, libc::ino_t)>; 2]);

impl OutputFiles {
    /// Passes `fd` to `set`, unless the other role writes to the same file.
    pub fn assign(
        &mut self,
        role: Role,
        fd: c_int,
        set: impl FnOnce(Descriptor) -> Result<()>,
    ) -> Result<()> {
        let descriptor = Descriptor::new(fd)?;
        let identity = descriptor.identity();
        if identity.is_some() && identity == self.0[1 - role as usize] {
            return Err(Error::argument("the proof and the formula cannot go to the same file"));
        }
        set(descriptor)?;
        self.0[role as usize] = identity;
        Ok(())
    }
}
