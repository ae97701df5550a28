//! The unit clauses of the proof, so that a step which needs one can cite it.
//!
//! Elimination adds the unit of a fixed variable to its rows, but does not know where the search has that.
//! A step without hints would do, but trimming would have to keep every constraint for it.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::proof::ids::ConstraintId;

/// Literals go by their text, because the helpers of different searches share their numbers.
type Name = [u8; 16];

/// The first unit clause of each literal. These must not be deleted.
#[derive(Default)]
pub struct Units {
    ids: FxHashMap<Name, ConstraintId>,
    names: FxHashMap<ConstraintId, Name>,
}

impl Units {
    pub fn insert(&mut self, name: Name, id: ConstraintId) {
        if let Entry::Vacant(entry) = self.ids.entry(name) {
            entry.insert(id);
            self.names.insert(id, name);
        }
    }

    pub fn get(&self, name: &Name) -> Option<ConstraintId> {
        self.ids.get(name).copied()
    }

    #[inline]
    pub fn contains(&self, id: ConstraintId) -> bool {
        self.names.contains_key(&id)
    }

    pub fn remove(&mut self, id: ConstraintId) {
        if let Some(name) = self.names.remove(&id) {
            self.ids.remove(&name);
        }
    }
}
