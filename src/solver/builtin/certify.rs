//! Proof steps for the search. They are found by a separate walk of the implication graph, so a
//! proof cannot change the search, and only the XOR reasons that a clause needs are derived.

use super::Builtin;
use super::analyze::Mark;
use super::propagate::Conflict;
use super::trail::Reason;
use crate::gf2::bits;
use crate::proof::{ConstraintId, Fingerprint, Memo, Proof};
use crate::types::Lit;

#[derive(Default)]
pub struct Certifier {
    /// The unit clause of each variable that is fixed at level 0.
    pub units: Vec<ConstraintId>,
    /// How much of the trail has its units.
    pub logged_root: usize,
    /// The result of `collect_hints`, and the reasons to delete once it has been used.
    pub hints: Vec<ConstraintId>,
    pub spent: Vec<ConstraintId>,
    /// Recent XOR reasons, which stay in the proof in case they come up again.
    reasons: Memo<ConstraintId>,
    /// The trail positions whose reasons are needed, and those reasons.
    needed: Vec<u64>,
    by_position: Vec<ConstraintId>,
    pending: Vec<Lit>,
    clause: Vec<Lit>,
}

impl Builtin {
    /// Derives `clause`, whose literals are false and lead to the false literals of `source`.
    pub(super) fn certify(
        &mut self,
        clause: &[Lit],
        source: Conflict,
        implied: Option<Lit>,
        proof: &mut Proof,
    ) -> ConstraintId {
        self.collect_hints(clause, source, implied, proof);
        let id = proof.derive(clause, &self.certifier.hints);
        self.certifier.spent.drain(..).for_each(|spent| proof.delete(spent));
        id
    }

    /// `source` is a conflict, or the reason for `implied`, which is then in `clause`.
    pub(super) fn collect_hints(
        &mut self,
        clause: &[Lit],
        source: Conflict,
        implied: Option<Lit>,
        proof: &mut Proof,
    ) {
        clause.iter().for_each(|lit| self.analysis.mark(lit.var(), Mark::Seen));
        let Certifier { needed, by_position, hints, .. } = &mut self.certifier;
        let assigned = self.trail.lits.len();
        by_position.resize(by_position.len().max(assigned), ConstraintId::NONE);
        needed.resize(by_position.len().div_ceil(64), 0);
        hints.clear();
        let last = self.cite(source, implied, proof);
        while let Some(lit) = self.certifier.pending.pop() {
            let origin = self.trail.origin(lit.var());
            if origin.level == 0 {
                self.certifier.hints.push(self.certifier.units[lit.var().index()]);
            } else {
                let id = self.cite(self.reason_of(!lit), Some(!lit), proof);
                self.certifier.by_position[origin.position as usize] = id;
                bits::flip(&mut self.certifier.needed, origin.position as usize);
            }
        }
        self.analysis.clear_marks();
        let Certifier { needed, by_position, hints, .. } = &mut self.certifier;
        let first_decision = self.trail.level_starts.first().copied().unwrap_or(assigned);
        for word in first_decision / 64..assigned.div_ceil(64) {
            let positions = bits::ones_of_word(std::mem::take(&mut needed[word]));
            hints.extend(positions.map(|bit| by_position[word * 64 + bit]));
        }
        hints.push(last);
    }

    /// Returns the id of `source`, and queues its literals that are new.
    #[inline]
    fn cite(&mut self, source: Conflict, implied: Option<Lit>, proof: &mut Proof) -> ConstraintId {
        let Certifier { clause, pending, spent, reasons, .. } = &mut self.certifier;
        let (id, lits) = match source {
            Conflict::Clause(stored) => (self.clauses.info(stored).id, self.clauses.lits(stored)),
            Conflict::Xor(cause) => {
                clause.clear();
                clause.extend(implied);
                self.engine.false_literals(cause, implied.map(Lit::var), clause);
                let (id, displaced) =
                    reasons.entry(Fingerprint::of(clause.iter().map(|lit| lit.0.into())));
                if let Some(displaced) = displaced {
                    spent.push(displaced);
                    *id = self.engine.prove(cause, clause, proof);
                }
                (*id, &clause[..])
            }
        };
        for &lit in lits {
            if self.analysis.marks[lit.var().index()] == Mark::None {
                self.analysis.mark(lit.var(), Mark::Seen);
                pending.push(lit);
            }
        }
        id
    }

    /// Gives each literal implied at level 0 a unit clause, so that its reason can go.
    pub(super) fn certify_root(&mut self, proof: &mut Proof) {
        while let Some(&lit) = self.trail.lits.get(self.certifier.logged_root) {
            self.certifier.logged_root += 1;
            if self.trail.origin(lit.var()).reason != Reason::NONE {
                if proof.is_on() {
                    let id = self.certify(&[lit], self.reason_of(lit), Some(lit), proof);
                    self.certifier.units[lit.var().index()] = id;
                }
                self.trail.origins[lit.var().index()].reason = Reason::NONE;
            }
        }
    }
}
