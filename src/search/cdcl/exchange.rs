//! Takes in the clauses that other searches have learned.

use super::search::Searcher;
use crate::proof::Proof;
use crate::search::lemmas::Lemma;
use crate::search::query::Outcome;
use crate::types::{Lit, Value};

impl Searcher {
    /// Adds the lemmas in the mailbox. Returns an outcome if one of them is false at level 0.
    pub fn take_in_lemmas(&mut self, proof: &mut Proof) -> Option<Outcome> {
        if self.mailbox.incoming.is_empty() {
            return None;
        }
        self.return_to_root(proof);
        for lemma in std::mem::take(&mut self.mailbox.incoming) {
            if !self.take_in(lemma, proof) {
                return Some(Outcome::refuted());
            }
        }
        None
    }

    /// Returns false if the lemma is false at level 0.
    fn take_in(&mut self, lemma: Lemma, proof: &mut Proof) -> bool {
        let Lemma { mut clause, glue, id } = lemma;
        let trail = &self.graph.trail;
        self.graph.ticks += clause.len() as u64;
        // This search never assigns a variable that the engine has eliminated, so it has no use for a
        // clause over one.
        let is_useless =
            |&lit: &Lit| !self.decisions.is_allowed(lit.var()) || trail.value(lit) == Value::True;
        if clause.iter().any(is_useless) {
            proof.delete(id);
            return true;
        }
        let shortened = self.certifier.remove_false_literals(trail, &mut clause, id, proof);
        if shortened != id {
            proof.delete(id);
        }
        self.shared_clauses += 1;
        match clause[..] {
            [] => return false,
            [unit] => self.fix(unit, shortened),
            _ => {
                let added = self.graph.clauses.add(&clause, glue + 1, shortened);
                self.graph.clauses.note_use(added);
            }
        }
        true
    }
}
