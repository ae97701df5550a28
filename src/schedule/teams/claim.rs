//! How many threads a search has earned.
//!
//! Each thread costs a set-up: it copies the formula, explores it again for each cube, and with a proof
//! derives its XORs and bounds again. So a search gets no more threads than its effort has paid for, and
//! threads add a bounded part to the processor time, however many are allowed. Runs with threads need not repeat,
//! so here the proof may count as effort.

use super::tuning::Tuning;
use crate::search::{Division, Manner, Query};

/// Writing this many bytes of proof takes as long as one unit of work.
const BYTES_PER_WORK: u64 = 4;
/// Workers lack what was learned in earlier queries, which is taken to be worth this part of their work.
const LEARNED_PART: u64 = 16;
/// This part of the work that a search is certain to take counts as done.
const CERTAIN_PART: f64 = 4.0;

/// What the strategy whose turn it is has done on the query, teams aside.
pub struct Claim {
    pub division: Division,
    /// The work of each thread in this turn.
    pub budget: u64,
    pub work: u64,
    pub proof_bytes: u64,
    /// The part of `work` that came before it could search.
    pub exploring: u64,
    /// Its work on earlier queries, if it has learned from that.
    pub learned_before: u64,
}

impl Claim {
    /// The first thread only stands in for the calling one. `team_effort` is that of the team so far, which has `present` threads.
    pub fn earned_threads(
        &self,
        team_effort: u64,
        present: usize,
        query: &Query,
        tuning: &Tuning,
    ) -> usize {
        let price = self.price_of_a_thread(query, tuning);
        let own = effort(self.work, self.proof_bytes);
        let searched = team_effort.saturating_sub(present as u64 * price);
        let certain = (self.division.certain_work / CERTAIN_PART) as u64;
        1 + (certain.max(own + searched) / price) as usize
    }

    fn price_of_a_thread(&self, query: &Query, tuning: &Tuning) -> u64 {
        let literals = query.constraints.clauses.literal_count() + query.constraints.xor_literals;
        let looks = if self.division.manner == Manner::Tree { tuning.tree_cubes as u64 } else { 1 };
        let exploring = if tuning.loading_per_literal > 0 { looks * self.exploring } else { 0 };
        let setup = tuning.loading_per_literal * literals as u64 + exploring;
        let has_proof = query.proof.is_on() && !self.division.defers_proof;
        let factor = if has_proof { tuning.setup_factor_with_proof } else { 1 };
        tuning.min_turn / 2 + factor * setup + self.learned_before / LEARNED_PART
    }
}

pub fn effort(work: u64, proof_bytes: u64) -> u64 {
    work + proof_bytes / BYTES_PER_WORK
}
