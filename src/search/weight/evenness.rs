//! Lowers a bound that no solution can meet exactly.
//!
//! In many codes the rows add up to one that has every column. All solutions then have weights of the same
//! parity, so that a bound of 17 is a bound of 16. That leaves about a third of a tree.

use super::code::Code;
use super::problem::Problem;
use crate::proof::{ConstraintId, ParityId, Proof};
use crate::types::Lit;

pub struct Evenness {
    /// The XOR of all columns.
    parity: ParityId,
    /// The negations of the premises.
    denied: Vec<Lit>,
    id: Option<ConstraintId>,
}

impl Evenness {
    /// Takes one off the room of `problem` if it can. `code` has its rows, unless they are too many.
    pub fn tighten(problem: &mut Problem, code: Option<&Code>, proof: &mut Proof) -> Option<Self> {
        let room = problem.budget.room;
        if room == 0 || !problem.budget.is_uniform {
            return None;
        }
        let is_odd = code.map_or_else(|| parity_of_all_checks(problem), Code::weight_is_odd)?;
        if is_odd == (room % 2 == 1) {
            return None;
        }
        problem.budget.room -= 1;
        let parity = match code {
            Some(code) => proof.sum(code.origins()),
            None => proof.sum(problem.checks().map(|row| row.parity)),
        };
        problem.parities.push(parity);
        let denied = problem.premises.iter().map(|&premise| !premise).collect();
        Some(Self { parity, denied, id: None })
    }

    /// The lower room in the proof, which has the higher one as `bound`.
    pub fn bound(&mut self, bound: ConstraintId, proof: &mut Proof) -> ConstraintId {
        *self.id.get_or_insert_with(|| {
            let halves = proof.halves(self.parity);
            let Some(writer) = proof.veripb() else { return ConstraintId::NONE };
            writer.round_by_parity(Some(bound), halves, &self.denied)
        })
    }

    pub fn abandon(self, proof: &mut Proof) {
        if let Some(id) = self.id {
            proof.delete(id);
        }
    }
}

/// Whether the sum of all checks is odd, if it has every column.
fn parity_of_all_checks(problem: &Problem) -> Option<bool> {
    let mut has_column = vec![false; problem.lits.len()];
    let mut is_odd = false;
    for row in problem.checks() {
        is_odd ^= row.is_odd;
        for &column in &row.columns {
            has_column[column as usize] ^= true;
        }
    }
    (!has_column.contains(&false)).then_some(is_odd)
}
