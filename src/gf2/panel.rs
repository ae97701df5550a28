//! One strip of columns of all rows, copied out of a matrix so that it is contiguous and cached.
//!
//! A pass clears the pivot columns of one word, by the method of the Four Russians: it tabulates the
//! 256 sums of every 8 pivot rows, so a row needs 8 additions in place of 32. A pass is planned on
//! the panel that holds its word, and replayed on the panels to the right.

use super::bits;
use super::kernel::Kernel;
use super::strip::Strip;

/// Eight tables, one for each byte of a word, of 256 sums each.
const TABLE_ENTRIES: usize = 8 * 256;

#[derive(Clone, Copy)]
enum Step {
    Swap(usize, usize),
    Add { target: usize, source: usize },
}

#[derive(Default)]
pub struct Pass {
    /// The row operations that reduce the pivot rows against each other, and put them in the order of
    /// their pivots from `first_row` on.
    steps: Vec<Step>,
    first_row: usize,
    /// The bits of the word that are pivots.
    pub pivots: u64,
    /// Each other row that has some of these bits, with those bits.
    selectors: Vec<(usize, u64)>,
    additions: usize,
}

impl Pass {
    #[inline(always)]
    fn pivot_row(&self, bit: usize) -> usize {
        self.first_row + (self.pivots & !(u64::MAX << bit)).count_ones() as usize
    }
}

pub struct Panel {
    pub rows: Vec<Strip>,
    tables: Vec<Strip>,
    kernel: Kernel,
}

impl Panel {
    pub fn new(kernel: Kernel) -> Self {
        Self { rows: Vec::new(), tables: Vec::new(), kernel }
    }

    /// Clears those `eligible` bits of `word` that can be pivots in the rows from `rank` on.
    #[inline(always)]
    pub fn plan(&mut self, rank: usize, word: usize, eligible: u64) -> Pass {
        let mut pass = Pass { first_row: rank, ..Pass::default() };
        let end = self.find_pivots(word, eligible, &mut pass);
        for row in (0..rank).chain(end..self.rows.len()) {
            let selector = self.rows[row].0[word] & pass.pivots;
            if selector != 0 {
                pass.selectors.push((row, selector));
                pass.additions += selector.count_ones() as usize;
            }
        }
        self.clear_columns(&pass);
        pass
    }

    #[inline(always)]
    pub fn replay(&mut self, pass: &Pass) {
        for &step in &pass.steps {
            self.apply(step);
        }
        self.clear_columns(pass);
    }

    #[inline(always)]
    fn apply(&mut self, step: Step) {
        match step {
            Step::Swap(a, b) => self.rows.swap(a, b),
            Step::Add { target, source } => {
                let [target, source] =
                    self.rows.get_disjoint_mut([target, source]).expect("two rows");
                self.kernel.add_strips::<true, 1>(target, [source]);
            }
        }
    }

    #[inline(always)]
    fn record(&mut self, step: Step, pass: &mut Pass) {
        self.apply(step);
        pass.steps.push(step);
    }

    /// Chooses a pivot row for as many `eligible` bits as possible, and records the steps in `pass`.
    /// Returns the row after the last pivot row.
    #[inline(always)]
    fn find_pivots(&mut self, word: usize, eligible: u64, pass: &mut Pass) -> usize {
        let mut row_of_bit = [0; 64];
        let mut next = pass.first_row;
        for row in pass.first_row..self.rows.len() {
            if pass.pivots == eligible {
                break;
            }
            let cells = |row: usize| self.rows[row].0[word];
            let known = cells(row) & pass.pivots;
            let reduced =
                bits::ones_of_word(known).fold(cells(row), |sum, bit| sum ^ cells(row_of_bit[bit]));
            if reduced & eligible == 0 {
                continue;
            }
            self.record(Step::Swap(next, row), pass);
            for bit in bits::ones_of_word(known) {
                self.record(Step::Add { target: next, source: row_of_bit[bit] }, pass);
            }
            let bit = reduced.trailing_zeros() as usize;
            for earlier in pass.first_row..next {
                if self.rows[earlier].0[word] >> bit & 1 == 1 {
                    self.record(Step::Add { target: earlier, source: next }, pass);
                }
            }
            pass.pivots |= 1 << bit;
            row_of_bit[bit] = next;
            next += 1;
        }
        // The pivot rows stand in the order they were found. Sort them by their pivots.
        for (place, bit) in (pass.first_row..).zip(bits::ones_of_word(pass.pivots)) {
            let displaced = (self.rows[place].0[word] & pass.pivots).trailing_zeros() as usize;
            self.record(Step::Swap(place, row_of_bit[bit]), pass);
            row_of_bit[displaced] = row_of_bit[bit];
        }
        next
    }

    #[inline(always)]
    fn clear_columns(&mut self, pass: &Pass) {
        // With few additions to make, filling the tables would cost more than it saves.
        if pass.additions <= TABLE_ENTRIES + 4 * pass.selectors.len() {
            for &(target, selector) in &pass.selectors {
                for bit in bits::ones_of_word(selector) {
                    self.apply(Step::Add { target, source: pass.pivot_row(bit) });
                }
            }
            return;
        }
        self.fill_tables(pass);
        let tables: &[Strip; TABLE_ENTRIES] = self.tables.first_chunk().expect("just filled");
        for &(row, selector) in &pass.selectors {
            let sum =
                |table: usize| &tables[256 * table + usize::from((selector >> (8 * table)) as u8)];
            let sums = [sum(0), sum(1), sum(2), sum(3), sum(4), sum(5), sum(6), sum(7)];
            self.kernel.add_strips::<true, 8>(&mut self.rows[row], sums);
        }
    }

    #[inline(always)]
    fn fill_tables(&mut self, pass: &Pass) {
        self.tables.resize(TABLE_ENTRIES, Strip::default());
        for (byte, table) in self.tables.chunks_exact_mut(256).enumerate() {
            for (bit, half) in (8 * byte..).zip((0..8).map(|power| 1 << power)) {
                let is_pivot = pass.pivots >> bit & 1 == 1;
                let source =
                    if is_pivot { self.rows[pass.pivot_row(bit)] } else { Strip::default() };
                let (without, with) = table.split_at_mut(half);
                for (without, with) in without.iter().zip(with) {
                    self.kernel.add_strips::<false, 2>(with, [without, &source]);
                }
            }
        }
    }
}
