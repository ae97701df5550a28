//! The order in which constraints were added. A proof cites them by it, but each kind is stored apart.

use crate::engine::Constraints;
use crate::types::{Lit, Result, Xor};

/// A constraint as it was added.
pub enum Input<'a> {
    Clause(&'a [Lit]),
    Xor(&'a Xor),
    AtMost(&'a [i32], usize),
}

/// A constraint that is no clause.
enum Native {
    /// Its place among the stored XORs.
    Xor(usize),
    /// The stored bound is in normal form, from which its literals cannot be told.
    AtMost(Box<[i32]>, usize),
}

#[derive(Default)]
pub struct Order {
    /// Each with the number of clauses before it.
    natives: Vec<(usize, Native)>,
}

impl Order {
    /// Call it before adding an XOR or a bound, so that noting that cannot fail.
    pub fn reserve(&mut self) -> Result<()> {
        Ok(self.natives.try_reserve(1)?)
    }

    /// The newest of `constraints` is an XOR.
    pub fn note_xor(&mut self, constraints: &Constraints) {
        self.natives.push((constraints.clauses.len(), Native::Xor(constraints.xors.len() - 1)));
    }

    /// The newest of `constraints` is this bound.
    pub fn note_bound(&mut self, constraints: &Constraints, literals: Vec<i32>, bound: usize) {
        self.natives.push((constraints.clauses.len(), Native::AtMost(literals.into(), bound)));
    }

    pub fn inputs<'a>(&'a self, constraints: &'a Constraints) -> impl Iterator<Item = Input<'a>> {
        let mut natives = self.natives.iter().peekable();
        let mut clauses = constraints.clauses.iter();
        let mut clauses_done = 0;
        std::iter::from_fn(move || match natives.next_if(|(before, _)| *before == clauses_done) {
            Some((_, Native::Xor(place))) => Some(Input::Xor(&constraints.xors[*place].xor)),
            Some((_, Native::AtMost(literals, bound))) => Some(Input::AtMost(literals, *bound)),
            None => {
                clauses_done += 1;
                clauses.next().map(Input::Clause)
            }
        })
    }
}
