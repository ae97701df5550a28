//! Forgetting learned clauses.

use super::Builtin;
use super::clauses::ClauseRef;
use crate::proof::Proof;
use crate::types::Value;

impl Builtin {
    #[inline]
    pub(super) fn note_use(&mut self, clause: ClauseRef) {
        let tuning = &self.tuning;
        let info = self.clauses.info(clause);
        info.activity += self.clause_increment;
        info.grace = if info.glue <= tuning.tier2 { tuning.grace2 } else { tuning.grace3 };
    }

    pub(super) fn is_reduction_due(&self) -> bool {
        self.conflicts >= self.next_reduction
    }

    pub(super) fn reduce(&mut self, proof: &mut Proof) {
        self.reductions += 1;
        let interval =
            self.tuning.reduce_base + self.tuning.reduce_scale * (self.conflicts as f64).sqrt();
        self.next_reduction = self.conflicts + if self.stress { 5 } else { interval as u64 };

        let is_root_changed = self.certifier.logged_root > self.simplified_root;
        self.simplified_root = self.certifier.logged_root;
        let mut candidates = Vec::new();
        for index in 0..self.clauses.infos.len() {
            let clause = self.clauses.infos[index].start;
            let lits = self.clauses.lits(clause);
            let is_true = |lit| self.trail.value(lit) == Value::True;
            let origin = |lit: crate::types::Lit| self.trail.origin(lit.var());
            if lits[..2].iter().any(|&lit| is_true(lit) && origin(lit).reason == clause.into()) {
                continue;
            }
            let is_satisfied =
                is_root_changed && lits.iter().any(|&lit| is_true(lit) && origin(lit).level == 0);
            let size = lits.len();
            let info = &mut self.clauses.infos[index];
            if is_satisfied {
                info.is_garbage = true;
            } else if info.grace > 0 {
                info.grace -= 1;
            } else if info.glue > self.tuning.tier1 {
                let key = match self.tuning.reduce_key {
                    0 => (info.glue as u64) << 32 | size as u64,
                    1 => u64::from(!info.activity.to_bits()),
                    _ => size as u64,
                };
                candidates.push((key, u32::MAX - index as u32));
            }
        }
        let kept = (candidates.len() as f64 * self.tuning.keep) as usize;
        if kept < candidates.len() {
            candidates.select_nth_unstable(kept);
        }
        for &(_, index) in &candidates[kept..] {
            self.clauses.infos[(u32::MAX - index) as usize].is_garbage = true;
        }
        for info in &mut self.clauses.infos {
            info.activity /= self.clause_increment;
            if info.is_garbage {
                proof.delete(info.id);
            }
        }
        self.clause_increment = 1.0;
        self.ticks += self.clauses.infos.len() as u64;
        let trail = &mut self.trail;
        self.clauses.collect(|watched, old, new| {
            for lit in watched {
                let reason = &mut trail.origins[lit.var().index()].reason;
                if *reason == old.into() {
                    *reason = new.into();
                }
            }
        });
    }
}
