//! Light words from random information sets, after Lee and Brickell.

use super::echelon::Systematic;
use super::problem::{Problem, Row, odd_ones};
use crate::gf2::Kernel;
use crate::types::{Result, Stop};

/// The lightest logical word among those of `basis`, and among about `pairs` sums of two of them.
pub fn lightest_word(basis: &Systematic, pairs: usize) -> Option<Row> {
    let places = Kernel::active().run(
        #[inline(always)]
        || lightest_places(basis, pairs),
    );
    (!places.is_empty()).then(|| odd_ones(places.into_iter().flat_map(|place| basis.word(place))))
}

#[inline(always)]
fn lightest_places(basis: &Systematic, pairs: usize) -> Vec<usize> {
    let count = basis.free.len();
    let mut best = Vec::new();
    let mut least = u32::MAX;
    let mut tried = 0;
    for first in 0..count {
        let (pivots, logicals) = basis.parts(first);
        // Of two words with a logical sum, one is logical.
        if logicals.iter().all(|&word| word == 0) {
            continue;
        }
        let weight = 1 + pivots.iter().map(|word| word.count_ones()).sum::<u32>();
        if weight < least {
            least = weight;
            best = vec![first];
        }
        if tried >= pairs {
            continue;
        }
        tried += first;
        for (second, other) in basis.vectors.chunks_exact(basis.words).take(first).enumerate() {
            let weight =
                2 + pivots.iter().zip(other).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>();
            if weight < least && *logicals != other[basis.pivot_words..] {
                least = weight;
                best = vec![first, second];
            }
        }
    }
    best
}

/// About the work of one call of [`decode`].
pub fn round_cost(problem: &Problem) -> u64 {
    let checks = problem.checks.len() as u64;
    problem.len() as u64 * (checks + 8) * (checks / 256 + 2) / 2
}

/// Tries one random information set.
pub fn decode(problem: &Problem, rng: &mut fastrand::Rng, stop: Stop) -> Result<Option<Row>> {
    let mut order: Vec<u32> = (0..problem.len() as u32).collect();
    rng.shuffle(&mut order);
    let basis = Systematic::new(problem, &order, stop)?;
    // So many pairs take about as long as the elimination.
    Ok(lightest_word(&basis, problem.len() * problem.checks.len()))
}
