//! The columns that are set or excluded at a node, and the rows that are violated there.
//!
//! The order of the violated rows depends on the nodes that were visited before, and with a proof the
//! search visits some that it otherwise skips. A proof must not change the search, so no choice made here
//! may depend on that order.

use std::cmp::Reverse;

use crate::search::weight::lists::Lists;
use crate::search::weight::problem::Problem;

/// Taken from a column's count while it is set or excluded, so that a maximum passes it over.
const UNAVAILABLE: i32 = 1 << 30;

/// Weights are exact for columns of up to this many rows, and rounded down beyond.
const EXACT_DEGREE: u32 = 10;

/// The place of a row that is not violated.
const SATISFIED: u32 = u32::MAX;

pub enum Finding {
    Satisfied,
    TooHeavy,
    /// The row to branch on.
    Row(u32),
}

/// Calls `each` on the columns of `row`. Most codes have rows of one short length, and a loop whose length
/// the compiler knows is twice as fast, so the common lengths get loops of their own.
#[inline(always)]
fn visit(row: &[u32], mut each: impl FnMut(u32)) {
    match *row {
        [a, b, c, d] => {
            for column in [a, b, c, d] {
                each(column);
            }
        }
        [a, b, c, d, e, f] => {
            for column in [a, b, c, d, e, f] {
                each(column);
            }
        }
        _ => {
            for &column in row {
                each(column);
            }
        }
    }
}

pub struct State {
    /// The columns of each of the problem's checks.
    columns: Lists,
    /// The checks that each column is in.
    rows: Lists,
    costs: Vec<u32>,
    is_uniform: bool,
    least_cost: u32,
    /// What the columns that are not yet set may cost.
    room_left: u32,
    /// Weights are whole numbers, and this one stands for weight 1.
    scale: u32,
    /// Entry m stands for weight 1/m.
    fractions: Vec<u32>,
    /// No violated row weighs less.
    least_weight: u32,
    average_length: usize,

    set: Vec<u32>,
    violated: Vec<u32>,
    /// Where each row is in `violated`.
    places: Vec<u32>,
    /// How many violated rows each column is in, less [`UNAVAILABLE`] if it is set or excluded.
    counts: Vec<i32>,
    /// The weight of each of `violated`.
    weights: Vec<u32>,
    /// The weight that each column would mend. It is all zeros between calls.
    loads: Vec<u32>,
}

impl State {
    pub fn new(problem: &Problem) -> Self {
        let columns = Lists::new(problem.checks().map(|row| &row.columns));
        let rows = columns.transposed(problem.lits.len());
        let degree = rows.iter().map(<[u32]>::len).max().unwrap_or(0).max(1) as u32;
        let common_multiple =
            |multiple: u32, m: u32| (1..).map(|times| times * multiple).find(|all| all % m == 0);
        let exact =
            (1..=degree.min(EXACT_DEGREE)).try_fold(1, common_multiple).expect("there is one");
        let budget = &problem.budget;
        // If all columns cost 1, the search relies on each violated row having some weight.
        let scale = if budget.is_uniform { exact * degree.div_ceil(exact) } else { exact };
        let checks = columns.len();
        let mut state = Self {
            average_length: columns.items.len() / checks.max(1),
            columns,
            rows,
            costs: budget.costs.clone(),
            is_uniform: budget.is_uniform,
            least_cost: budget.least_cost,
            room_left: budget.room,
            least_weight: budget.least_cost * (scale / degree),
            scale,
            fractions: (0..=degree).map(|m| scale / m.max(1)).collect(),
            set: Vec::new(),
            violated: Vec::new(),
            places: vec![SATISFIED; checks],
            counts: vec![0; problem.lits.len()],
            weights: Vec::new(),
            loads: vec![0; problem.lits.len()],
        };
        for (row, index) in problem.checks().zip(0..) {
            if row.is_odd {
                state.flip(index);
            }
        }
        state
    }

    pub fn scale(&self) -> u32 {
        self.scale
    }

    pub fn set(&self) -> &[u32] {
        &self.set
    }

    pub fn has_room(&self) -> bool {
        self.least_cost <= self.room_left
    }

    pub fn is_uniform(&self) -> bool {
        self.is_uniform
    }

    /// In the unit of the weights.
    #[inline(always)]
    pub fn scaled_room(&self) -> u64 {
        u64::from(self.room_left) * u64::from(self.scale)
    }

    pub fn violated(&self) -> &[u32] {
        &self.violated
    }

    pub fn columns(&self, row: u32) -> &[u32] {
        self.columns.get(row)
    }

    #[inline(always)]
    pub fn is_free(&self, column: u32) -> bool {
        self.counts[column as usize] >= 0
    }

    /// The work of coming to this node and examining it, fitted to measured times.
    #[inline(always)]
    pub fn work(&self) -> u64 {
        let passes = if self.is_uniform { 1 } else { 2 };
        (4 + passes * (self.violated.len() + 4) * self.average_length / 8) as u64
    }

    #[inline(always)]
    fn flip(&mut self, row: u32) {
        let place = self.places[row as usize];
        let change = if place == SATISFIED {
            self.places[row as usize] = self.violated.len() as u32;
            self.violated.push(row);
            1
        } else {
            let last = self.violated[self.violated.len() - 1];
            self.places[last as usize] = place;
            self.violated.swap_remove(place as usize);
            self.places[row as usize] = SATISFIED;
            -1
        };
        let counts = &mut self.counts[..];
        visit(self.columns.get(row), |column| counts[column as usize] += change);
    }

    #[inline(always)]
    fn flip_rows_of(&mut self, column: u32) {
        for position in self.rows.starts[column as usize]..self.rows.starts[column as usize + 1] {
            self.flip(self.rows.items[position as usize]);
        }
    }

    #[inline(always)]
    pub fn exclude(&mut self, column: u32) {
        self.counts[column as usize] -= UNAVAILABLE;
    }

    #[inline(always)]
    pub fn free(&mut self, column: u32) {
        self.counts[column as usize] += UNAVAILABLE;
    }

    /// Sets a free column that fits the room.
    #[inline(always)]
    pub fn push(&mut self, column: u32) {
        self.exclude(column);
        self.set.push(column);
        self.room_left -= self.costs[column as usize];
        self.flip_rows_of(column);
    }

    /// Turns the column that was set last into an excluded one. Returns false if none is set.
    #[inline(always)]
    pub fn exclude_last(&mut self) -> bool {
        let Some(column) = self.set.pop() else { return false };
        self.room_left += self.costs[column as usize];
        self.flip_rows_of(column);
        true
    }

    /// Whether setting a free column leaves too many violated rows, even at their least weight.
    #[inline(always)]
    pub fn is_hopeless(&self, column: u32) -> bool {
        let after = self.violated.len() + self.rows.get(column).len()
            - 2 * self.counts[column as usize] as usize;
        let room = self.room_left - self.costs[column as usize];
        after as u64 * u64::from(self.least_weight) > u64::from(room) * u64::from(self.scale)
    }

    /// Appends each free one of `columns` once, if it fits the room.
    pub fn list_free(&mut self, columns: impl Iterator<Item = u32>, out: &mut Vec<u32>) {
        if self.has_room() {
            let start = out.len();
            for column in columns {
                if self.is_free(column) && self.costs[column as usize] <= self.room_left {
                    self.exclude(column);
                    out.push(column);
                }
            }
            // They were excluded only so that a repeat is passed over.
            for &column in &out[start..] {
                self.free(column);
            }
            out[start..].sort_unstable();
        }
    }

    /// The weight of a violated row, or `None` if it has no free column.
    #[inline(always)]
    fn weight_of(&self, row: u32) -> Option<u32> {
        let counts = &self.counts[..];
        if self.is_uniform {
            let mut most = 0;
            visit(self.columns.get(row), |column| most = most.max(counts[column as usize]));
            return (most > 0).then(|| self.fractions[most as usize]);
        }
        let mut least = u32::MAX;
        for &column in self.columns.get(row) {
            if let Some(fraction) = self.fractions.get(counts[column as usize] as usize) {
                least = least.min(self.costs[column as usize] * fraction);
            }
        }
        (least < u32::MAX).then_some(least)
    }

    /// Fills `weights` until they exceed the room, and returns what is left of it. A row without a free
    /// column exceeds it by itself.
    #[inline(always)]
    fn weigh(&mut self) -> Option<u64> {
        let mut slack = self.scaled_room();
        self.weights.clear();
        for &row in &self.violated {
            let weight = self.weight_of(row)?;
            self.weights.push(weight);
            slack = slack.checked_sub(weight.into())?;
        }
        Some(slack)
    }

    #[inline(always)]
    fn spread_weights(&mut self) {
        let loads = &mut self.loads[..];
        for (&row, &weight) in self.violated.iter().zip(&self.weights) {
            visit(self.columns.get(row), |column| loads[column as usize] += weight);
        }
    }

    #[inline(always)]
    fn clear_loads(&mut self) {
        // Filling clears about eight loads in the time that it takes to look up and clear a single one.
        if self.loads.len() <= 8 * self.violated.len() * self.average_length {
            self.loads.fill(0);
            return;
        }
        for &row in &self.violated {
            visit(self.columns.get(row), |column| self.loads[column as usize] = 0);
        }
    }

    /// If a row is violated and the node stays open, appends the useful columns of the best such row.
    #[inline(always)]
    pub fn examine(&mut self, branches: &mut Vec<u32>) -> Finding {
        if self.violated.is_empty() {
            return Finding::Satisfied;
        }
        let Some(slack) = self.weigh() else { return Finding::TooHeavy };
        if !self.is_uniform {
            return Finding::Row(self.branch_by_cost(slack as u32, branches));
        }
        let least_load = u64::from(self.scale).saturating_sub(slack) as u32;
        // With much slack every free column is useful, whatever its load.
        let is_tight = least_load > self.least_weight;
        let least_load = if is_tight { least_load } else { 0 };
        if is_tight {
            self.spread_weights();
        }
        // With slices of the same length, one bounds check serves both.
        let counts = &self.counts[..];
        let loads = &self.loads[..counts.len()];
        let is_useful =
            |column: u32| (counts[column as usize] >= 0) & (loads[column as usize] >= least_load);
        let row = self.branch(is_useful, branches);
        if is_tight {
            self.clear_loads();
        }
        Finding::Row(row)
    }

    /// Returns the violated row with the fewest useful columns, and appends those.
    #[inline(always)]
    fn branch(&self, is_useful: impl Fn(u32) -> bool, branches: &mut Vec<u32>) -> u32 {
        // The high half holds the useful columns, and the low half the row, which breaks ties.
        let mut best = u64::MAX;
        for &row in &self.violated {
            let mut useful = 0;
            visit(self.columns.get(row), |column| useful += u64::from(is_useful(column)));
            best = best.min(useful << 32 | u64::from(row));
        }
        let row = best as u32;
        branches.extend(self.columns.get(row).iter().filter(|&&column| is_useful(column)));
        row
    }

    /// The same for unequal costs. The columns that waste least come first, since light models have those.
    fn branch_by_cost(&mut self, slack: u32, branches: &mut Vec<u32>) -> u32 {
        self.spread_weights();
        let waste =
            |column: u32| self.costs[column as usize] * self.scale - self.loads[column as usize];
        let start = branches.len();
        let row = self.branch(|column| self.is_free(column) && waste(column) <= slack, branches);
        branches[start..].sort_by_key(|&column| waste(column));
        self.clear_loads();
        row
    }

    /// Explains the lower bound, for the proof. It fills `rows` with the heaviest violated rows and their
    /// weights, up to the first that exceeds the room. `useless` is a row without a useful column, which gets
    /// all the weight that is missing.
    pub fn explain_weights(&self, useless: Option<u32>, rows: &mut Vec<(u32, u32)>) {
        rows.clear();
        for &row in &self.violated {
            rows.push((row, self.weight_of(row).unwrap_or(self.scale)));
        }
        let room = self.scaled_room();
        if let Some(useless) = useless {
            let total: u64 = rows.iter().map(|&(_, weight)| u64::from(weight)).sum();
            let entry = rows.iter_mut().find(|(row, _)| *row == useless).expect("it is violated");
            entry.1 += (room + 1 - total) as u32;
        }
        rows.retain(|&(_, weight)| weight > 0);
        rows.sort_unstable_by_key(|&(_, weight)| Reverse(weight));
        let mut total = 0;
        let exceeding = rows.iter().position(|&(_, weight)| {
            total += u64::from(weight);
            total > room
        });
        rows.truncate(exceeding.map_or(rows.len(), |last| last + 1));
    }

    /// Fills `overloaded` with the columns whose `rows` weigh more than they cost. Those are set or excluded.
    pub fn list_overloaded(&mut self, rows: &[(u32, u32)], overloaded: &mut Vec<u32>) {
        let loads = &mut self.loads[..];
        for &(row, weight) in rows {
            visit(self.columns.get(row), |column| loads[column as usize] += weight);
        }
        overloaded.clear();
        for &(row, _) in rows {
            visit(self.columns.get(row), |column| {
                if std::mem::take(&mut loads[column as usize])
                    > self.costs[column as usize] * self.scale
                {
                    overloaded.push(column);
                }
            });
        }
    }
}
