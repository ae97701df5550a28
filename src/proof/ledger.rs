//! Follows a host that numbers its own clauses and traces them in LRAT style, as CaDiCaL does.

use std::collections::hash_map::Entry::Occupied;

use rustc_hash::FxHashMap;

use super::ids::ConstraintId;
use super::logger::Proof;
use crate::types::{Error, Lit, Result};

struct Entry {
    id: ConstraintId,
    /// A unit is never deleted from the proof: an XOR that is derived later may be simplified with it.
    is_unit: bool,
    is_weakened: bool,
}

#[derive(Default)]
pub struct Ledger {
    entries: FxHashMap<i64, Entry>,
    hints: Vec<ConstraintId>,
}

impl Ledger {
    /// Records that the host's clause `number` is `id`.
    pub fn bind(&mut self, number: i64, id: ConstraintId, size: usize) {
        self.entries.insert(number, Entry { id, is_unit: size <= 1, is_weakened: false });
    }

    /// Forgets the host's clause `number` without deleting it from the proof, and returns its id.
    pub fn unbind(&mut self, number: i64) -> Option<ConstraintId> {
        self.entries.remove(&number).map(|entry| entry.id)
    }

    pub fn id(&self, number: i64) -> Result<ConstraintId> {
        let unknown = || Error::argument(format!("clause {number} was not traced, or was deleted"));
        self.entries.get(&number).map(|entry| entry.id).ok_or_else(unknown)
    }

    pub fn derive(
        &mut self,
        proof: &mut Proof,
        number: i64,
        clause: &[Lit],
        antecedents: &[i64],
    ) -> Result<()> {
        self.hints.clear();
        for &antecedent in antecedents {
            self.hints.push(self.id(antecedent)?);
        }
        let id = proof.derive(clause, &self.hints);
        self.bind(number, id, clause.len());
        Ok(())
    }

    /// The host weakens a clause that it removes but may restore later. While it is weakened, the
    /// proof keeps it even if the host deletes it.
    pub fn set_weakened(&mut self, number: i64, is_weakened: bool) {
        if let Some(entry) = self.entries.get_mut(&number) {
            entry.is_weakened = is_weakened;
        }
    }

    pub fn delete(&mut self, proof: &mut Proof, number: i64) {
        if let Some(id) = self.retire(number) {
            proof.delete(id);
        }
    }

    /// The host deleted a clause. Returns its id if the proof can do without it too.
    pub fn retire(&mut self, number: i64) -> Option<ConstraintId> {
        match self.entries.entry(number) {
            Occupied(entry) if !entry.get().is_unit && !entry.get().is_weakened => {
                Some(entry.remove().id)
            }
            _ => None,
        }
    }
}
