//! A group of constraints over a few bits, with its solutions.

use crate::types::{Lit, Var};

/// Enough for both sides of an S-box of eight bits.
pub const MAX_COLUMNS: usize = 16;
pub const MAX_ROWS: usize = 1 << 12;

#[derive(Default)]
pub struct Table {
    /// In ascending order. Bit `i` of a row, or of any other mask, stands for column `i`.
    pub columns: Vec<Var>,
    pub rows: Vec<u32>,
    /// Some smallest sets of columns that determine all others.
    pub keys: Vec<u32>,
    /// The literals of units and assumptions that the rows rest on.
    pub fixed: Vec<Lit>,
    /// The places of its constraints. The clauses have only columns and fixed variables. The XORs may also
    /// have the outputs of the gates in `products`, and helpers.
    pub clauses: Vec<u32>,
    pub xors: Vec<u32>,
    pub products: Vec<u32>,
}

impl Table {
    pub fn all_columns(&self) -> u32 {
        (1 << self.columns.len()) - 1
    }

    /// Whether it has all columns of `part`, and needs no more inputs.
    pub fn extends(&self, part: &Self) -> bool {
        self.rows.len() <= part.rows.len()
            && part.columns.iter().all(|var| self.columns.contains(var))
    }

    /// It takes this many columns to tell the rows apart.
    pub fn fewest_in_key(&self) -> usize {
        self.rows.len().next_power_of_two().ilog2() as usize
    }

    /// The fewest columns that it takes beside the `known` ones to determine all.
    pub fn lacking(&self, known: u32) -> u32 {
        let lacking = self.keys.iter().map(|key| key & !known);
        lacking.min_by_key(|columns| columns.count_ones()).expect("a table has a key")
    }
}
