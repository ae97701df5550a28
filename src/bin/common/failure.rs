//! How the program's functions fail.

/// Every error ends the program with its message and exit status 1, so no caller needs to know its type.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
