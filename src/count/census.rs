//! Decides a round without a solver, by hashing every model.
//!
//! A wide support with few models, as in order or one-hot encodings, is the worst case for hashing: the
//! XORs are so long that they imply nothing, and a solver meets each model as a conflict of its own. A
//! walk visits them far faster. It finds the same cell, since that depends on the hash alone.

use super::cell::{Model, Space};
use super::hash::{Generator, Hash};
use super::round::Measurement;
use super::walk::{Terrain, Walk};
use super::workshop::Workshop;
use crate::solver::Answer;
use crate::types::Result;

/// With fewer constrained columns than this, the XORs are cheap enough.
const MIN_COLUMNS: usize = 128;

/// The steps of a walk, for the square of the constrained columns. They reach a few models for each
/// column, and if that is in vain, they cost little beside the matrices of as many rows as columns.
const STEPS_PER_SQUARE: u64 = 12;

pub struct Census<'a> {
    space: &'a Space<'a>,
    terrain: Terrain,
    max_steps: u64,
}

impl<'a> Census<'a> {
    /// `None` where it is not worth a try. Under the option `stress`, small formulas get one too.
    pub fn new(space: &'a Space, workshop: &Workshop) -> Option<Self> {
        let columns = space.constrained().len();
        if (space.is_dense || columns < MIN_COLUMNS) && !workshop.options.is_stressed() {
            return None;
        }
        let max_steps = STEPS_PER_SQUARE * (columns.max(MIN_COLUMNS) as u64).pow(2);
        Some(Self { space, terrain: Terrain::new(space.problem, &space.by_column), max_steps })
    }

    /// `None` if there are too many models, or they are too hard to find.
    pub fn measure(
        &self,
        generator: Generator,
        threshold: usize,
        workshop: &mut Workshop,
    ) -> Result<Option<Measurement>> {
        workshop.report(format_args!("round {}: hashing each model", generator.round));
        let mut hash = Hash::new(generator, &self.space.columns);
        let mut walk = Walk::new(&self.terrain, self.max_steps, workshop)?;
        // The models so far that satisfy `rows` rows are never more than a small cell has. The witnesses fail
        // only the last of those rows, and show that the cell without it is not small.
        let mut models: Vec<Model> = Vec::new();
        let mut witnesses: Vec<Model> = Vec::new();
        let mut rows = 0;
        loop {
            match walk.find_next(workshop)? {
                Answer::Sat => {}
                Answer::Unsat => break,
                Answer::Unknown => return Ok(None),
            }
            let point = self.space.point(|variable| Ok(walk.is_true(variable)))?;
            if hash.depth(&point) >= rows {
                models.push(
                    self.space.model(point, &mut hash, |variable| Ok(walk.is_true(variable)))?,
                );
            }
            while models.len() > threshold {
                rows += 1;
                (models, witnesses) = models.into_iter().partition(|model| model.depth >= rows);
            }
        }
        let in_cell = models.len();
        models.append(&mut witnesses);
        models.truncate(threshold + 1);
        Ok(Some(Measurement { rows, models, in_cell }))
    }
}
