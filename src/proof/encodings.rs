//! Matches the XORs that a scan has found with the ids of their clauses.

use rustc_hash::FxHashMap;

use super::ids::ConstraintId;
use crate::types::{Lit, Xor};

/// For each of `xors`, the ids of [`Xor::clauses`] in that order; `None` if one is not among `clauses`.
/// A clause that repeats a literal does not count: to the checker, that literal has the coefficient 2.
pub fn find_encodings<'a>(
    xors: &[Xor],
    clauses: impl Iterator<Item = (&'a [Lit], ConstraintId)>,
) -> impl Iterator<Item = Option<Box<[ConstraintId]>>> {
    let places: FxHashMap<&Xor, usize> = xors.iter().zip(0..).collect();
    let without_ids = |xor: &Xor| vec![ConstraintId::NONE; 1 << (xor.vars.len() - 1)];
    let mut encodings: Vec<_> = xors.iter().map(without_ids).collect();
    let mut sorted = Vec::new();
    let mut xor = Xor::default();
    for (clause, id) in clauses {
        clause.clone_into(&mut sorted);
        sorted.sort_unstable();
        xor.vars.clear();
        xor.vars.extend(sorted.iter().map(|lit| lit.var()));
        xor.rhs = sorted.iter().filter(|lit| !lit.is_positive()).count() % 2 == 0;
        if let Some(&place) = places.get(&xor) {
            encodings[place][Xor::place_of_clause(&sorted)] = id;
        }
    }
    encodings.into_iter().map(|ids| (!ids.contains(&ConstraintId::NONE)).then(|| ids.into()))
}
