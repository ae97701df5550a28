//! The host's own proof steps, in the stream that the engine writes.

use super::Engine;
use super::hints::Clauses;
use crate::proof::ConstraintId;
use crate::types::{Error, Lit, Result, Value, check_literals};

impl Engine {
    /// Logs a clause that follows by unit propagation. `hints` may be empty; otherwise they are the
    /// clauses that propagate, best in that order. Unit clauses that they lack are added, and hints
    /// that are still not enough are dropped.
    pub fn log_clause(&mut self, literals: &[i32], hints: &[ConstraintId]) -> Result<ConstraintId> {
        if !self.is_logging()? {
            return Ok(ConstraintId::NONE);
        }
        for &hint in hints {
            self.check_live(hint)?;
        }
        self.import_lemma(literals)?;
        let id = self.derive(hints.to_vec());
        self.formula.proof.status()?;
        Ok(id)
    }

    /// Adds `clause` to the proof.
    fn derive(&mut self, mut hints: Vec<ConstraintId>) -> ConstraintId {
        let proof = &mut self.formula.proof;
        if self.clause.is_empty()
            && let Some(violation) = &self.violation
        {
            // After a failed `check`, the host may log the empty clause without having asked for the
            // conflict that it rests on. So that conflict is derived here.
            violation.prove(proof);
        }
        let clauses = Clauses { input: &self.formula.constraints, lemmas: &self.lemmas };
        self.hint_mender.mend(&self.clause, &mut hints, clauses);
        let id = proof.derive(&self.clause, &hints);
        self.lemmas.insert(id, &self.clause);
        self.hint_mender.note_clause(&self.clause, id);
        id
    }

    /// Logs that the host is done with a clause. Input clauses stay in the proof all the same.
    /// A literal at level 0 must still follow by unit propagation from what is left.
    pub fn log_deletion(&mut self, id: ConstraintId) -> Result<()> {
        if self.is_logging()? {
            self.check_live(id)?;
            self.delete(id);
        }
        self.formula.proof.status()
    }

    /// [`log_deletion`](Self::log_deletion) of the newest clause with these literals, if there is
    /// one. Units stay, and so do clauses that are unit under the literals reported at level 0.
    pub fn log_deletion_by_literals(&mut self, literals: &[i32]) -> Result<()> {
        if self.is_logging()? {
            check_literals(literals)?;
            self.grow();
            let vars = &self.formula.constraints.vars;
            let clause: Option<Vec<Lit>> =
                literals.iter().map(|&literal| vars.find(literal)).collect();
            if let Some(clause) = clause
                && !self.is_unit_at_root(&clause)
                && let Some(id) = self.lemmas.find(&clause)
            {
                self.delete(id);
            }
        }
        self.formula.proof.status()
    }

    /// Whether all literals of `clause` but one are false at level 0. DRAT checkers ignore the deletion of
    /// such a clause, so a host that was written for them may delete it without logging the unit first.
    fn is_unit_at_root(&self, clause: &[Lit]) -> bool {
        let is_false = |lit: &Lit| {
            self.propagator.value(lit.var()) == Value::from(!lit.is_positive())
                && self.levels[lit.var().index()] == 0
        };
        let mut open = clause.iter().filter(|lit| !is_false(lit));
        open.next().is_none_or(|first| open.all(|lit| lit == first))
    }

    fn delete(&mut self, id: ConstraintId) {
        if self.lemmas.remove(id) {
            self.formula.proof.delete(id);
        }
    }

    /// Concludes UNSAT; the empty clause must have been logged or handed out.
    pub fn conclude_unsat(&mut self) -> Result<()> {
        if self.is_logging()? && !self.formula.proof.has_contradiction() {
            return Err(Error::state("cannot conclude UNSAT: the empty clause was not logged"));
        }
        self.finish_proof()
    }

    /// Concludes SAT. Variables that `model` leaves out are false, and it must satisfy the input.
    pub fn conclude_sat(&mut self, model: &[i32]) -> Result<()> {
        self.is_logging()?;
        check_literals(model)?;
        let constraints = &self.formula.constraints;
        let mut values = vec![false; constraints.vars.len()];
        for lit in model.iter().filter_map(|&literal| constraints.vars.find(literal)) {
            values[lit.var().index()] = lit.is_positive();
        }
        if !constraints.is_satisfied_by(&values) {
            return Err(Error::argument("cannot conclude SAT: the model violates the input"));
        }
        self.formula.finish_proof(Some(&values))
    }

    /// Ends the proof: with UNSAT if the empty clause is in it, else with no conclusion.
    /// The engine stays usable, and logs nothing more.
    pub fn finish_proof(&mut self) -> Result<()> {
        self.formula.finish_proof(None)
    }

    /// For hosts that trace their clauses under their own numbers: a clause entered the host. It is
    /// the explanation just handed out if it equals that, and otherwise a new input clause.
    pub fn trace_original(&mut self, number: i64, literals: &[i32]) -> Result<()> {
        let is_logging = self.is_logging()?;
        let id = match self.untraced_explanation.take() {
            Some(id) if self.exported == literals => id,
            _ => self.add_clause(literals)?,
        };
        if is_logging {
            self.ledger.bind(number, id, literals.len());
        }
        Ok(())
    }

    /// The host derived a clause from the traced clauses `antecedents`.
    pub fn trace_derived(
        &mut self,
        number: i64,
        literals: &[i32],
        antecedents: &[i64],
    ) -> Result<()> {
        if self.is_logging()? {
            let hints = antecedents.iter().map(|&antecedent| self.ledger.id(antecedent));
            let hints = hints.collect::<Result<Vec<_>>>()?;
            for &hint in &hints {
                self.check_live(hint)?;
            }
            self.import_lemma(literals)?;
            let id = self.derive(hints);
            self.ledger.bind(number, id, literals.len());
        }
        self.formula.proof.status()
    }

    /// The host deleted a traced clause.
    pub fn trace_deleted(&mut self, number: i64) -> Result<()> {
        if self.is_logging()?
            && let Some(id) = self.ledger.retire(number)
        {
            self.delete(id);
        }
        self.formula.proof.status()
    }

    /// The host will delete a traced clause but may restore it (`true`), or has restored it.
    pub fn trace_weakened(&mut self, number: i64, is_weakened: bool) {
        self.ledger.set_weakened(number, is_weakened);
    }

    fn is_logging(&mut self) -> Result<bool> {
        self.formula.open()?;
        if self.formula.proof.is_hosted() {
            return Err(Error::state("a host that owns the proof writes its own steps"));
        }
        Ok(self.formula.proof.is_on())
    }

    fn check_live(&self, id: ConstraintId) -> Result<()> {
        if self.formula.proof.is_input(id) || self.lemmas.get(id).is_some() {
            return Ok(());
        }
        Err(Error::argument(format!("{} is not the id of a live clause", id.0)))
    }

    fn import_lemma(&mut self, literals: &[i32]) -> Result<()> {
        let vars = &self.formula.constraints.vars;
        if literals.iter().any(|&literal| vars.find(literal).is_none()) {
            self.formula.proof.admit_input()?;
        }
        self.clause.clear();
        self.clause.extend_from_slice(self.formula.import(literals)?);
        Ok(())
    }
}
