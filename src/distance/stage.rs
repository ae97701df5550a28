//! One rung of a ladder, with what the tree and its proof have found out about it.

use std::borrow::Cow;

use super::crew::{Harvest, Pulse, Tally, share};
use super::echelon::Echelon;
use super::ladder::Ladder;
use super::problem::{Problem, Row};
use super::relax::Relaxation;
use super::symmetry::{Permutation, root_orbits, symmetries};
use super::tree::{Layout, Table, Tree};
use crate::types::{Result, Stop};

/// The work of a search, divided by this, is the most entries of its table.
const WORK_PER_ENTRY: f64 = 12.0;

/// Rows that add up to all ones, so that every logical word has a weight of the same parity.
pub struct Parity {
    pub checks: Vec<usize>,
    /// Whether the only logical is among them.
    pub is_odd: bool,
}

impl Parity {
    fn of(problem: &Problem, stop: Stop) -> Result<Option<Self>> {
        let count = problem.checks.len();
        let mut span = Echelon::of_rows(&problem.checks, problem.len(), 1, stop)?;
        if let [logical] = &problem.logicals[..] {
            span.add(logical, Some(count));
        }
        let ones: Row = (0..problem.len() as u32).collect();
        Ok(span.express(&ones).map(|mut checks| {
            let is_odd = checks.pop_if(|row| *row == count).is_some();
            Self { checks, is_odd }
        }))
    }
}

pub struct Stage<'a> {
    pub height: usize,
    pub relaxation: Cow<'a, Relaxation>,
    pub parity: Option<Parity>,
    pub layout: Layout,
    /// `None` until they seem worth looking for.
    pub symmetries: Option<Vec<Permutation>>,
    pub orbits: Vec<Row>,
    table: Table,
}

impl<'a> Stage<'a> {
    pub fn new(height: usize, relaxation: Cow<'a, Relaxation>, stop: Stop) -> Result<Self> {
        let problem = &relaxation.problem;
        let layout = Layout::new(problem)?;
        Ok(Self {
            height,
            parity: Parity::of(problem, stop)?,
            symmetries: None,
            orbits: root_orbits(problem, &[]),
            table: Table::new(&layout.keys, 1, stop)?,
            layout,
            relaxation,
        })
    }

    pub fn at(ladder: &'a Ladder, height: usize, stop: Stop) -> Result<Self> {
        Self::new(height, ladder.rung(height), stop)
    }

    pub fn problem(&self) -> &Problem {
        &self.relaxation.problem
    }

    /// Whether parity allows a logical word of this weight.
    pub fn allows(&self, weight: usize) -> bool {
        self.parity.as_ref().is_none_or(|parity| parity.is_odd == (weight % 2 == 1))
    }

    /// Looks for symmetries once, if that takes less than `work`. Returns whether it found some now.
    pub fn seek_symmetries(&mut self, work: f64, stop: Stop) -> Result<bool> {
        let problem = &self.relaxation.problem;
        if self.symmetries.is_some() || work < symmetry_cost(problem) {
            return Ok(false);
        }
        let found = self.symmetries.insert(symmetries(problem, stop)?);
        self.orbits = root_orbits(problem, found);
        Ok(!found.is_empty())
    }

    /// Makes the table as deep as a search of this weight and work can pay for.
    pub fn deepen_table(&mut self, weight: usize, work: f64, stop: Stop) -> Result<()> {
        let depth = Table::affordable_depth(self.problem().len(), (work / WORK_PER_ENTRY) as u64);
        let depth = depth.min(weight / 2);
        if depth > self.table.depth {
            self.table = Table::new(&self.layout.keys, depth, stop)?;
        }
        Ok(())
    }

    /// Looks for a logical word of at most `weight`, and returns the work too.
    pub fn search(
        &self,
        weight: usize,
        threads: usize,
        pulse: Pulse,
    ) -> Result<(Harvest<Row>, u64)> {
        let Self { layout, table, orbits, .. } = self;
        let tree = Tree { problem: self.problem(), layout, table, orbits, weight };
        let mut work = 0;
        let mut count = |tally: Tally| {
            work += tally.work;
            pulse(tally)
        };
        let harvest = share(threads, &mut count, |hand| tree.search(hand))?;
        Ok((harvest, work))
    }
}

/// About the work of looking for symmetries. For a tiny problem it is not worth a thought.
pub fn symmetry_cost(problem: &Problem) -> f64 {
    let vertices = (problem.len() + problem.checks.len() + problem.stabilizers.len()) as f64;
    if vertices < 100.0 { 0.0 } else { vertices * vertices }
}
