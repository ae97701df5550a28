//! The calls that a host makes during search.

use super::Engine;
use super::events::{Event, Explanation};
use super::violation::Violation;
use crate::engine::Cause;
use crate::proof::ConstraintId;
use crate::types::{Error, Lit, Result, Value, check_literal, check_literals};

impl Engine {
    /// The number of open decision levels.
    pub fn level(&self) -> usize {
        self.propagator.level()
    }

    /// Opens a decision level.
    pub fn new_level(&mut self) -> Result<()> {
        if self.level() == 0 {
            self.prepare()?;
        }
        self.propagator.new_level();
        Ok(())
    }

    /// Undoes all that was reported above `level`. A host that keeps some of those literals, as in
    /// chronological backtracking, reports them again.
    pub fn backtrack(&mut self, level: usize) -> Result<()> {
        if level > self.level() {
            let current = self.level();
            return Err(Error::state(format!("cannot backtrack from level {current} to {level}")));
        }
        self.violation = None;
        self.propagator.backtrack(level);
        for &lit in &self.fixed {
            if self.propagator.value(lit.var()) == Value::Unassigned {
                self.levels[lit.var().index()] = 0;
                self.propagator.assign(lit);
            }
        }
        if level == 0 {
            self.fixed.clear();
        }
        Ok(())
    }

    /// Reports literals that became true at the current level. Repeats are harmless.
    pub fn assign(&mut self, literals: &[i32]) -> Result<()> {
        if self.level() == 0 {
            // A later XOR may be over these variables.
            self.formula.import(literals)?;
        }
        self.stage(literals)?;
        let is_false = |lit: &&Lit| self.propagator.value(lit.var()) == (!lit.is_positive()).into();
        let clash = self.clause.iter().find(is_false).copied();
        self.unstage();
        if let Some(lit) = clash {
            return Err(self.false_literal_error(lit));
        }
        for &lit in &self.clause {
            if self.propagator.value(lit.var()) == Value::Unassigned {
                self.levels[lit.var().index()] = self.propagator.level() as u32;
                self.propagator.assign(lit);
            }
        }
        Ok(())
    }

    /// Reports a literal that stays true whatever the host backtracks to.
    pub fn assign_fixed(&mut self, literal: i32) -> Result<()> {
        let lit = self.formula.import(&[literal])?[0];
        let was_fixed = self.levels.get(lit.var().index()) == Some(&0)
            && self.propagator.value(lit.var()) != Value::Unassigned;
        self.assign(&[literal])?;
        self.levels[lit.var().index()] = 0;
        if self.level() > 0 && !was_fixed {
            self.fixed.push(lit);
        }
        Ok(())
    }

    fn false_literal_error(&self, lit: Lit) -> Error {
        let literal = self.formula.constraints.vars.export(lit);
        Error::state(format!("literal {literal} is reported true, but its negation is assigned"))
    }

    /// Puts the known ones of `literals` in `clause`, and their values in `scratch_values`.
    fn stage(&mut self, literals: &[i32]) -> Result<()> {
        check_literals(literals)?;
        self.grow();
        self.clause.clear();
        for &literal in literals {
            let Some(lit) = self.formula.constraints.vars.find(literal) else { continue };
            let value = &mut self.scratch_values[lit.var().index()];
            if *value == Value::Unassigned {
                *value = lit.is_positive().into();
                self.clause.push(lit);
            } else if *value != lit.is_positive().into() {
                self.unstage();
                return Err(self.false_literal_error(lit));
            }
        }
        Ok(())
    }

    fn unstage(&mut self) {
        for lit in &self.clause {
            self.scratch_values[lit.var().index()] = Value::Unassigned;
        }
    }

    /// Reports implied literals, each once, or a conflict. The host calls it again after assigning
    /// them; when it reports nothing, nothing more follows from the XORs.
    pub fn propagate(&mut self, mut report: impl FnMut(Event)) -> Result<()> {
        self.prepare()?;
        self.violation = None;
        if self.level() == 0 {
            self.plan_if_earned()?;
            if self.propagator.is_review_due() {
                self.propagator.review();
            }
        }
        let mut offer = self.propagator.next_offer();
        while let Some(lit) = offer {
            if self.level() == 0
                && self.formula.proof.is_on()
                && let Some(cause) = self.propagator.cause_of_offer(lit)
            {
                self.clause.clear();
                self.clause.push(lit);
                self.propagator.false_literals(cause, Some(lit.var()), &mut self.clause);
                self.prove_unasked(cause)?;
            }
            report(Event::Implied(self.formula.constraints.vars.export(lit)));
            offer = self.propagator.ready_offer();
        }
        if let Some(cause) = self.propagator.conflict() {
            self.clause.clear();
            self.propagator.false_literals(cause, None, &mut self.clause);
            let level = self.clause.iter().map(|lit| self.levels[lit.var().index()]).max();
            let level = level.unwrap_or(0) as usize;
            if level == 0 && self.formula.proof.is_on() {
                self.prove_unasked(cause)?;
            }
            report(Event::Conflict { level });
        }
        Ok(())
    }

    /// Derives `clause` now. Conflict analysis never asks about level 0, yet the host's later steps
    /// rest on what the XORs imply there.
    fn prove_unasked(&mut self, cause: Cause) -> Result<()> {
        let proof = &mut self.formula.proof;
        if !self.unfetched.contains_key(&self.clause) {
            let id = self.propagator.prove(cause, &self.clause, proof);
            self.unfetched.insert(self.clause.clone(), id);
        }
        // The callback that follows may write to the host's own proof.
        proof.flush_if_hosted()
    }

    /// Builds the reason for an implied literal, and derives it in the proof. It can be asked for
    /// until the host backtracks below the level at which the literal was reported to it; at level
    /// 0, until the next [`propagate`](Self::propagate) or new constraint.
    pub fn reason(&mut self, literal: i32) -> Result<Explanation<'_>> {
        check_literal(literal)?;
        self.grow();
        let lit = self.formula.constraints.vars.find(literal);
        let offer = lit.and_then(|lit| Some((lit, self.propagator.cause_of_offer(lit)?)));
        let Some((lit, cause)) = offer else {
            return Err(Error::state(format!(
                "literal {literal} has no reason: the engine did not imply it at an open level"
            )));
        };
        self.explain(cause, Some(lit))
    }

    /// Builds the clause of the conflict that [`propagate`](Self::propagate) or
    /// [`check`](Self::check) found, and derives it in the proof. Ask before backtracking.
    pub fn conflict(&mut self) -> Result<Explanation<'_>> {
        if let Some(violation) = &self.violation {
            self.clause.clone_from(&violation.clause);
            let id = violation.prove(&mut self.formula.proof);
            return self.hand_out(id);
        }
        let cause =
            self.propagator.conflict().ok_or_else(|| Error::state("there is no conflict"))?;
        self.explain(cause, None)
    }

    fn explain(&mut self, cause: Cause, implied: Option<Lit>) -> Result<Explanation<'_>> {
        self.clause.clear();
        self.clause.extend(implied);
        self.propagator.explain(cause, implied.map(Lit::var), &mut self.clause);
        let proved =
            if self.unfetched.is_empty() { None } else { self.unfetched.remove(&self.clause) };
        let id = match proved {
            Some(id) => id,
            None => self.propagator.prove(cause, &self.clause, &mut self.formula.proof),
        };
        self.hand_out(id)
    }

    /// Gives the host `clause`, which is `id` in the proof.
    pub(super) fn hand_out(&mut self, id: ConstraintId) -> Result<Explanation<'_>> {
        let proof = &mut self.formula.proof;
        if proof.is_hosted() {
            proof.flush()?;
        } else if proof.is_on() {
            proof.status()?;
            self.lemmas.insert(id, &self.clause);
            self.hint_mender.note_clause(&self.clause, id);
        }
        self.exported.clear();
        let vars = &self.formula.constraints.vars;
        self.exported.extend(self.clause.iter().map(|&lit| vars.export(lit)));
        self.untraced_explanation = Some(id);
        Ok(Explanation { clause: &self.exported, id: id.for_host() })
    }

    /// Whether `model` satisfies the XORs and bounds, whatever has been reported. It must assign all
    /// variables of native ones. After `false`, [`conflict`](Self::conflict) gives a clause that it falsifies.
    pub fn check(&mut self, model: &[i32]) -> Result<bool> {
        if self.level() == 0 {
            self.prepare()?;
        }
        self.stage(model)?;
        let violation = Violation::find(&self.formula.constraints, &self.scratch_values);
        self.unstage();
        self.violation = violation?;
        Ok(self.violation.is_none())
    }
}
