//! A problem in the form that the tree reads.

use rustc_hash::FxHashMap;

use crate::distance::problem::{Problem, Row, distinct, transpose};
use crate::gf2::bits;
use crate::types::{Error, Result, can_allocate};

/// The most pairs of columns that are tried in the search for triangles.
const MAX_PAIRS: usize = 30_000_000;

/// Lists that lie one after another in memory.
pub struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    fn new<'a>(lists: impl IntoIterator<Item = &'a Row>) -> Self {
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
    pub columns_of_trivial: Lists,
    pub trivials_of_column: Lists,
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
        let mut trivials = distinct(triangles(problem, &keys).chain(problem.stabilizers.clone()));
        trivials.retain(|word| word.len() > 1 && problem.sum(word).is_zero());
        Ok(Self {
            columns_of_check: Lists::new(&problem.checks),
            checks_of_column: Lists::new(problem.columns.iter().map(|column| &column.checks)),
            columns_of_trivial: Lists::new(&trivials),
            trivials_of_column: Lists::new(&transpose(&trivials, problem.len())),
            words,
            syndromes,
            neighbours,
            keys,
        })
    }
}

/// Sets of three columns whose keys cancel. Circuits are full of them.
fn triangles(problem: &Problem, keys: &[u64]) -> impl Iterator<Item = Row> {
    let column_with: FxHashMap<u64, u32> = keys.iter().copied().zip(0..).collect();
    let pairs = problem.checks.iter().flat_map(|check| {
        (0..check.len())
            .flat_map(move |place| check[..place].iter().map(move |&a| (a, check[place])))
    });
    pairs.take(MAX_PAIRS).filter_map(move |(a, b)| {
        let third = *column_with.get(&(keys[a as usize] ^ keys[b as usize]))?;
        Some(distinct([a, b, third]))
    })
}
