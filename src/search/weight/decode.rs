//! Information-set decoding, after Lee and Brickell: finds light solutions, and refutes nothing.
//!
//! A light solution has few of its columns in a random information set. So each round changes the set
//! by a few pivots, and tries every way to set at most two of its columns. Where columns differ in cost, a
//! light solution has mostly cheap ones, so the pivots keep those out of the information set.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::budget::Budget;
use super::code::{Code, binomial};
use super::problem::Problem;
use crate::gf2::Kernel;
use crate::proof::Fingerprint;
use crate::search::effort::Effort;

/// A pivot by cost takes the cheapest of this many random slots, and the dearest of as many of its rows.
const CONTESTANTS: usize = 4;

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
    /// The cheapest new candidate of this round, and what a better one may cost.
    best: Option<Vec<u32>>,
    room: u32,
}

impl Decoder {
    pub fn new(mut code: Code, budget: &Budget, rng: Rng) -> Self {
        if !budget.is_uniform {
            make_basis_cheapest(&mut code, &budget.costs);
        }
        let room = typical_count(budget);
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
            best: None,
            room: 0,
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
                    self.change_information_set(&problem.budget);
                    self.room = problem.budget.room;
                    self.try_pairs(problem, effort);
                    if let Some(best) = self.best.take() {
                        if self.seen.len() == MAX_REMEMBERED {
                            self.seen.clear();
                        }
                        self.seen.insert(fingerprint(&best));
                        return Some(best);
                    }
                }
                None
            },
        )
    }

    #[inline(always)]
    fn change_information_set(&mut self, budget: &Budget) {
        if budget.is_uniform {
            for _ in 0..self.pivots_per_round {
                self.code.pivot_at_random(&mut self.rng);
            }
        } else if self.rounds > 1 {
            for _ in 0..self.pivots_per_round {
                pivot_by_cost(&mut self.code, &budget.costs, &mut self.rng);
            }
        }
    }

    #[inline(always)]
    fn try_pairs(&mut self, problem: &mut Problem, effort: &mut Effort) {
        self.sum.copy_from_slice(&self.code.target);
        self.code.list_set(&[], &self.sum, &mut self.set);
        self.consider(problem, effort);
        self.try_one_more(None, problem, effort);
        for first in 0..self.code.slots.len() {
            self.code.add(&self.code.target, first, &mut self.sum);
            self.try_one_more(Some(first), problem, effort);
        }
    }

    /// Tries each slot after `first` together with `first`, whose rows must be in `sum` already.
    #[inline(always)]
    fn try_one_more(&mut self, first: Option<usize>, problem: &mut Problem, effort: &mut Effort) {
        let in_slots = 1 + usize::from(first.is_some());
        let mut start = first.map_or(0, |first| first + 1);
        while let Some(limit) = problem.budget.count_within(self.room).checked_sub(in_slots)
            && let Some(second) = self.code.first_light(&self.sum, start, limit as u32)
        {
            start = second + 1;
            self.code.add(&self.sum, second, &mut self.pair_sum);
            let chosen: &[usize] = match first {
                Some(first) => &[second, first],
                None => &[second],
            };
            self.code.list_set(chosen, &self.pair_sum, &mut self.set);
            effort.work += self.code.slots.len() as u64 / 16;
            self.consider(problem, effort);
        }
    }

    /// Keeps `set` if it is a new candidate, and the cheapest of this round.
    fn consider(&mut self, problem: &mut Problem, effort: &mut Effort) {
        let cost = problem.budget.cost(&self.set);
        if cost > self.room.into() {
            effort.work += self.set.len() as u64 / 4;
            return;
        }
        effort.work += problem.conditions.work();
        let is_candidate = problem.conditions.first_false(&self.set).is_none();
        if is_candidate && !self.seen.contains(&fingerprint(&self.set)) {
            self.best = Some(self.set.clone());
            self.room = (cost as u32).saturating_sub(1);
        }
    }
}

fn fingerprint(set: &[u32]) -> Fingerprint {
    Fingerprint::of(set.iter().map(|&column| column.into()))
}

/// How many columns a solution has that uses up the room, if they are a little cheaper than most.
fn typical_count(budget: &Budget) -> usize {
    let mut costs = budget.costs.clone();
    let (_, &mut quartile, _) = costs.select_nth_unstable(budget.costs.len() / 4);
    budget.max_set().min((budget.room / quartile.max(1)) as usize)
}

/// Gives each slot the place of the dearest basic column that it could replace, if it is cheaper. One pass
/// in ascending order of cost leaves the cheapest basis.
fn make_basis_cheapest(code: &mut Code, costs: &[u32]) {
    let mut slots = Vec::from_iter(0..code.slots.len());
    slots.sort_by_key(|&slot| costs[code.slots[slot] as usize]);
    for slot in slots {
        let rows = (0..code.basic.len()).filter(|&row| code.has(row, slot));
        if let Some(row) = rows.max_by_key(|&row| costs[code.basic[row] as usize])
            && costs[code.slots[slot] as usize] < costs[code.basic[row] as usize]
        {
            code.pivot(row, slot);
        }
    }
}

#[inline(always)]
fn pivot_by_cost(code: &mut Code, costs: &[u32], rng: &mut Rng) {
    let slots = (0..CONTESTANTS).map(|_| rng.usize(..code.slots.len()));
    let slot = slots.min_by_key(|&slot| costs[code.slots[slot] as usize]).expect("there are some");
    let rows = (0..CONTESTANTS).filter_map(|_| code.random_row_of(slot, rng));
    if let Some(row) = rows.max_by_key(|&row| costs[code.basic[row] as usize]) {
        code.pivot(row, slot);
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
