//! Depth-first search over affine spaces.
//!
//! A node is the space of all assignments that satisfy the XORs and the guesses so far. A guess
//! restricts it; columns that become constant trigger clauses and linearised products, which restrict it
//! further, until it is empty or nothing is left to satisfy. A branch works on a copy, so there is nothing
//! to undo. `system.rs` makes the root, `space.rs` is the algebra, and `rules.rs` propagates. For a
//! proof, `replay.rs` walks a tree that `lookahead.rs` makes smaller.
//!
//! The size of the tree is first estimated from a few random dives (Knuth), and later from the share of
//! it that is closed. Both need the first branch of each node to be a random one.

mod lookahead;
mod outline;
mod replay;
mod rules;
mod space;
mod system;

use fastrand::Rng;

use self::lookahead::Lookahead;
use self::outline::MAX_DEPTH;
pub use self::outline::Outline;
use self::replay::GuidedWalk;
use self::rules::Rules;
use self::space::Space;
use self::system::System;
use super::method::{Method, Replay, Step};
use crate::gf2::Kernel;
use crate::search::cdcl::Guide;
use crate::search::effort::Effort;
use crate::search::linearised::Linearised;
use crate::search::query::Query;
use crate::search::splitter::{Outlook, Splitter};
use crate::types::{Interrupted, Lit, Options, Value, Var};

/// A *tick* is about a nanosecond.
const TICKS_PER_WORK: u64 = 12;
const TICKS_PER_NODE: u64 = 24;

/// The random paths from which the size of the tree is first estimated.
const DIVES: u32 = 24;

#[derive(Clone, Copy)]
struct Branch {
    /// A column with a sign.
    lit: Lit,
    is_second: bool,
    /// The place in `spaces` of the node above. The second branch takes it over.
    parent: usize,
}

pub struct Tree {
    formula: Linearised,
    system: System,
    rules: Rules,
    /// `None` if there are products. The order of the columns is made for those, and looking ahead cost more
    /// than it saved.
    lookahead: Option<Lookahead>,
    rng: Rng,
    root: Space,
    /// The space of the current node is at `top`. Before it are those of its ancestors whose second branch
    /// is still to come. Later ones are kept only for their memory.
    spaces: Vec<Space>,
    top: usize,
    max_spaces: usize,
    path: Vec<Branch>,
    /// The current node has no conflict.
    is_open: bool,
    dives: u32,
    /// The size of the tree, as the mean of what the dives estimate.
    estimated_ticks: f64,
    /// What the search has taken so far, without the dives.
    searched_ticks: u64,
}

impl Tree {
    /// `None` if the root has a conflict, which clause learning finds as quickly.
    pub fn new(
        outline: &Outline,
        query: &mut Query,
        options: &Options,
    ) -> Result<Option<Self>, Interrupted> {
        let formula = Linearised::new(query.constraints, outline.products());
        let stop = &mut || query.callbacks.should_stop();
        let built = System::build(&formula.constraints, query.assumptions, &outline.gates, stop)?;
        let Some((system, mut rules, mut root)) = built else { return Ok(None) };
        if !rules.propagate(&mut root, system.width, &mut 0) {
            return Ok(None);
        }
        Ok(Some(Self {
            formula,
            system,
            rules,
            lookahead: outline.products().next().is_none().then(Lookahead::default),
            rng: Rng::with_seed(options.seed()),
            max_spaces: (options.matrix_budget() / root.bytes()) as usize,
            spaces: vec![root.clone()],
            root,
            top: 0,
            path: Vec::new(),
            is_open: true,
            dives: 0,
            estimated_ticks: 0.0,
            searched_ticks: 0,
        }))
    }

    fn return_to_root(&mut self) {
        self.spaces[0].copy_from(&self.root, &mut 0);
        self.path.clear();
        self.top = 0;
        self.is_open = true;
    }

    #[inline(always)]
    fn assume(&mut self, lit: Lit, width: usize, ticks: &mut u64) {
        *ticks += TICKS_PER_NODE;
        self.rules.pending.push(lit);
        self.is_open = self.rules.propagate(&mut self.spaces[self.top], width, ticks);
    }

    /// Moves to the first child of an open node. `None` if every point of the node is a model.
    #[inline(always)]
    fn branch(&mut self, width: usize, ticks: &mut u64) -> Option<Lit> {
        let start = self.path.last().map_or(0, |branch| branch.lit.var().index());
        let column = self.rules.next_open(&self.spaces[self.top], start, width, ticks)?;
        let lit = column.lit(match self.system.columns[column.index()].1 {
            Value::Unassigned => self.rng.bool(),
            preferred => preferred == Value::True,
        });
        self.take_first(lit, width, ticks);
        Some(lit)
    }

    #[inline(always)]
    fn take_first(&mut self, lit: Lit, width: usize, ticks: &mut u64) {
        self.path.push(Branch { lit, is_second: false, parent: self.top });
        self.top += 1;
        if self.spaces.len() == self.top {
            self.spaces.push(Space::default());
        }
        let (above, below) = self.spaces.split_at_mut(self.top);
        below[0].copy_from(&above[self.top - 1], ticks);
        self.assume(lit, width, ticks);
    }

    #[inline(always)]
    fn take_second(&mut self, depth: usize, width: usize, ticks: &mut u64) {
        self.path.truncate(depth + 1);
        let branch = &mut self.path[depth];
        branch.is_second = true;
        self.top = branch.parent;
        let lit = branch.lit;
        self.assume(!lit, width, ticks);
    }

    fn model(&self) -> Step {
        Step::Model(self.system.model(self.spaces[self.top].point(self.system.width)))
    }

    /// Goes on along one random path. A node on it stands for all 2^depth that would be beside it in a
    /// full tree.
    #[inline(always)]
    fn dive(&mut self, effort: &mut Effort) -> Step {
        while self.is_open && self.path.len() < MAX_DEPTH {
            if effort.is_spent() {
                return Step::Paused;
            }
            let mut ticks = 0;
            if self.branch(self.system.width, &mut ticks).is_none() {
                return self.model();
            }
            self.estimated_ticks +=
                ticks as f64 * (self.path.len() as f64).exp2() / f64::from(DIVES);
            effort.work += ticks.div_ceil(TICKS_PER_WORK);
            effort.nodes += 1;
        }
        // A dive that is still open at the greatest depth shows that the tree is too large, so sampling ends.
        self.dives = if self.is_open { DIVES } else { self.dives + 1 };
        self.return_to_root();
        Step::Paused
    }

    /// `WIDTH` is the width of a space as a constant, so that loops unroll. With 0 it is read at run time.
    #[inline(always)]
    fn search<const WIDTH: usize>(&mut self, effort: &mut Effort) -> Step {
        let width = if WIDTH == 0 { self.system.width } else { WIDTH };
        let mut ticks = 0;
        let step = loop {
            if ticks >= TICKS_PER_WORK * effort.max_work || effort.leaves >= effort.max_leaves {
                break Step::Paused;
            }
            effort.nodes += 1;
            if self.is_open {
                if self.branch(width, &mut ticks).is_none() {
                    break self.model();
                }
                continue;
            }
            effort.leaves += 1;
            match self.path.iter().rposition(|branch| !branch.is_second) {
                Some(depth) => self.take_second(depth, width, &mut ticks),
                None => break Step::Refuted,
            }
        };
        self.searched_ticks += ticks;
        effort.work += ticks.div_ceil(TICKS_PER_WORK);
        step
    }

    /// The share of the tree that is closed, if each branch is taken for half of its parent.
    fn closed_share(&self) -> f64 {
        let halve =
            |share: f64, branch: &Branch| (share + f64::from(u8::from(branch.is_second))) / 2.0;
        self.path.iter().rev().fold(0.5, halve)
    }
}

impl Method for Tree {
    fn run(&mut self, kernel: Kernel, effort: &mut Effort) -> Step {
        if self.spaces.len() > self.max_spaces {
            return Step::GaveUp;
        }
        kernel.run(
            #[inline(always)]
            || match self.system.width {
                _ if self.is_sampling() => self.dive(effort),
                4 => self.search::<4>(effort),
                8 => self.search::<8>(effort),
                _ => self.search::<0>(effort),
            },
        )
    }

    fn remaining_work(&self) -> f64 {
        let closed = self.closed_share();
        let searched = self.searched_ticks as f64;
        let ticks = match searched < self.estimated_ticks {
            true => self.estimated_ticks - searched,
            false => searched * (1.0 - closed) / closed,
        };
        ticks / TICKS_PER_WORK as f64
    }

    fn is_sampling(&self) -> bool {
        self.dives < DIVES
    }

    fn into_replay(mut self: Box<Self>, _: &Query, options: &Options) -> Box<dyn Replay> {
        self.return_to_root();
        let formula = std::mem::take(&mut self.formula);
        Box::new(GuidedWalk::new(self, formula, options))
    }
}

impl Splitter for Tree {
    fn look(&mut self, cube: &[Lit]) -> Outlook {
        self.return_to_root();
        let width = self.system.width;
        let mut start = 0;
        for lit in cube {
            let found = self.system.columns.iter().position(|&(var, _)| var == lit.var());
            start = found.expect("it proposes only columns");
            self.assume(Var(start as u32).lit(lit.is_positive()), width, &mut 0);
            if !self.is_open {
                return Outlook::EMPTY;
            }
        }
        // Never split on a helper variable: whoever solves the cube does not have it.
        while let Some(column) = self.rules.next_open(&self.spaces[0], start, width, &mut 0) {
            let (var, preferred) = self.system.columns[column.index()];
            if !self.formula.constraints.vars.is_helper(var) {
                return Outlook::halving(cube, Some(var.lit(preferred != Value::False)));
            }
            start = column.index() + 1;
        }
        Outlook::halving(cube, None)
    }
}

impl Guide for Tree {
    fn descend(&mut self) -> Option<Lit> {
        if !self.is_open {
            return None;
        }
        let width = self.system.width;
        let space = &self.spaces[self.top];
        let advice =
            self.lookahead.as_mut().and_then(|it| it.choose(space, &mut self.rules, width));
        // After advice, columns before the last branch may still be open.
        let first_open = || Some(self.rules.next_open(space, 0, width, &mut 0)?.lit(true));
        let lit = advice.or_else(first_open)?;
        self.take_first(lit, width, &mut 0);
        Some(self.system.columns[lit.var().index()].0.lit(lit.is_positive()))
    }

    fn turn(&mut self, depth: usize) {
        self.take_second(depth, self.system.width, &mut 0);
    }

    fn order(&self) -> Vec<Var> {
        self.system.columns.iter().map(|&(var, _)| var).collect()
    }
}
