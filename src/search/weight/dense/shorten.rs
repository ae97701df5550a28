//! Cubes over the user's variables for the search through information sets: each fixes the first few
//! columns of one such set.
//!
//! What is left is a shorter code, which gets information sets of its own. Together the cubes can have
//! several times the nodes of the whole.

use super::plan::{self, ESTIMATED_WORK_PER_NODE};
use crate::search::splitter::{Outlook, Splitter};
use crate::search::weight::code::Code;
use crate::search::weight::problem::Problem;
use crate::types::Lit;

pub struct Shortening {
    /// The literals of the information set.
    lits: Vec<Lit>,
    rows: usize,
    room: usize,
}

impl Shortening {
    pub fn new(code: &Code, problem: &Problem) -> Self {
        let lits = code.slots.iter().map(|&column| problem.lits[column as usize]).collect();
        Self { lits, rows: code.basic.len(), room: problem.budget.max_set() }
    }
}

impl Splitter for Shortening {
    fn look(&mut self, cube: &[Lit]) -> Outlook {
        let set = cube.iter().zip(&self.lits).filter(|(lit, column)| lit == column).count();
        let Some(room) = self.room.checked_sub(set) else { return Outlook::EMPTY };
        let nodes = plan::fewest_nodes(self.lits.len() - cube.len(), self.rows, room);
        let size = (ESTIMATED_WORK_PER_NODE * nodes).min(f64::from(f32::MAX));
        Outlook { size, split: self.lits.get(cube.len()).copied() }
    }
}
