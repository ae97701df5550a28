//! The derived clauses that the host may still cite or delete, with their literals.

use rustc_hash::FxHashMap;

use crate::proof::ConstraintId;
use crate::types::Lit;

#[derive(Default)]
pub struct Lemmas {
    clauses: FxHashMap<ConstraintId, Box<[Lit]>>,
    /// Built by the first search by literals, so that hosts with ids do not pay for it.
    by_literals: Option<FxHashMap<Vec<Lit>, Vec<ConstraintId>>>,
}

fn as_set(clause: &[Lit]) -> Vec<Lit> {
    let mut set = clause.to_vec();
    set.sort_unstable();
    set.dedup();
    set
}

impl Lemmas {
    pub fn insert(&mut self, id: ConstraintId, clause: &[Lit]) {
        let is_new = self.clauses.insert(id, clause.into()).is_none();
        if is_new && let Some(index) = &mut self.by_literals {
            index.entry(as_set(clause)).or_default().push(id);
        }
    }

    pub fn get(&self, id: ConstraintId) -> Option<&[Lit]> {
        self.clauses.get(&id).map(|clause| &**clause)
    }

    /// Returns whether it was there.
    pub fn remove(&mut self, id: ConstraintId) -> bool {
        let Some(clause) = self.clauses.remove(&id) else { return false };
        if let Some(index) = &mut self.by_literals {
            let set = as_set(&clause);
            let mut copies = index.remove(&set).unwrap_or_default();
            copies.retain(|&copy| copy != id);
            if !copies.is_empty() {
                index.insert(set, copies);
            }
        }
        true
    }

    /// The newest lemma with the literals of `clause`, whatever their order and repeats.
    pub fn find(&mut self, clause: &[Lit]) -> Option<ConstraintId> {
        let index = self.by_literals.get_or_insert_with(|| {
            let mut index = FxHashMap::<_, Vec<_>>::default();
            for (&id, clause) in &self.clauses {
                index.entry(as_set(clause)).or_default().push(id);
            }
            index
        });
        index.get(&as_set(clause))?.iter().copied().max_by_key(|id| id.0)
    }
}
