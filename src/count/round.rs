//! One round: finds the fewest rows of a hash that leave a small cell.
//!
//! Each cell lies within the one with a row fewer. So that number depends on the hash alone, and not on the
//! order in which cells are tried. The search starts among the small cells, because they are the cheapest to
//! list, and each of their models also counts towards all larger cells.

use super::cell::{Cell, Model, Space};
use super::hash::{Generator, Hash};
use super::workshop::Workshop;
use crate::types::Result;

/// The search for a first cell starts from as many rows as there are columns, because most supports
/// have nearly all their assignments as models. From this many constrained columns on, those large matrices
/// cost so much more than small ones that a few small ones are tried first.
const WIDE_SUPPORT: usize = 400;

/// The first of those tries has this many rows. Each later one has four times as many, up to an eighth
/// of the columns.
const FEW_ROWS: usize = 16;

/// What decides a round.
pub struct Measurement {
    pub rows: usize,
    /// The models of the small cell; and then, unless it has no rows, enough of the next larger cell to
    /// show that this one is not small.
    pub models: Vec<Model>,
    pub in_cell: usize,
}

pub struct Round<'a> {
    space: &'a Space<'a>,
    hash: Hash<'a>,
    name: String,
    known: Vec<Model>,
    /// The rows of the largest cell whose models are all known.
    exhausted: Option<usize>,
}

impl<'a> Round<'a> {
    pub fn new(space: &'a Space, generator: Generator, rounds: usize) -> Self {
        let name = format!("round {} of {rounds}", generator.round);
        let hash = Hash::new(generator, &space.columns);
        Self { space, hash, name, known: Vec::new(), exhausted: None }
    }

    /// Starts at `guess` rows, if an earlier round has given one.
    pub fn measure(
        mut self,
        threshold: usize,
        guess: Option<usize>,
        workshop: &mut Workshop,
    ) -> Result<Measurement> {
        let mut rows = match guess {
            Some(rows) => rows,
            None => self.last_inhabited(workshop)?.saturating_sub(threshold.ilog2() as usize - 1),
        };
        loop {
            self.fill(rows, threshold + 1, workshop)?;
            let size = self.size(rows);
            if size > threshold {
                rows += 1;
            } else if rows == 0 || self.size(rows - 1) > threshold {
                self.known.sort_by_key(|model| model.depth < rows);
                self.known.retain(|model| model.depth + 1 >= rows);
                self.known.truncate(threshold + 1);
                return Ok(Measurement { rows, models: self.known, in_cell: size });
            } else {
                let halvings = (threshold / size.max(1)).ilog2().max(1);
                rows = rows.saturating_sub(halvings as usize);
            }
        }
    }

    fn size(&self, rows: usize) -> usize {
        self.known.iter().filter(|model| model.depth >= rows).count()
    }

    /// Makes `wanted` models of the cell with these `rows` known, or all if it has fewer.
    fn fill(&mut self, rows: usize, wanted: usize, workshop: &mut Workshop) -> Result<()> {
        let size = self.size(rows);
        let cell = match self.exhausted {
            _ if size >= wanted => return Ok(()),
            Some(exhausted) if exhausted <= rows => return Ok(()),
            // One half of this cell is known already, so only the other half is searched.
            Some(exhausted) if exhausted == rows + 1 => Cell { rows: exhausted, is_sibling: true },
            _ => Cell::of(rows),
        };
        workshop.report(format_args!("{}: listing the cell of {rows} XORs", self.name));
        if self.space.list(&mut self.hash, cell, wanted - size, &mut self.known, workshop)? {
            self.exhausted = Some(rows);
        }
        Ok(())
    }

    /// Looks for an empty cell among those with few rows, which a wide support with few models has.
    fn try_few_rows(&mut self, workshop: &mut Workshop) -> Result<()> {
        let constrained = self.space.constrained().len();
        if self.space.is_dense || constrained < WIDE_SUPPORT {
            return Ok(());
        }
        // Each column that is in no constraint doubles the models, and so takes one more row.
        let loose = self.space.columns.len() - constrained;
        let mut rows = FEW_ROWS;
        while rows <= constrained / 8 {
            self.fill(loose + rows, 1, workshop)?;
            if self.exhausted.is_some() {
                return Ok(());
            }
            rows *= 4;
        }
        // There are many models. Knowing some would start a bisection, which is slower than coming from above.
        self.known.clear();
        Ok(())
    }

    /// Finds roughly the most rows that still leave a model. It asks for only one model of each cell, which
    /// is far cheaper than listing the cell.
    fn last_inhabited(&mut self, workshop: &mut Workshop) -> Result<usize> {
        self.try_few_rows(workshop)?;
        let mut step = 2;
        loop {
            let empty = self.exhausted.unwrap_or(self.space.columns.len());
            let rows = match self.known.iter().map(|model| model.depth).max() {
                Some(inhabited) if inhabited + 3 >= empty => return Ok(inhabited),
                Some(inhabited) => inhabited.midpoint(empty),
                None if self.exhausted == Some(0) => return Ok(0),
                None => empty.saturating_sub(step),
            };
            self.fill(rows, 1, workshop)?;
            step *= 2;
        }
    }
}
