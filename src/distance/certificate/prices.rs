//! A lower bound on the columns that a node still needs, in a form that one `pol` step proves.
//!
//! Each odd check needs a column. Give each a *price*, such that the *load* of a free column, which is
//! the sum of the prices of its checks, is at most 1. Then the prices add up to a lower bound; and a
//! column whose load falls short of 1 by more than the slack of that bound cannot be afforded.

use crate::distance::tree::State;

pub struct Prices {
    /// What stands for 1.
    pub scale: i64,
    /// The odd checks that have a price.
    pub priced: Vec<(i64, u32)>,
    /// The columns of the odd checks.
    pub touched: Vec<u32>,
    loads: Vec<i64>,
    /// The odd checks of each touched column.
    covers: Vec<i64>,
    /// The free columns of the odd checks, one list after another, and where each ends.
    free: Vec<u32>,
    ends: Vec<usize>,
}

impl Prices {
    /// No column has more than `degree` checks.
    pub fn new(columns: usize, degree: usize) -> Self {
        let scale = if degree <= 6 { 60 } else { 840 * degree.div_ceil(32) as i64 };
        Self {
            scale,
            priced: Vec::new(),
            touched: Vec::new(),
            loads: vec![0; columns],
            covers: vec![0; columns],
            free: Vec::new(),
            ends: Vec::new(),
        }
    }

    /// Prices the `odd` checks, and returns the sum.
    pub fn assess(&mut self, state: &State, odd: &[u32]) -> i64 {
        for column in self.touched.drain(..) {
            self.loads[column as usize] = 0;
            self.covers[column as usize] = 0;
        }
        self.free.clear();
        self.ends.clear();
        for &check in odd {
            for &column in state.layout.columns_of_check.of(check) {
                if self.covers[column as usize] == 0 {
                    self.touched.push(column);
                }
                self.covers[column as usize] += 1;
                if state.is_free(column) {
                    self.free.push(column);
                }
            }
            self.ends.push(self.free.len());
        }
        // First each column shares its load equally among its checks, then what is left is used up.
        self.priced.clear();
        for (place, &check) in odd.iter().enumerate() {
            let most = self.free_of(place).map(|column| self.covers[column]).max();
            self.priced.push((0, check));
            self.raise(state, place, self.scale / most.unwrap_or(1));
        }
        for place in 0..odd.len() {
            let most = self.free_of(place).map(|column| self.loads[column]).max();
            if let Some(most) = most.filter(|&most| most < self.scale) {
                self.raise(state, place, self.scale - most);
            }
        }
        self.priced.sort_unstable();
        self.priced.iter().map(|&(price, _)| price).sum()
    }

    fn free_of(&self, place: usize) -> impl Iterator<Item = usize> {
        let start = place.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.free[start..self.ends[place]].iter().map(|&column| column as usize)
    }

    fn raise(&mut self, state: &State, place: usize, amount: i64) {
        let (price, check) = &mut self.priced[place];
        *price += amount;
        for &column in state.layout.columns_of_check.of(*check) {
            self.loads[column as usize] += amount;
        }
    }

    /// How much of the slack a column uses up. It is negative only for one that is not free.
    pub fn cost(&self, column: u32) -> i64 {
        self.scale - self.loads[column as usize]
    }
}
