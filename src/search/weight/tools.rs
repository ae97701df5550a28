//! What the weight searches keep from one problem of a formula to the next.

use fastrand::Rng;

use super::completion::Completion;
use super::source::Derived;
use crate::proof::Proof;
use crate::types::{Options, Statistics};

pub struct Tools {
    pub options: Options,
    pub rng: Rng,
    /// Made for the first candidate.
    completion: Option<Completion>,
    pub derived: Derived,
    /// The statistics of everything but the completion, which keeps its own.
    pub statistics: Statistics,
}

impl Tools {
    pub fn new(options: &Options, rng: Rng) -> Self {
        Self {
            options: options.clone(),
            rng,
            completion: None,
            derived: Derived::default(),
            statistics: Statistics::default(),
        }
    }

    pub fn completion(&mut self) -> &mut Completion {
        self.completion.get_or_insert_with(|| Completion::new(&self.options))
    }

    pub fn work(&self) -> u64 {
        self.statistics.work + self.completion.as_ref().map_or(0, Completion::work)
    }

    /// Deletes from the proof what the completion has there.
    pub fn retire(self, proof: &mut Proof) {
        if let Some(completion) = self.completion {
            completion.retire(proof);
        }
    }

    /// With the completion's.
    pub fn all_statistics(&self) -> Statistics {
        let mut statistics = self.statistics;
        if let Some(completion) = &self.completion {
            statistics += completion.statistics();
        }
        Statistics { work: self.work(), ..statistics }
    }
}
