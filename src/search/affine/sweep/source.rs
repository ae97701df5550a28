//! How a variable gets its value.

/// The numbers are places.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Input,
    /// A unit clause or an assumption.
    Fixed(bool),
    Gate(u32),
    Xor(u32),
    Sum(u32),
    /// With the columns that were known then.
    Table(u32, u16),
}
