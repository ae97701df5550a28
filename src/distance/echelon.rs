//! Elimination that takes one vector at a time, and tells what each one is a sum of.

use super::problem::{Problem, Row};
use crate::gf2::{Kernel, bits};
use crate::types::{Error, Result, Stop, can_allocate, poll};

/// The most bytes of one elimination.
const MAX_BYTES: usize = 8 << 30;

fn require_memory(vectors: usize, words: usize) -> Result<()> {
    let bytes = vectors.saturating_mul(words).saturating_mul(8);
    if bytes > MAX_BYTES || !can_allocate(bytes) {
        let cause = format!("the code is too large: elimination would take {} MB", bytes >> 20);
        return Err(Error::limit(cause));
    }
    Ok(())
}

/// A basis. Each vector has a *head*, in which the pivots lie, and a *tail* that is only carried along.
#[derive(Clone)]
pub struct Echelon {
    head_words: usize,
    words: usize,
    vectors: Vec<u64>,
    /// For each bit of the head, the vector whose lowest bit it is.
    owners: Vec<Option<u32>>,
}

impl Echelon {
    pub fn new(head: usize, tail: usize, most_vectors: usize) -> Result<Self> {
        let head_words = head.div_ceil(64);
        let words = (head_words + tail.div_ceil(64)).max(1);
        require_memory(most_vectors.min(head), words)?;
        Ok(Self { head_words, words, vectors: Vec::new(), owners: vec![None; head] })
    }

    /// The span of `rows`. Bit i of a tail stands for row i, and `spare` more bits for later rows.
    pub fn of_rows(rows: &[Row], width: usize, spare: usize, stop: Stop) -> Result<Self> {
        let mut echelon = Self::new(width, rows.len() + spare, rows.len() + spare)?;
        for (index, row) in rows.iter().enumerate() {
            if index % 256 == 255 {
                poll(stop)?;
            }
            echelon.add(row, Some(index));
        }
        Ok(echelon)
    }

    /// Returns whether the span has grown.
    pub fn add(&mut self, row: &[u32], tail_bit: Option<usize>) -> bool {
        let mut vector = self.vector(row);
        if let Some(bit) = tail_bit {
            bits::flip(&mut vector[self.head_words..], bit);
        }
        self.insert(&mut vector)
    }

    /// The tail bits of the vectors that add up to `row`, if there are such.
    pub fn express(&self, row: &[u32]) -> Option<Vec<usize>> {
        let mut vector = self.vector(row);
        self.reduce(&mut vector).is_none().then(|| bits::ones(&vector[self.head_words..]).collect())
    }

    fn vector(&self, row: &[u32]) -> Vec<u64> {
        let mut vector = vec![0; self.words];
        for &bit in row {
            bits::flip(&mut vector, bit as usize);
        }
        vector
    }

    /// Clears the head as far as it can, and returns the bit at which it got stuck.
    #[inline(always)]
    fn reduce(&self, vector: &mut [u64]) -> Option<usize> {
        for word in 0..self.head_words {
            while vector[word] != 0 {
                let bit = word * 64 + vector[word].trailing_zeros() as usize;
                let Some(owner) = self.owners[bit] else { return Some(bit) };
                let start = owner as usize * self.words;
                bits::add(&mut vector[word..], &self.vectors[start + word..start + self.words]);
            }
        }
        None
    }

    #[inline(always)]
    pub fn insert(&mut self, vector: &mut [u64]) -> bool {
        let Some(bit) = self.reduce(vector) else { return false };
        self.owners[bit] = Some((self.vectors.len() / self.words) as u32);
        self.vectors.extend_from_slice(vector);
        true
    }
}

/// A basis of the words of a problem: each has one column of `free`, and otherwise only pivots.
pub struct Systematic {
    pub pivots: Vec<u32>,
    pub free: Vec<u32>,
    pub pivot_words: usize,
    pub words: usize,
    /// For each free column: the pivots of its word, as bits, and then the logicals that this flips.
    pub vectors: Vec<u64>,
}

impl Systematic {
    /// Columns that come early in `order` become the pivots. Those that it leaves out are not used.
    pub fn new(problem: &Problem, order: &[u32], stop: Stop) -> Result<Self> {
        let checks = problem.checks.len();
        let pivot_words = checks / 64 + 1;
        let words = pivot_words + problem.logicals.len().div_ceil(64);
        require_memory(order.len(), words)?;
        let mut echelon = Echelon::new(checks, 64 * words, order.len())?;
        let mut basis =
            Self { pivots: Vec::new(), free: Vec::new(), pivot_words, words, vectors: Vec::new() };
        for (index, columns) in order.chunks(512).enumerate() {
            if index > 0 {
                poll(stop)?;
            }
            Kernel::active().run(
                #[inline(always)]
                || basis.extend(problem, columns, &mut echelon),
            );
        }
        Ok(basis)
    }

    /// With the pivots as far to the left as they can be.
    pub fn in_order(problem: &Problem) -> Result<Self> {
        let order: Vec<u32> = (0..problem.len() as u32).collect();
        Self::new(problem, &order, &mut || false)
    }

    #[inline(always)]
    fn extend(&mut self, problem: &Problem, columns: &[u32], echelon: &mut Echelon) {
        let mut vector = vec![0; echelon.words];
        let tail = echelon.head_words;
        for &column in columns {
            vector.fill(0);
            for &check in &problem.column(column).checks {
                bits::flip(&mut vector, check as usize);
            }
            for &logical in &problem.column(column).logicals {
                bits::flip(&mut vector[tail + self.pivot_words..], logical as usize);
            }
            bits::flip(&mut vector[tail..], self.pivots.len());
            if echelon.insert(&mut vector) {
                self.pivots.push(column);
            } else {
                bits::flip(&mut vector[tail..], self.pivots.len());
                self.free.push(column);
                self.vectors.extend_from_slice(&vector[tail..]);
            }
        }
    }

    /// The pivots and the logicals of the word with this place in `free`.
    #[inline(always)]
    pub fn parts(&self, place: usize) -> (&[u64], &[u64]) {
        self.vectors[place * self.words..][..self.words].split_at(self.pivot_words)
    }

    /// The columns of that word, in no order.
    pub fn word(&self, place: usize) -> impl Iterator<Item = u32> {
        let pivots = bits::ones(self.parts(place).0).map(|bit| self.pivots[bit]);
        pivots.chain([self.free[place]])
    }
}
