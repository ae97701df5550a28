//! Syndromes as bits. All is inlined, so that a fixed number of words unrolls the loops.

use super::state::State;
use crate::gf2::bits;

#[inline(always)]
pub fn at(vectors: &[u64], index: u32, words: usize) -> &[u64] {
    &vectors[index as usize * words..][..words]
}

#[inline(always)]
pub fn add(sum: &mut [u64], one: &[u64], other: &[u64]) {
    for ((sum, one), other) in sum.iter_mut().zip(one).zip(other) {
        *sum = one ^ other;
    }
}

#[inline(always)]
pub fn weight_of_sum(one: &[u64], other: &[u64]) -> usize {
    let mut weight = 0;
    for (one, other) in one.iter().zip(other) {
        weight += (one ^ other).count_ones() as usize;
    }
    weight
}

/// The odd check with the fewest free columns.
#[inline(always)]
pub fn tightest_check(syndrome: &[u64], state: &State) -> Option<u32> {
    let mut best = u64::MAX;
    for (index, &word) in syndrome.iter().enumerate() {
        for bit in bits::ones_of_word(word) {
            let check = (64 * index + bit) as u32;
            best = best.min(u64::from(state.free_in(check)) << 32 | u64::from(check));
        }
    }
    (best != u64::MAX).then_some(best as u32)
}

/// Whether a greedy choice finds more than `room` odd checks of which no two share a column.
#[inline(always)]
pub fn needs_more_than(room: usize, uncovered: &mut [u64], neighbours: &[u64]) -> bool {
    let words = uncovered.len();
    let mut found = 0;
    for index in 0..words {
        while uncovered[index] != 0 {
            found += 1;
            if found > room {
                return true;
            }
            let check = 64 * index as u32 + uncovered[index].trailing_zeros();
            for (word, near) in uncovered.iter_mut().zip(at(neighbours, check, words)) {
                *word &= !near;
            }
        }
    }
    false
}
