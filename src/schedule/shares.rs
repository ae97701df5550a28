//! The principle by which the strategies share the work.
//!
//! Whoever expects the least work until an answer leads, the others' shares fall with the square of how
//! much more they expect, and nobody gets less than a small fixed share, which bounds the loss when an
//! expectation is wrong. A search that can estimate its remaining work does so. Clause learning cannot, so
//! it is expected to need 2.5 times what it has spent, or more if its clauses span many levels. The searches
//! that learn divide their share by their *merit*: what their reasoning was measured to add, and how few
//! levels their clauses span. A strategy that must be set up before it can tell earns that set-up the
//! faster, the smaller it is beside the least expected work. Over many queries, the record of who answered
//! for the least work replaces all this, for as long as a query looks like the earlier ones.

use super::account::Account;
use super::tuning::Tuning;
use crate::search::{Pace, Prospect, Query};

/// Clause learning is expected to need this many times what it has spent. Beside a search with a true
/// estimate, neither then takes much more than twice as long as it would alone.
const SPENT_FACTOR: f64 = 2.5;
/// It is also expected to need a number of conflicts that doubles this often with each level of its glue. That
/// was about right on ciphers, codes and parity problems, and far too few on everything else.
const DOUBLINGS_PER_GLUE: f64 = 0.5;
/// Before that is measured, a formula of nothing but XORs is taken to need this many times its loading,
/// when it is compared with an estimate. Set-up goes by the second figure, so that a query which turns out
/// easy has paid for little.
const HARDNESS_BESIDE_ESTIMATES: f64 = 1024.0;
const HARDNESS_BESIDE_SETUP: f64 = 64.0;
/// Merit falls with this power of the glue. Twice the glue costs a factor of 64.
const GLUE_POWER: i32 = 6;
/// The glue that a search is taken to have until it is measured, if all constraints are clauses to it.
const USUAL_GLUE: f64 = 8.0;
/// Clauses learned from XORs are the less often used again, the longer those are. From this mean length on,
/// the expected work grows with its cube, by at most `MAX_LENGTH_FACTOR`.
const PLAIN_XOR_LENGTH: f64 = 6.0;
const MAX_LENGTH_FACTOR: f64 = 16.0;
/// A strategy that has yet to be set up is expected to need this many times its set-up.
const WORK_PER_SETUP: f64 = 64.0;
/// Each query that a strategy has explored in vain halves its share for the next, this often at most.
const MAX_HALVINGS: u32 = 6;

/// Sets the share of each account. `favourite` is the bidder that has been answering for the least work.
/// Returns the work that clause learning is expected to need.
pub fn assign(
    accounts: &mut [Account],
    query: &Query,
    favourite: Option<usize>,
    tuning: &Tuning,
) -> f64 {
    let learning = Learning::measure(accounts, query, tuning);
    let estimates = accounts.iter().filter_map(|account| match account.prospect()? {
        Prospect::Work(work) => Some(work),
        _ => None,
    });
    let least = estimates.fold(learning.expected_work, f64::min);
    let closeness = |least: f64, expected: f64| (least / expected).powi(2);
    let bounded = |share: f64| share.max(tuning.least_share).min(1.0);
    for account in accounts.iter_mut() {
        account.share = match account.prospect() {
            None => 0.0,
            Some(Prospect::Work(work)) => bounded(closeness(least, work)),
            Some(Prospect::Learning(pace)) => {
                let relative_merit = (learning.merit(pace) / learning.best_merit).min(1.0);
                bounded(closeness(least, learning.expected_work) * relative_merit)
            }
            Some(Prospect::Unexplored) => {
                let halvings = account.record.vain_queries.min(MAX_HALVINGS);
                let setup = account.record.query_exploring() + account.setup();
                let share = bounded(closeness(
                    least.min(learning.cautious_work),
                    WORK_PER_SETUP * setup as f64,
                ));
                share / f64::from(1 << halvings)
            }
        };
    }
    if let Some(favourite) = favourite {
        follow_record(accounts, favourite, tuning);
    }
    learning.expected_work
}

fn follow_record(accounts: &mut [Account], favourite: usize, tuning: &Tuning) {
    let setup = accounts[favourite].setup();
    let is_setting_up = setup > tuning.small_setup;
    if accounts[favourite].record.has_patience_for(setup, tuning) {
        let others = if is_setting_up { tuning.challenger_share } else { tuning.least_share };
        for account in accounts.iter_mut() {
            account.share = account.share.min(others);
        }
        accounts[favourite].share = 1.0;
    } else if is_setting_up {
        // Its set-up alone is more than the earlier queries took, and this one may well be as easy.
        for account in accounts.iter_mut().filter(|account| account.pace().is_some()) {
            account.share = 1.0;
        }
    }
}

/// What is known of the searches that learn clauses, taken together.
struct Learning {
    expected_work: f64,
    /// The same, but lower until it is measured.
    cautious_work: f64,
    best_merit: f64,
    least_glue: f64,
    presumed_glue: Option<f64>,
    min_conflicts: u64,
}

impl Learning {
    fn measure(accounts: &[Account], query: &Query, tuning: &Tuning) -> Self {
        let learners = || accounts.iter().filter_map(|account| Some((account, account.pace()?)));
        let mut learning = Self {
            expected_work: f64::INFINITY,
            cautious_work: f64::INFINITY,
            best_merit: f64::MIN_POSITIVE,
            least_glue: f64::INFINITY,
            presumed_glue: (!query.constraints.needs_engine()).then_some(USUAL_GLUE),
            min_conflicts: tuning.min_conflicts,
        };
        let glues =
            learners().filter_map(|(_, pace)| learning.glue(pace).or(learning.presumed_glue));
        learning.least_glue = glues.fold(f64::INFINITY, f64::min);
        let by_merit = |a: Pace, b: Pace| learning.merit(a).total_cmp(&learning.merit(b));
        let Some((best, pace)) = learners().max_by(|a, b| by_merit(a.1, b.1)) else {
            return learning;
        };
        // A search that has yet to begin takes nothing from one that is under way, and may be about to end.
        let begun = learners().map(|(_, pace)| pace).filter(|pace| pace.conflicts > 0);
        let leader = begun.max_by(|&a, &b| by_merit(a, b)).unwrap_or(pace);
        learning.best_merit = learning.merit(leader);
        let spent: u64 = learners().map(|(account, _)| account.record.query_work()).sum();
        let by_spending = SPENT_FACTOR * spent as f64;
        if let Some(glue) = learning.glue(pace) {
            let per_conflict = pace.work as f64 / pace.conflicts as f64;
            let by_glue = per_conflict * (DOUBLINGS_PER_GLUE * glue).exp2();
            learning.expected_work = by_spending.max(by_glue) * length_factor(query);
        } else if best.strategy.is_host() && spent > tuning.host_trial {
            // A host never tells its glue, so the presumption below would stay for good.
            learning.expected_work = by_spending * length_factor(query);
        } else {
            let loading = (best.setup() + tuning.min_turn) as f64;
            let by_loading = |hardness: f64| loading * (1.0 + hardness * xor_part(query));
            learning.expected_work = by_spending.max(by_loading(HARDNESS_BESIDE_ESTIMATES));
            learning.cautious_work = by_spending.max(by_loading(HARDNESS_BESIDE_SETUP));
        }
        learning
    }

    /// Counts the level of the conflict too, so it is at least 1. `None` if it is not measured yet.
    fn glue(&self, pace: Pace) -> Option<f64> {
        let glue = pace.glue.filter(|_| pace.conflicts >= self.min_conflicts)?;
        Some(glue + 1.0)
    }

    /// It is never 0, so that merits can be divided.
    fn merit(&self, pace: Pace) -> f64 {
        let narrowness =
            self.glue(pace).or(self.presumed_glue).map_or(1.0, |glue| self.least_glue / glue);
        (pace.leverage * narrowness.powi(GLUE_POWER)).max(f64::MIN_POSITIVE)
    }
}

fn length_factor(query: &Query) -> f64 {
    let mean_length =
        query.constraints.xor_literals as f64 / query.constraints.xors.len().max(1) as f64;
    (mean_length / PLAIN_XOR_LENGTH).powi(3).clamp(1.0, MAX_LENGTH_FACTOR)
}

/// How much of the query is XORs. It is 0 for one of many queries, most of which are easy whatever the
/// formula is, unless there is a constraint that clauses cannot stand in for.
fn xor_part(query: &Query) -> f64 {
    match query.constraints {
        constraints if constraints.needs_engine() => 1.0,
        _ if query.is_incremental() => 0.0,
        constraints => constraints.xor_part(),
    }
}
