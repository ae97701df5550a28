//! The writer of a proof, in whichever format was chosen.

use std::ops::{Deref, DerefMut};

use super::drat::Drat;
use super::format::Format;
use super::ids::ConstraintId;
use super::veripb::{HelperNames, VeriPb};
use crate::types::Lit;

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

    pub fn reserve_helpers(&mut self, count: usize) -> HelperNames {
        match self {
            Self::VeriPb(writer) => writer.reserve_helpers(count),
            Self::Drat(writer) => HelperNames::numbered(writer.reserve_helpers(count), count),
        }
    }

    pub fn use_helpers(&mut self, names: HelperNames) {
        match self {
            Self::VeriPb(writer) => writer.use_helpers(names),
            Self::Drat(writer) => writer.use_helpers(names.numbers()),
        }
    }

    /// DRAT takes the first literal of any clause as its witness.
    pub fn define(&mut self, clause: &[Lit]) -> ConstraintId {
        match self {
            Self::VeriPb(writer) => writer.define(clause, clause[0]),
            Self::Drat(writer) => writer.derive(clause, &[], None),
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
