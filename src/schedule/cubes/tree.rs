//! Splits a query into *cubes*: lists of further assumptions, of which each model satisfies exactly one.
//!
//! The cubes are the leaves of a binary tree, so they cover everything whichever literals are chosen. A
//! [`Splitter`] only decides how evenly, and how much work the cubes repeat.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::search::{Outlook, Query, Splitter, strategies};
use crate::types::{Interrupted, Lit, Options, Result, Search, Stop, poll};

/// The splitter of the strategy that has `search`. `None` if that has nothing to split in the query.
pub fn splitter_for(
    search: Search,
    query: &mut Query,
    options: &Options,
) -> Result<Option<Box<dyn Splitter>>> {
    for strategy in strategies(options) {
        if let Some(splitter) = strategy.splitter(search, query, options)? {
            return Ok(Some(splitter));
        }
    }
    Ok(None)
}

struct Node {
    /// Its parent, and the literal that it adds.
    edge: Option<(usize, Lit)>,
    outlook: Outlook,
}

/// Nodes are known by their numbers. Two children have consecutive ones, the first of them odd.
pub struct CubeTree(Vec<Node>);

/// Orders nodes by size, and the earlier of two equal ones as the larger.
pub type Rank = (u64, Reverse<usize>);

impl CubeTree {
    pub const ROOT: usize = 0;

    pub fn new(outlook: Outlook) -> Self {
        Self(vec![Node { edge: None, outlook }])
    }

    /// Splits the largest leaf until there are `count`, or none can be split. Returns the leaves, the
    /// largest first.
    pub fn partition(
        splitter: &mut dyn Splitter,
        count: usize,
        stop: Stop,
    ) -> std::result::Result<(Self, Vec<usize>), Interrupted> {
        let mut tree = Self::new(splitter.look(&[]));
        let leaves = tree.refine(&[Self::ROOT], splitter, count, stop)?;
        Ok((tree, leaves))
    }

    /// The same for the cubes below `nodes`, which are leaves.
    pub fn refine(
        &mut self,
        nodes: &[usize],
        splitter: &mut dyn Splitter,
        count: usize,
        stop: Stop,
    ) -> std::result::Result<Vec<usize>, Interrupted> {
        let mut open = BinaryHeap::from_iter(nodes.iter().map(|&node| self.rank(node)));
        let mut leaves = Vec::new();
        while open.len() + leaves.len() < count
            && let Some((_, Reverse(node))) = open.pop()
        {
            poll(stop)?;
            match self.outlook(node).split {
                Some(lit) => {
                    let halves = splitter.look_at_halves(&self.cube(node), lit);
                    let children = self.split(node, lit, halves);
                    open.extend(children.map(|child| self.rank(child)));
                }
                None => leaves.push(node),
            }
        }
        leaves.extend(open.into_iter().map(|(_, Reverse(node))| node));
        leaves.sort_by_key(|&leaf| Reverse(self.rank(leaf)));
        Ok(leaves)
    }

    pub fn split(&mut self, node: usize, lit: Lit, halves: [Outlook; 2]) -> [usize; 2] {
        for (lit, outlook) in [lit, !lit].into_iter().zip(halves) {
            self.0.push(Node { edge: Some((node, lit)), outlook });
        }
        [self.0.len() - 2, self.0.len() - 1]
    }

    pub fn outlook(&self, node: usize) -> Outlook {
        self.0[node].outlook
    }

    pub fn rank(&self, node: usize) -> Rank {
        // The bits of floats that are not negative are in the order of their values.
        (self.outlook(node).size.to_bits(), Reverse(node))
    }

    pub fn edge(&self, node: usize) -> Option<(usize, Lit)> {
        self.0[node].edge
    }

    /// The other child of the parent of `node`.
    pub fn sibling(node: usize) -> usize {
        ((node - 1) ^ 1) + 1
    }

    /// `node` and its ancestors.
    pub fn path(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self.edge(node)?.0))
    }

    pub fn cube(&self, node: usize) -> Vec<Lit> {
        let mut cube = Vec::from_iter(self.path(node).filter_map(|node| Some(self.edge(node)?.1)));
        cube.reverse();
        cube
    }
}
