//! A problem in the form that the tree reads.

use crate::distance::problem::{Problem, Row};
use crate::gf2::bits;
use crate::types::{Error, Result, can_allocate};

/// Lists that lie one after another in memory.
pub struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    pub fn new<'a>(lists: impl IntoIterator<Item = &'a Row>) -> Self {
        let mut all = Self { starts: vec![0], items: Vec::new() };
        for list in lists {
            all.items.extend(list);
            all.starts.push(all.items.len() as u32);
        }
        all
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn of(&self, index: u32) -> &[u32] {
        let index = index as usize;
        &self.items[self.starts[index] as usize..self.starts[index + 1] as usize]
    }
}

pub struct Layout {
    pub columns_of_check: Lists,
    pub checks_of_column: Lists,

    /// The machine words of a syndrome.
    pub words: usize,
    /// The checks of each column, as bits.
    pub syndromes: Vec<u64>,
    /// For each check, those that share a column with it, and itself.
    pub neighbours: Vec<u64>,
    /// A hash of each column's syndrome. It is linear: the key of a sum is the sum of the keys.
    pub keys: Vec<u64>,
}

impl Layout {
    pub fn new(problem: &Problem) -> Result<Self> {
        let checks = problem.checks.len();
        let words = match checks.div_ceil(64).max(1) {
            words @ 5..=16 => words.next_power_of_two(),
            words => words,
        };
        if !can_allocate(8 * words * (problem.len() + checks)) {
            return Err(Error::limit("out of memory"));
        }
        let mut rng = fastrand::Rng::with_seed(1);
        let check_keys: Vec<u64> = (0..checks).map(|_| rng.u64(..)).collect();
        let mut syndromes = vec![0; words * problem.len()];
        let mut neighbours = vec![0; words * checks];
        let mut keys = Vec::new();
        for (column, syndrome) in problem.columns.iter().zip(syndromes.chunks_mut(words)) {
            for &check in &column.checks {
                bits::flip(syndrome, check as usize);
                for &other in &column.checks {
                    bits::put(&mut neighbours[words * check as usize..], other as usize, true);
                }
            }
            keys.push(column.checks.iter().fold(0, |key, &check| key ^ check_keys[check as usize]));
        }
        Ok(Self {
            columns_of_check: Lists::new(&problem.checks),
            checks_of_column: Lists::new(problem.columns.iter().map(|column| &column.checks)),
            words,
            syndromes,
            neighbours,
            keys,
        })
    }
}
