//! The two questions that a file can ask.

use std::path::Path;

/// Whether a file asks for any model, or for a cheapest one.
///
/// A header or an `h` line tells. A file with neither is valid as both, so its reader must be told.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// Every number is a literal.
    #[default]
    Cnf,
    /// Each clause starts with its weight, or with `h` if it is hard.
    Wcnf,
}

impl Kind {
    /// WCNF for a name that ends in `.wcnf`, also before `.gz`, `.xz` or `.bz2`, and otherwise CNF.
    pub fn of_name(path: impl AsRef<Path>) -> Self {
        let name = path.as_ref().to_string_lossy().to_ascii_lowercase();
        let endings = [".wcnf", ".wcnf.gz", ".wcnf.xz", ".wcnf.bz2"];
        if endings.iter().any(|ending| name.ends_with(ending)) { Self::Wcnf } else { Self::Cnf }
    }
}
