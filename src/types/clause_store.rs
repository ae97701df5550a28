//! Clauses stored end to end, in the order they were added.

use super::error::{Error, Result};
use super::literal::Lit;

#[derive(Clone, Default)]
pub struct ClauseStore {
    lits: Vec<Lit>,
    ends: Vec<u32>,
}

impl ClauseStore {
    /// Keeps every index, here and in the search, inside 31 bits.
    const MAX_LITERALS: usize = 1 << 30;
    const MAX_CLAUSES: usize = 1 << 28;

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn literal_count(&self) -> usize {
        self.lits.len()
    }

    /// Makes sure that the next `push` of `size` literals succeeds.
    pub fn reserve(&mut self, size: usize) -> Result<()> {
        if self.lits.len() + size > Self::MAX_LITERALS || self.len() >= Self::MAX_CLAUSES {
            let clauses = Self::MAX_CLAUSES;
            let literals = Self::MAX_LITERALS;
            return Err(Error::limit(format!(
                "the formula exceeds {clauses} clauses or {literals} literals"
            )));
        }
        self.lits.try_reserve(size)?;
        Ok(self.ends.try_reserve(1)?)
    }

    pub fn push(&mut self, clause: &[Lit]) {
        self.lits.extend_from_slice(clause);
        self.ends.push(self.lits.len() as u32);
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Lit]> {
        (0..self.len()).map(|index| self.get(index))
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[Lit] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.lits[start as usize..self.ends[index] as usize]
    }
}
