//! The rows of a problem in systematic form, for the searches that go through information sets.
//!
//! Each row gives one *basic* column as a sum of the others, which are the *information set*. Choosing
//! which of those are set therefore fixes all columns. Each has a *slot*, with the rows that it is in.

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::problem::Problem;
use crate::gf2::{BitMatrix, Kernel, bits};
use crate::proof::{ParityId, Proof};
use crate::types::{Interrupted, Stop};

/// A problem with more cells than this gets no dense form.
const MAX_CELLS: usize = 1 << 26;

#[derive(Clone)]
pub struct Code {
    /// The basic column of each row.
    pub basic: Vec<u32>,
    /// The column of each slot.
    pub slots: Vec<u32>,
    /// Which basic columns are set when no slot is.
    pub target: Vec<u64>,
    /// The first word of every slot, then the second of every slot, and so on. Most sums are seen to be
    /// too heavy from their first word, and vector instructions test several at once.
    cells: Vec<u64>,
    /// For each column that was basic before any pivot, the parity of its row at that time. A row after
    /// pivots is the sum of the parities of its columns, so pivots need to do nothing for the proof.
    origins: Arc<[Option<ParityId>]>,
}

impl Code {
    /// `None` if it is too large, has no row, or has no solution.
    pub fn new(
        problem: &mut Problem,
        proof: &mut Proof,
        stop: Stop,
    ) -> Result<Option<Self>, Interrupted> {
        let mut others = FxHashMap::default();
        for &var in problem.rows.iter().flat_map(|row| &row.others) {
            let next = others.len();
            others.entry(var).or_insert(next);
        }
        // The matrix has the variables outside the bound first, so that they are eliminated. The problem's
        // columns start at `first`, and the right-hand side follows them.
        let rows = problem.rows.len();
        let first = others.len();
        let rhs = first + problem.lits.len();
        if rows * (rhs + rows) > MAX_CELLS {
            return Ok(None);
        }
        // With a proof, further columns tell which rows each one has become the sum of.
        let trace = (rhs + 1).next_multiple_of(64);
        let traced = if proof.is_on() { rows } else { 0 };
        let mut matrix = BitMatrix::new(rows, trace + traced);
        for (index, row) in problem.rows.iter().enumerate() {
            for var in &row.others {
                matrix.flip(index, others[var]);
            }
            for &column in &row.columns {
                matrix.flip(index, first + column as usize);
            }
            if row.is_odd {
                matrix.flip(index, rhs);
            }
            if index < traced {
                matrix.flip(index, trace + index);
            }
        }
        let pivots = matrix.reduce(rhs, Kernel::active(), stop)?;
        let kept = pivots.partition_point(|&pivot| pivot < first)..pivots.len();
        if kept.is_empty() || (pivots.len()..rows).any(|row| bits::get(matrix.row(row), rhs)) {
            return Ok(None);
        }

        let basic: Vec<u32> =
            pivots[kept.clone()].iter().map(|&pivot| (pivot - first) as u32).collect();
        let slots: Vec<u32> =
            (0..problem.lits.len() as u32).filter(|c| basic.binary_search(c).is_err()).collect();
        let words = basic.len().div_ceil(64);
        let mut target = vec![0; words];
        let mut cells = vec![0; words * slots.len()];
        let inputs: Arc<[ParityId]> = problem.rows[..traced].iter().map(|row| row.parity).collect();
        let mut origins = vec![None; problem.lits.len()];
        for (index, row) in kept.map(|row| matrix.row(row)).enumerate() {
            bits::put(&mut target, index, bits::get(row, rhs));
            for (cell, &column) in cells[index / 64 * slots.len()..].iter_mut().zip(&slots) {
                *cell |= u64::from(bits::get(row, first + column as usize)) << (index % 64);
            }
            let parity = proof.selection(&inputs, &row[trace / 64..]);
            problem.parities.push(parity);
            origins[basic[index] as usize] = Some(parity);
        }
        Ok(Some(Self { basic, slots, target, cells, origins: origins.into() }))
    }

    pub fn words(&self) -> usize {
        self.target.len()
    }

    #[inline(always)]
    pub fn has(&self, row: usize, slot: usize) -> bool {
        self.cells[row / 64 * self.slots.len() + slot] >> (row % 64) & 1 == 1
    }

    /// Sets `sum` to `base` plus the rows of `slot`.
    #[inline(always)]
    pub fn add(&self, base: &[u64], slot: usize, sum: &mut [u64]) {
        for (word, (sum, base)) in sum.iter_mut().zip(base).enumerate() {
            *sum = base ^ self.cells[word * self.slots.len() + slot];
        }
    }

    /// The first slot from `start` on that, added to `base`, sets at most `limit` basic columns.
    #[inline(always)]
    pub fn first_light(&self, base: &[u64], start: usize, limit: u32) -> Option<usize> {
        let firsts = &self.cells[start..self.slots.len()];
        // Almost always, every slot is too heavy in its first word already. Taking the minimum shows that in
        // a loop without an early exit, which the compiler turns into vector code.
        let least =
            firsts.iter().fold(64, |least: u32, cell| least.min((cell ^ base[0]).count_ones()));
        let weight = |slot: usize| {
            let cells = self.cells[slot..].iter().step_by(self.slots.len());
            cells.zip(base).map(|(cell, base)| (cell ^ base).count_ones()).sum::<u32>()
        };
        let is_light = |&slot: &usize| {
            (self.cells[slot] ^ base[0]).count_ones() <= limit && weight(slot) <= limit
        };
        if least <= limit { (start..self.slots.len()).find(is_light) } else { None }
    }

    /// Fills `set` with the columns of the slots `chosen`, and the basic columns of the rows in `sum`.
    pub fn list_set(&self, chosen: &[usize], sum: &[u64], set: &mut Vec<u32>) {
        let in_slots = chosen.iter().map(|&slot| self.slots[slot]);
        let in_rows = bits::ones(sum).map(|row| self.basic[row]);
        set.clear();
        set.extend(in_slots.chain(in_rows));
    }

    /// Swaps the columns of `row` and `slot`. The slot must occur in that row.
    #[inline(always)]
    pub fn pivot(&mut self, row: usize, slot: usize) {
        std::mem::swap(&mut self.basic[row], &mut self.slots[slot]);
        let width = self.slots.len();
        let pivot_word = row / 64;
        let bit = row % 64;
        let is_in_target = 0_u64.wrapping_sub(self.target[pivot_word] >> bit & 1);
        for word in 0..self.words() {
            let kept = self.cells[word * width + slot];
            // The pivot row itself stays as it is.
            let addend = kept & !(u64::from(word == pivot_word) << bit);
            for other in 0..width {
                let is_in_row =
                    0_u64.wrapping_sub(self.cells[pivot_word * width + other] >> bit & 1);
                self.cells[word * width + other] ^= addend & is_in_row;
            }
            self.cells[word * width + slot] = kept;
            self.target[word] ^= addend & is_in_target;
        }
    }

    /// Brings a random slot into the basis, unless it is in no row.
    #[inline(always)]
    pub fn pivot_at_random(&mut self, rng: &mut Rng) {
        let slot = rng.usize(..self.slots.len());
        if let Some(row) = self.random_row_of(slot, rng) {
            self.pivot(row, slot);
        }
    }

    #[inline(always)]
    pub fn random_row_of(&self, slot: usize, rng: &mut Rng) -> Option<usize> {
        let rows = self.basic.len();
        let start = rng.usize(..rows);
        (start..rows).chain(0..start).find(|&row| self.has(row, slot))
    }

    /// The work of one pivot, fitted to measured times.
    pub fn pivot_work(&self) -> u64 {
        (4 + self.cells.len() / 16) as u64
    }

    /// Whether every solution has an odd weight, or every one an even weight. That is so if the rows add up
    /// to one that has all columns.
    pub fn weight_is_odd(&self) -> Option<bool> {
        let rows_of = |slot: usize| -> u32 {
            self.cells[slot..].iter().step_by(self.slots.len()).map(|cell| cell.count_ones()).sum()
        };
        let has_all_columns = (0..self.slots.len()).all(|slot| rows_of(slot) % 2 == 1);
        has_all_columns.then(|| weight(&self.target) % 2 == 1)
    }

    /// The parities of the rows as they were before any pivot.
    pub fn origins(&self) -> impl Iterator<Item = ParityId> {
        self.origins.iter().flatten().copied()
    }

    /// The parities whose sum is `row`.
    pub fn parts(&self, row: usize) -> impl Iterator<Item = ParityId> {
        let slots = (0..self.slots.len()).filter(move |&slot| self.has(row, slot));
        let columns = slots.map(|slot| self.slots[slot]).chain([self.basic[row]]);
        columns.filter_map(|column| self.origins[column as usize])
    }
}

/// The number of bits that are set.
#[inline(always)]
pub fn weight(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

/// The number of ways to choose `chosen` of `all`.
pub fn binomial(all: usize, chosen: usize) -> f64 {
    (0..chosen).map(|taken| all.saturating_sub(taken) as f64 / (taken + 1) as f64).product()
}
