//! Chooses the branches of the tree that is proved.
//!
//! A node costs the checker a hundred times what it cost the search, so the proof can afford to look for
//! better branches than the search's fixed order has. In a small space, many columns are equal or opposite,
//! and a guess on one of them is a guess on all. The most promising of those are tried out.

use std::cmp::Reverse;

use super::rules::Rules;
use super::space::Space;
use crate::gf2::bits;
use crate::types::{Lit, Var};

/// In a larger space hardly any columns are equal.
const MAX_DIMENSION: usize = 18;

/// Trying all columns left a twentieth fewer steps than trying this many, and took longer than that saved.
const TRIALS: usize = 8;

/// How much a tree grows with each dimension. Anything from 1.35 to 1.5 measured the same.
const GROWTH: f64 = 1.5;

#[derive(Default)]
pub struct Lookahead {
    /// By column: the basis vectors that have it. Columns that agree in this are equal or opposite.
    forms: Vec<u32>,
    free: Vec<(u32, Var)>,
    /// A column of each form, with its promise.
    candidates: Vec<(Reverse<usize>, Var)>,
    trial: Space,
}

impl Lookahead {
    /// The first branch for the open node `space`. `None` if it has no advice.
    pub fn choose(&mut self, space: &Space, rules: &mut Rules, width: usize) -> Option<Lit> {
        if space.dimension(width) > MAX_DIMENSION {
            return None;
        }
        self.list_candidates(space, rules, width);
        let mut best = None;
        let mut least = f64::INFINITY;
        for index in 0..self.candidates.len().min(TRIALS) {
            let (_, column) = self.candidates[index];
            let if_true = self.cost(column.lit(true), space, rules, width);
            let if_false = self.cost(column.lit(false), space, rules, width);
            if if_true + if_false < least {
                least = if_true + if_false;
                best = Some(column.lit(if_true <= if_false));
            }
        }
        best
    }

    /// Ranks the forms by the binary clauses that their two values would set off.
    fn list_candidates(&mut self, space: &Space, rules: &Rules, width: usize) {
        self.forms.clear();
        self.forms.resize(64 * width, 0);
        for (place, vector) in space.basis(width).chunks_exact(width).enumerate() {
            for column in bits::ones(vector) {
                self.forms[column] |= 1 << place;
            }
        }
        let columns = bits::ones(space.free_columns(width));
        self.free.clear();
        self.free.extend(columns.map(|column| (self.forms[column], Var(column as u32))));
        self.free.sort_unstable();

        self.candidates.clear();
        for equals in self.free.chunk_by(|a, b| a.0 == b.0) {
            let mut implied = [0, 0];
            for &(_, column) in equals {
                for lit in [column.lit(false), column.lit(true)] {
                    implied[usize::from(space.holds(lit))] +=
                        rules.open_implications(lit, space, width);
                }
            }
            if implied != [0, 0] {
                let promise = (2 * implied[0] + 1) * (2 * implied[1] + 1);
                self.candidates.push((Reverse(promise), equals[0].1));
            }
        }
        self.candidates.sort_unstable();
    }

    /// About how many reasons the branch `lit` needs: one for each dimension that it takes, and its subtree.
    fn cost(&mut self, lit: Lit, space: &Space, rules: &mut Rules, width: usize) -> f64 {
        self.trial.copy_from(space, &mut 0);
        rules.pending.push(lit);
        let is_open = rules.propagate(&mut self.trial, width, &mut 0);
        let left = self.trial.dimension(width);
        let subtree = if is_open { GROWTH.powi(left as i32) } else { 0.0 };
        (space.dimension(width) - left) as f64 + subtree
    }
}
