//! Finds out which columns of a table determine which others.

use super::table::{MAX_COLUMNS, Table};
use crate::gf2::bits;

/// An S-box that is close to linear has many keys besides its two sides.
const MAX_KEYS: usize = 64;
const MAX_TRIED_SETS: usize = 1 << 12;

/// Pairs up the rows that agree in some columns.
#[derive(Default)]
pub struct Matcher {
    /// By the values in those columns: the place of the first row that has them. Entries of earlier calls
    /// are left in it, and known by the row that they point to.
    firsts: Vec<u16>,
    pub visits: u64,
}

impl Matcher {
    /// The columns that have at most one value for each value of the `known` ones, which are among them.
    pub fn determined(&mut self, table: &Table, known: u32) -> u32 {
        let unknown = table.all_columns() & !known;
        table.all_columns() & !self.varying(table, known, |varying| varying == unknown)
    }

    pub fn determines(&mut self, table: &Table, known: u32, wanted: u32) -> bool {
        self.varying(table, known, |varying| varying & wanted != 0) & wanted == 0
    }

    /// The columns in which rows differ that agree in the `known` ones, or some of them that are `enough`.
    fn varying(&mut self, table: &Table, known: u32, enough: impl Fn(u32) -> bool) -> u32 {
        if self.firsts.len() <= known as usize {
            self.firsts.resize(known as usize + 1, 0);
        }
        let mut varying = 0;
        for (place, &row) in table.rows.iter().enumerate() {
            self.visits += 1;
            let first = &mut self.firsts[(row & known) as usize];
            match table.rows[..place].get(usize::from(*first)) {
                Some(earlier) if (earlier ^ row) & known == 0 => varying |= earlier ^ row,
                _ => *first = place as u16,
            }
            if enough(varying) {
                break;
            }
        }
        varying
    }

    /// A part of `known` that determines `wanted` as that does, and has no column to spare.
    pub fn minimise(&mut self, table: &Table, known: u32, wanted: u32) -> u32 {
        let mut needed = table.keys.iter().copied().find(|key| key & !known == 0).unwrap_or(known);
        for place in bits::ones_of_word(needed.into()) {
            if self.determines(table, needed & !(1 << place), wanted) {
                needed &= !(1 << place);
            }
        }
        needed
    }

    /// Looks for keys with just enough columns to tell the rows apart. Without one, any key will do.
    pub fn find_keys(&mut self, table: &Table) -> Vec<u32> {
        let size = table.fewest_in_key() as u32;
        let partners = self.partners(table, size);
        let mut keys = Vec::new();
        // Each entry is a set, and the higher columns that are partners of all in it.
        let mut pending = vec![(0_u32, table.all_columns())];
        for _ in 0..MAX_TRIED_SETS {
            let Some((set, open)) = pending.pop().filter(|_| keys.len() < MAX_KEYS) else { break };
            self.visits += 2;
            if set.count_ones() == size {
                keys.extend(self.determines(table, set, table.all_columns()).then_some(set));
            } else if (set | open).count_ones() >= size {
                let place = open.trailing_zeros();
                let higher = open & (open - 1);
                pending.push((set, higher));
                pending.push((set | 1 << place, higher & partners[place as usize]));
            }
        }
        if keys.is_empty() {
            keys.push(self.minimise(table, table.all_columns(), table.all_columns()));
        }
        keys
    }

    /// By column: the others that could be with it in a key of `size` columns. There, no values of two columns
    /// are in more rows than the rest of the key can tell apart.
    fn partners(&mut self, table: &Table, size: u32) -> [u32; MAX_COLUMNS] {
        let width = table.columns.len();
        let words = table.rows.len().div_ceil(64).max(1);
        let mut columns = vec![0; width * words];
        for (place, &row) in table.rows.iter().enumerate() {
            for column in bits::ones_of_word(row.into()) {
                bits::flip(&mut columns[column * words..], place);
            }
        }
        self.visits += (width * (table.rows.len() + width * words)) as u64;
        let column = |place: usize| &columns[place * words..][..words];
        let common = |a: usize, b: usize| -> u32 {
            column(a).iter().zip(column(b)).map(|(a, b)| (a & b).count_ones()).sum()
        };
        let ones = Vec::from_iter((0..width).map(|place| common(place, place)));
        let mut partners = [0; MAX_COLUMNS];
        for a in 0..width {
            for b in a + 1..width {
                let both = common(a, b);
                let neither = table.rows.len() as u32 + both - ones[a] - ones[b];
                let most = both.max(neither).max(ones[a] - both).max(ones[b] - both);
                partners[a] |= u32::from(4 * most <= 1 << size) << b;
            }
        }
        partners
    }
}
