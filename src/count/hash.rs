//! The random XORs of one round. They follow from the seed alone, so that nobody can choose them.

use sha2::{Digest, Sha256};

use crate::gf2::{Kernel, bits};

/// The source of one round's XORs.
#[derive(Clone, Copy)]
pub struct Generator {
    pub seed: u64,
    /// Counted from 1.
    pub round: usize,
}

impl Generator {
    /// The XOR with this `number`, from 1, on `size` variables: which of them it has, and its right-hand
    /// side. Certificates rest on this derivation; it is stated in the manual.
    pub fn xor(self, number: usize, size: usize) -> (Vec<usize>, bool) {
        let mut words = Vec::new();
        for block in 0..=size / 256 {
            let text = format!("xorlib-count-1 {} {} {number} {block}", self.seed, self.round);
            let digest = Sha256::digest(text);
            words.extend(digest.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)));
        }
        let chosen = bits::ones(&words).filter(|bit| (1..=size).contains(bit));
        (chosen.map(|bit| bit - 1).collect(), bits::get(&words, 0))
    }
}

/// A *point* has a bit for each column, and then a 1. A row has its right-hand side there, so it holds
/// when the two share an even number of bits.
pub struct Row {
    pub bits: Vec<u64>,
    /// Its first column, which no later row has.
    pub pivot: Option<usize>,
}

/// The XORs in echelon form. The first so many rows have the same solutions as the first so many XORs.
pub struct Hash<'a> {
    generator: Generator,
    /// The column of each variable of the support.
    columns: &'a [usize],
    rows: Vec<Row>,
}

impl<'a> Hash<'a> {
    pub fn new(generator: Generator, columns: &'a [usize]) -> Self {
        Self { generator, columns, rows: Vec::new() }
    }

    /// The first `count` rows.
    pub fn rows(&mut self, count: usize) -> &[Row] {
        let size = self.columns.len();
        while self.rows.len() < count {
            let (chosen, rhs) = self.generator.xor(self.rows.len() + 1, size);
            let mut row = vec![0; size / 64 + 1];
            for index in chosen {
                bits::flip(&mut row, self.columns[index]);
            }
            bits::put(&mut row, size, rhs);
            Kernel::active().run(
                #[inline(always)]
                || {
                    for Row { bits: earlier, pivot } in &self.rows {
                        if let Some(pivot) = pivot.filter(|&pivot| bits::get(&row, pivot)) {
                            bits::add(&mut row[pivot / 64..], &earlier[pivot / 64..]);
                        }
                    }
                },
            );
            let pivot = bits::ones(&row).next().filter(|&column| column < size);
            self.rows.push(Row { bits: row, pivot });
        }
        &self.rows[..count]
    }

    /// How many rows `point` satisfies before one that it does not.
    pub fn depth(&mut self, point: &[u64]) -> usize {
        // Each row fails with a chance of one half, so this ends soon after the rows that are known to hold.
        let mut depth = 0;
        while !bits::dot(&self.rows(depth + 1)[depth].bits, point) {
            depth += 1;
        }
        depth
    }
}
