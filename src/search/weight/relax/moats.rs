//! Packs odd sums of rows greedily, for any sparse matrix. It suits decoding, where many rows are odd.
//!
//! All odd rows widen at the same rate, until some column has no cost left. That column is then eliminated, so
//! no later sum has it: an odd row absorbs an even neighbour, and two odd rows that meet become an even one. If
//! no odd row is left before the widths exceed the room, the eliminated columns hold a solution.

use super::matrix::{Demand, Matrix, cancel_pairs};
use super::packing::Sum;

/// Widths are in these parts of a cost, which up to six sums can share exactly.
pub const SCALE: u64 = 60;
/// On dense rows it gains nothing, so it gives up after this much work for each one in the matrix.
const WORK_PER_ONE: u64 = 8;
const LEAST_WORK: u64 = 1 << 10;

pub enum Finding {
    TooHeavy(Vec<Sum>),
    Solution(Vec<u32>),
}

#[derive(Default)]
struct Row {
    columns: Vec<u32>,
    is_odd: bool,
    /// Its number as a part of a sum.
    part: u32,
}

struct Moats {
    rows: Vec<Row>,
    /// By column: the rows that have it, or once had it.
    holders: Vec<Vec<u32>>,
    /// By column: the width that it can still bear.
    residues: Vec<u64>,
    odd: Vec<u32>,
    sums: Vec<Sum>,
    /// Each eliminated column, with the row that defines it.
    pivots: Vec<(u32, Row)>,
    work: u64,
}

pub fn grow_moats(matrix: &Matrix, room: u32, work: &mut u64) -> Option<Finding> {
    let mut moats = Moats::new(matrix);
    let max_work = LEAST_WORK + WORK_PER_ONE * matrix.columns.items.len() as u64;
    let mut missing = SCALE * u64::from(room) + 1;
    let mut counts = vec![0; matrix.costs.len()];
    while missing > 0 && !moats.odd.is_empty() && moats.work < max_work {
        missing = missing.saturating_sub(moats.widen(missing, &mut counts, max_work));
    }
    *work += moats.work + matrix.columns.items.len() as u64;
    if missing == 0 {
        return Some(Finding::TooHeavy(moats.sums));
    }
    moats.odd.is_empty().then(|| Finding::Solution(moats.solution()))
}

impl Moats {
    fn new(matrix: &Matrix) -> Self {
        let mut rows = Vec::new();
        for ((columns, &demand), part) in matrix.rows().iter().zip(&matrix.demands).zip(0..) {
            let columns = if demand == Demand::Goal { Vec::new() } else { columns.to_vec() };
            rows.push(Row { columns, is_odd: demand == Demand::Odd, part });
        }
        let mut moats = Self {
            rows,
            holders: matrix.columns.iter().map(<[u32]>::to_vec).collect(),
            residues: matrix.costs.iter().map(|&cost| SCALE * u64::from(cost)).collect(),
            odd: matrix.rows_with(Demand::Odd).collect(),
            sums: Vec::new(),
            pivots: Vec::new(),
            work: 0,
        };
        for row in moats.odd.clone() {
            moats.rows[row as usize].part = moats.note_sum(vec![row]);
        }
        moats
    }

    fn note_sum(&mut self, parts: Vec<u32>) -> u32 {
        self.sums.push(Sum { parts, width: 0 });
        (self.rows.len() + self.sums.len() - 1) as u32
    }

    /// Widens the odd rows as far as possible or as is `missing`, and returns the width gained. `counts` is all
    /// zeros between calls.
    fn widen(&mut self, missing: u64, counts: &mut [u32], max_work: u64) -> u64 {
        let mut touched = Vec::new();
        for &column in self.odd.iter().flat_map(|&row| &self.rows[row as usize].columns) {
            touched.extend((counts[column as usize] == 0).then_some(column));
            counts[column as usize] += 1;
        }
        self.work += (self.odd.len() + touched.len()) as u64 / 2 + 1;
        let bearable =
            |&column: &u32| self.residues[column as usize] / u64::from(counts[column as usize]);
        let step =
            touched.iter().map(bearable).fold(missing.div_ceil(self.odd.len() as u64), u64::min);
        for &row in &self.odd {
            self.sums[self.rows[row as usize].part as usize - self.rows.len()].width += step;
        }
        let gain = step * self.odd.len() as u64;

        let mut full = Vec::new();
        for column in touched {
            let count = u64::from(std::mem::take(&mut counts[column as usize]));
            self.residues[column as usize] -= step * count;
            full.extend((self.residues[column as usize] < count).then_some(column));
        }
        for column in full {
            if self.work < max_work {
                self.eliminate(column);
            }
        }
        self.odd.retain(|&row| self.rows[row as usize].is_odd);
        gain
    }

    /// The pivot is an even row if there is one, so no row ever becomes odd.
    fn eliminate(&mut self, column: u32) {
        let mut holders = std::mem::take(&mut self.holders[column as usize]);
        holders.sort_unstable();
        holders.dedup();
        holders.retain(|&row| self.rows[row as usize].columns.binary_search(&column).is_ok());
        let rank =
            |&row: &u32| (self.rows[row as usize].is_odd, self.rows[row as usize].columns.len());
        let Some(chosen) = holders.iter().copied().min_by_key(rank) else { return };
        let pivot = std::mem::take(&mut self.rows[chosen as usize]);
        for holder in holders.into_iter().filter(|&holder| holder != chosen) {
            let part = self.note_sum(vec![self.rows[holder as usize].part, pivot.part]);
            let row = &mut self.rows[holder as usize];
            row.part = part;
            row.is_odd ^= pivot.is_odd;
            row.columns.extend(&pivot.columns);
            self.work += row.columns.len() as u64 / 2;
            cancel_pairs(&mut row.columns);
            for &gained in &pivot.columns {
                self.holders[gained as usize].push(holder);
            }
        }
        self.pivots.push((column, pivot));
    }

    /// Only eliminated columns are set.
    fn solution(&self) -> Vec<u32> {
        let mut is_set = vec![false; self.residues.len()];
        let mut set = Vec::new();
        for (column, row) in self.pivots.iter().rev() {
            let others = row.columns.iter().filter(|&&other| is_set[other as usize]).count();
            if row.is_odd ^ (others % 2 == 1) {
                is_set[*column as usize] = true;
                set.push(*column);
            }
        }
        set
    }
}
