//! The proof of the search through information sets.
//!
//! Each stage splits on whether at most `depth` columns of its set are true, and refutes that case.
//! A node ends in the clause that its slots are not all set: the other slots are false by the case or
//! by earlier nodes, the rows then set basic columns, and those exceed the bound. At the end, what the
//! other cases say adds up to more than the bound.

use super::plan::Stage;
use crate::gf2::bits;
use crate::proof::{Cases, ConstraintId, ParityId, Proof};
use crate::search::weight::problem::Problem;
use crate::types::Lit;

/// Why the solution that a node's slots fix is no model.
pub enum Obstacle {
    Weight,
    Condition(usize),
    Rejection(ConstraintId),
}

#[derive(Default)]
pub struct Certifier {
    bound: ConstraintId,
    /// The case split of each stage so far.
    cases: Vec<Cases>,
    /// For each finished stage, the clause that refutes its case.
    refutations: Vec<ConstraintId>,
    /// Whether this searches one cube for a team of threads. The team then owns the case splits, and the
    /// helper variables that select a case are among the premises.
    is_in_cube: bool,
    opened_stages: usize,
    /// The rows of the current stage.
    rows: Vec<ParityId>,
    /// For each excluded slot, the clause that excludes it.
    exclusions: Vec<ConstraintId>,
    /// The clauses that have yet to be deleted, the newest last.
    live: Vec<ConstraintId>,
    hints: Vec<ConstraintId>,
    clause: Vec<Lit>,
}

impl Certifier {
    /// Makes the certifier for a cube. Either the cube assumes one case, and `cases` is that one. Or it
    /// assumes that every case fails, and `cases` has them all.
    pub fn within(cases: Vec<Cases>) -> Self {
        Self { cases, is_in_cube: true, ..Self::default() }
    }

    /// Does nothing if stage number `index` is open already.
    pub fn open_stage(
        &mut self,
        index: usize,
        stage: &Stage,
        bound: ConstraintId,
        problem: &mut Problem,
        proof: &mut Proof,
    ) {
        if self.opened_stages != index {
            return;
        }
        let Some(writer) = proof.veripb() else { return };
        let Stage { code, depth } = stage;
        let lits: Vec<Lit> =
            code.slots.iter().map(|&column| problem.lits[column as usize]).collect();
        self.opened_stages += 1;
        if !self.is_in_cube {
            self.cases.push(writer.split(&lits, *depth));
        }
        self.rows = (0..code.basic.len()).map(|row| proof.sum(code.parts(row))).collect();
        problem.parities.extend(&self.rows);
        self.exclusions = vec![ConstraintId::NONE; lits.len()];
        self.bound = bound;
    }

    /// Derives the clause of the node `path`, whose children are closed. `sum` has its basic columns.
    pub fn close(
        &mut self,
        stage: &Stage,
        path: &[usize],
        sum: &[u64],
        obstacle: Obstacle,
        problem: &Problem,
        proof: &mut Proof,
    ) {
        let cases = self.cases[self.cases.len() - 1];
        self.hints.clear();
        let mut children = 0;
        if path.len() == stage.depth {
            self.hints.push(cases.at_most);
        } else {
            let unset = (0..self.exclusions.len()).filter(|slot| !path.contains(slot));
            self.hints.extend(unset.map(|slot| self.exclusions[slot]));
            children = self.exclusions.len() - path.last().map_or(0, |last| last + 1);
        }
        let mut cite_row = |row: usize| self.hints.extend(proof.halves(self.rows[row]).as_hints());
        match obstacle {
            Obstacle::Weight => {
                // It is enough to cite as many basic columns as it takes to exceed the bound.
                let excess = (problem.room + 1).saturating_sub(path.len());
                for row in bits::ones(sum).take(excess) {
                    cite_row(row);
                }
                self.hints.push(self.bound);
            }
            Obstacle::Condition(condition) => {
                for row in 0..stage.code.basic.len() {
                    cite_row(row);
                }
                problem.conditions.cite(condition, &mut self.hints, proof);
            }
            Obstacle::Rejection(id) => {
                for row in 0..stage.code.basic.len() {
                    cite_row(row);
                }
                self.hints.push(id);
                self.live.push(id);
                children += 1;
            }
        }
        problem.exclusion(path.iter().map(|&slot| stage.code.slots[slot]), &mut self.clause);
        let writer = proof.veripb().expect("only VeriPB proofs have a tree");
        let id = match self.is_in_cube {
            true => proof.derive(&self.clause, &self.hints),
            false => writer.derive_in_case(cases, &self.clause, &self.hints),
        };
        for child in self.live.drain(self.live.len() - children..) {
            proof.delete(child);
        }
        match path.last() {
            Some(&last) => {
                self.exclusions[last] = id;
                self.live.push(id);
            }
            None => self.refutations.push(id),
        }
    }

    /// Derives the clause that the premises are not all true.
    pub fn conclude(
        &mut self,
        bound: ConstraintId,
        problem: &Problem,
        proof: &mut Proof,
    ) -> ConstraintId {
        let Some(writer) = proof.veripb() else { return ConstraintId::NONE };
        if self.is_in_cube
            && let Some(refutation) = self.refutations.pop()
        {
            return refutation;
        }
        let other_cases = self.cases.iter().map(|cases| cases.more);
        let sum = writer.add_up(other_cases.clone().chain([bound]).map(|id| (id, 1)), &[]);
        self.live.push(sum);
        let hints: Vec<_> =
            self.refutations.iter().copied().chain(other_cases).chain([sum]).collect();
        problem.exclusion(std::iter::empty(), &mut self.clause);
        proof.derive(&self.clause, &hints)
    }

    pub fn abandon(&mut self, proof: &mut Proof) {
        for id in self.live.drain(..).chain(self.refutations.drain(..)) {
            proof.delete(id);
        }
        if !self.is_in_cube {
            for cases in &self.cases {
                proof.delete(cases.at_most);
                proof.delete(cases.more);
            }
        }
        self.cases.clear();
    }
}
