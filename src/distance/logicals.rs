//! Finds the logical rows of a code. Light ones are worth some effort: the tree starts only from columns
//! that a logical meets.

use super::echelon::{Echelon, Systematic};
use super::problem::{Problem, Row, distinct};
use crate::gf2::bits;
use crate::types::Result;

/// About how many word operations may go into making the logicals lighter.
const EFFORT: usize = 2_000_000;
const MAX_ROUNDS: usize = 6;

/// Rows that are all even on a word of `checks` exactly if that word is a sum of `stabilizers`.
pub fn find_logicals(length: usize, checks: &[Row], stabilizers: &[Row]) -> Result<Vec<Row>> {
    let dual = Problem::from_rows(length, stabilizers.to_vec(), Vec::new());
    let cost = length * stabilizers.len() * (stabilizers.len() / 32 + 1);
    let mut order: Vec<u32> = (0..length as u32).collect();
    let mut rng = fastrand::Rng::with_seed(0);
    let mut candidates: Vec<Row> = Vec::new();
    for _ in 0..(EFFORT / (cost + 1)).clamp(1, MAX_ROUNDS) {
        let basis = Systematic::new(&dual, &order, &mut || false)?;
        candidates.extend((0..basis.free.len()).map(|place| distinct(basis.word(place))));
        rng.shuffle(&mut order);
    }
    candidates.sort_by_key(Vec::len);
    independent(length, checks, candidates)
}

/// Those of `candidates` that are no sum of checks and earlier candidates.
pub fn independent(length: usize, checks: &[Row], mut candidates: Vec<Row>) -> Result<Vec<Row>> {
    let mut span = Echelon::new(length, 0, checks.len() + candidates.len())?;
    for check in checks {
        span.add(check, None);
    }
    candidates.retain(|row| span.add(row, None));
    Ok(candidates)
}

/// How many logicals the words of `basis` can flip independently.
pub fn dimension(problem: &Problem, basis: &Systematic) -> Result<usize> {
    let logicals = problem.logicals.len();
    let mut span = Echelon::new(logicals, 0, logicals)?;
    let mut rank = 0;
    for place in 0..basis.free.len() {
        let flipped: Row = bits::ones(basis.parts(place).1).map(|bit| bit as u32).collect();
        rank += usize::from(span.add(&flipped, None));
    }
    Ok(rank)
}
