//! The constants that pace a team, each with its reason.

use crate::types::Options;

pub struct Tuning {
    /// The work of each thread in a team's shortest turn. Starting a thread is priced at half of that.
    pub min_turn: u64,
    /// The work of loading one literal of the formula into a worker.
    pub loading_per_literal: u64,
    /// How many times as much a worker's set-up costs with a proof, in which it derives its XORs and
    /// bounds again.
    pub setup_factor_with_proof: u64,
    /// Threads that learn clauses all have the whole query, for at least this much work each, and then for
    /// as long as this part of their conflicts gives a clause that is worth passing on.
    pub min_race: u64,
    pub min_offered_part: f64,
    /// The cubes for each thread: in a tree, which only has to be set up again for each; and in clause
    /// learning, where cubes repeat each other's work.
    pub tree_cubes: usize,
    pub learning_cubes: usize,
    /// A running cube is not split before this many reports, which its set-up may take.
    pub min_reports: u64,
}

impl Tuning {
    pub fn of(options: &Options) -> &'static Self {
        options.pick(&NORMAL, &STRESS)
    }
}

const NORMAL: Tuning = Tuning {
    min_turn: 1 << 20,
    loading_per_literal: 8,
    setup_factor_with_proof: 4,
    min_race: 1 << 21,
    min_offered_part: 0.4,
    tree_cubes: 12,
    learning_cubes: 2,
    min_reports: 8,
};

const STRESS: Tuning = Tuning {
    min_turn: 16,
    loading_per_literal: 0,
    setup_factor_with_proof: 1,
    min_race: 256,
    min_offered_part: f64::INFINITY,
    tree_cubes: 2,
    learning_cubes: 2,
    min_reports: 1,
};
