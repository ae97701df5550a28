//! What the workers of a team share: the tree of cubes, who has which, and what is refuted.
//!
//! A refuted cube gives a *lemma*: some of its literals and the assumptions are not all true. That closes
//! the deepest node whose literal it needs, and the lemmas of two siblings resolve into one for their
//! parent. So the query is refuted exactly when the root is closed.
//!
//! A worker without a cube splits the one that has run longest, and starts on its halves. The worker that
//! has it goes on for as long again, since it may be nearly done.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::proof::ConstraintId;
use crate::schedule::cubes::tree::{CubeTree, Rank};
use crate::search::{Outlook, Splitter};
use crate::types::{Error, Interrupted, Lit, Stop};

#[derive(Clone, Copy)]
pub enum Origin {
    /// A worker has derived it, with this id in the main proof.
    Worker(ConstraintId),
    Resolvent([usize; 2]),
}

pub struct Lemma {
    /// The literals that are not all true, in ascending order.
    pub core: Vec<Lit>,
    pub origin: Origin,
}

/// The cube that a worker has.
#[derive(Clone, Copy)]
struct Tenure {
    node: usize,
    reports: u64,
    /// Set once the cube is split: the reports after which its worker gives it up.
    deadline: Option<u64>,
}

/// What a worker is to do next.
pub enum Job {
    Search(usize),
    Split(usize, Lit),
    Wait,
    Leave,
}

pub struct Board {
    pub tree: CubeTree,
    pub lemmas: Vec<Lemma>,
    /// The lemma of each node that was closed itself, and not only through an ancestor.
    closed: FxHashMap<usize, usize>,
    waiting: BinaryHeap<Rank>,
    seats: Vec<Option<Tenure>>,
    first_leaves: Vec<usize>,
    pub refuted_cubes: u64,
    pub model: Option<Vec<bool>>,
    pub failure: Option<Error>,

    /// The work that is left in this turn.
    work_left: u64,
    /// The conflicts that this turn may meet, and those that it has met.
    max_conflicts: u64,
    pub conflicts: u64,
    /// The workers that have yet to leave this turn.
    pub present: usize,
}

impl Board {
    pub fn new(tree: CubeTree, leaves: &[usize], workers: usize) -> Self {
        Self {
            waiting: leaves.iter().map(|&leaf| tree.rank(leaf)).collect(),
            tree,
            lemmas: Vec::new(),
            closed: FxHashMap::default(),
            seats: vec![None; workers],
            first_leaves: leaves.to_vec(),
            refuted_cubes: 0,
            model: None,
            failure: None,
            work_left: 0,
            max_conflicts: 0,
            conflicts: 0,
            present: 0,
        }
    }

    pub fn add_seats(&mut self, more: usize) {
        self.seats.resize(self.seats.len() + more, None);
    }

    /// Lets this many more workers have the whole query.
    pub fn repeat_root(&mut self, more: usize) {
        self.waiting.extend(std::iter::repeat_n(self.tree.rank(CubeTree::ROOT), more));
    }

    /// Splits the cubes that wait for a worker into `more` more.
    pub fn refine(
        &mut self,
        splitter: &mut dyn Splitter,
        more: usize,
        stop: Stop,
    ) -> Result<(), Interrupted> {
        let nodes = self.waiting.iter().map(|&(_, Reverse(node))| node);
        let open: Vec<usize> = nodes.filter(|&node| self.is_open(node)).collect();
        let leaves = self.tree.refine(&open, splitter, open.len() + more, stop)?;
        self.waiting = leaves.into_iter().map(|leaf| self.tree.rank(leaf)).collect();
        Ok(())
    }

    pub fn start_turn(&mut self, work: u64, max_conflicts: u64) {
        self.work_left = work;
        self.max_conflicts = max_conflicts;
        self.conflicts = 0;
        self.present = self.seats.len();
    }

    pub fn end_turn(&mut self) {
        self.work_left = 0;
    }

    /// The conflicts that one worker may meet before it reports.
    pub fn conflicts_for_one(&self) -> u64 {
        self.max_conflicts.saturating_sub(self.conflicts) / (2 * self.seats.len() as u64)
    }

    pub fn is_decided(&self) -> bool {
        self.model.is_some() || self.failure.is_some() || self.refutation().is_some()
    }

    /// The lemma that closes the root.
    pub fn refutation(&self) -> Option<usize> {
        self.closed.get(&CubeTree::ROOT).copied()
    }

    fn is_open(&self, node: usize) -> bool {
        self.tree.path(node).all(|node| !self.closed.contains_key(&node))
    }

    /// The size of the whole query, and the part of it that is closed.
    pub fn progress(&self) -> (f64, f64) {
        let sizes = |only_closed: bool| -> f64 {
            let leaves =
                self.first_leaves.iter().filter(|&&leaf| !only_closed || !self.is_open(leaf));
            leaves.map(|&leaf| self.tree.outlook(leaf).size).sum()
        };
        (sizes(false), sizes(true) / sizes(false).max(f64::MIN_POSITIVE))
    }

    pub fn next_job(&mut self, seat: usize, min_reports: u64) -> Job {
        if self.work_left == 0 || self.conflicts >= self.max_conflicts || self.is_decided() {
            return Job::Leave;
        }
        let is_current = |tenure: &Tenure| {
            tenure.deadline.is_none_or(|deadline| tenure.reports < deadline)
                && self.is_open(tenure.node)
        };
        self.seats[seat] = self.seats[seat].filter(is_current);
        while self.seats[seat].is_none()
            && let Some((_, Reverse(node))) = self.waiting.pop()
        {
            if self.is_open(node) {
                self.seats[seat] = Some(Tenure { node, reports: 0, deadline: None });
            }
        }
        if let Some(tenure) = self.seats[seat] {
            return Job::Search(tenure.node);
        }
        let split = |tenure: &Tenure| self.tree.outlook(tenure.node).split;
        let tenures = self.seats.iter_mut().flatten();
        let ripe =
            tenures.filter(|tenure| tenure.deadline.is_none() && tenure.reports >= min_reports);
        match ripe.filter(|tenure| split(tenure).is_some()).max_by_key(|tenure| tenure.reports) {
            Some(tenure) => {
                tenure.deadline = Some(2 * tenure.reports);
                Job::Split(tenure.node, split(tenure).expect("it was chosen for that"))
            }
            None => Job::Wait,
        }
    }

    /// Completes a [`Job::Split`].
    pub fn split(&mut self, node: usize, lit: Lit, halves: [Outlook; 2]) {
        let children = self.tree.split(node, lit, halves);
        self.waiting.extend(children.map(|child| self.tree.rank(child)));
    }

    /// Takes note of a stretch of a [`Job::Search`].
    pub fn report(&mut self, seat: usize, work: u64, conflicts: u64) {
        self.work_left = self.work_left.saturating_sub(work.max(1));
        self.conflicts += conflicts;
        if let Some(tenure) = &mut self.seats[seat] {
            tenure.reports += 1;
        }
    }

    /// The cube `node` has no model, because `core` are not all true.
    pub fn close(&mut self, mut node: usize, core: Vec<Lit>, origin: Origin) {
        self.refuted_cubes += 1;
        let mut lemma = Lemma { core, origin };
        while self.is_open(node) {
            let edge = self.tree.edge(node);
            if let Some((parent, _)) = edge.filter(|(_, lit)| !lemma.core.contains(lit)) {
                node = parent;
                continue;
            }
            let own = self.lemmas.len();
            self.lemmas.push(lemma);
            self.closed.insert(node, own);
            let Some((parent, lit)) = edge else { return };
            let Some(&other) = self.closed.get(&CubeTree::sibling(node)) else { return };
            let without = |lemma: usize, pivot: Lit| {
                self.lemmas[lemma].core.iter().copied().filter(move |&lit| lit != pivot)
            };
            let mut core: Vec<Lit> = without(own, lit).chain(without(other, !lit)).collect();
            core.sort_unstable();
            core.dedup();
            node = parent;
            lemma = Lemma { core, origin: Origin::Resolvent([own, other]) };
        }
    }

    /// `goal` and all lemmas that it rests on. Each comes after the two that it is resolved from.
    pub fn ancestry(&self, goal: usize) -> Vec<usize> {
        let mut needed = vec![goal];
        let mut next = 0;
        while let Some(&lemma) = needed.get(next) {
            if let Origin::Resolvent(halves) = self.lemmas[lemma].origin {
                needed.extend(halves);
            }
            next += 1;
        }
        needed.reverse();
        needed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::Var;

    #[test]
    fn the_root_closes_only_once_nothing_is_missing() {
        let [a, b, assumed] = [0, 1, 2].map(|var| Var(var).lit(true));
        let outlook = Outlook::halving(&[], None);
        let origin = Origin::Worker(ConstraintId::NONE);
        let mut tree = CubeTree::new(outlook);
        let [with_a, without_a] = tree.split(CubeTree::ROOT, a, [outlook; 2]);
        let leaves = [with_a, without_a].map(|node| tree.split(node, b, [outlook; 2])).concat();
        let mut board = Board::new(tree, &leaves, 1);
        // A lemma that does not need `b` also closes the cube beside it.
        board.close(leaves[0], vec![a], origin);
        board.close(leaves[2], vec![!a, b, assumed], origin);
        assert!(!board.is_open(leaves[1]) && board.refutation().is_none());
        assert_eq!(board.progress(), (4.0, 0.75));
        board.close(leaves[3], vec![!b], origin);
        let goal = board.refutation().unwrap();
        assert_eq!(board.lemmas[goal].core, [assumed]);
        assert_eq!(board.ancestry(goal).len(), 5);
    }
}
