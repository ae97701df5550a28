//! Linear algebra over GF(2): packed rows, vector kernels, dense and sparse elimination.

pub(crate) mod bits;
mod dense;
mod kernel;
mod panel;
pub(crate) mod sparse;
mod strip;

pub use dense::BitMatrix;
pub use kernel::Kernel;
