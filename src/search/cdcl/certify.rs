//! Proof steps for the search. They are found by a separate walk of the implication graph, so a
//! proof cannot change the search, and only the XOR reasons that a clause needs are derived.

use super::graph::{Graph, Source};
use super::trail::{Reason, Trail};
use crate::gf2::bits;
use crate::proof::{ConstraintId, Fingerprint, Memo, Proof};
use crate::types::{Lit, Value, Var};

#[derive(Default)]
pub struct Certifier {
    /// The unit clause of each variable that is fixed at level 0.
    pub units: Vec<ConstraintId>,
    /// How much of the trail has its units.
    logged_root: usize,
    /// The result of `collect_hints`, and the reasons to delete once it has been used.
    hints: Vec<ConstraintId>,
    spent: Vec<ConstraintId>,
    /// Recent XOR reasons, which stay in the proof in case they come up again.
    reasons: Memo<ConstraintId>,
    /// The trail positions whose reasons are needed, and those reasons.
    needed: Vec<u64>,
    by_position: Vec<ConstraintId>,
    is_seen: Vec<bool>,
    seen: Vec<Var>,
    pending: Vec<Lit>,
    clause: Vec<Lit>,
}

impl Certifier {
    pub fn grow(&mut self, variables: usize) {
        self.units.resize(variables, ConstraintId::NONE);
        self.is_seen.resize(variables, false);
    }

    /// Derives `clause`, whose literals are false and lead to the false literals of `source`.
    #[inline]
    pub fn certify(
        &mut self,
        graph: &mut Graph,
        clause: &[Lit],
        source: Source,
        implied: Option<Lit>,
        proof: &mut Proof,
    ) -> ConstraintId {
        if !proof.is_on() {
            return ConstraintId::NONE;
        }
        self.collect_hints(graph, clause, source, implied, proof);
        self.derive_from_hints(clause, proof)
    }

    /// Derives the clause that the `guesses` are not all true. With them, each of the `lemmas` in turn
    /// implies one of the other `decisions`, and all those lead to `conflict`.
    pub fn certify_leaf(
        &mut self,
        graph: &mut Graph,
        [guesses, decisions]: [&[Lit]; 2],
        lemmas: &[ConstraintId],
        conflict: Source,
        proof: &mut Proof,
    ) -> ConstraintId {
        self.collect_hints(graph, decisions, conflict, None, proof);
        self.hints.splice(..0, lemmas.iter().copied());
        self.derive_from_hints(guesses, proof)
    }

    /// Derives `clause` from the collected hints, and deletes the reasons that only it still needed.
    fn derive_from_hints(&mut self, clause: &[Lit], proof: &mut Proof) -> ConstraintId {
        let id = proof.derive(clause, &self.hints);
        for spent in self.spent.drain(..) {
            proof.delete(spent);
        }
        id
    }

    /// The hints that refute the assumptions `failed`, of which the first is false, and what to delete
    /// after using them.
    pub fn hints_for_failure(
        &mut self,
        graph: &mut Graph,
        failed: &[Lit],
        proof: &mut Proof,
    ) -> (Vec<ConstraintId>, Vec<ConstraintId>) {
        let implied = !failed[0];
        let origin = graph.trail.origin(implied.var());
        self.hints.clear();
        if origin.level == 0 {
            self.hints.push(self.units[implied.var().index()]);
        } else if origin.reason != Reason::NONE && proof.is_on() {
            self.collect_hints(graph, failed, graph.source_of(implied), Some(implied), proof);
        }
        (self.hints.clone(), std::mem::take(&mut self.spent))
    }

    pub fn forget_reasons(&mut self, proof: &mut Proof) {
        for reason in self.reasons.drain() {
            proof.delete(reason);
        }
    }

    /// Shortens the clause `id` at level 0, and returns its new id.
    pub fn remove_false_literals(
        &mut self,
        trail: &Trail,
        clause: &mut Vec<Lit>,
        id: ConstraintId,
        proof: &mut Proof,
    ) -> ConstraintId {
        self.hints.clear();
        let is_false = |lit: Lit| trail.value(lit) == Value::False;
        for &lit in clause.iter() {
            if is_false(lit) {
                self.hints.push(self.units[lit.var().index()]);
            }
        }
        if self.hints.is_empty() {
            return id;
        }
        clause.retain(|&lit| !is_false(lit));
        self.hints.push(id);
        proof.derive(clause, &self.hints)
    }

    /// The literals that [`Self::certify_root`] has yet to see.
    pub fn uncertified_root<'a>(&self, trail: &'a Trail) -> &'a [Lit] {
        &trail.lits[self.logged_root..]
    }

    /// Gives each literal implied at level 0 a unit clause, so that its reason can go. Needs level 0.
    pub fn certify_root(&mut self, graph: &mut Graph, proof: &mut Proof) {
        while let Some(&lit) = graph.trail.lits.get(self.logged_root) {
            self.logged_root += 1;
            if graph.trail.origin(lit.var()).reason != Reason::NONE {
                let source = graph.source_of(lit);
                self.units[lit.var().index()] =
                    self.certify(graph, &[lit], source, Some(lit), proof);
                graph.trail.origins[lit.var().index()].reason = Reason::NONE;
            }
            // A thread has not added the units of the input itself.
            if proof.is_on() {
                proof.note_unit(lit, self.units[lit.var().index()]);
            }
        }
    }

    /// `source` is a conflict, or the reason for `implied`, which is then in `clause`.
    fn collect_hints(
        &mut self,
        graph: &mut Graph,
        clause: &[Lit],
        source: Source,
        implied: Option<Lit>,
        proof: &mut Proof,
    ) {
        self.seen.extend(clause.iter().map(|lit| lit.var()));
        for var in &self.seen {
            self.is_seen[var.index()] = true;
        }
        let assigned = graph.trail.lits.len();
        self.by_position.resize(self.by_position.len().max(assigned), ConstraintId::NONE);
        self.needed.resize(self.by_position.len().div_ceil(64), 0);
        self.hints.clear();
        let last = self.cite(graph, source, implied, proof);
        while let Some(lit) = self.pending.pop() {
            let origin = graph.trail.origin(lit.var());
            if origin.level == 0 {
                self.hints.push(self.units[lit.var().index()]);
            } else {
                let id = self.cite(graph, graph.source_of(!lit), Some(!lit), proof);
                self.by_position[origin.position as usize] = id;
                bits::flip(&mut self.needed, origin.position as usize);
            }
        }
        for var in self.seen.drain(..) {
            self.is_seen[var.index()] = false;
        }
        // The checker propagates the hints in order, so the reasons must come in the order of the trail.
        for word in graph.trail.fixed() / 64..assigned.div_ceil(64) {
            let positions = bits::ones_of_word(std::mem::take(&mut self.needed[word]));
            self.hints.extend(positions.map(|bit| self.by_position[word * 64 + bit]));
        }
        self.hints.push(last);
    }

    /// Returns the id of `source`, and queues its literals that are new.
    #[inline]
    fn cite(
        &mut self,
        graph: &mut Graph,
        source: Source,
        implied: Option<Lit>,
        proof: &mut Proof,
    ) -> ConstraintId {
        let Self { clause, pending, spent, reasons, is_seen, seen, .. } = self;
        let (id, lits) = match source {
            Source::Clause(stored) => (graph.clauses.info(stored).id, graph.clauses.lits(stored)),
            Source::Engine(cause) => {
                clause.clear();
                clause.extend(implied);
                graph.engine.false_literals(cause, implied.map(Lit::var), clause);
                let id = match graph.engine.constraint_of(cause) {
                    Some(id) => id,
                    None => {
                        let key = Fingerprint::of(clause.iter().map(|lit| lit.0.into()));
                        let (id, displaced) = reasons.entry(key);
                        // Only a reason that is new to the memo displaces one, and has to be proved.
                        if let Some(displaced) = displaced {
                            spent.push(displaced);
                            *id = graph.engine.prove(cause, clause, proof);
                        }
                        *id
                    }
                };
                (id, &clause[..])
            }
        };
        for &lit in lits {
            if !std::mem::replace(&mut is_seen[lit.var().index()], true) {
                seen.push(lit.var());
                pending.push(lit);
            }
        }
        id
    }
}
