//! The proof of the search on violated rows.
//!
//! Each node ends in the clause that its set columns are not all true. For its parent, that clause is
//! why the last of them is excluded. A violated row is a clause too. Adding those, each times its
//! weight, to the bound gives an inequality that refutes a heavy node, or excludes its useless columns.

use super::state::State;
use crate::proof::{ConstraintId, Fingerprint, Memo, Proof};
use crate::search::weight::completion::Rejection;
use crate::search::weight::problem::Problem;
use crate::types::Lit;

/// What closes a node, once the columns that it branches on are excluded.
pub enum Obstacle {
    /// The violated rows weigh more than the room.
    Weight,
    Row(u32),
    Condition(usize),
    Rejection(Rejection),
}

#[derive(Default)]
pub struct Certifier {
    /// The place in the problem's rows of each check.
    checks: Vec<u32>,
    bound: ConstraintId,
    scaled_bound: ConstraintId,
    /// For each excluded column, the clause that excludes it.
    exclusions: Vec<ConstraintId>,
    /// The clauses of recent violated rows; the same few come up all the time.
    row_clauses: Memo<ConstraintId>,
    is_set: Vec<bool>,
    hints: Vec<ConstraintId>,
    spent: Vec<ConstraintId>,
    clause: Vec<Lit>,
    weights: Vec<(u32, u32)>,
    terms: Vec<(ConstraintId, u32)>,
    overloaded: Vec<u32>,
}

impl Certifier {
    pub fn new(problem: &Problem) -> Self {
        let checks = problem.rows.iter().zip(0..).filter(|(row, _)| row.others.is_empty());
        Self {
            checks: checks.map(|(_, index)| index).collect(),
            bound: ConstraintId::NONE,
            scaled_bound: ConstraintId::NONE,
            exclusions: vec![ConstraintId::NONE; problem.lits.len()],
            is_set: vec![false; problem.lits.len()],
            ..Self::default()
        }
    }

    pub fn prepare(&mut self, bound: ConstraintId, scale: u32, proof: &mut Proof) {
        if self.bound == bound {
            return;
        }
        self.bound = bound;
        if let Some(writer) = proof.veripb() {
            self.scaled_bound = writer.add_up([(bound, scale)], &[]);
        }
    }

    /// Derives the clause of the current node, whose `children` are closed and still excluded.
    pub fn close(
        &mut self,
        state: &mut State,
        obstacle: Obstacle,
        children: &[u32],
        problem: &Problem,
        proof: &mut Proof,
    ) -> ConstraintId {
        for &column in state.set() {
            self.is_set[column as usize] = true;
        }
        self.hints.clear();
        match obstacle {
            Obstacle::Weight => self.cite_weights(state, problem, proof),
            Obstacle::Row(row) => {
                if state.columns(row).iter().any(|&column| state.is_free(column)) {
                    // The row's free columns were skipped as useless. The weights that show this are those
                    // from before the children were excluded.
                    for &column in children {
                        state.free(column);
                    }
                    self.cite_weights(state, problem, proof);
                    for &column in children {
                        state.exclude(column);
                    }
                }
                self.cite_row(state, row, problem, proof);
            }
            Obstacle::Condition(condition) => {
                self.cite_unset(state, problem.conditions.columns(condition));
                problem.conditions.cite(condition, &mut self.hints, proof);
            }
            Obstacle::Rejection(rejection) => {
                self.cite_unset(state, rejection.columns.into_iter());
                self.hints.push(rejection.id);
                self.spent.push(rejection.id);
            }
        }
        for &column in state.set() {
            self.is_set[column as usize] = false;
        }

        problem.exclusion(state.set().iter().copied(), &mut self.clause);
        let id = proof.derive(&self.clause, &self.hints);
        for spent in self.spent.drain(..) {
            proof.delete(spent);
        }
        for &child in children {
            proof.delete(std::mem::take(&mut self.exclusions[child as usize]));
        }
        if let Some(&last) = state.set().last() {
            self.exclusions[last as usize] = id;
        }
        id
    }

    /// Cites the exclusions among `columns`. A column that is set or free has none.
    fn cite_exclusions(&mut self, columns: impl Iterator<Item = u32>) {
        let exclusions = columns.map(|column| self.exclusions[column as usize]);
        self.hints.extend(exclusions.filter(|&id| id != ConstraintId::NONE));
    }

    /// Cites why those of `columns` that are not set are false: they are excluded, or the bound is reached.
    fn cite_unset(&mut self, state: &State, columns: impl Iterator<Item = u32>) {
        if state.has_room() {
            self.cite_exclusions(columns);
            self.hints.sort_unstable_by_key(|id| id.0);
            self.hints.dedup();
        } else {
            self.hints.push(self.bound);
        }
    }

    fn cite_row(&mut self, state: &State, row: u32, problem: &Problem, proof: &mut Proof) {
        self.cite_exclusions(state.columns(row).iter().copied());
        let id = self.row_clause(row, problem, proof);
        self.hints.push(id);
    }

    fn cite_weights(&mut self, state: &mut State, problem: &Problem, proof: &mut Proof) {
        if let Some(stuck) = state.explain_weights(&mut self.weights, &mut self.overloaded) {
            self.cite_row(state, stuck, problem, proof);
            return;
        }
        let overloaded = std::mem::take(&mut self.overloaded);
        self.cite_exclusions(overloaded.iter().copied());
        self.overloaded = overloaded;
        self.terms.clear();
        for index in 0..self.weights.len() {
            let (row, weight) = self.weights[index];
            let id = self.row_clause(row, problem, proof);
            self.terms.push((id, weight));
        }
        // The bound is by far the longest, so the checker should meet it last.
        let terms = self.terms.iter().copied().chain([(self.scaled_bound, 1)]);
        let sum = proof.veripb().expect("only VeriPB proofs have a tree").add_up(terms, &[]);
        self.hints.push(sum);
        self.spent.push(sum);
    }

    /// The clause that a violated row gives: one of its columns must change.
    fn row_clause(&mut self, check: u32, problem: &Problem, proof: &mut Proof) -> ConstraintId {
        let row = &problem.rows[self.checks[check as usize] as usize];
        let set = row.columns.iter().filter(|&&column| self.is_set[column as usize]);
        let members = set.map(|&column| u64::from(column)).chain([!u64::from(check)]);
        let (id, displaced) = self.row_clauses.entry(Fingerprint::of(members));
        if let Some(displaced) = displaced {
            self.spent.push(displaced);
            let changed = |&column: &u32| {
                problem.lits[column as usize].negated_if(self.is_set[column as usize])
            };
            self.clause.clear();
            self.clause.extend(row.columns.iter().map(changed));
            self.clause.extend(row.assumed.iter().map(|&lit| !lit));
            *id = proof.parity_clause(&[row.parity], &self.clause);
        }
        *id
    }

    pub fn abandon(&mut self, proof: &mut Proof) {
        for id in self.exclusions.drain(..).chain(self.row_clauses.drain()) {
            proof.delete(id);
        }
        proof.delete(self.scaled_bound);
    }
}
