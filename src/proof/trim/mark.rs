//! The backward pass, which finds the last step that needs each derived constraint.
//!
//! Their number is not known until the pass ends, so constraints go by their *age*: how many follow them.
//! A step has the age of the constraint that it adds. A step is *blind* if it does not say what it rests
//! on. If such a step is needed, then so is every constraint that has not been deleted before it.

use std::fs::File;

use super::halt::{Halt, lengthen};
use super::lines::Backwards;
use super::step::{Citations, Kind, start_of_ids};
use crate::types::Stop;

/// The last use of a constraint that nothing needs. Any other is one more than the age of a step.
pub const UNUSED: u32 = u32::MAX;
/// The last use of a constraint that must not be deleted.
pub const KEPT: u32 = 0;

/// Copying a line costs about a tenth of checking it, so a smaller saving than this would be lost again.
const MIN_SPARED_PERCENT: u64 = 10;
/// A search through a tree needs all its steps, which shows early. So the pass ends if, of this last part
/// of the proof, hardly anything is spared.
const SAMPLE_PART: u64 = 8;
const MIN_SPARED_PERCENT_OF_SAMPLE: u64 = 2;
/// A smaller sample says little, and saves nothing.
const MIN_SAMPLE_BYTES: u64 = 1 << 20;

/// Returns the last use of each derived constraint, by its age.
pub fn last_uses(proof: &File, size: u64, stop: Stop) -> Result<Vec<u32>, Halt> {
    let mut lines = Backwards::new(proof, size);
    if lines.previous(stop)? != Some(b"end pseudo-Boolean proof;") {
        return Err(Halt::Declined);
    }
    // Each constraint takes several bytes, which bounds what a damaged id can make us allocate.
    let max_age = (size / 4).min(u64::from(UNUSED) - 2) as usize;
    let mut marks = Marks { max_age, ..Marks::default() };
    let sample = (size / SAMPLE_PART).max(MIN_SAMPLE_BYTES);
    while marks.step_bytes < sample
        && let Some(line) = lines.previous(stop)?
    {
        marks.read(line)?;
    }
    marks.require_spared(MIN_SPARED_PERCENT_OF_SAMPLE)?;
    while let Some(line) = lines.previous(stop)? {
        marks.read(line)?;
    }
    marks.require_spared(MIN_SPARED_PERCENT)?;
    marks.finish()
}

/// A subproof whose closing has been read, but not yet its opening.
struct Subproof {
    is_needed: bool,
    /// How many blind steps follow it.
    later_blind: usize,
}

#[derive(Default)]
struct Marks {
    last_uses: Vec<u32>,
    /// How many constraints the lines that were read add.
    age: usize,
    max_age: usize,
    /// The blind steps that are needed, each as a last use, from the end of the proof.
    blind: Vec<u32>,
    /// The nearest `red` after the lines that are left, as a last use; 0 if there is none.
    next_definition: u32,
    /// For each constraint, how many constraints follow its deletion. Beyond the list, none do.
    deleted_at: Vec<u32>,
    subproofs: Vec<Subproof>,
    step_bytes: u64,
    /// Those of the steps that the checker will not read, or will no longer have to index.
    spared_bytes: u64,
    /// There is a refutation, of the formula or of assumptions.
    has_goal: bool,
    /// Only our solver writes this comment. In other proofs, absolute ids may name derived constraints.
    has_query: bool,
}

impl Marks {
    fn read(&mut self, line: &[u8]) -> Result<(), Halt> {
        match Kind::of(line)? {
            Kind::Remark => self.has_query |= line.starts_with(b"% query "),
            Kind::Deletion => self.read_deletion(line)?,
            Kind::Conclusion => {
                self.has_goal = true;
                self.mark(Citations::new(line, 0), KEPT)?;
            }
            kind => self.read_step(line, kind)?,
        }
        Ok(())
    }

    fn read_step(&mut self, line: &[u8], kind: Kind) -> Result<(), Halt> {
        let age = self.age_at(1)?;
        self.age += 1;
        lengthen(&mut self.last_uses, self.age, UNUSED)?;
        let last_use = self.settle_last_use(age, kind)?;
        self.last_uses[age] = last_use;
        let is_needed = last_use != UNUSED;
        self.has_goal |= kind == Kind::Labelled;
        if kind == Kind::Closing {
            self.subproofs.push(Subproof { is_needed, later_blind: self.blind.len() });
        }

        self.step_bytes += line.len() as u64;
        let as_use = age as u32 + 1;
        if !is_needed || self.lingers(age) {
            self.spared_bytes += line.len() as u64;
        }
        if line.starts_with(b"red") {
            self.next_definition = as_use;
        }
        if !is_needed {
            return Ok(());
        }
        if let Some(start) = start_of_ids(line, kind) {
            self.mark(Citations::new(line, start), as_use)?;
        } else {
            self.blind.try_reserve(1)?;
            self.blind.push(as_use);
        }
        Ok(())
    }

    /// The last use of the constraint that a step adds, now that all later lines have been read.
    fn settle_last_use(&mut self, age: usize, kind: Kind) -> Result<u32, Halt> {
        let kept_if = |is_needed| if is_needed { KEPT } else { UNUSED };
        if kind == Kind::Opening {
            return Ok(kept_if(self.subproofs.pop().ok_or(Halt::Declined)?.is_needed));
        }
        let cited = self.last_uses[age];
        if let Some(subproof) = self.subproofs.last() {
            // The closing deletes it.
            return Ok(kept_if(cited != UNUSED || self.blind.len() > subproof.later_blind));
        }
        if kind == Kind::Labelled {
            return Ok(KEPT);
        }
        let later_blind = self.blind.partition_point(|&blind| blind <= self.deleted_at(age));
        Ok(self.blind.get(later_blind).map_or(cited, |&blind| blind.min(cited)))
    }

    /// Whether a constraint is still there at the next `red`, though no longer in use. The checker then
    /// indexes it, which takes about as long as deriving it did.
    fn lingers(&self, age: usize) -> bool {
        self.deleted_at(age) < self.next_definition && self.next_definition < self.last_uses[age]
    }

    fn deleted_at(&self, age: usize) -> u32 {
        self.deleted_at.get(age).copied().unwrap_or(0)
    }

    #[inline]
    fn mark(&mut self, citations: Citations, last_use: u32) -> Result<(), Halt> {
        for citation in citations {
            let age = self.age_at(citation.distance)?;
            lengthen(&mut self.last_uses, age + 1, UNUSED)?;
            self.last_uses[age] = self.last_uses[age].min(last_use);
        }
        Ok(())
    }

    /// Deletions are made anew, so the old ones matter only to the blind steps and `red`s after them.
    fn read_deletion(&mut self, line: &[u8]) -> Result<(), Halt> {
        if self.blind.is_empty() && self.next_definition == 0 {
            return Ok(());
        }
        let mut distances = Citations::new(line, 0).map(|citation| citation.distance);
        if line.starts_with(b"del id") {
            return self.note_deleted(distances);
        }
        let first = distances.next().ok_or(Halt::Declined)?;
        let end = distances.next().ok_or(Halt::Declined)?;
        self.note_deleted(end.saturating_add(1)..=first)
    }

    fn note_deleted(&mut self, distances: impl Iterator<Item = usize>) -> Result<(), Halt> {
        for distance in distances {
            let age = self.age_at(distance)?;
            lengthen(&mut self.deleted_at, age + 1, 0)?;
            self.deleted_at[age] = self.age as u32;
        }
        Ok(())
    }

    /// The age of the constraint at this distance before the lines that were read.
    #[inline]
    fn age_at(&self, distance: usize) -> Result<usize, Halt> {
        let age = self.age.saturating_add(distance - 1);
        if age <= self.max_age { Ok(age) } else { Err(Halt::Declined) }
    }

    fn require_spared(&self, percent: u64) -> Result<(), Halt> {
        let is_enough = 100 * self.spared_bytes > percent * self.step_bytes;
        if is_enough { Ok(()) } else { Err(Halt::Declined) }
    }

    fn finish(self) -> Result<Vec<u32>, Halt> {
        // Otherwise an id points before the first step, or a subproof has no opening.
        let is_whole = self.last_uses.len() == self.age && self.subproofs.is_empty();
        if is_whole && self.has_goal && self.has_query {
            Ok(self.last_uses)
        } else {
            Err(Halt::Declined)
        }
    }
}
