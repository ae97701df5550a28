//! An affine space of assignments: one point, plus any sum of some basis vectors.
//!
//! A vector has a bit for each *column*. A column in which all basis vectors are 0 has the same value
//! throughout the space, so it is assigned. Deep in a search few basis vectors are left, and that is
//! where nearly all nodes are, so a step costs little however many XORs there were.

use crate::gf2::bits;
use crate::types::Lit;

/// Rows are padded to a multiple of this many words, which is one vector of AVX2.
pub const CHUNK: usize = 4;

/// Words handled in one tick, which is about a nanosecond.
const WORDS_PER_TICK: usize = 4;

#[derive(Clone, Default)]
pub struct Space {
    /// The point, the columns that are not assigned, and then the basis.
    words: Vec<u64>,
}

/// Every method takes the `width` of a row in words, so that a constant one unrolls its loops.
impl Space {
    /// Before the first [`Self::settle`], no column counts as assigned.
    pub fn new(point: &[u64], basis: &[u64], columns: usize) -> Self {
        let mut free = vec![0; point.len()];
        for column in 0..columns {
            bits::flip(&mut free, column);
        }
        Self { words: [point, &free, basis].concat() }
    }

    pub fn bytes(&self) -> u64 {
        size_of_val(&self.words[..]) as u64
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self, ticks: &mut u64) {
        self.words.clone_from(&other.words);
        *ticks += (self.words.len() / (2 * WORDS_PER_TICK)) as u64;
    }

    #[inline(always)]
    pub fn point(&self, width: usize) -> &[u64] {
        &self.words[..width]
    }

    #[inline(always)]
    pub fn free_columns(&self, width: usize) -> &[u64] {
        &self.words[width..2 * width]
    }

    /// The basis vectors, end to end.
    #[inline(always)]
    pub fn basis(&self, width: usize) -> &[u64] {
        &self.words[2 * width..]
    }

    pub fn dimension(&self, width: usize) -> usize {
        self.basis(width).len() / width
    }

    #[inline(always)]
    pub fn is_free(&self, lit: Lit, width: usize) -> bool {
        bits::get(self.free_columns(width), lit.var().index())
    }

    /// The value of `lit` if it is assigned, and otherwise its value in some point of the space.
    #[inline(always)]
    pub fn holds(&self, lit: Lit) -> bool {
        bits::get(&self.words, lit.var().index()) == lit.is_positive()
    }

    #[inline(always)]
    pub fn is_true(&self, lit: Lit, width: usize) -> bool {
        !self.is_free(lit, width) & self.holds(lit)
    }

    /// Keeps the points in which `lit` is true, and returns whether there are any.
    #[inline(always)]
    pub fn restrict(&mut self, lit: Lit, width: usize, ticks: &mut u64) -> bool {
        let column = lit.var().index();
        let holds = self.holds(lit);
        let (head, basis) = self.words.split_at_mut(2 * width);
        *ticks += 4 + (basis.len() / WORDS_PER_TICK) as u64;
        let found = basis.chunks_exact(width).rposition(|row| bits::get(row, column));
        let Some(place) = found else { return holds };
        let (earlier, rest) = basis.split_at_mut(place * width);
        let pivot = &rest[..width];
        add_if(&mut head[..width], pivot, !holds);
        for row in earlier.chunks_exact_mut(width) {
            let has_column = bits::get(row, column);
            // In narrow rows, a branch would cost more than the addition.
            if width <= 4 * CHUNK || has_column {
                add_if(row, pivot, has_column);
            }
        }
        let last = rest.len() - width;
        rest.copy_within(last.., 0);
        self.words.truncate(self.words.len() - width);
        true
    }

    /// Sets `assigned` to the columns that have become assigned since the last call.
    #[inline(always)]
    pub fn settle(&mut self, assigned: &mut [u64], width: usize, ticks: &mut u64) {
        let (free, basis) = self.words[width..].split_at_mut(width);
        *ticks += 8 + (basis.len() / (2 * WORDS_PER_TICK)) as u64;
        for start in (0..width).step_by(CHUNK) {
            let mut varying = [0; CHUNK];
            for row in basis.chunks_exact(width) {
                let chunk = &row[start..][..CHUNK];
                for word in 0..CHUNK {
                    varying[word] |= chunk[word];
                }
            }
            let free = &mut free[start..][..CHUNK];
            let assigned = &mut assigned[start..][..CHUNK];
            for word in 0..CHUNK {
                assigned[word] = free[word] & !varying[word];
            }
            free.copy_from_slice(&varying);
        }
    }
}

#[inline(always)]
fn add_if(target: &mut [u64], source: &[u64], condition: bool) {
    let mask = u64::from(condition).wrapping_neg();
    for (target, source) in target.chunks_exact_mut(CHUNK).zip(source.chunks_exact(CHUNK)) {
        let sum: [u64; CHUNK] = std::array::from_fn(|word| target[word] ^ source[word] & mask);
        target.copy_from_slice(&sum);
    }
}
