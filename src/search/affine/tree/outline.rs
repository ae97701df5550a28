//! Says whether a formula suits the tree, and what building it would cost, before anything is built.

use super::system::occurrences;
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::types::{Options, Search, can_allocate};

/// No tree this deep can be finished, so memory is reckoned for no more levels.
pub const MAX_DEPTH: usize = 64;

/// A gate with more inputs seldom has all but one of them true.
const MAX_LINEARISED_INPUTS: usize = 3;

/// Fitted to measured times.
const WORK_PER_LITERAL: u64 = 4;

pub struct Outline {
    pub gates: Vec<Gate>,
    pub work: u64,
}

impl Outline {
    /// Returns `None` if the spaces would be too large, or if at most half of the columns occur in XORs, so
    /// that elimination would help little. A forced search skips the second test.
    pub fn new(constraints: &Constraints, gates: Vec<Gate>, options: &Options) -> Option<Self> {
        let counts = occurrences(constraints, &[]);
        let mut is_in_xor = vec![false; counts.len()];
        let mut xors = 0;
        for (_, input) in constraints.active_xors() {
            for var in &input.xor.vars {
                is_in_xor[var.index()] = true;
            }
            xors += 1;
        }
        let columns = counts.iter().filter(|&&count| count > 0).count();
        let shared = counts.iter().zip(&is_in_xor).filter(|&(&count, &is_in)| count > 0 && is_in);
        let suits = options.search() != Search::Auto || 2 * shared.count() > columns;

        let mut outline = Self { gates, work: 0 };
        let helpers: usize = outline.products().map(|gate| gate.inputs.len()).sum();
        let rows = (xors + helpers) as u64;
        let variables = (counts.len() + helpers) as u64;
        let cells = rows * variables;
        let literals = constraints.clauses.literal_count() + constraints.xor_literals + 8 * helpers;
        // A path keeps one space for each level, and each has fewer vectors than the last.
        let dimension = columns as u64;
        let space_bytes = dimension.saturating_mul(dimension + helpers as u64) / 8;
        let bytes = (cells / 8).saturating_add(space_bytes.saturating_mul(MAX_DEPTH as u64));
        outline.work =
            WORK_PER_LITERAL * literals as u64 + cells / 64 + (cells >> 16).saturating_mul(rows);
        let fits = bytes <= options.matrix_budget() && can_allocate(bytes as usize);
        let is_viable =
            suits && fits && constraints.clauses.iter().all(|clause| !clause.is_empty());
        is_viable.then_some(outline)
    }

    /// The gates to linearise.
    pub fn products(&self) -> impl Iterator<Item = &Gate> {
        self.gates.iter().filter(|gate| gate.inputs.len() <= MAX_LINEARISED_INPUTS)
    }
}
