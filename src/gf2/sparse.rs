//! Sparse elimination: removes chosen columns from a system while that stays cheap.
//!
//! Any solution of the remaining rows extends to the whole system by solving the definitions for
//! their pivots, last definition first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;

use crate::types::{Interrupted, Stop, poll, poll_rarely};

/// An equation over sorted, distinct columns.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub columns: Vec<u32>,
    pub rhs: bool,
    /// Where the row comes from. The input rows are numbered first, and then the [`Reduced::sums`].
    pub origin: u32,
}

#[derive(Default)]
pub struct Reduced {
    /// What is left. A row without columns says 0 = 1, and is then the only one.
    pub rows: Vec<Row>,
    pub definitions: Vec<(u32, Row)>,
    /// The origins that each derived row is the sum of.
    pub sums: Vec<Vec<u32>>,
    /// The lengths of the rows once cut XORs were rejoined, before any pivot filled them in.
    pub rejoined_lengths: Vec<usize>,
}

/// `rows` are equations over columns `0..removable.len()`, given as `(columns, rhs)`.
pub fn eliminate(
    rows: impl Iterator<Item = (Vec<u32>, bool)>,
    removable: &[bool],
    stop: Stop,
) -> Result<Reduced, Interrupted> {
    let rows: Vec<Row> =
        rows.zip(0..).map(|((columns, rhs), origin)| Row { columns, rhs, origin }).collect();
    let input_rows = rows.len() as u32;
    let system = Reduced { rows, ..Reduced::default() };
    let mut work = Elimination { system, input_rows, removable };
    let mut consistent = work.drop_empty_rows();
    if consistent && removable.contains(&true) {
        work.contract(stop)?;
        consistent = work.drop_empty_rows();
    }
    work.system.rejoined_lengths = work.system.rows.iter().map(|row| row.columns.len()).collect();
    if consistent && removable.contains(&true) {
        work.pivot_cheaply(stop)?;
        work.drop_empty_rows();
    }
    Ok(work.system)
}

struct Elimination<'a> {
    system: Reduced,
    input_rows: u32,
    removable: &'a [bool],
}

impl Elimination<'_> {
    /// Returns false if a row says 0 = 1.
    fn drop_empty_rows(&mut self) -> bool {
        let rows = &mut self.system.rows;
        if let Some(index) = rows.iter().position(|row| row.columns.is_empty() && row.rhs) {
            *rows = vec![rows.swap_remove(index)];
            return false;
        }
        rows.retain(|row| !row.columns.is_empty());
        true
    }

    fn record_sum(&mut self, origins: Vec<u32>) -> u32 {
        self.system.sums.push(origins);
        self.input_rows + self.system.sums.len() as u32 - 1
    }

    fn occurrence_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.removable.len()];
        for &column in self.system.rows.iter().flat_map(|row| &row.columns) {
            counts[column as usize] += 1;
        }
        counts
    }

    /// A removable column in exactly two rows is an edge between them. Each connected set of rows
    /// is replaced by its sum in one step, which takes linear time where pairwise merging can take
    /// quadratic. This alone settles Tseitin formulas and rejoins XORs that were cut into pieces.
    fn contract(&mut self, stop: Stop) -> Result<(), Interrupted> {
        let counts = self.occurrence_counts();
        let mut rows = take(&mut self.system.rows);
        // The XOR of a column's two row numbers leads from either row to the other.
        let mut link = vec![0; counts.len()];
        for (index, row) in rows.iter().enumerate() {
            for &column in &row.columns {
                link[column as usize] ^= index as u32;
            }
        }
        let mut reached = vec![false; rows.len()];
        let mut odd = vec![false; counts.len()];
        let mut tree: Vec<(usize, u32)> = Vec::new();
        for root in 0..rows.len() {
            poll_rarely(root, stop)?;
            if reached[root] {
                continue;
            }
            reached[root] = true;
            tree.clear();
            tree.push((root, 0));
            let mut next = 0;
            while let Some(&(index, _)) = tree.get(next) {
                poll_rarely(next, stop)?;
                next += 1;
                for &column in &rows[index].columns {
                    if counts[column as usize] == 2 && self.removable[column as usize] {
                        let other = link[column as usize] as usize ^ index;
                        if !reached[other] {
                            reached[other] = true;
                            tree.push((other, column));
                        }
                    }
                }
            }
            if tree.len() == 1 {
                self.system.rows.push(take(&mut rows[root]));
                continue;
            }
            let members = || tree.iter().map(|&(index, _)| &rows[index]);
            let all_columns = || members().flat_map(|row| row.columns.iter().copied());
            for column in all_columns() {
                odd[column as usize] ^= true;
            }
            let mut columns = Vec::new();
            for column in all_columns() {
                // Clearing the mark lists the column only once, and leaves `odd` ready for the next tree.
                if odd[column as usize] {
                    odd[column as usize] = false;
                    columns.push(column);
                }
            }
            columns.sort_unstable();
            let rhs = members().fold(false, |rhs, row| rhs ^ row.rhs);
            let origin = self.record_sum(members().map(|row| row.origin).collect());
            self.system.rows.push(Row { columns, rhs, origin });
            for &(index, edge) in &tree[1..] {
                self.system.definitions.push((edge, take(&mut rows[index])));
            }
        }
        Ok(())
    }

    /// Pivots on the rarest removable column and its shortest row, for as long as that is cheaper
    /// than leaving the column to dense elimination and the rows stay small.
    fn pivot_cheaply(&mut self, stop: Stop) -> Result<(), Interrupted> {
        let mut counts = self.occurrence_counts();
        let mut rows = take(&mut self.system.rows);
        // Lists may name a row twice, or one that has since lost the column.
        let mut occurrences = vec![Vec::new(); counts.len()];
        for (index, row) in rows.iter().enumerate() {
            poll_rarely(index, stop)?;
            for &column in row.columns.iter().filter(|&&column| self.removable[column as usize]) {
                occurrences[column as usize].push(index as u32);
            }
        }
        let mut queue: BinaryHeap<_> = (0..counts.len())
            .filter(|&column| self.removable[column] && counts[column] > 0)
            .map(|column| Reverse((counts[column], column as u32)))
            .collect();
        let mut size: usize = rows.iter().map(|row| row.columns.len()).sum();
        let max_size = 8 * size + (1 << 16);
        let max_work = 256 * size + (1 << 20);
        let mut live_rows = rows.len();
        let mut work = 0;
        let mut next_poll = 1 << 16;
        let mut merged = Vec::new();

        while live_rows > 0
            && let Some(Reverse((count, column))) = queue.pop()
        {
            if count != counts[column as usize] || count == 0 {
                continue;
            }
            if work > next_poll {
                next_poll = work + (1 << 16);
                poll(stop)?;
            }
            let holders = &mut occurrences[column as usize];
            holders.sort_unstable();
            holders.dedup();
            holders.retain(|&index| rows[index as usize].columns.binary_search(&column).is_ok());
            let length = |index: u32| rows[index as usize].columns.len();
            let pivot_index = holders.iter().copied().min_by_key(|&index| length(index));
            let pivot_index = pivot_index.expect("the count is positive");
            let cost: usize = holders.iter().map(|&index| length(index)).sum();
            let dense_cost = 256 + live_rows * live_rows / 2048;
            if count > 1 && (cost > dense_cost || size > max_size || work > max_work) {
                work += holders.len();
                if work > 2 * max_work {
                    break;
                }
                continue;
            }
            let pivot = take(&mut rows[pivot_index as usize]);
            for index in take(holders).into_iter().filter(|&index| index != pivot_index) {
                let row = &mut rows[index as usize];
                add_sorted(&row.columns, &pivot.columns, &mut merged, |column, gained| {
                    let column = column as usize;
                    counts[column] = if gained { counts[column] + 1 } else { counts[column] - 1 };
                    if gained && self.removable[column] {
                        occurrences[column].push(index);
                    }
                });
                size = size + merged.len() - row.columns.len();
                row.columns.clone_from(&merged);
                row.rhs ^= pivot.rhs;
                row.origin = self.record_sum(vec![row.origin, pivot.origin]);
            }
            for &column in &pivot.columns {
                counts[column as usize] -= 1;
                if self.removable[column as usize] {
                    queue.push(Reverse((counts[column as usize], column)));
                }
            }
            size -= pivot.columns.len();
            live_rows -= 1;
            work += cost;
            self.system.definitions.push((column, pivot));
        }
        self.system.rows = rows;
        Ok(())
    }
}

/// Sets `sum` to `row` plus `addend`, and tells for each column of `addend` whether `row` gained it.
fn add_sorted(row: &[u32], addend: &[u32], sum: &mut Vec<u32>, mut changed: impl FnMut(u32, bool)) {
    sum.clear();
    let mut rest = row.iter().copied().peekable();
    for &column in addend {
        while let Some(other) = rest.next_if(|&other| other < column) {
            sum.push(other);
        }
        let gained = rest.next_if_eq(&column).is_none();
        if gained {
            sum.push(column);
        }
        changed(column, gained);
    }
    sum.extend(rest);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(columns: &[u32], rhs: bool, point: u32) -> bool {
        columns.iter().fold(false, |sum, column| sum ^ (point >> column & 1 == 1)) == rhs
    }

    #[test]
    fn remaining_rows_have_exactly_the_solutions_that_extend() {
        for seed in 0..500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let input: Vec<(Vec<u32>, bool)> = (0..rng.usize(1..9))
                .map(|_| ((0..9).filter(|_| rng.u8(..3) == 0).collect(), rng.bool()))
                .collect();
            let removable: Vec<bool> = (0..9).map(|_| rng.bool()).collect();
            let reduced = eliminate(input.iter().cloned(), &removable, &mut || false).unwrap();
            let solves_input = |point| input.iter().all(|(row, rhs)| holds(row, *rhs, point));
            assert!(reduced.definitions.iter().all(|(pivot, _)| removable[*pivot as usize]));
            for mut point in 0..1 << 9 {
                if !reduced.rows.iter().all(|row| holds(&row.columns, row.rhs, point)) {
                    assert!(!solves_input(point), "seed {seed} lost a solution");
                    continue;
                }
                for (pivot, row) in reduced.definitions.iter().rev() {
                    point ^= u32::from(!holds(&row.columns, row.rhs, point)) << pivot;
                }
                assert!(solves_input(point), "seed {seed} gained a solution");
            }
        }
    }
}
