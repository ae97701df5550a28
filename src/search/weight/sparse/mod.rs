//! Branches on violated rows, under a lower bound on the weight. For sparse rows.
//!
//! At each node some columns are set and some are excluded. With the rest taken as unset, a row whose
//! parity is wrong is *violated*, and one of its free columns must be set. Let m be the most violated
//! rows that one of those columns is in, and give the row the weight 1/m. No column mends more than
//! weight 1, so the sum of the weights is a lower bound on the columns still needed. If that exceeds
//! the room that is left, the node is closed. Otherwise the difference is its *slack*, and a column is
//! *useful* only if the weight that it mends falls short of 1 by no more than that.
//!
//! Where columns differ in cost, a row's weight is the least cost that one of its columns has for each violated
//! row that it is in. No column then mends more than its cost, and the rest is the same.
//!
//! The search branches on the row with the fewest useful columns, and excludes each after its turn.
//! Where no row is violated, it branches on the columns that could mend whatever else is false.
//!
//! `state.rs` keeps the violated rows and their weights, `certify.rs` writes the proof, with
//! `costs.rs` and `exclusions.rs`, and `sample.rs` cuts the top of the tree into cubes.

mod certify;
mod costs;
mod exclusions;
mod sample;
mod state;

use std::ops::Range;

use self::certify::{Certifier, Node, Obstacle};
pub use self::sample::Sampler;
use self::state::{Finding, State};
use super::completion::Rejection;
use super::problem::Problem;
use super::tree::{Step, Tree};
use crate::proof::{ConstraintId, Proof};
use crate::search::effort::Effort;

/// A node that has children.
struct Frame {
    obstacle: Obstacle,
    /// Its columns in `branches`, and the next to try.
    columns: Range<usize>,
    next: usize,
}

pub struct Sparse {
    state: State,
    frames: Vec<Frame>,
    branches: Vec<u32>,
    /// The current node has yet to be looked at.
    is_fresh: bool,
    rejection: Option<Rejection>,
    certifier: Certifier,
}

impl Sparse {
    pub fn new(problem: &Problem) -> Self {
        let state = State::new(problem);
        Self {
            certifier: Certifier::new(problem, state.scale()),
            state,
            frames: Vec::new(),
            branches: Vec::new(),
            is_fresh: true,
            rejection: None,
        }
    }

    /// Appends the columns to branch on. `None` if the node is a candidate that needs an answer.
    #[inline(always)]
    fn examine(&mut self, problem: &mut Problem, effort: &mut Effort) -> Option<Obstacle> {
        effort.work += self.state.work();
        match self.state.examine(&mut self.branches) {
            Finding::TooHeavy => return Some(Obstacle::Weight),
            Finding::Row(row) => return Some(Obstacle::Row(row)),
            Finding::Satisfied => {}
        }
        effort.work += problem.conditions.work();
        if let Some(rejection) = self.rejection.take() {
            self.state.list_free(rejection.columns.iter().copied(), &mut self.branches);
            return Some(Obstacle::Rejection(rejection));
        }
        let condition = problem.conditions.first_false(self.state.set())?;
        self.state.list_free(problem.conditions.columns(condition), &mut self.branches);
        Some(Obstacle::Condition(condition))
    }

    /// Closes the current node, whose children are `branches[start..]`, and goes back to its parent. If the
    /// node was the root, this returns its clause.
    #[inline(always)]
    fn close(
        &mut self,
        obstacle: Obstacle,
        start: usize,
        problem: &Problem,
        proof: &mut Proof,
    ) -> Option<ConstraintId> {
        let mut id = ConstraintId::NONE;
        if proof.is_on() {
            let children = &self.branches[start..];
            let is_forced = self.frames.last().is_some_and(|parent| {
                matches!(parent.obstacle, Obstacle::Row(_)) && parent.next == parent.columns.end
            });
            let node = Node { obstacle, children, is_forced };
            id = self.certifier.close(&mut self.state, node, problem, proof);
        }
        for column in self.branches.drain(start..) {
            self.state.free(column);
        }
        let has_parent = self.state.exclude_last();
        if has_parent { None } else { Some(id) }
    }
}

impl Tree for Sparse {
    fn run(
        &mut self,
        problem: &mut Problem,
        bound: ConstraintId,
        proof: &mut Proof,
        effort: &mut Effort,
    ) -> Step {
        self.certifier.prepare(bound, self.state.scale(), proof);
        while !effort.is_spent() {
            if self.is_fresh {
                let start = self.branches.len();
                let Some(obstacle) = self.examine(problem, effort) else {
                    return Step::Candidate(self.state.set().to_vec());
                };
                self.is_fresh = false;
                effort.nodes += 1;
                effort.leaves += u64::from(start == self.branches.len());
                if proof.is_on()
                    && let Obstacle::Row(row) = obstacle
                {
                    let children = &self.branches[start..];
                    self.certifier.open(&mut self.state, row, children, problem, proof);
                }
                self.frames.push(Frame {
                    obstacle,
                    columns: start..self.branches.len(),
                    next: start,
                });
            }
            let frame = self.frames.last_mut().expect("the root is open");
            if frame.next == frame.columns.end {
                let Frame { obstacle, columns, .. } = self.frames.pop().expect("just seen");
                if let Some(id) = self.close(obstacle, columns.start, problem, proof) {
                    return Step::Refuted(id);
                }
                continue;
            }
            let column = self.branches[frame.next];
            frame.next += 1;
            if !self.state.is_hopeless(column) {
                self.state.push(column);
                self.is_fresh = true;
                continue;
            }
            // This child would be too heavy. Only a proof needs to visit it.
            effort.work += 1;
            effort.nodes += 1;
            effort.leaves += 1;
            if proof.is_on() {
                self.state.push(column);
                self.close(Obstacle::Weight, self.branches.len(), problem, proof);
            } else {
                self.state.exclude(column);
            }
        }
        Step::Paused
    }

    fn reject(&mut self, rejection: Rejection) {
        self.rejection = Some(rejection);
    }

    /// Takes the branches of a node to be equally large. Later ones are smaller, so this errs high.
    fn expected_work(&self, work: u64) -> f64 {
        let mut closed = 0.0;
        let mut width = 1.0;
        for frame in self.frames.iter().filter(|frame| frame.next > frame.columns.start) {
            width /= frame.columns.len() as f64;
            closed += width * (frame.next - frame.columns.start - 1) as f64;
        }
        work as f64 / closed.max(width)
    }

    fn abandon(&mut self, proof: &mut Proof) {
        for frame in self.frames.drain(..) {
            if let Obstacle::Rejection(rejection) = frame.obstacle {
                proof.delete(rejection.id);
            }
        }
        if let Some(rejection) = self.rejection.take() {
            proof.delete(rejection.id);
        }
        self.certifier.abandon(proof);
    }
}
