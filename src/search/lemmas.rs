//! Learned clauses on their way from one search to another.
//!
//! Each *lemma* follows from the formula alone, whatever the assumptions were. It has a constraint of
//! its own in the proof, which whoever holds it must delete in the end. So no search needs to know how
//! long another keeps a clause.

use crate::proof::{ConstraintId, Proof};
use crate::types::Lit;

pub struct Lemma {
    pub clause: Vec<Lit>,
    /// The decision levels that it had when it was learned, beside that of the conflict.
    pub glue: u32,
    pub id: ConstraintId,
}

impl Lemma {
    /// A lemma for `clause`, which is `source` in the proof. That stays with its owner.
    pub fn copy_of(clause: &[Lit], glue: u32, source: ConstraintId, proof: &mut Proof) -> Self {
        Self { clause: clause.to_vec(), glue, id: proof.derive(clause, &[source]) }
    }

    pub fn copy(&self, proof: &mut Proof) -> Self {
        Self::copy_of(&self.clause, self.glue, self.id, proof)
    }
}

/// The worst clauses that are still worth passing on.
#[derive(Clone, Copy)]
pub struct Quality {
    pub max_glue: u32,
    pub max_size: usize,
}

impl Quality {
    pub const UNITS: Self = Self { max_glue: 0, max_size: 1 };

    pub fn admits(self, size: usize, glue: u32) -> bool {
        size <= self.max_size && glue <= self.max_glue
    }
}

#[derive(Default)]
pub struct Mailbox {
    /// The search takes these in at the start of a turn.
    pub incoming: Vec<Lemma>,
    /// What it should pass on in this turn. `None` if nobody listens.
    pub wanted: Option<Quality>,
    pub outgoing: Vec<Lemma>,
}

impl Mailbox {
    pub fn wants(&self, size: usize, glue: u32) -> bool {
        self.wanted.is_some_and(|wanted| wanted.admits(size, glue))
    }

    /// Deletes the lemmas that are still here from the proof.
    pub fn discard(self, proof: &mut Proof) {
        for lemma in self.incoming.into_iter().chain(self.outgoing) {
            proof.delete(lemma.id);
        }
    }
}
