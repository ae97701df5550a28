//! The constraints that a file can have.

/// One constraint of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint<'a> {
    /// At least one of the literals is true.
    Clause(&'a [i32]),
    /// An odd number of the literals is true.
    Xor(&'a [i32]),
}

/// One constraint of a file, of any kind that this version can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Line<'a> {
    /// At least one of the literals is true.
    Clause(&'a [i32]),
    /// An odd number of the literals is true.
    Xor(&'a [i32]),
    /// At least this many of the literals are true, each occurrence counted.
    AtLeast(usize, &'a [i32]),
}

/// One constraint or soft clause of a file that may be WCNF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry<'a> {
    /// It must hold.
    Hard(Line<'a>),
    /// A model costs this weight if none of the literals is true.
    Soft(u64, &'a [i32]),
}
