//! The XORs of a query, rewritten as rows over the columns of a weight bound.
//!
//! A *column* is a free literal of the bound, and is *set* when it is true. Variables that have a value
//! are folded into the parity of the row.

use rustc_hash::FxHashMap;

use crate::engine::InputXor;
use crate::gf2::sparse;
use crate::proof::{ParityId, Proof};
use crate::types::{Lit, Var, Xor};

/// An XOR, after the variables that only XORs have were eliminated as far as that is cheap.
#[derive(Clone)]
pub struct Row {
    pub columns: Vec<u32>,
    /// Its free variables outside the bound.
    pub others: Vec<Var>,
    /// Whether the set columns and the true `others` are odd in number.
    pub is_odd: bool,
    /// The assumptions that went into `is_odd`.
    pub assumed: Vec<Lit>,
    pub parity: ParityId,
}

/// What a variable is to the problem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The column, and its literal.
    Column(u32, Lit),
    /// This literal is true, by unit propagation or by assumption.
    Fixed(Lit),
    Assumed(Lit),
    Other,
}

/// Makes a row of each equation that elimination has left of `xors`. Every parity that this notes in the
/// proof is appended to `owned`, for the caller to release.
pub fn make_rows(
    xors: &[&InputXor],
    reduced: sparse::Reduced,
    roles: &[Role],
    proof: &mut Proof,
    owned: &mut Vec<ParityId>,
) -> Vec<Row> {
    let mut by_origin: Vec<ParityId> = xors.iter().map(|input| input.parity).collect();
    for origins in &reduced.sums {
        by_origin.push(proof.sum(origins.iter().map(|&origin| by_origin[origin as usize])));
    }
    owned.extend(&by_origin[xors.len()..]);
    let mut units = FxHashMap::default();
    let mut rows = Vec::with_capacity(reduced.rows.len());
    for equation in reduced.rows {
        let parity = by_origin[equation.origin as usize];
        let is_odd = equation.rhs;
        let mut row = Row { columns: vec![], others: vec![], is_odd, assumed: vec![], parity };
        let mut parts = Vec::new();
        for var in equation.columns.into_iter().map(Var) {
            match roles[var.index()] {
                Role::Other => row.others.push(var),
                Role::Column(column, lit) => {
                    row.columns.push(column);
                    row.is_odd ^= !lit.is_positive();
                }
                Role::Assumed(lit) => {
                    row.assumed.push(lit);
                    row.is_odd ^= lit.is_positive();
                }
                Role::Fixed(lit) => {
                    row.is_odd ^= lit.is_positive();
                    let unit = units.entry(var).or_insert_with(|| {
                        let unit =
                            proof.encoded_parity(&Xor { vars: vec![var], rhs: lit.is_positive() });
                        owned.push(unit);
                        unit
                    });
                    parts.push(*unit);
                }
            }
        }
        // Adding the unit of a fixed variable cancels that variable in the proof too.
        if !parts.is_empty() {
            row.parity = proof.sum(parts.into_iter().chain([parity]));
            owned.push(row.parity);
        }
        rows.push(row);
    }
    rows
}
