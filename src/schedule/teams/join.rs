//! The steps of the main proof that come before and after those of a team's workers.

use std::sync::Arc;

use super::board::{Board, Origin};
use crate::engine::{Case, Constraints, Formula};
use crate::proof::{ConstraintId, Halves, HelperNames, Loom, Proof};
use crate::search::{Outcome, Query};
use crate::types::{Lit, Options, Result};

/// What the workers' proofs take from the main one.
pub struct Preamble {
    /// For each native XOR.
    halves: Vec<Halves>,
    /// The helper variables of the cubes.
    cases: Vec<Case>,
    names: HelperNames,
}

impl Preamble {
    pub fn new(query: &mut Query) -> Self {
        let natives = query.constraints.xors.iter().filter(|input| input.native_line.is_some());
        let halves = natives.map(|input| query.proof.halves(input.parity)).collect();
        Self { halves, cases: Vec::new(), names: HelperNames::default() }
    }

    /// Defines the helper variables of a splitter in the main proof. If there are any, this must come
    /// before the first worker is made.
    pub fn define(&mut self, cases: &[Case], proof: &mut Proof) {
        self.cases = cases.to_vec();
        let Some(writer) = proof.veripb() else { return };
        self.names = writer.reserve_helpers(cases.len());
        for (index, case) in self.cases.iter_mut().enumerate() {
            case.ids = writer.split_as(self.names, index, &case.slots, case.depth);
        }
    }

    /// The formula of a worker. With a `loom`, it has a strand of the proof.
    pub fn copy(
        &self,
        original: &Constraints,
        options: Options,
        loom: Option<Arc<Loom>>,
    ) -> Result<Formula> {
        let proof = loom.map(Proof::strand).unwrap_or_default();
        let mut copy = Formula::copy_of(original, &self.halves, options, proof)?;
        if let Some(writer) = copy.proof.veripb() {
            writer.use_helpers(self.names);
        }
        for case in &self.cases {
            copy.constraints.vars.add_helper();
            copy.constraints.cases.push(case.clone());
        }
        Ok(copy)
    }

    pub fn retire(self, proof: &mut Proof) {
        for case in self.cases {
            proof.delete(case.ids.at_most);
            proof.delete(case.ids.more);
        }
    }
}

/// Resolves the workers' lemmas into the lemma `goal`. The outcome rests on no step of theirs.
pub fn conclude(board: &Board, goal: usize, preamble: &Preamble, proof: &mut Proof) -> Outcome {
    let failed = board.lemmas[goal].core.clone();
    let Some(writer) = proof.veripb() else {
        return Outcome::Unsat { failed, hints: Vec::new(), spent: Vec::new() };
    };
    // Without cases, the helpers that have names now are those of a stand-in.
    if !preamble.cases.is_empty() {
        writer.use_helpers(preamble.names);
    }
    let mut ids = vec![ConstraintId::NONE; board.lemmas.len()];
    for lemma in board.ancestry(goal) {
        let clause: Vec<Lit> = board.lemmas[lemma].core.iter().map(|&lit| !lit).collect();
        ids[lemma] = match board.lemmas[lemma].origin {
            Origin::Worker(id) => proof.derive(&clause, &[id]),
            Origin::Resolvent(halves) => {
                let hints = halves.map(|half| ids[half]);
                let resolvent = proof.derive(&clause, &hints);
                for spent in hints {
                    proof.delete(spent);
                }
                resolvent
            }
        };
    }
    Outcome::Unsat { failed, hints: vec![ids[goal]], spent: vec![ids[goal]] }
}
