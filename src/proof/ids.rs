//! Names for what a proof holds.

/// A constraint in the proof. Without a proof, every id is [`ConstraintId::NONE`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct ConstraintId(pub u64);

impl ConstraintId {
    /// No constraint.
    pub const NONE: Self = Self(0);

    /// Marks ids that count derived constraints. The checker numbers these after the whole formula,
    /// whose size is not known while the proof is streamed.
    const DERIVED: u64 = 1 << 62;

    /// Marks the ids that a host has given to our own constraints, in a proof that it owns.
    const HOSTED: u64 = 1 << 63;

    pub(super) fn hosted(id: u64) -> Self {
        Self(Self::HOSTED | id)
    }

    /// The id as a host knows it. A constraint under this id is not ours to delete.
    pub(crate) fn for_host(self) -> Self {
        Self(self.0 & !Self::HOSTED)
    }

    /// Whether we have derived this constraint, and so may delete it.
    pub(super) fn is_ours(self) -> bool {
        self.0 & (Self::DERIVED | Self::HOSTED) != 0
    }

    pub(super) fn derived(serial: u64) -> Self {
        Self(Self::DERIVED | serial)
    }

    pub(crate) fn derived_serial(self) -> Option<u64> {
        (self.0 & Self::DERIVED != 0).then_some(self.0 & !Self::DERIVED)
    }
}

/// An XOR that the proof knows how to derive when it is first needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ParityId(pub(super) u32);

impl ParityId {
    pub const NONE: Self = Self(u32::MAX);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The two inequalities of `sum of variables = rhs + even terms`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Halves {
    pub at_least: ConstraintId,
    pub at_most: ConstraintId,
}

impl Halves {
    /// In the order that lets a checker fix the helpers, and then the last variable, in one pass.
    pub fn as_hints(self) -> [ConstraintId; 3] {
        [self.at_most, self.at_least, self.at_most]
    }
}
