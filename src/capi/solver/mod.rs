//! The solver's C calls: those of IPASIR, and the extensions to it.

mod costs;
mod environment;
mod extensions;
mod ipasir;
mod session;

pub use self::environment::read_environment;
