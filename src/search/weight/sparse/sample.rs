//! Cubes from the top of the search on violated rows.
//!
//! A cube is split on the column that the search would set next. The branches differ in size by orders of
//! magnitude, so each size is estimated from random paths to a leaf (Knuth).

use fastrand::Rng;

use super::state::{Finding, State};
use crate::search::splitter::{Outlook, Splitter};
use crate::search::weight::problem::Problem;
use crate::types::Lit;

pub struct Sampler {
    problem: Problem,
    state: State,
    dives: u32,
    rng: Rng,
    branches: Vec<u32>,
    /// The columns that are set or excluded.
    taken: Vec<u32>,
}

impl Sampler {
    pub fn new(problem: Problem, dives: u32, rng: Rng) -> Self {
        Self {
            state: State::new(&problem),
            problem,
            dives,
            rng,
            branches: Vec::new(),
            taken: Vec::new(),
        }
    }

    /// Lists the columns that the search would branch on here.
    fn list_branches(&mut self) {
        let Self { state, branches, problem, .. } = self;
        branches.clear();
        if let Finding::Satisfied = state.examine(branches)
            && let Some(condition) = problem.conditions.first_false(state.set())
        {
            state.list_free(problem.conditions.columns(condition), branches);
        }
        branches.retain(|&column| !state.is_hopeless(column));
    }

    fn take(&mut self, column: u32, is_set: bool) {
        if is_set {
            self.state.push(column);
        } else {
            self.state.exclude(column);
        }
        self.taken.push(column);
    }

    /// Frees all but the first `kept` columns that were taken.
    fn undo(&mut self, kept: usize) {
        for column in self.taken.drain(kept..).rev() {
            if self.state.set().last() == Some(&column) {
                self.state.exclude_last();
            }
            self.state.free(column);
        }
    }

    /// The work of a tree in which all paths are like one random path.
    fn dive(&mut self) -> f64 {
        let kept = self.taken.len();
        let mut work = 0.0;
        let mut width = 1.0;
        loop {
            work += width * self.state.work() as f64;
            self.list_branches();
            if self.branches.is_empty() {
                self.undo(kept);
                return work;
            }
            width *= self.branches.len() as f64;
            let chosen = self.rng.usize(..self.branches.len());
            // As in the search, the branches before the chosen one are excluded.
            for index in 0..=chosen {
                self.take(self.branches[index], index == chosen);
            }
        }
    }
}

impl Splitter for Sampler {
    fn look(&mut self, cube: &[Lit]) -> Outlook {
        self.undo(0);
        for &lit in cube {
            let found = self.problem.lits.iter().position(|column| column.var() == lit.var());
            let column = found.expect("it proposes only columns");
            self.take(column as u32, self.problem.lits[column] == lit);
        }
        self.list_branches();
        let split = self.branches.first().map(|&column| self.problem.lits[column as usize]);
        let mut total = 0.0;
        for _ in 0..self.dives {
            total += self.dive();
        }
        Outlook { size: (total / f64::from(self.dives)).min(f64::from(f32::MAX)), split }
    }
}
