//! The columns that are set or excluded at a node, and the rows that are violated there.
//!
//! Rows are listed in an order that depends on the way to the node, and a proof takes detours. So
//! nothing here may depend on that order.

use crate::search::weight::problem::Problem;

/// Taken from a column's count while it is set or excluded, so that a maximum passes it over.
const UNAVAILABLE: i32 = 1 << 30;

/// Weights are exact for columns of up to this many rows, and rounded down beyond.
const EXACT_DEGREE: u32 = 10;

const SATISFIED: u32 = u32::MAX;

pub enum Finding {
    Satisfied,
    TooHeavy,
    /// The row to branch on.
    Row(u32),
}

/// Lists stored end to end.
struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    fn new<'a>(lists: impl Iterator<Item = &'a Vec<u32>>) -> Self {
        let (mut starts, mut items) = (vec![0], Vec::new());
        for list in lists {
            items.extend(list);
            starts.push(items.len() as u32);
        }
        Self { starts, items }
    }

    #[inline(always)]
    fn get(&self, index: u32) -> &[u32] {
        &self.items[self.starts[index as usize] as usize..self.starts[index as usize + 1] as usize]
    }
}

/// Most codes have rows of one short length, and loops of a constant length are twice as fast.
#[inline(always)]
fn visit(row: &[u32], each: impl FnMut(u32)) {
    match *row {
        [a, b, c, d] => [a, b, c, d].into_iter().for_each(each),
        [a, b, c, d, e, f] => [a, b, c, d, e, f].into_iter().for_each(each),
        _ => row.iter().copied().for_each(each),
    }
}

pub struct State {
    /// The columns of each of the problem's checks, and the other way round.
    columns: Lists,
    rows: Lists,
    room: usize,
    /// The whole number that stands for weight 1, and that for 1/m.
    scale: u32,
    fractions: Vec<u32>,
    average_length: usize,

    set: Vec<u32>,
    violated: Vec<u32>,
    /// Where each row is in `violated`.
    places: Vec<u32>,
    /// The violated rows that each column is in.
    counts: Vec<i32>,
    /// The weight of each of `violated`, and scratch for the weight that each column would mend.
    weights: Vec<u32>,
    loads: Vec<u32>,
}

impl State {
    pub fn new(problem: &Problem) -> Self {
        let mut rows = vec![Vec::new(); problem.lits.len()];
        for (row, index) in problem.checks().zip(0..) {
            row.columns.iter().for_each(|&column| rows[column as usize].push(index));
        }
        let degree = rows.iter().map(Vec::len).max().unwrap_or(0).max(1) as u32;
        let common_multiple =
            |multiple: u32, m: u32| (1..).map(|times| times * multiple).find(|all| all % m == 0);
        let exact =
            (1..=degree.min(EXACT_DEGREE)).try_fold(1, common_multiple).expect("there is one");
        let scale = exact * degree.div_ceil(exact);
        let columns = Lists::new(problem.checks().map(|row| &row.columns));
        let checks = columns.starts.len() - 1;
        let mut state = Self {
            average_length: columns.items.len() / checks.max(1),
            columns,
            rows: Lists::new(rows.iter()),
            room: problem.room,
            scale,
            fractions: (0..=degree).map(|m| scale / m.max(1)).collect(),
            set: Vec::new(),
            violated: Vec::new(),
            places: vec![SATISFIED; checks],
            counts: vec![0; problem.lits.len()],
            weights: Vec::new(),
            loads: vec![0; problem.lits.len()],
        };
        problem
            .checks()
            .zip(0..)
            .filter(|(row, _)| row.is_odd)
            .for_each(|(_, row)| state.flip(row));
        state
    }

    pub fn scale(&self) -> u32 {
        self.scale
    }

    pub fn set(&self) -> &[u32] {
        &self.set
    }

    pub fn has_room(&self) -> bool {
        self.set.len() < self.room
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
        (4 + (self.violated.len() + 4) * self.average_length / 8) as u64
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

    /// Sets a free column.
    #[inline(always)]
    pub fn push(&mut self, column: u32) {
        self.exclude(column);
        self.set.push(column);
        self.flip_rows_of(column);
    }

    /// Turns the column that was set last into an excluded one. Returns false if none is set.
    #[inline(always)]
    pub fn exclude_last(&mut self) -> bool {
        let Some(column) = self.set.pop() else { return false };
        self.flip_rows_of(column);
        true
    }

    /// Whether setting a free column leaves too many violated rows, even at their least weight.
    #[inline(always)]
    pub fn is_hopeless(&self, column: u32) -> bool {
        let after = self.violated.len() + self.rows.get(column).len()
            - 2 * self.counts[column as usize] as usize;
        let lightest = self.fractions[self.fractions.len() - 1];
        after * lightest as usize > (self.room - self.set.len() - 1) * self.scale as usize
    }

    /// Appends each free one of `columns` once, unless there is no room for any.
    pub fn list_free(&mut self, columns: impl Iterator<Item = u32>, out: &mut Vec<u32>) {
        if self.has_room() {
            let start = out.len();
            for column in columns {
                if self.is_free(column) {
                    self.exclude(column);
                    out.push(column);
                }
            }
            out[start..].iter().for_each(|&column| self.free(column));
            out[start..].sort_unstable();
        }
    }

    /// Fills `weights` until they exceed the room, and returns what is left of it. A row without a free
    /// column exceeds it by itself.
    #[inline(always)]
    fn weigh(&mut self) -> Option<u64> {
        let mut slack = (self.room - self.set.len()) as u64 * u64::from(self.scale);
        let counts = &self.counts[..];
        self.weights.clear();
        for &row in &self.violated {
            let mut most = 0;
            visit(self.columns.get(row), |column| most = most.max(counts[column as usize]));
            self.weights.push(self.fractions[most as usize]);
            slack = slack.checked_sub(self.fractions[most as usize].into()).filter(|_| most > 0)?;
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
        // Vector stores clear this many in the time of one lookup.
        if self.loads.len() <= 8 * self.violated.len() * self.average_length {
            return self.loads.fill(0);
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
        let least_load = u64::from(self.scale).saturating_sub(slack) as u32;
        // With much slack every free column is useful, whatever its load.
        let is_tight = least_load > self.fractions[self.fractions.len() - 1];
        let least_load = if is_tight { least_load } else { 0 };
        if is_tight {
            self.spread_weights();
        }
        let (counts, loads) = (&self.counts[..], &self.loads[..self.counts.len()]);
        let is_useful =
            |column: u32| (counts[column as usize] >= 0) & (loads[column as usize] >= least_load);
        let mut best = u64::MAX;
        for &row in &self.violated {
            let mut useful = 0;
            visit(self.columns.get(row), |column| useful += u64::from(is_useful(column)));
            best = best.min(useful << 32 | u64::from(row));
        }
        let row = best as u32;
        branches.extend(self.columns.get(row).iter().filter(|&&column| is_useful(column)));
        if is_tight {
            self.clear_loads();
        }
        Finding::Row(row)
    }

    /// For the proof: rows with weights that exceed the room, or else all violated rows with theirs;
    /// and the unavailable columns whose rows weigh over 1. Or a violated row without a free column.
    pub fn explain_weights(
        &mut self,
        rows: &mut Vec<(u32, u32)>,
        overloaded: &mut Vec<u32>,
    ) -> Option<u32> {
        self.weigh();
        let last = self.violated[self.weights.len() - 1];
        if !self.columns(last).iter().any(|&column| self.is_free(column)) {
            return Some(last);
        }
        rows.clear();
        rows.extend(self.violated.iter().copied().zip(self.weights.iter().copied()));
        self.spread_weights();
        overloaded.clear();
        for &column in rows.iter().flat_map(|&(row, _)| self.columns.get(row)) {
            if std::mem::take(&mut self.loads[column as usize]) > self.scale {
                overloaded.push(column);
            }
        }
        None
    }
}
