//! One count, from the stored input to the number.

use num_bigint::BigUint;

use super::arithmetic;
use super::cell::{Model, Space};
use super::census::Census;
use super::hash::Generator;
use super::instance::Instance;
use super::number::Count;
use super::parts::{self, Split};
use super::round::{Measurement, Round};
use super::simplify::Simplified;
use super::support::{self, Support};
use super::tolerance::Tolerance;
use super::workshop::Workshop;
use crate::gf2::bits;
use crate::types::{Error, Result, Stop};

/// What is to be counted, and how closely.
pub struct Task {
    pub whole: Instance,
    /// The counted variables that occur nowhere.
    pub unused: u64,
    pub multiplier: BigUint,
    pub tolerance: Tolerance,
    pub seed: u64,
}

/// All that the count follows from. Its models have values for the eliminated variables too.
pub struct Evidence<'a> {
    pub split: Split<'a>,
    /// The support of the rest.
    pub support: Vec<i32>,
    /// The rounds on the rest. There is one without rows if the count is exact, and none if a part has no model.
    pub rounds: Vec<Measurement>,
}

impl Task {
    pub fn generator(&self, round: usize) -> Generator {
        Generator { seed: self.seed, round }
    }

    pub fn gather(&self, workshop: &mut Workshop) -> Result<Evidence<'_>> {
        let split = parts::split(&self.whole, self.tolerance.threshold(), workshop)?;
        if split.parts.iter().any(|part| part.count == 0) {
            return Ok(Evidence { split, support: Vec::new(), rounds: Vec::new() });
        }
        let rest = &*split.rest;
        let Support { variables: support, is_dense, simplified } =
            support::find(&rest.problem, rest.variables.len(), &rest.projection, workshop)?;
        let mut space = Space::new(&simplified.problem, &support);
        space.is_dense = is_dense;
        let mut census = Census::new(&space, workshop);
        let threshold = self.tolerance.threshold();
        let wanted = self.tolerance.rounds();
        let mut rounds: Vec<Measurement> = Vec::new();
        while rounds.len() < wanted && rounds.last().is_none_or(|last| last.rows > 0) {
            let generator = self.generator(rounds.len() + 1);
            let counted = match &census {
                Some(census) => census.measure(generator, threshold, workshop)?,
                None => None,
            };
            let mut found = match counted {
                Some(found) => found,
                None => {
                    census = None;
                    let guess = rounds.last().map(|last| last.rows);
                    Round::new(&space, generator, wanted).measure(threshold, guess, workshop)?
                }
            };
            for models in found.models.chunks_mut(64) {
                workshop.poll()?;
                extend_and_check(models, &simplified, rest)?;
            }
            rounds.push(found);
        }
        Ok(Evidence { split, support, rounds })
    }

    /// The median of the rounds, times all that is known exactly.
    pub fn estimate(&self, evidence: &Evidence, stop: Stop) -> Result<Count> {
        let (models, rows) = match &evidence.rounds[..] {
            [] => (0, 0),
            [exact] if exact.rows == 0 => (exact.in_cell, 0),
            rounds => self.median(rounds),
        };
        let mut factors = vec![self.multiplier.clone()];
        factors.extend(evidence.split.parts.iter().map(|part| BigUint::from(part.count)));
        let multiplier = arithmetic::product(&factors, stop)?;
        Ok(Count::new(models, self.unused + rows as u64, &multiplier, rows == 0))
    }

    /// The rounded size and the rows of the cell that gives the median estimate.
    fn median(&self, rounds: &[Measurement]) -> (usize, usize) {
        let cells = rounds.iter().map(|round| (self.tolerance.rounded(round.in_cell), round.rows));
        let mut cells: Vec<_> = cells.collect();
        cells.sort_by_cached_key(|&(models, rows)| BigUint::from(models) << rows);
        cells[cells.len() / 2]
    }
}

/// Gives the eliminated variables their values, in up to 64 models at once.
fn extend_and_check(
    models: &mut [Model],
    simplified: &Simplified,
    instance: &Instance,
) -> Result<()> {
    let mut words = vec![0; instance.variables.len() + 1];
    for (lane, model) in models.iter().enumerate() {
        for variable in bits::ones(&model.values) {
            words[variable] |= 1 << lane;
        }
    }
    simplified.extend(&mut words);
    if (instance.problem.evaluate(&words).trailing_ones() as usize) < models.len() {
        return Err(Error::internal("a model that was counted does not satisfy the input"));
    }
    for (lane, model) in models.iter_mut().enumerate() {
        let pack = |words: &[u64]| words.iter().rev().fold(0, |all, w| all << 1 | w >> lane & 1);
        model.values = words.chunks(64).map(pack).collect();
    }
    Ok(())
}
