//! Taking in what is new since the last query.
//!
//! Variables that occur only in XORs are left to the engine, which eliminates them. So the clauses
//! of a recovered XOR are held back until all its variables are used elsewhere too.

use super::Builtin;
use super::trail::Reason;
use crate::engine::Constraints;
use crate::proof::ConstraintId;
use crate::solver::query::{Outcome, Query};
use crate::types::{Interrupted, Lit, Value, Var};

#[derive(Default)]
pub struct Input {
    exposed_clauses: usize,
    attached_clauses: usize,
    held_back: Vec<u32>,
    /// A variable may have been exposed since `held_back` was last read.
    is_held_back_stale: bool,
    observed_variables: usize,
    pub is_attached: bool,
}

impl Builtin {
    /// Starts a query by root-level elimination, which may already refute the formula.
    /// Clauses are attached only if `search` follows.
    pub fn prepare(&mut self, query: &mut Query) -> Result<Option<Outcome>, Interrupted> {
        self.backtrack(0);
        self.certify_root(query.proof);
        self.input.is_attached = false;
        let first_new = self.input.exposed_clauses;
        let was_stale = std::mem::replace(&mut self.input.is_held_back_stale, true);
        let is_news = query.expose(&mut self.engine, &mut self.input.exposed_clauses, true)?;
        self.input.is_held_back_stale = was_stale || is_news;
        self.report_to_engine();
        query.prepare(&mut self.engine, first_new)
    }

    /// The work that the first `search` of this query does before it starts to search.
    pub fn cost_of_attaching(&self, constraints: &Constraints) -> u64 {
        16 * (constraints.clauses.len() - self.input.attached_clauses) as u64
    }

    /// Returns an outcome if a clause is false at level 0.
    pub(super) fn attach(&mut self, query: &mut Query) -> Result<Option<Outcome>, Interrupted> {
        let constraints = query.constraints;
        let variables = constraints.vars.len();
        self.order.grow(constraints.vars.in_user_order(self.phases.len()).into_iter(), variables);
        self.trail.grow(variables);
        self.phases.resize(variables, 0.0);
        self.is_decidable.resize(variables, false);
        self.analysis.marks.resize(variables, Default::default());
        self.certifier.units.resize(variables, ConstraintId::NONE);
        self.clauses.watches.resize_with(2 * variables, Vec::new);

        let mut clause = Vec::new();
        if std::mem::take(&mut self.input.is_held_back_stale) {
            for index in std::mem::take(&mut self.input.held_back) {
                if !self.attach_clause(index as usize, &mut clause, query) {
                    return Ok(Some(Outcome::refuted()));
                }
            }
        }
        while self.input.attached_clauses < constraints.clauses.len() {
            if self.input.attached_clauses % 4096 == 4095 {
                query.poll()?;
            }
            self.input.attached_clauses += 1;
            if !self.attach_clause(self.input.attached_clauses - 1, &mut clause, query) {
                return Ok(Some(Outcome::refuted()));
            }
        }
        query.assumptions.iter().for_each(|lit| self.make_decidable(lit.var()));
        self.decide_observed_variables();
        self.input.is_attached = true;
        Ok(None)
    }

    pub(super) fn decide_observed_variables(&mut self) {
        while let Some(&var) = self.engine.observed().get(self.input.observed_variables) {
            self.input.observed_variables += 1;
            self.make_decidable(var);
        }
    }

    fn make_decidable(&mut self, var: Var) {
        if !std::mem::replace(&mut self.is_decidable[var.index()], true) {
            self.decidable_variables += 1;
            self.order.insert(var);
        }
    }

    /// Returns false if the clause is false at level 0.
    fn attach_clause(&mut self, index: usize, clause: &mut Vec<Lit>, query: &mut Query) -> bool {
        let input = query.constraints.clauses.get(index);
        if !input.iter().all(|lit| self.engine.is_exposed(lit.var())) {
            self.input.held_back.push(index as u32);
            return true;
        }
        input.iter().for_each(|lit| self.make_decidable(lit.var()));
        clause.clear();
        clause.extend_from_slice(input);
        clause.sort_unstable();
        clause.dedup();
        let is_tautology = clause.windows(2).any(|pair| pair[0] == !pair[1]);
        if is_tautology || clause.iter().any(|&lit| self.trail.value(lit) == Value::True) {
            return true;
        }
        let mut id = query.constraints.clause_id(index);
        let is_false = |lit: &Lit| self.trail.value(*lit) == Value::False;
        if clause.iter().any(is_false) {
            let units = clause.iter().filter(|lit| is_false(lit));
            let units = units.map(|lit| self.certifier.units[lit.var().index()]);
            self.certifier.hints.clear();
            self.certifier.hints.extend(units.chain([id]));
            clause.retain(|lit| !is_false(lit));
            id = query.proof.derive(clause, &self.certifier.hints);
        }
        match clause[..] {
            [] => return false,
            [unit] => {
                self.certifier.units[unit.var().index()] = id;
                self.trail.assign(unit, Reason::NONE);
            }
            _ => {
                let weight = 0.5_f32.powi(clause.len().min(100) as i32);
                for lit in clause.iter() {
                    self.phases[lit.var().index()] +=
                        if lit.is_positive() { weight } else { -weight };
                }
                self.clauses.add(clause, 0, id);
            }
        }
        true
    }
}
