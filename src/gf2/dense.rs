//! Dense Gauss-Jordan elimination by the method of the Four Russians.
//!
//! Each pass finds the pivots of one 64-column word and clears those columns in all other rows.
//! It tabulates the 256 sums of every 8 pivot rows, so a row needs 8 additions in place of 32.

use super::{Kernel, bits};
use crate::types::{Interrupted, Stop, poll};

/// Words of a row that one set of tables covers; the 8 tables then fit a level-2 cache.
const STRIP: usize = 16;
const TABLE_ENTRIES: usize = 8 * 256;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Strip([u64; STRIP]);

/// A matrix over GF(2), packed by rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BitMatrix {
    rows: usize,
    stride: usize,
    words: Vec<u64>,
}

/// The pivots found in one word: which of its bits they are, and the row of each.
struct Pivots {
    mask: u64,
    row_of_bit: [usize; 64],
}

impl BitMatrix {
    /// A matrix of zeros.
    pub fn new(rows: usize, columns: usize) -> Self {
        let words = columns.div_ceil(64);
        // A stride of whole cache lines that is no power of two keeps the rows of a strip from
        // competing for the same cache sets.
        let stride = if words > 2 * STRIP { words.next_multiple_of(8) | 8 } else { words };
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
        let mut pivot_columns = Vec::new();
        let (mut selectors, mut tables) = (Vec::new(), Vec::new());
        for word in 0..columns.div_ceil(64) {
            let rank = pivot_columns.len();
            if rank == self.rows {
                break;
            }
            if self.words.len() > 1 << 12 {
                poll(stop)?;
            }
            let eligible = u64::MAX >> (64 - (columns - word * 64).min(64));
            kernel.run(
                #[inline(always)]
                || {
                    let pivots = self.find_pivots(rank, word, eligible);
                    self.clear_columns(&pivots, word, &mut selectors, &mut tables);
                    self.sort_pivot_rows(rank, pivots, word, &mut pivot_columns);
                },
            );
        }
        Ok(pivot_columns)
    }

    #[inline(always)]
    fn word(&self, row: usize, word: usize) -> u64 {
        self.words[row * self.stride + word]
    }

    /// Two different rows, from word `from` on.
    #[inline(always)]
    fn pair(&mut self, a: usize, b: usize, from: usize) -> [&mut [u64]; 2] {
        let span = |row: usize| row * self.stride + from..(row + 1) * self.stride;
        self.words.get_disjoint_mut([span(a), span(b)]).expect("the rows differ")
    }

    #[inline(always)]
    fn add_row(&mut self, target: usize, source: usize, from: usize) {
        let [target, source] = self.pair(target, source, from);
        bits::add(target, source);
    }

    /// Swaps two rows that are zero before word `from`.
    #[inline(always)]
    fn swap_rows(&mut self, a: usize, b: usize, from: usize) {
        if a != b {
            let [a, b] = self.pair(a, b, from);
            a.swap_with_slice(b);
        }
    }

    /// Moves the pivot rows for `word` to `rank..`, reduced against each other.
    #[inline(always)]
    fn find_pivots(&mut self, rank: usize, word: usize, eligible: u64) -> Pivots {
        let mut pivots = Pivots { mask: 0, row_of_bit: [0; 64] };
        let mut next = rank;
        for row in rank..self.rows {
            if pivots.mask == eligible {
                break;
            }
            let known = self.word(row, word) & pivots.mask;
            let reduced = bits::ones_of_word(known).fold(self.word(row, word), |sum, bit| {
                sum ^ self.word(pivots.row_of_bit[bit], word)
            });
            if reduced & eligible == 0 {
                continue;
            }
            self.swap_rows(next, row, word);
            for bit in bits::ones_of_word(known) {
                self.add_row(next, pivots.row_of_bit[bit], word);
            }
            let bit = reduced.trailing_zeros() as usize;
            for earlier in rank..next {
                if self.word(earlier, word) >> bit & 1 == 1 {
                    self.add_row(earlier, next, word);
                }
            }
            pivots.mask |= 1 << bit;
            pivots.row_of_bit[bit] = next;
            next += 1;
        }
        pivots
    }

    #[inline(always)]
    fn clear_columns(
        &mut self,
        pivots: &Pivots,
        word: usize,
        selectors: &mut Vec<(usize, u64)>,
        tables: &mut Vec<Strip>,
    ) {
        selectors.clear();
        let mut additions = 0;
        for row in 0..self.rows {
            let selector = self.word(row, word) & pivots.mask;
            if selector != 0 && pivots.row_of_bit[selector.trailing_zeros() as usize] != row {
                selectors.push((row, selector));
                additions += selector.count_ones() as usize;
            }
        }
        if additions <= TABLE_ENTRIES + 4 * selectors.len() {
            for &(row, selector) in selectors.iter() {
                for bit in bits::ones_of_word(selector) {
                    self.add_row(row, pivots.row_of_bit[bit], word);
                }
            }
            return;
        }
        tables.resize(TABLE_ENTRIES, Strip([0; STRIP]));
        let tables: &mut [Strip; TABLE_ENTRIES] = tables.first_chunk_mut().expect("just resized");
        for start in (word / 8 * 8..self.stride).step_by(STRIP) {
            let width = STRIP.min(self.stride - start);
            self.fill_tables(pivots, start, width, tables);
            for &(row, selector) in selectors.iter() {
                let mut sum = [0; STRIP];
                for (table, byte) in selector.to_le_bytes().into_iter().enumerate() {
                    bits::add(&mut sum, &tables[table * 256 + usize::from(byte)].0);
                }
                let target = &mut self.words[row * self.stride + start..][..width];
                match target.first_chunk_mut::<STRIP>() {
                    Some(whole) => bits::add(whole, &sum),
                    None => bits::add(target, &sum),
                }
            }
        }
    }

    #[inline(always)]
    fn fill_tables(&self, pivots: &Pivots, start: usize, width: usize, tables: &mut [Strip]) {
        for (byte, table) in tables.chunks_exact_mut(256).enumerate() {
            for bit in 0..8 {
                let mut source = [0; STRIP];
                if pivots.mask >> (8 * byte + bit) & 1 == 1 {
                    let row = self.row(pivots.row_of_bit[8 * byte + bit]);
                    source[..width].copy_from_slice(&row[start..][..width]);
                }
                let (without, with) = table.split_at_mut(1 << bit);
                for (without, with) in without.iter().zip(with) {
                    with.0 = std::array::from_fn(|index| without.0[index] ^ source[index]);
                }
            }
        }
    }

    #[inline(always)]
    fn sort_pivot_rows(
        &mut self,
        rank: usize,
        mut pivots: Pivots,
        word: usize,
        pivot_columns: &mut Vec<usize>,
    ) {
        for (place, bit) in (rank..).zip(bits::ones_of_word(pivots.mask)) {
            let displaced = (self.word(place, word) & pivots.mask).trailing_zeros() as usize;
            self.swap_rows(place, pivots.row_of_bit[bit], word);
            pivots.row_of_bit[displaced] = pivots.row_of_bit[bit];
            pivot_columns.push(word * 64 + bit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn textbook_reduce(matrix: &mut BitMatrix, columns: usize) -> Vec<usize> {
        let mut pivots = Vec::new();
        for column in 0..columns {
            let has_bit = |matrix: &BitMatrix, row| bits::get(matrix.row(row), column);
            let rank = pivots.len();
            let Some(found) = (rank..matrix.rows).find(|&row| has_bit(matrix, row)) else {
                continue;
            };
            matrix.swap_rows(rank, found, 0);
            for row in 0..matrix.rows {
                if row != rank && has_bit(matrix, row) {
                    matrix.add_row(row, rank, 0);
                }
            }
            pivots.push(column);
        }
        pivots
    }

    #[test]
    fn every_kernel_agrees_with_the_textbook() {
        let mut rng = fastrand::Rng::with_seed(1);
        let shapes = [(1, 1), (5, 63), (64, 64), (70, 65), (300, 129), (129, 513), (700, 2500)];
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
