//! One rung of a ladder, with what the tree and its proof have found out about it.

use std::borrow::Cow;

use super::crew::{Tally, share};
use super::echelon::Echelon;
use super::ladder::Ladder;
use super::problem::{Problem, Row};
use super::relax::Relaxation;
use super::session::Session;
use super::symmetry::{Permutation, root_orbits, symmetries};
use super::tree::{Layout, Quotas, Table, Tree};
use crate::types::{Result, Stop};

/// A table is built once a search takes this much work for each of its entries.
const WORK_PER_ENTRY: f64 = 6.0;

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

pub struct Outcome {
    pub word: Option<Row>,
    /// If it has shown that there is no word: the work of that.
    pub refutation: Option<f64>,
    /// Whether it has first changed the symmetries or the table.
    pub has_invested: bool,
}

pub struct Stage<'a> {
    pub height: usize,
    pub relaxation: Cow<'a, Relaxation>,
    pub parity: Option<Parity>,
    pub layout: Layout,
    /// `None` until they seem worth looking for.
    pub symmetries: Option<Vec<Permutation>>,
    pub orbits: Vec<Row>,
    quotas: Quotas,
    table: Table,
}

impl<'a> Stage<'a> {
    pub fn new(height: usize, relaxation: Cow<'a, Relaxation>, stop: Stop) -> Result<Self> {
        let problem = &relaxation.problem;
        let layout = Layout::new(problem)?;
        let orbits = root_orbits(problem, &[]);
        Ok(Self {
            height,
            parity: Parity::of(problem, stop)?,
            symmetries: None,
            quotas: Quotas::ranked(problem, &layout, &orbits),
            orbits,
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

    pub fn seek_symmetries(&mut self, stop: Stop) -> Result<()> {
        let problem = &self.relaxation.problem;
        if self.symmetries.is_none() {
            let found = self.symmetries.insert(symmetries(problem, stop)?);
            if !found.is_empty() {
                self.orbits = root_orbits(problem, found);
                self.quotas = Quotas::ranked(problem, &self.layout, &self.orbits);
            }
        }
        Ok(())
    }

    /// The work of a search for `weight` from which on it pays to `invest` first.
    fn threshold(&self, weight: usize) -> f64 {
        if self.symmetries.is_none() {
            return symmetry_cost(self.problem());
        }
        let size = self.table.next_size(self.problem().len());
        let size = size.filter(|_| 2 * (self.table.depth + 1) <= weight);
        size.map_or(f64::INFINITY, |size| WORK_PER_ENTRY * size as f64)
    }

    /// Looks for symmetries, or else deepens the table.
    fn invest(&mut self, stop: Stop) -> Result<()> {
        if self.symmetries.is_none() {
            return self.seek_symmetries(stop);
        }
        self.table = Table::new(&self.layout.keys, self.table.depth + 1, stop)?;
        Ok(())
    }

    /// Looks for a logical word of at most `weight`, which is `expected` to take so much work, and may
    /// take `budget`. A tree that turns out to be well past the threshold starts again after investing.
    pub fn search(
        &mut self,
        weight: usize,
        mut expected: f64,
        budget: f64,
        session: &mut Session,
    ) -> Result<Outcome> {
        let mut outcome = Outcome { word: None, refutation: None, has_invested: false };
        while session.upper() > weight {
            while expected >= self.threshold(weight) {
                let roots = self.orbits.len().max(1);
                self.invest(&mut || session.should_stop())?;
                expected *= self.orbits.len() as f64 / roots as f64;
                outcome.has_invested = true;
            }
            let Self { layout, quotas, table, orbits, .. } = &*self;
            let tree = Tree { problem: self.problem(), layout, quotas, table, orbits, weight };
            let limit = budget.min(2.0 * self.threshold(weight));
            let threads = session.threads_for(expected);
            let mut work = 0.0;
            let mut harvest = session.run(weight, |pulse| {
                let mut count = |tally: Tally| {
                    work += tally.work as f64;
                    pulse(tally) || work > limit
                };
                share(threads, &mut count, |hand| tree.search(hand))
            })?;
            outcome.word = harvest.found.pop();
            outcome.refutation = harvest.is_complete.then_some(work);
            if outcome.word.is_some() || harvest.is_complete || work > budget {
                break;
            }
            session.poll()?;
            expected = work;
        }
        Ok(outcome)
    }
}

/// About the work of looking for symmetries. For a tiny problem it is not worth a thought.
pub fn symmetry_cost(problem: &Problem) -> f64 {
    let vertices = (problem.len() + problem.checks.len() + problem.stabilizers.len()) as f64;
    if vertices < 100.0 { 0.0 } else { vertices * vertices / 8.0 }
}
