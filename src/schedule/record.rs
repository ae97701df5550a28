//! How a strategy has fared in recent queries.

use super::tuning::Tuning;

#[derive(Default)]
pub struct Record {
    /// Its work and its answers. Both fade with each query, so what it did long ago counts little.
    work: f64,
    answers: f64,
    query_work: u64,
    /// The most work that it has spent on a query and then answered it.
    hardest: u64,
    /// Set-up before its first answer or defeat is for the whole formula, and says nothing of later
    /// queries. So it is left out.
    is_set_up: bool,
    has_run: bool,
    /// The work of exploring: in the current query, and in all.
    query_exploring: u64,
    pub exploring: u64,
    /// The queries that it has explored in vain since its last answer.
    pub vain_queries: u32,
    /// The proof that it has written for the current query. Only threads may go by this.
    pub query_proof_bytes: u64,
}

impl Record {
    pub fn start_query(&mut self, tuning: &Tuning) {
        // Stopping short of zero keeps the ratio of the two.
        if self.work > 1e-100 {
            self.work *= 1.0 - tuning.forgetting;
            self.answers *= 1.0 - tuning.forgetting;
        }
        self.vain_queries += u32::from(self.query_exploring > 0);
        self.query_work = 0;
        self.query_exploring = 0;
        self.query_proof_bytes = 0;
        self.is_set_up = self.has_run;
    }

    pub fn note_exploring(&mut self, spent: u64) {
        self.query_exploring += spent;
        self.exploring += spent;
    }

    /// What a copy of the strategy would have to do to get as far as searching the current query.
    pub fn query_exploring(&self) -> u64 {
        self.query_exploring
    }

    pub fn note_turn(&mut self, spent: u64, setup: u64) {
        let counted = if self.is_set_up { spent } else { spent.saturating_sub(setup).max(1) };
        self.work += counted as f64;
        self.query_work += counted;
        self.has_run = true;
    }

    pub fn note_answer(&mut self) {
        self.answers += 1.0;
        self.query_exploring = 0;
        self.vain_queries = 0;
        self.hardest = self.hardest.max(self.query_work);
    }

    /// What it has spent on the current query.
    pub fn query_work(&self) -> u64 {
        self.query_work
    }

    /// Counts the queries that it worked on in vain too.
    pub fn work_per_answer(&self) -> Option<f64> {
        (self.answers > 0.0).then(|| self.work / self.answers)
    }

    /// The work of a typical query that it answers. Unlike `work_per_answer`, this does not grow while
    /// it searches in vain, so a rival that saves up for as much gets there.
    pub fn typical_work(&self) -> u64 {
        self.work_per_answer().map_or(0, |work| self.hardest.min(work as u64))
    }

    /// Whether the current query, after `setup` more work, is still like those it has answered.
    pub fn has_patience_for(&self, setup: u64, tuning: &Tuning) -> bool {
        self.query_work + setup <= 2 * self.hardest.max(tuning.min_turn)
    }
}
