//! A set of variables that grows from one clause towards those of its group.
//!
//! Each clause of a group has an input of every term, while that of another group shares one term with it,
//! or rarely two. So the window takes in the support that lies within it for the greatest part.

use std::cmp::Reverse;

use super::supports::{MIN_LENGTH, Supports};
use crate::types::Var;

/// A support has to have this many variables in the window before it may widen that.
const MIN_INSIDE: u8 = 2;

pub struct Window<'a> {
    supports: &'a Supports<'a>,
    vars: Vec<Var>,
    has_var: Vec<bool>,
    /// For each support, how many of its variables are in the window.
    inside: Vec<u8>,
    /// The supports with at least one, with at least `MIN_INSIDE`, and with all of their variables inside.
    touched: Vec<usize>,
    near: Vec<usize>,
    within: Vec<usize>,
}

impl<'a> Window<'a> {
    pub fn new(supports: &'a Supports, variables: usize) -> Self {
        Self {
            supports,
            vars: Vec::new(),
            has_var: vec![false; variables],
            inside: vec![0; supports.len()],
            touched: Vec::new(),
            near: Vec::new(),
            within: Vec::new(),
        }
    }

    /// They are sorted.
    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    pub fn within(&self) -> &[usize] {
        &self.within
    }

    pub fn clear(&mut self) {
        for var in self.vars.drain(..) {
            self.has_var[var.index()] = false;
        }
        for support in self.touched.drain(..) {
            self.inside[support] = 0;
        }
        self.near.clear();
        self.within.clear();
    }

    /// Adds the variables of `support`, and returns the work of that and of [`Self::nearest`]. The window
    /// ignores supports that are taken, or too small to be in a group.
    pub fn cover(&mut self, support: usize, is_taken: &[bool]) -> u64 {
        let supports = self.supports;
        let mut steps = 0;
        for &var in supports.vars(support) {
            if self.has_var[var.index()] {
                continue;
            }
            self.has_var[var.index()] = true;
            self.vars.push(var);
            steps += supports.with(var).len();
            for other in supports.with(var).iter().map(|&other| other as usize) {
                if !is_taken[other] {
                    self.count_inside(other);
                }
            }
        }
        self.vars.sort_unstable();
        (steps + self.near.len() / 4) as u64
    }

    fn count_inside(&mut self, support: usize) {
        self.inside[support] += 1;
        let inside = self.inside[support];
        if inside == 1 {
            self.touched.push(support);
            return;
        }
        let size = self.supports.vars(support).len();
        if size >= MIN_LENGTH && inside == MIN_INSIDE {
            self.near.push(support);
        }
        if size >= MIN_LENGTH && usize::from(inside) == size {
            self.within.push(support);
        }
    }

    /// The support that should widen the window next. At least half of it is inside already.
    pub fn nearest(&self) -> Option<usize> {
        let rank = |support: usize| {
            let inside = usize::from(self.inside[support]);
            let outside = self.supports.vars(support).len() - inside;
            let lead = inside.checked_sub(outside)?;
            (outside > 0).then_some((lead, Reverse(outside), support))
        };
        let (_, _, support) = self.near.iter().filter_map(|&support| rank(support)).max()?;
        Some(support)
    }
}
