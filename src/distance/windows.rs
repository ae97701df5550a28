//! Looks for a circuit's witness with the tree, in a few rounds from its middle.
//!
//! A window has a fraction of the faults and all of the spatial symmetry. So this finds words that are too
//! heavy for decoding, and long before the tree on the whole circuit would.

use std::borrow::Cow;

use super::ladder::Ladder;
use super::problem::{Row, distinct, mapped};
use super::relax::Relaxation;
use super::session::Session;
use super::stage::Stage;
use crate::types::Result;

const LENGTHS: [usize; 3] = [1, 2, 3];

pub struct Windows<'a> {
    ladder: &'a Ladder,
    /// For each, its columns of the exact problem, and a stage on them.
    stages: Vec<(Row, Stage<'a>)>,
}

impl<'a> Windows<'a> {
    pub fn new(ladder: &'a Ladder, session: &mut Session) -> Result<Self> {
        let times = distinct(ladder.rounds.iter().copied());
        let mut stages = Vec::new();
        for length in LENGTHS.into_iter().filter(|length| 2 * length <= times.len()) {
            let columns = ladder.window(&times[(times.len() - length) / 2..][..length]);
            let relaxation = Relaxation::merged(&ladder.exact.problem.restricted(&columns));
            let stage = Stage::new(0, Cow::Owned(relaxation), &mut || session.should_stop())?;
            // Without a root, the window has no logical word.
            if !stage.orbits.is_empty() {
                stages.push((columns, stage));
            }
        }
        Ok(Self { ladder, stages })
    }

    /// Gives each window `budget` to find a word of at most `weight`, and returns its original columns.
    pub fn search(
        &mut self,
        weight: usize,
        budget: f64,
        session: &mut Session,
    ) -> Result<Option<Row>> {
        for (columns, stage) in &mut self.stages {
            // The columns of the exact problem all differ, so none was merged.
            if let Some(word) = stage.search(weight, 0.0, budget, session)?.word {
                return Ok(Some(self.ladder.lift(&mapped(&word, columns))));
            }
        }
        Ok(None)
    }
}
