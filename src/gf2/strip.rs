//! The unit in which dense elimination adds rows: a fixed number of words, aligned for vector loads.

/// Words in a strip. With this many, the tables of a panel fit a level-2 cache.
pub const STRIP: usize = 16;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Strip(pub [u64; STRIP]);
