//! Dense Gauss-Jordan elimination, one [`Panel`] of columns at a time.

use super::bits;
use super::kernel::Kernel;
use super::panel::Panel;
use super::strip::{STRIP, Strip};
use crate::types::{Interrupted, Stop, poll};

/// A matrix over GF(2), packed by rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BitMatrix {
    rows: usize,
    stride: usize,
    words: Vec<u64>,
}

impl BitMatrix {
    /// A matrix of zeros.
    pub fn new(rows: usize, columns: usize) -> Self {
        let stride = columns.div_ceil(64);
        Self { rows, stride, words: vec![0; rows * stride] }
    }

    /// The words of a row; column `c` is bit `c % 64` of word `c / 64`.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.stride..][..self.stride]
    }

    /// Inverts one entry.
    pub fn flip(&mut self, row: usize, column: usize) {
        bits::flip(&mut self.words[row * self.stride..][..self.stride], column);
    }

    /// Brings the first `columns` columns to reduced row echelon form; later columns follow along.
    /// Returns the pivot column of each nonzero row. These rows come first, in ascending order.
    pub fn reduce(
        &mut self,
        columns: usize,
        kernel: Kernel,
        stop: Stop,
    ) -> Result<Vec<usize>, Interrupted> {
        kernel.run(
            #[inline(always)]
            || self.reduce_with(Panel::new(kernel), columns, stop),
        )
    }

    #[inline(always)]
    fn reduce_with(
        &mut self,
        mut panel: Panel,
        columns: usize,
        stop: Stop,
    ) -> Result<Vec<usize>, Interrupted> {
        let mut pivot_columns = Vec::new();
        for start in (0..columns.div_ceil(64)).step_by(STRIP) {
            if pivot_columns.len() == self.rows {
                break;
            }
            let mut passes = Vec::new();
            self.load(start, &mut panel);
            for word in start..columns.div_ceil(64).min(start + STRIP) {
                if self.rows >= 256 {
                    poll(stop)?;
                }
                let eligible = u64::MAX >> (64 - (columns - word * 64).min(64));
                let pass = panel.plan(pivot_columns.len(), word - start, eligible);
                pivot_columns.extend(bits::ones_of_word(pass.pivots).map(|bit| word * 64 + bit));
                passes.push(pass);
            }
            self.store(start, &panel);
            // The pivot rows are zero to the left, so nothing changes there.
            for later in (start + STRIP..self.stride).step_by(STRIP) {
                poll(stop)?;
                self.load(later, &mut panel);
                for pass in &passes {
                    panel.replay(pass);
                }
                self.store(later, &panel);
            }
        }
        Ok(pivot_columns)
    }

    fn load(&self, start: usize, panel: &mut Panel) {
        let width = STRIP.min(self.stride - start);
        panel.rows.resize(self.rows, Strip::default());
        for (strip, row) in panel.rows.iter_mut().zip(self.words.chunks_exact(self.stride)) {
            // Words past the last are never stored, so they may hold anything.
            match row[start..].first_chunk() {
                Some(whole) => strip.0 = *whole,
                None => strip.0[..width].copy_from_slice(&row[start..]),
            }
        }
    }

    fn store(&mut self, start: usize, panel: &Panel) {
        let width = STRIP.min(self.stride - start);
        for (strip, row) in panel.rows.iter().zip(self.words.chunks_exact_mut(self.stride)) {
            match row[start..].first_chunk_mut() {
                Some(whole) => *whole = strip.0,
                None => row[start..].copy_from_slice(&strip.0[..width]),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn textbook_reduce(matrix: &mut BitMatrix, columns: usize) -> Vec<usize> {
        let mut rows: Vec<Vec<u64>> = matrix.words.chunks(matrix.stride).map(Vec::from).collect();
        let mut pivots = Vec::new();
        for column in 0..columns {
            let rank = pivots.len();
            let Some(found) = (rank..rows.len()).find(|&row| bits::get(&rows[row], column)) else {
                continue;
            };
            let pivot = rows.remove(found);
            for row in rows.iter_mut().filter(|row| bits::get(row, column)) {
                bits::add(row, &pivot);
            }
            rows.insert(rank, pivot);
            pivots.push(column);
        }
        matrix.words = rows.concat();
        pivots
    }

    #[test]
    fn every_kernel_agrees_with_the_textbook() {
        let mut rng = fastrand::Rng::with_seed(1);
        let shapes = [
            (1, 1),
            (5, 63),
            (64, 64),
            (70, 65),
            (300, 129),
            (129, 513),
            (700, 2500),
            (1200, 2100),
        ];
        for (rows, columns) in shapes {
            for one_in in [2, 9, 200] {
                let mut matrix = BitMatrix::new(rows, columns);
                for cell in (0..rows * columns).filter(|_| rng.u32(..one_in) == 0) {
                    matrix.flip(cell / columns, cell % columns);
                }
                let mut expected = matrix.clone();
                let pivots = textbook_reduce(&mut expected, columns);
                for kernel in Kernel::available() {
                    let mut actual = matrix.clone();
                    assert_eq!(actual.reduce(columns, kernel, &mut || false), Ok(pivots.clone()));
                    assert!(actual == expected, "{} on {rows} x {columns}", kernel.name());
                }
            }
        }
    }

    #[test]
    fn a_long_elimination_can_be_stopped() {
        let mut matrix = BitMatrix::new(1024, 1024);
        assert_eq!(matrix.reduce(1024, Kernel::active(), &mut || true), Err(Interrupted));
    }
}
