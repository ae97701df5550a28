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
    /// The literals of the claim that are false, and so are no columns.
    false_lits: Vec<(Lit, u32)>,
    /// The negations of the premises.
    denied: Vec<Lit>,
    id: Option<ConstraintId>,
}

impl Evenness {
    /// Takes one off the room of `problem` if it can. `code` has its rows.
    pub fn tighten(problem: &mut Problem, code: &Code, proof: &mut Proof) -> Option<Self> {
        if problem.room == 0 || code.weight_is_odd()? == (problem.room % 2 == 1) {
            return None;
        }
        problem.room -= 1;
        let parity = proof.sum(code.origins());
        problem.parities.push(parity);
        let is_false = |lit: &&Lit| {
            problem.lits.binary_search(lit).is_err() && problem.premises.binary_search(lit).is_err()
        };
        Some(Self {
            parity,
            false_lits: problem.claim.lits.iter().filter(is_false).map(|&lit| (lit, 1)).collect(),
            denied: problem.premises.iter().map(|&premise| !premise).collect(),
            id: None,
        })
    }

    /// The lower room in the proof, which has the problem's claim as `claim`.
    pub fn bound(&mut self, claim: ConstraintId, proof: &mut Proof) -> ConstraintId {
        *self.id.get_or_insert_with(|| {
            let halves = proof.halves(self.parity);
            let Some(writer) = proof.veripb() else { return ConstraintId::NONE };
            let over_columns = writer.add_up([(claim, 1)], &self.false_lits);
            let id = writer.round_by_parity(Some(over_columns), halves, &self.denied);
            proof.delete(over_columns);
            id
        })
    }

    pub fn abandon(self, proof: &mut Proof) {
        if let Some(id) = self.id {
            proof.delete(id);
        }
    }
}
