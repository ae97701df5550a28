//! The sizes of turns, each with its reason. The proportions between them are in `shares.rs`.

use crate::search::Quality;
use crate::types::Options;

pub struct Tuning {
    /// The shortest turn of a strategy; shorter ones would mostly refill the caches.
    pub min_turn: u64,
    /// A turn is this part of what the strategy has spent on the query, so that turns are few, and no
    /// answer waits long for one to end.
    pub turn_divisor: u64,
    /// The longest turn on one thread of a team, which reports to the others after each.
    pub worker_turn: u64,
    /// Set-up of at most this work need not be earned. It takes less time than starting a process.
    pub small_setup: u64,
    /// The least share of a bidder, where the leader has 1. Each such bidder costs about 3%.
    pub least_share: f64,
    /// A favourite that repeats a large set-up for a query is easily beaten, so meanwhile the others may
    /// have this share.
    pub challenger_share: f64,
    /// The glue of a search is not trusted before it has met this many conflicts.
    pub min_conflicts: u64,
    /// A host, which tells no glue, is judged by what it has spent once that is this much.
    pub host_trial: u64,
    /// The record of earlier queries loses this part of its weight with each new one, so that it
    /// follows a client whose queries change.
    pub forgetting: f64,
    /// The clauses that the searches of one thread pass to each other, and those that threads do.
    pub among_searches: Quality,
    pub among_threads: Quality,
    /// A search gets no more lemmas while this many wait for its next turn.
    pub max_waiting_lemmas: usize,
}

impl Tuning {
    pub fn of(options: &Options) -> &'static Self {
        options.pick(&NORMAL, &STRESS)
    }

    pub fn of_loans(options: &Options) -> &'static Self {
        options.pick(&LOANS, &STRESS)
    }
}

const NORMAL: Tuning = Tuning {
    min_turn: 1 << 16,
    turn_divisor: 4,
    worker_turn: 1 << 18,
    small_setup: 1 << 16,
    least_share: 1.0 / 32.0,
    challenger_share: 0.25,
    min_conflicts: 64,
    host_trial: 1 << 18,
    forgetting: 1.0 / 16.0,
    among_searches: Quality { max_glue: 2, max_size: 8 },
    among_threads: Quality { max_glue: 7, max_size: 40 },
    max_waiting_lemmas: 1 << 11,
};

/// A solver's author expects that attaching us costs next to nothing where we do not help.
const LOANS: Tuning = Tuning { least_share: 1.0 / 64.0, ..NORMAL };

const STRESS: Tuning = Tuning {
    min_turn: 32,
    turn_divisor: 16,
    worker_turn: 64,
    small_setup: 128,
    least_share: 0.5,
    challenger_share: 1.0,
    min_conflicts: 2,
    host_trial: 256,
    forgetting: 0.5,
    among_searches: Quality { max_glue: 4, max_size: 6 },
    among_threads: Quality { max_glue: 6, max_size: 30 },
    max_waiting_lemmas: 8,
};
