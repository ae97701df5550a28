//! Which extensions of CNF a caller is ready for.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Cnf,
    /// With `k` lines.
    Knf,
    /// With those, and with `a` lines under the header `p inccnf`.
    Icnf,
}
