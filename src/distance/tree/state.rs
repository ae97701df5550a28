//! The columns that a node of the tree has set, and those that it may no longer set.

use super::layout::Layout;
use super::quotas::Quotas;

pub struct State<'a> {
    pub layout: &'a Layout,
    quotas: &'a Quotas,
    /// The columns that are set, oldest first.
    pub path: Vec<u32>,
    is_free: Vec<bool>,
    /// The columns that are set or excluded, oldest first.
    trail: Vec<u32>,
    /// For each column on the path, the length of the trail when it was set.
    marks: Vec<usize>,
    free_in_check: Vec<u32>,
    /// For each quota, how many more of its columns may be set.
    allowances: Vec<u32>,
    /// For each column that a quota has excluded, that quota.
    culprits: Vec<u32>,
}

impl<'a> State<'a> {
    pub fn new(layout: &'a Layout, quotas: &'a Quotas) -> Self {
        let checks = 0..layout.columns_of_check.len() as u32;
        let all = 0..quotas.columns_of_quota.len() as u32;
        let half = |quota| quotas.columns_of_quota.of(quota).len() as u32 / 2;
        Self {
            layout,
            quotas,
            path: Vec::new(),
            is_free: vec![true; layout.keys.len()],
            trail: Vec::new(),
            marks: Vec::new(),
            free_in_check: checks
                .map(|check| layout.columns_of_check.of(check).len() as u32)
                .collect(),
            allowances: all.map(half).collect(),
            culprits: vec![0; layout.keys.len()],
        }
    }

    #[inline(always)]
    pub fn is_free(&self, column: u32) -> bool {
        self.is_free[column as usize]
    }

    #[inline(always)]
    pub fn free_in(&self, check: u32) -> u32 {
        self.free_in_check[check as usize]
    }

    /// The quota of which `column` would be one too many.
    pub fn culprit(&self, column: u32) -> &'a [u32] {
        self.quotas.columns_of_quota.of(self.culprits[column as usize])
    }

    /// Excludes a free column, until the newest column of the path is unset.
    #[inline(always)]
    pub fn exclude(&mut self, column: u32) {
        debug_assert!(self.is_free(column));
        self.is_free[column as usize] = false;
        self.trail.push(column);
        for &check in self.layout.checks_of_column.of(column) {
            self.free_in_check[check as usize] -= 1;
        }
    }

    /// Sets a free column. Once it is unset it stays excluded, as its siblings need it to be.
    #[inline(always)]
    pub fn set(&mut self, column: u32) {
        self.exclude(column);
        self.path.push(column);
        self.marks.push(self.trail.len());
        for &quota in self.quotas.quotas_of_column.of(column) {
            self.allowances[quota as usize] -= 1;
            if self.allowances[quota as usize] == 0 {
                for &other in self.quotas.columns_of_quota.of(quota) {
                    if self.is_free(other) {
                        self.exclude(other);
                        self.culprits[other as usize] = quota;
                    }
                }
            }
        }
    }

    /// Takes back the newest column of the path, and all that was excluded since.
    #[inline(always)]
    pub fn unset(&mut self) {
        let Some(column) = self.path.pop() else { return };
        let mark = self.marks.pop().expect("each column of the path has a mark");
        for &quota in self.quotas.quotas_of_column.of(column) {
            self.allowances[quota as usize] += 1;
        }
        for &other in &self.trail[mark..] {
            self.is_free[other as usize] = true;
            for &check in self.layout.checks_of_column.of(other) {
                self.free_in_check[check as usize] += 1;
            }
        }
        self.trail.truncate(mark);
    }
}
