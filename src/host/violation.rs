//! Finds the XOR or bound that a host's full assignment violates.

use crate::engine::Constraints;
use crate::proof::{ConstraintId, ParityId, Proof};
use crate::types::{Error, Lit, Result, Value, Var};

pub struct Violation {
    violated: Violated,
    /// It follows from the violated constraint, and the assignment falsifies it.
    pub clause: Vec<Lit>,
}

enum Violated {
    Xor(ParityId),
    Bound(ConstraintId),
}

impl Violation {
    /// The first that there is under `values`. Only a recovered XOR may have an unassigned variable.
    pub fn find(constraints: &Constraints, values: &[Value]) -> Result<Option<Self>> {
        let is_unassigned = |var: &Var| values[var.index()] == Value::Unassigned;
        let is_true = |lit: Lit| values[lit.var().index()] == lit.is_positive().into();
        let lacking = |var: Var| {
            Error::argument(format!("the model lacks variable {}", constraints.vars.number(var)))
        };
        for input in &constraints.xors {
            let vars = &input.xor.vars;
            if let Some(var) = vars.iter().copied().find(is_unassigned) {
                if input.native_line.is_none() {
                    continue;
                }
                return Err(lacking(var));
            }
            if vars.iter().fold(input.xor.rhs, |odd, var| odd ^ is_true(var.lit(true))) {
                let clause = vars.iter().map(|var| var.lit(is_true(var.lit(false)))).collect();
                return Ok(Some(Self { violated: Violated::Xor(input.parity), clause }));
            }
        }
        for input in &constraints.bounds {
            let terms = &input.bound.terms;
            if let Some(var) = terms.iter().map(|(lit, _)| lit.var()).find(is_unassigned) {
                return Err(lacking(var));
            }
            let true_terms = || terms.iter().filter(|&&(lit, _)| is_true(lit));
            if !input.bound.admits(true_terms().map(|&(_, weight)| weight).sum()) {
                let clause = true_terms().map(|&(lit, _)| !lit).collect();
                return Ok(Some(Self { violated: Violated::Bound(input.id), clause }));
            }
        }
        Ok(None)
    }

    /// Derives the clause.
    pub fn prove(&self, proof: &mut Proof) -> ConstraintId {
        match self.violated {
            Violated::Xor(parity) => proof.parity_clause(&[parity], &self.clause),
            Violated::Bound(id) => proof.derive(&self.clause, &[id]),
        }
    }
}
