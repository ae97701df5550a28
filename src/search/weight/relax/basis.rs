//! Tells the rows of one basis from those of another, by structure alone.
//!
//! In a circuit, a fault of type Y flips what an X and a Z do together. So call a column *atomic* unless it
//! is the disjoint union of two others. The atomic columns connect only rows of one basis. Nothing depends on
//! this being right, since leaving out any rows gives a relaxation.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::matrix::Matrix;
use crate::types::Partition;

/// It gives up if it would compare more pairs of columns than this for each one in the matrix.
const PAIRS_PER_ONE: usize = 128;
/// That many comparisons take one unit of work.
const PAIRS_PER_WORK: usize = 8;

/// The number of each row's basis.
pub fn find_bases(matrix: &Matrix, work: &mut u64) -> Vec<u32> {
    let rows = matrix.rows();
    let rarest =
        |column: &[u32]| column.iter().map(|&row| rows.get(row)).min_by_key(|row| row.len());
    let pairs: usize = matrix.columns.iter().filter_map(rarest).map(<[u32]>::len).sum();
    if pairs > PAIRS_PER_ONE * matrix.columns.items.len() {
        return vec![0; rows.len()];
    }
    *work += (pairs / PAIRS_PER_WORK + matrix.columns.items.len()) as u64;

    // A column's hash is the XOR of its rows' keys, and its signature has one bit for each row.
    let mut rng = Rng::with_seed(0);
    let keys = Vec::from_iter((0..rows.len()).map(|_| rng.u64(..)));
    let mut hashes = Vec::new();
    let mut signatures = Vec::new();
    for column in matrix.columns.iter() {
        let keys = || column.iter().map(|&row| keys[row as usize]);
        hashes.push(keys().fold(0, |hash, key| hash ^ key));
        signatures.push(keys().fold(0_u64, |signature, key| signature | 1 << (key % 64)));
    }
    let known = FxHashSet::from_iter(hashes.iter().copied());

    let mut bases = Partition::default();
    bases.grow(rows.len());
    for (column, index) in matrix.columns.iter().zip(0..) {
        let is_part = |&other: &u32| {
            let part = || matrix.columns.get(other);
            signatures[other as usize] & !signatures[index] == 0
                && part().len() < column.len()
                && part().iter().all(|row| column.binary_search(row).is_ok())
                && known.contains(&(hashes[index] ^ hashes[other as usize]))
        };
        if rarest(column).is_some_and(|neighbours| !neighbours.iter().any(is_part)) {
            for pair in column.windows(2) {
                bases.join(pair[0], pair[1]);
            }
        }
    }
    (0..rows.len() as u32).map(|row| bases.find(row)).collect()
}
