//! Says whether a formula suits the tree, and what building it would cost, before anything is built.

use super::system::occurrences;
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::types::{Options, Search, can_allocate};

/// A gate with more inputs seldom has all but one of them true.
const MAX_LINEARISED_INPUTS: usize = 3;

/// Fitted to measured times.
const WORK_PER_LITERAL: u64 = 4;

pub struct Outline {
    pub gates: Vec<Gate>,
    pub work: u64,
}

impl Outline {
    /// `None` if elimination would know too little of the clauses, or the spaces would be too large.
    pub fn new(constraints: &Constraints, gates: Vec<Gate>, options: &Options) -> Option<Self> {
        let counts = occurrences(constraints, &[]);
        let (mut is_in_xor, mut rows) = (vec![false; counts.len()], 0);
        for (_, input) in constraints.active_xors() {
            input.xor.vars.iter().for_each(|var| is_in_xor[var.index()] = true);
            rows += 1;
        }
        let columns = counts.iter().filter(|&&count| count > 0).count();
        let shared = counts.iter().zip(&is_in_xor).filter(|&(&count, &is_in)| count > 0 && is_in);
        let suits = options.search() != Search::Auto || 2 * shared.count() > columns;

        let mut outline = Self { gates, work: 0 };
        let helpers: usize = outline.products().map(|gate| gate.inputs.len()).sum();
        let [rows, variables] = [rows, counts.len()].map(|count| (count + helpers) as u64);
        let literals = constraints.clauses.literal_count() + constraints.xor_literals + 8 * helpers;
        // A path keeps one space for each level, and each has fewer vectors than the last.
        let (cells, dimension) = (rows * variables, columns as u64);
        let space_bytes = dimension.saturating_mul(dimension + helpers as u64) / 8;
        let bytes = (cells / 8).saturating_add(space_bytes.saturating_mul(super::MAX_DEPTH as u64));
        outline.work =
            WORK_PER_LITERAL * literals as u64 + cells / 64 + (cells >> 16).saturating_mul(rows);
        let fits = bytes <= options.matrix_budget() && can_allocate(bytes as usize);
        (suits && fits && constraints.clauses.iter().all(|clause| !clause.is_empty()))
            .then_some(outline)
    }

    /// The gates to linearise.
    pub fn products(&self) -> impl Iterator<Item = &Gate> {
        self.gates.iter().filter(|gate| gate.inputs.len() <= MAX_LINEARISED_INPUTS)
    }
}
