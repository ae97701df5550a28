//! Finds XORs over *terms*: small functions that have no variable of their own, as in `a ^ b ^ (c | d)`.
//!
//! The clauses of such an XOR form a *group*. No clause need have all variables of its group, so a window
//! grows from one clause (`window.rs`) until the truth table of the clauses within it is a sum of terms over
//! disjoint variables (`table.rs`). That takes only sums of three or more, since every gate is a sum of two.
//! The terms that are known by then tell the groups of the remaining clauses, however short their XORs are.
//!
//! Invariant: the clauses of a reported XOR together say exactly what it says.

mod finder;
mod sample;
mod supports;
mod table;
mod window;

pub use self::finder::{TermXors, find_term_xors};
pub use self::sample::sample_has_terms;
