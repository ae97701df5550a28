//! The calls that give a solver costs to minimise.

use super::costs::{Costs, Improvement};
use super::incremental::Solver;
use crate::types::{Error, Name, Objective, Result, check_literal, check_literals};

impl Solver {
    /// Makes a model cost `weight` more if `literal` is true in it. Only [`minimize`](Self::minimize) heeds
    /// costs. All weights together may be at most `i64::MAX`.
    pub fn add_cost(&mut self, literal: i32, weight: u64) -> Result<()> {
        self.status()?;
        self.costs.admit(weight)?;
        let lit = self.formula.import(&[literal])?[0];
        self.costs.add(Some(lit), weight);
        self.discard_answer();
        Ok(())
    }

    /// Makes a model cost `weight` more if it violates the clause `literals`.
    ///
    /// With two or more literals, this adds the clause of those and `-spare`, and a cost on `-spare`. That
    /// variable must be new, and must not be used again. Proofs call it `_b<i>`, as VeriPB does when it reads
    /// WCNF: `i` counts all constraints and soft clauses, from 1.
    pub fn add_soft_clause(&mut self, literals: &[i32], weight: u64, spare: i32) -> Result<()> {
        self.status()?;
        self.costs.admit(weight)?;
        check_literals(literals)?;
        if literals.len() > 1 {
            return self.add_relaxed_clause(literals, weight, spare);
        }
        let lit = self.formula.import(literals)?.first().copied();
        self.costs.add(lit.map(|lit| !lit), weight);
        self.costs.short_clauses += 1;
        self.discard_answer();
        Ok(())
    }

    fn add_relaxed_clause(&mut self, literals: &[i32], weight: u64, spare: i32) -> Result<()> {
        check_literal(spare)?;
        self.formula.proof.admit_native("soft clauses")?;
        let is_in_clause = literals.iter().any(|literal| literal.abs() == spare);
        let constraints = &mut self.formula.constraints;
        if spare < 0 || is_in_clause || constraints.vars.find(spare).is_some() {
            return Err(Error::argument(format!("the spare {spare} is not a new variable")));
        }
        let place = constraints.clauses.len();
        let lines = place + constraints.native_xors + constraints.bounds.len();
        let number = lines as u64 + self.costs.short_clauses + 1;
        let paid = constraints.vars.import(-spare)?;
        constraints.vars.set_name(paid.var(), Name { prefix: "_b", number });
        self.add_clause(&[literals, &[-spare]].concat())?;
        self.costs.add(Some(paid), weight);
        self.costs.soft_clauses.push(place);
        Ok(())
    }

    /// Passes each better bound and model to `improvement` while [`minimize`](Self::minimize) runs.
    pub fn set_improvement(&mut self, improvement: Option<Improvement>) {
        self.improvement = improvement;
    }

    /// The objective of these costs alone. After an error, no variable has been added.
    pub(crate) fn objective_of(&mut self, costs: &[(i32, u64)]) -> Result<Objective> {
        let mut total = Costs::default();
        for &(_, weight) in costs {
            total.admit(weight)?;
            total.add(None, weight);
        }
        let literals = Vec::from_iter(costs.iter().map(|&(literal, _)| literal));
        let lits = self.formula.import(&literals)?.iter().copied();
        Ok(Objective::new(lits.zip(costs.iter().map(|&(_, weight)| weight)).collect(), 0))
    }
}
