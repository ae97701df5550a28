//! The clauses and bounds over the columns of a space, and their propagation.
//!
//! Here a [`Lit`] is a column with a sign.

use super::space::Space;
use crate::gf2::bits;
use crate::types::{Bound, Lit, Var};

#[derive(Default)]
pub struct Rules {
    /// By literal: what follows from it by a binary clause.
    implications: Vec<Vec<Lit>>,
    /// The longer clauses. Each watches its first two literals.
    clauses: Vec<Vec<Lit>>,
    /// By literal: the longer clauses that watch it.
    watches: Vec<Vec<u32>>,
    /// By column: the longer clauses that it occurs in.
    occurrences: Vec<Vec<u32>>,
    bounds: Vec<Bound>,
    /// The columns that must be assigned even when all their clauses are satisfied.
    needed: Vec<u64>,
    /// The columns that falsify a literal of some clause: first by becoming false, then by becoming true.
    triggers: [Vec<u64>; 2],
    /// Literals that have been found true, and that the space has yet to be restricted to.
    pub pending: Vec<Lit>,
    assigned: Vec<u64>,
}

impl Rules {
    pub fn new(columns: usize, width: usize) -> Self {
        let row = vec![0; width];
        Self {
            implications: vec![Vec::new(); 2 * columns],
            watches: vec![Vec::new(); 2 * columns],
            occurrences: vec![Vec::new(); columns],
            needed: row.clone(),
            triggers: [row.clone(), row.clone()],
            assigned: row,
            ..Self::default()
        }
    }

    /// `clause` must not be empty.
    pub fn add_clause(&mut self, mut clause: Vec<Lit>) {
        clause.sort_unstable();
        clause.dedup();
        if clause.windows(2).any(|pair| pair[0] == !pair[1]) {
            return;
        }
        for lit in &clause {
            bits::put(&mut self.triggers[usize::from(!lit.is_positive())], lit.var().index(), true);
        }
        match clause[..] {
            [unit] => self.pending.push(unit),
            [a, b] => {
                self.implications[(!a).index()].push(b);
                self.implications[(!b).index()].push(a);
            }
            _ => {
                let index = self.clauses.len() as u32;
                for lit in &clause[..2] {
                    self.watches[lit.index()].push(index);
                }
                for lit in &clause {
                    self.occurrences[lit.var().index()].push(index);
                }
                self.clauses.push(clause);
            }
        }
    }

    pub fn add_bound(&mut self, bound: Bound) {
        for (lit, _) in &bound.terms {
            self.need(lit.var());
        }
        self.bounds.push(bound);
    }

    pub fn need(&mut self, column: Var) {
        bits::put(&mut self.needed, column.index(), true);
    }

    /// Restricts `space` to the pending literals and all that follows. Returns false on a conflict.
    #[inline(always)]
    pub fn propagate(&mut self, space: &mut Space, width: usize, ticks: &mut u64) -> bool {
        let is_consistent = self.propagate_clauses(space, width, ticks);
        self.pending.clear();
        is_consistent && self.meets_bounds(space, width, ticks)
    }

    /// Whether the literals that are true throughout `space` stay within every bound.
    #[inline(always)]
    fn meets_bounds(&self, space: &Space, width: usize, ticks: &mut u64) -> bool {
        for bound in &self.bounds {
            *ticks += 2 * bound.terms.len() as u64;
            let true_terms = bound.terms.iter().filter(|(lit, _)| space.is_true(*lit, width));
            if !bound.admits(true_terms.map(|&(_, weight)| weight).sum()) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn propagate_clauses(&mut self, space: &mut Space, width: usize, ticks: &mut u64) -> bool {
        loop {
            for &lit in &self.pending {
                if !space.restrict(lit, width, ticks) {
                    return false;
                }
            }
            self.pending.clear();
            space.settle(&mut self.assigned, width, ticks);
            for word in 0..width {
                let values = space.point(width)[word];
                let [if_false, if_true] = &self.triggers;
                let triggered = values & if_true[word] | !values & if_false[word];
                for bit in bits::ones_of_word(self.assigned[word] & triggered) {
                    let lit = Var((64 * word + bit) as u32).lit(values >> bit & 1 == 1);
                    if !self.follow(lit, space, width, ticks) {
                        return false;
                    }
                }
            }
            if self.pending.is_empty() {
                return true;
            }
        }
    }

    /// Visits the clauses in which `lit`, now true, has made a literal false. Returns false on a conflict.
    #[inline(always)]
    fn follow(&mut self, lit: Lit, space: &Space, width: usize, ticks: &mut u64) -> bool {
        let Self { implications, clauses, watches, pending, .. } = self;
        let mut require = |implied: Lit| {
            let is_free = space.is_free(implied, width);
            if is_free {
                pending.push(implied);
            }
            is_free || space.holds(implied)
        };
        *ticks += 8 + 2 * implications[lit.index()].len() as u64;
        for &implied in &implications[lit.index()] {
            if !require(implied) {
                return false;
            }
        }
        let false_lit = !lit;
        let mut place = 0;
        while let Some(&index) = watches[false_lit.index()].get(place) {
            *ticks += 6;
            let clause = &mut clauses[index as usize][..];
            // One of the two watched literals is `false_lit`, so this gives the other without a branch.
            let other = Lit(clause[0].0 ^ clause[1].0 ^ false_lit.0);
            if !space.is_true(other, width) {
                let rest = (2..clause.len()).find(|&at| !space.is_true(!clause[at], width));
                if let Some(found) = rest {
                    clause[0] = other;
                    clause[1] = clause[found];
                    clause[found] = false_lit;
                    watches[false_lit.index()].swap_remove(place);
                    watches[clause[1].index()].push(index);
                    continue;
                }
                if !require(other) {
                    return false;
                }
            }
            place += 1;
        }
        true
    }

    /// The first column from `start` on that is free and still matters. If there is none, and none
    /// before `start`, every point of the space is a model.
    #[inline(always)]
    pub fn next_open(
        &self,
        space: &Space,
        start: usize,
        width: usize,
        ticks: &mut u64,
    ) -> Option<Var> {
        for (word, free) in space.free_columns(width).iter().enumerate().skip(start / 64) {
            let mask = if word == start / 64 { u64::MAX << (start % 64) } else { u64::MAX };
            for bit in bits::ones_of_word(free & mask) {
                let column = Var((64 * word + bit) as u32);
                *ticks += 8;
                if self.matters(column, space, width) {
                    return Some(column);
                }
            }
        }
        None
    }

    /// How many free literals follow from `lit` by binary clauses.
    pub fn open_implications(&self, lit: Lit, space: &Space, width: usize) -> usize {
        let implied = self.implications[lit.index()].iter();
        implied.filter(|&&implied| space.is_free(implied, width)).count()
    }

    /// Whether a free column must get a value: it is needed, or occurs in a clause that is not satisfied.
    #[inline(always)]
    fn matters(&self, column: Var, space: &Space, width: usize) -> bool {
        let is_open = |&lit: &Lit| !space.is_true(lit, width);
        let has_open_binary =
            |value| self.implications[column.lit(value).index()].iter().any(is_open);
        has_open_binary(false)
            || has_open_binary(true)
            || bits::get(&self.needed, column.index())
            || (self.occurrences[column.index()].iter())
                .any(|&index| self.clauses[index as usize].iter().all(is_open))
    }
}
