//! Forgetting learned clauses. Among XORs they are long and soon stale, so few are kept.

use super::Builtin;
use super::clauses::ClauseRef;
use crate::proof::Proof;
use crate::types::{Lit, Value};

/// Clauses of at most this glue stay for good.
const CORE_GLUE: u32 = 2;
/// Clauses of at most this glue outlive one more reduction after each use.
const USEFUL_GLUE: u32 = 6;
/// One in this many of the other clauses is kept.
const KEPT_ONE_IN: usize = 4;

impl Builtin {
    #[inline]
    pub(super) fn note_use(&mut self, clause: ClauseRef) {
        let info = self.clauses.info(clause);
        info.grace = 1 + u8::from(info.glue <= USEFUL_GLUE);
    }

    pub(super) fn is_reduction_due(&self) -> bool {
        self.conflicts >= self.next_reduction
    }

    pub(super) fn reduce(&mut self, proof: &mut Proof) {
        self.mark_garbage();
        self.clauses
            .infos
            .iter()
            .filter(|info| info.is_garbage)
            .for_each(|info| proof.delete(info.id));
        let trail = &mut self.trail;
        self.clauses.collect(|watched, old, new| {
            for lit in watched {
                let reason = &mut trail.origins[lit.var().index()].reason;
                if *reason == old.into() {
                    *reason = new.into();
                }
            }
        });
        // The interval must grow, or the search could forget as fast as it learns. A reduction
        // touches every clause, so a large formula gets fewer of them.
        let clauses = self.clauses.infos.len() as u64;
        let interval = 300 + 4 * self.conflicts.isqrt() + clauses / 64;
        self.next_reduction =
            self.conflicts + if self.stress { 5 + self.conflicts / 16 } else { interval };
        self.ticks += 4 * clauses;
    }

    fn mark_garbage(&mut self) {
        let has_new_units = self.certifier.logged_root > self.simplified_root;
        self.simplified_root = self.certifier.logged_root;
        let mut candidates = Vec::new();
        for index in 0..self.clauses.infos.len() {
            let clause = self.clauses.infos[index].start;
            let lits = self.clauses.lits(clause);
            let origin_if_true = |&lit: &Lit| {
                (self.trail.value(lit) == Value::True).then(|| self.trail.origin(lit.var()))
            };
            if lits[..2]
                .iter()
                .filter_map(origin_if_true)
                .any(|origin| origin.reason == clause.into())
            {
                continue;
            }
            let is_satisfied = has_new_units
                && lits.iter().filter_map(origin_if_true).any(|origin| origin.level == 0);
            let size = lits.len();
            let info = &mut self.clauses.infos[index];
            if is_satisfied {
                info.is_garbage = true;
            } else if info.grace > 0 {
                info.grace -= 1;
            } else if info.glue > CORE_GLUE {
                candidates.push((info.glue, size, std::cmp::Reverse(index)));
            }
        }
        if !candidates.is_empty() {
            let kept = candidates.len() / KEPT_ONE_IN;
            candidates.select_nth_unstable(kept);
            candidates[kept..]
                .iter()
                .for_each(|(_, _, index)| self.clauses.infos[index.0].is_garbage = true);
        }
    }
}
