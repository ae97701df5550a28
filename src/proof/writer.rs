//! The writer of a proof, in whichever format was chosen.

use std::ops::{Deref, DerefMut};

use super::drat::Drat;
use super::format::Format;
use super::veripb::VeriPb;

/// Dereferences to the steps that both formats have.
pub enum Writer {
    VeriPb(Box<VeriPb>),
    Drat(Box<Drat>),
}

impl Writer {
    /// Gives access to the steps that only VeriPB has.
    #[inline]
    pub fn as_veripb(&mut self) -> Option<&mut VeriPb> {
        match self {
            Self::VeriPb(writer) => Some(writer),
            Self::Drat(_) => None,
        }
    }
}

impl Deref for Writer {
    type Target = dyn Format;

    #[inline]
    fn deref(&self) -> &Self::Target {
        match self {
            Self::VeriPb(writer) => writer.as_ref(),
            Self::Drat(writer) => writer.as_ref(),
        }
    }
}

impl DerefMut for Writer {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::VeriPb(writer) => writer.as_mut(),
            Self::Drat(writer) => writer.as_mut(),
        }
    }
}
