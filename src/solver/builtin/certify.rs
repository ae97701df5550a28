//! Proof steps for the search. They are found by a separate walk of the implication graph, so a
//! proof cannot change the search, and only the XOR reasons that a clause needs are derived.

use super::Builtin;
use super::analyze::Mark;
use super::propagate::Conflict;
use crate::proof::{ConstraintId, Proof};
use crate::types::Lit;

#[derive(Default)]
pub struct Certifier {
    /// The unit clause of each variable that is fixed at level 0.
    pub units: Vec<ConstraintId>,
    /// How much of the trail has its units.
    pub logged_root: usize,
    /// The result of `collect_hints`, and those of them that were derived for it alone.
    pub hints: Vec<ConstraintId>,
    pub spent: Vec<ConstraintId>,
    /// Each reason with the trail position of the literal it implies.
    chain: Vec<(u32, ConstraintId)>,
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
        self.certifier.chain.clear();
        let last = self.cite(source, implied, proof);
        while let Some(lit) = self.certifier.pending.pop() {
            let origin = self.trail.origin(lit.var());
            let id = if origin.level == 0 {
                self.certifier.units[lit.var().index()]
            } else {
                self.cite(self.reason_of(!lit), Some(!lit), proof)
            };
            self.certifier.chain.push((origin.position, id));
        }
        self.analysis.clear_marks();
        let Certifier { chain, hints, .. } = &mut self.certifier;
        chain.sort_unstable_by_key(|&(position, _)| position);
        hints.clear();
        hints.extend(chain.iter().map(|&(_, id)| id).chain([last]));
    }

    /// Returns the id of `source`, and queues its literals that are new.
    #[inline]
    fn cite(&mut self, source: Conflict, implied: Option<Lit>, proof: &mut Proof) -> ConstraintId {
        let Certifier { clause, pending, spent, .. } = &mut self.certifier;
        let (id, lits) = match source {
            Conflict::Clause(stored) => (self.clauses.info(stored).id, self.clauses.lits(stored)),
            Conflict::Xor(cause) => {
                clause.clear();
                clause.extend(implied);
                self.engine.false_literals(cause, implied.map(Lit::var), clause);
                spent.push(self.engine.prove(cause, clause, proof));
                (spent[spent.len() - 1], &clause[..])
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
            if self.trail.origin(lit.var()).reason != super::trail::Reason::NONE {
                if proof.is_on() {
                    let id = self.certify(&[lit], self.reason_of(lit), Some(lit), proof);
                    self.certifier.units[lit.var().index()] = id;
                }
                self.trail.origins[lit.var().index()].reason = super::trail::Reason::NONE;
            }
        }
    }
}
