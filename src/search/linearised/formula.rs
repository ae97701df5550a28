//! A copy of the formula in which elimination sees through products.
//!
//! Once x is true, `z = x & y` says `z = y`, which is linear. So the copy gets a *helper* variable
//! `e = z ^ y` and the clause `~x ~e`: x then propagates `~e`, and the matrix has the equation. With more
//! inputs, the clause waits for all but y. Each input gets its turn as y.

use crate::detect::Gate;
use crate::engine::{Constraints, InputXor};
use crate::proof::{ConstraintId, HelperNames, ParityId, Proof};
use crate::types::{Lit, Xor};

struct Helper {
    /// Its XOR and its clause in the copy.
    xor: usize,
    clause: usize,
    output: Lit,
    gate_clauses: Vec<ConstraintId>,
}

#[derive(Default)]
pub struct Linearised {
    /// It has no absorbed clauses and no dormant XORs. The user's variables keep their places.
    pub constraints: Constraints,
    helpers: Vec<Helper>,
    /// Set once the helpers are defined in the proof.
    names: Option<HelperNames>,
}

impl Linearised {
    pub fn new<'a>(original: &Constraints, gates: impl Iterator<Item = &'a Gate>) -> Self {
        let mut constraints = original.without_redundancy();
        let mut helpers = Vec::new();
        for gate in gates {
            for &input in &gate.inputs {
                let helper = constraints.vars.add_helper().lit(true);
                let ids = gate.clauses.iter().map(|&clause| original.clause_id(clause as usize));
                helpers.push(Helper {
                    xor: constraints.xors.len(),
                    clause: constraints.clauses.len(),
                    output: gate.output,
                    gate_clauses: ids.collect(),
                });
                let others = gate.inputs.iter().filter(|&&other| other != input);
                let clause: Vec<_> = others.chain([&helper]).map(|&lit| !lit).collect();
                constraints.push_clause(&clause, ConstraintId::NONE);
                let xor = Xor::from_literals(&[helper, gate.output, input], false);
                constraints.push_native(xor, ParityId::NONE);
            }
        }
        Self { constraints, helpers, names: None }
    }

    /// Must come before each turn that writes to the proof; the first call defines the helpers. Only
    /// one search may use the copy with a proof, since it deletes their clauses when it is done.
    pub fn enter(&mut self, proof: &mut Proof) {
        let Some(writer) = proof.veripb() else { return };
        if let Some(names) = self.names {
            writer.use_helpers(names);
            return;
        }
        let names = writer.reserve_helpers(self.helpers.len());
        self.names = Some(names);
        writer.use_helpers(names);
        for helper in &self.helpers {
            define(helper, &mut self.constraints, proof);
        }
    }

    /// Deletes the XORs of the helpers from the proof, after the search has deleted what it had.
    pub fn release(self, proof: &mut Proof) {
        if self.names.is_some() {
            for helper in &self.helpers {
                proof.release(self.constraints.xors[helper.xor].parity);
            }
        }
    }
}

fn define(helper: &Helper, constraints: &mut Constraints, proof: &mut Proof) {
    let InputXor { xor, parity, .. } = &mut constraints.xors[helper.xor];
    let writer = proof.veripb().expect("helpers are defined only in VeriPB");
    let mut definition = Vec::new();
    for clause in xor.clauses() {
        // The helper is the newest of the three variables, so its literal comes last.
        definition.push(writer.define(&clause, clause[2]));
    }
    *parity = proof.parity_of_clauses(xor, &definition);
    proof.halves(*parity);

    // Propagation refutes the opposite of the helper's clause once the output has a value.
    let clause = constraints.clauses.get(helper.clause);
    let mut hints = [&helper.gate_clauses[..], &definition].concat();
    let if_output = proof.derive(&[clause, &[!helper.output]].concat(), &hints);
    hints.insert(0, if_output);
    constraints.clause_ids[helper.clause] = proof.derive(clause, &hints);
    for spent in definition {
        proof.delete(spent);
    }
    proof.delete(if_output);
}
