//! The syndromes that a few columns can have, so that the last levels of the tree are one look-up.
//!
//! It is a Bloom filter on their keys. A false hit only makes the tree look closer.

use crate::types::{Interrupted, Stop, can_allocate, poll};

/// An entry takes between three and six bytes.
const MAX_ENTRIES: u64 = 20_000_000;
const MAX_DEPTH: usize = 6;

pub struct Table {
    /// It has every sum of at most this many columns.
    pub depth: usize,
    cells: Vec<u64>,
    shift: u32,
}

impl Table {
    /// The entries of the next deeper table, unless that is too large.
    pub fn next_size(&self, columns: usize) -> Option<u64> {
        let size = size(columns, self.depth + 1);
        let fits = self.depth < MAX_DEPTH && size <= MAX_ENTRIES;
        (fits && can_allocate(6 * size as usize)).then_some(size)
    }

    pub fn new(keys: &[u64], depth: usize, stop: Stop) -> Result<Self, Interrupted> {
        let cells = (size(keys.len(), depth) * 3 / 8).next_power_of_two().max(2);
        let mut table = Self { depth, cells: vec![0; cells as usize], shift: 64 - cells.ilog2() };
        table.insert(0);
        if depth > 0 {
            for (place, &key) in keys.iter().enumerate() {
                if depth > 1 {
                    poll(stop)?;
                }
                table.insert_sums(key, &keys[..place], depth - 1);
            }
        }
        Ok(table)
    }

    /// Inserts `base`, plus any choice of at most `depth` of `keys`.
    fn insert_sums(&mut self, base: u64, keys: &[u64], depth: usize) {
        self.insert(base);
        if depth == 1 {
            for key in keys {
                self.insert(base ^ key);
            }
        } else if depth > 1 {
            for (place, key) in keys.iter().enumerate() {
                self.insert_sums(base ^ key, &keys[..place], depth - 1);
            }
        }
    }

    #[inline(always)]
    fn insert(&mut self, key: u64) {
        self.cells[(key >> self.shift) as usize] |= pattern(key);
    }

    #[inline(always)]
    pub fn may_have(&self, key: u64) -> bool {
        pattern(key) & !self.cells[(key >> self.shift) as usize] == 0
    }
}

#[inline(always)]
fn pattern(key: u64) -> u64 {
    1 << (key & 63) | 1 << (key >> 6 & 63) | 1 << (key >> 12 & 63) | 1 << (key >> 18 & 63)
}

/// The number of ways to choose at most `depth` of `columns`.
fn size(columns: usize, depth: usize) -> u64 {
    let mut ways = 1.0;
    let mut total = 1.0;
    for chosen in 0..depth.min(columns) {
        ways *= (columns - chosen) as f64 / (chosen + 1) as f64;
        total += ways;
    }
    total as u64
}
