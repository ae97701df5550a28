//! The proof of the search through information sets.
//!
//! Each stage splits on whether at most `depth` columns of its set are true, and refutes that case.
//! A node ends in the clause that its slots are not all set: the other slots are false by the case or
//! by earlier nodes, the rows then set basic columns, and those exceed the bound. At the end, what the
//! other cases say adds up to more than the bound. Most leaves get no clause, but fall with their parent.

use super::leaves::Leaves;
use super::plan::Stage;
use crate::gf2::bits;
use crate::proof::{Cases, ConstraintId, ParityId, Proof};
use crate::search::weight::code::weight;
use crate::search::weight::problem::Problem;
use crate::types::Lit;

/// Why the solution that a node's slots fix is no model.
pub enum Obstacle {
    /// It has too many columns.
    Weight,
    /// Its columns are few enough, but too dear.
    Cost,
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
    /// The clauses that have yet to be deleted, the newest last, each with the depth of its node.
    live: Vec<(usize, ConstraintId)>,
    leaves: Leaves,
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
        self.leaves.forget(proof);
        self.leaves = Leaves::new(bound, self.cases[self.cases.len() - 1].at_most, problem);
    }

    /// Derives the clause of the node `path`. Its children are closed, apart from leaves that are too heavy.
    /// `sum` has its basic columns.
    pub fn close(
        &mut self,
        stage: &Stage,
        path: &[usize],
        sum: &[u64],
        obstacle: Obstacle,
        problem: &Problem,
        proof: &mut Proof,
    ) {
        if path.len() + 1 != stage.depth {
            self.close_alone(stage, path, sum, obstacle, problem, proof);
            return;
        }
        let mut leaves = std::mem::take(&mut self.leaves);
        let is_joint = leaves.survey(&stage.code, path, sum, problem.budget.max_set());
        let mut leaf = [path, &[0]].concat();
        for slot in path.last().map_or(0, |last| last + 1)..stage.code.slots.len() {
            let is_heavy = stage.depth + weight(leaves.sum(slot)) > problem.budget.max_set();
            if is_heavy && !(is_joint && leaves.covers(slot)) {
                leaf[path.len()] = slot;
                self.close_alone(stage, &leaf, leaves.sum(slot), Obstacle::Weight, problem, proof);
            }
        }
        if is_joint {
            let inequality = leaves.derive(&stage.code, path, &self.rows, problem, proof);
            let is_open = |slot: &usize| !path.contains(slot) && !leaves.covers(*slot);
            let open = (0..self.exclusions.len()).filter(is_open);
            self.hints.clear();
            self.hints.extend(open.map(|slot| self.exclusions[slot]));
            self.hints.push(inequality);
            self.live.push((stage.depth, inequality));
            self.derive_clause(stage, path, problem, proof);
        } else {
            self.close_alone(stage, path, sum, obstacle, problem, proof);
        }
        self.leaves = leaves;
    }

    /// The same for a node whose children all have their clauses.
    fn close_alone(
        &mut self,
        stage: &Stage,
        path: &[usize],
        sum: &[u64],
        obstacle: Obstacle,
        problem: &Problem,
        proof: &mut Proof,
    ) {
        self.hints.clear();
        if path.len() == stage.depth {
            self.hints.push(self.cases[self.cases.len() - 1].at_most);
        } else {
            let unset = (0..self.exclusions.len()).filter(|slot| !path.contains(slot));
            self.hints.extend(unset.map(|slot| self.exclusions[slot]));
        }
        let mut cite_row = |row: usize| self.hints.extend(proof.halves(self.rows[row]).as_hints());
        match obstacle {
            Obstacle::Weight => {
                // It is enough to cite as many basic columns as it takes to exceed the bound.
                let excess = (problem.budget.max_set() + 1).saturating_sub(path.len());
                for row in bits::ones(sum).take(excess) {
                    cite_row(row);
                }
                self.hints.push(self.bound);
            }
            Obstacle::Cost => {
                for row in bits::ones(sum) {
                    cite_row(row);
                }
                self.hints.push(problem.bound);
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
                self.live.push((path.len() + 1, id));
            }
        }
        self.derive_clause(stage, path, problem, proof);
    }

    /// Derives the clause of the node `path` from the hints, and deletes what lies below the node.
    fn derive_clause(
        &mut self,
        stage: &Stage,
        path: &[usize],
        problem: &Problem,
        proof: &mut Proof,
    ) {
        let cases = self.cases[self.cases.len() - 1];
        problem.exclusion(path.iter().map(|&slot| stage.code.slots[slot]), &mut self.clause);
        let writer = proof.veripb().expect("only VeriPB proofs have a tree");
        let id = match self.is_in_cube {
            true => proof.derive(&self.clause, &self.hints),
            false => writer.derive_in_case(cases, &self.clause, &self.hints),
        };
        while let Some((_, child)) = self.live.pop_if(|(depth, _)| *depth > path.len()) {
            proof.delete(child);
        }
        match path.last() {
            Some(&last) => {
                self.exclusions[last] = id;
                self.live.push((path.len(), id));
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
        let sum = writer.add_up(other_cases.clone().chain([bound]).map(|id| (id, 1)));
        self.live.push((0, sum));
        let hints: Vec<_> =
            self.refutations.iter().copied().chain(other_cases).chain([sum]).collect();
        problem.exclusion(std::iter::empty(), &mut self.clause);
        proof.derive(&self.clause, &hints)
    }

    pub fn abandon(&mut self, proof: &mut Proof) {
        self.leaves.forget(proof);
        for id in self.live.drain(..).map(|(_, id)| id).chain(self.refutations.drain(..)) {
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
