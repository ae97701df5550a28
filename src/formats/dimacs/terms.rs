//! The sums and products within a file's constraints, as they were written.
//!
//! Until the file is translated, a number above [`MAX_OWN_VARIABLE`] stands for each of them.

use std::collections::TryReserveError;

/// The largest variable that may be used beside polynomials or sums. Helpers are numbered from the next one
/// on, so they collide with no variable that is added later.
pub const MAX_OWN_VARIABLE: i32 = 500_000_000;

const MAX_TERMS: usize = (i32::MAX - MAX_OWN_VARIABLE) as usize;

/// A term of a clause is the sum of its literals. One of an XOR is their product, which is 1 if there are none.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    literals: Vec<i32>,
    ends: Vec<usize>,
}

impl Terms {
    #[cfg(feature = "decode")]
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// Adds a literal to the unfinished term.
    pub fn push(&mut self, literal: i32) -> Result<(), TryReserveError> {
        self.literals.try_reserve(1)?;
        self.literals.push(literal);
        Ok(())
    }

    /// Ends a term, and returns the number that stands for it; `None` if there is no room.
    pub fn close(&mut self) -> Option<i32> {
        if self.ends.len() == MAX_TERMS || self.ends.try_reserve(1).is_err() {
            return None;
        }
        self.ends.push(self.literals.len());
        Some(MAX_OWN_VARIABLE + self.ends.len() as i32)
    }

    /// The literals of the term that `word` stands for. A plain literal is a term by itself.
    #[cfg(feature = "decode")]
    pub fn literals_of<'a>(&'a self, word: &'a i32) -> &'a [i32] {
        if *word <= MAX_OWN_VARIABLE {
            return std::slice::from_ref(word);
        }
        let index = (word - MAX_OWN_VARIABLE - 1) as usize;
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.literals[start..self.ends[index]]
    }

    #[cfg(feature = "decode")]
    pub fn literals(&self) -> &[i32] {
        &self.literals
    }

    #[cfg(feature = "decode")]
    pub fn literals_mut(&mut self) -> &mut [i32] {
        &mut self.literals
    }
}
