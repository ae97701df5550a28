//! Finds an *independent support*: a part of the projection whose values determine the rest of it.
//!
//! It has as many models as the projection, and hashes over it are shorter and easier.
//!
//! Invariant: it depends on the formula and the projection alone. The guarantee needs hashes that are
//! random once the support is known, so the seed must have no say here.

mod queries;
mod structure;

use super::problem::Problem;
use super::simplify::Simplified;
use super::workshop::Workshop;
use crate::types::Result;

pub struct Support {
    /// Ascending.
    pub variables: Vec<i32>,
    /// Whether a good share of their assignments are known to be models.
    pub is_dense: bool,
    /// The formula, in which few other variables are left.
    pub simplified: Simplified,
}

/// `problem` has the variables 1 to `largest`.
pub fn find(
    problem: &Problem,
    largest: usize,
    projection: &[i32],
    workshop: &mut Workshop,
) -> Result<Support> {
    workshop.report(format_args!("support: following gates and XORs"));
    let first = structure::shrink(problem, largest, projection, &mut || workshop.should_stop())?;
    workshop.report(format_args!("eliminating variables"));
    let mut simplified = Simplified::new(problem, largest, &first, &mut || workshop.should_stop())?;
    let shrunk = queries::shrink(&simplified.problem, largest, &first, workshop)?;
    let is_dense = shrunk.is_none();
    let mut support = shrunk.unwrap_or_else(|| first.clone());
    if support.len() < first.len() {
        simplified = simplified.again(largest, &support, &mut || workshop.should_stop())?;
    }
    support.sort_unstable();
    Ok(Support { variables: support, is_dense, simplified })
}
