//! Information-set decoding, after Lee and Brickell: finds light solutions, and refutes nothing.
//!
//! A light solution has few of its columns in a random information set. So each round changes the set
//! by a few pivots, and tries every way to set at most two of its columns.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::code::{Code, binomial, weight};
use super::problem::Problem;
use crate::gf2::Kernel;
use crate::proof::Fingerprint;
use crate::search::effort::Effort;

/// Candidates that were handed out are remembered, up to this many.
const MAX_REMEMBERED: usize = 1 << 16;

pub struct Decoder {
    code: Code,
    rng: Rng,
    /// Enough pivots that a round is about half as good as one on a fresh information set, and few enough
    /// that they cost less than trying the pairs.
    pivots_per_round: usize,
    /// How likely one round is to find a given solution of the largest weight.
    chance: f64,
    rounds: u64,
    seen: FxHashSet<Fingerprint>,
    sum: Vec<u64>,
    pair_sum: Vec<u64>,
    set: Vec<u32>,
}

impl Decoder {
    pub fn new(code: Code, room: usize, rng: Rng) -> Self {
        let slots = code.slots.len();
        let rows = code.basic.len();
        let chance_if_fresh: f64 =
            (0..=room.min(2)).map(|inside| hypergeometric(slots, rows, room, inside)).sum();
        Self {
            rng,
            pivots_per_round: slots.min(rows).div_ceil(8),
            chance: chance_if_fresh / 2.0,
            rounds: 0,
            seen: FxHashSet::default(),
            sum: code.target.clone(),
            pair_sum: code.target.clone(),
            set: Vec::new(),
            code,
        }
    }

    /// How many times it should have met a solution by now, if there is one.
    pub fn trials(&self) -> f64 {
        self.rounds as f64 * self.chance
    }

    /// Takes note of rounds that other threads have tried.
    pub fn count(&mut self, rounds: u64) {
        self.rounds += rounds;
    }

    /// The work for one of [`Self::trials`].
    pub fn expected_work(&self) -> f64 {
        self.round_work() as f64 / self.chance
    }

    fn round_work(&self) -> u64 {
        let slots = self.code.slots.len() as u64;
        1 + slots / 2 + slots * slots / 64 + self.pivots_per_round as u64 * self.code.pivot_work()
    }

    /// Returns a candidate that it has not returned before, or `None` once `effort` is spent.
    pub fn run(
        &mut self,
        problem: &mut Problem,
        kernel: Kernel,
        effort: &mut Effort,
    ) -> Option<Vec<u32>> {
        kernel.run(
            #[inline(always)]
            || {
                while !effort.is_spent() {
                    self.rounds += 1;
                    effort.nodes += 1;
                    effort.leaves += 1;
                    effort.work += self.round_work();
                    for _ in 0..self.pivots_per_round {
                        self.code.pivot_at_random(&mut self.rng);
                    }
                    if self.try_pairs(problem, effort) {
                        return Some(self.set.clone());
                    }
                }
                None
            },
        )
    }

    /// Returns whether it has left a new candidate in `set`.
    #[inline(always)]
    fn try_pairs(&mut self, problem: &mut Problem, effort: &mut Effort) -> bool {
        self.sum.copy_from_slice(&self.code.target);
        if weight(&self.sum) <= problem.room {
            self.code.list_set(&[], &self.sum, &mut self.set);
            if self.is_new_candidate(problem, effort) {
                return true;
            }
        }
        if problem.room == 0 {
            return false;
        }
        if self.try_one_more(None, problem, effort) {
            return true;
        }
        if problem.room == 1 {
            return false;
        }
        for first in 0..self.code.slots.len() {
            self.code.add(&self.code.target, first, &mut self.sum);
            if self.try_one_more(Some(first), problem, effort) {
                return true;
            }
        }
        false
    }

    /// Tries each slot after `first` together with `first`, whose rows must be in `sum` already. Returns
    /// whether it has left a new candidate in `set`.
    #[inline(always)]
    fn try_one_more(
        &mut self,
        first: Option<usize>,
        problem: &mut Problem,
        effort: &mut Effort,
    ) -> bool {
        let limit = (problem.room - 1 - usize::from(first.is_some())) as u32;
        let mut start = first.map_or(0, |first| first + 1);
        while let Some(second) = self.code.first_light(&self.sum, start, limit) {
            start = second + 1;
            self.code.add(&self.sum, second, &mut self.pair_sum);
            let chosen: &[usize] = match first {
                Some(first) => &[second, first],
                None => &[second],
            };
            self.code.list_set(chosen, &self.pair_sum, &mut self.set);
            if self.is_new_candidate(problem, effort) {
                return true;
            }
        }
        false
    }

    fn is_new_candidate(&mut self, problem: &mut Problem, effort: &mut Effort) -> bool {
        effort.work += problem.conditions.work() + self.code.slots.len() as u64 / 16;
        if self.seen.len() == MAX_REMEMBERED {
            self.seen.clear();
        }
        if problem.conditions.first_false(&self.set).is_some() {
            return false;
        }
        self.seen.insert(Fingerprint::of(self.set.iter().map(|&column| column.into())))
    }
}

/// The chance that exactly `inside` of `drawn` random columns are among `slots`, and not `rows`.
fn hypergeometric(slots: usize, rows: usize, drawn: usize, inside: usize) -> f64 {
    let left = |taken: usize| (slots + rows - taken) as f64;
    let in_slots = (0..inside).map(|taken| slots.saturating_sub(taken) as f64 / left(taken));
    let in_rows =
        (0..drawn - inside).map(|taken| rows.saturating_sub(taken) as f64 / left(inside + taken));
    binomial(drawn, inside) * in_slots.chain(in_rows).product::<f64>()
}
