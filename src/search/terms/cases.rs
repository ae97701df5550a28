//! Derives a clause from premises over a few variables, by splitting into cases.
//!
//! It splits on the shortest premise that is left. That is a definition until the inputs of each term have
//! decided it, so there are about as many cases as the group has clauses.

use crate::gf2::bits;
use crate::proof::{ConstraintId, Proof};
use crate::types::{Lit, Var};

/// A set of literals, with a bit for each of [`Cases::vars`].
#[derive(Clone, Copy, Default)]
struct Literals {
    positive: u64,
    negative: u64,
}

impl Literals {
    fn vars(self) -> u64 {
        self.positive | self.negative
    }

    fn opposites(self) -> Self {
        Self { positive: self.negative, negative: self.positive }
    }

    fn within(self, vars: u64) -> Self {
        Self { positive: self.positive & vars, negative: self.negative & vars }
    }

    fn join(self, other: Self) -> Self {
        Self { positive: self.positive | other.positive, negative: self.negative | other.negative }
    }

    fn meets(self, other: Self) -> bool {
        self.positive & other.positive | self.negative & other.negative != 0
    }
}

#[derive(Clone, Copy)]
struct Premise {
    lits: Literals,
    id: ConstraintId,
}

#[derive(Default)]
pub struct Cases {
    /// At most 64.
    vars: Vec<Var>,
    premises: Vec<Premise>,
}

impl Cases {
    pub fn add_premise(&mut self, clause: &[Lit], id: ConstraintId) {
        let lits = self.import(clause);
        self.premises.push(Premise { lits, id });
    }

    /// Derives `clause`, which the premises must imply, though no part of it.
    pub fn derive(&mut self, clause: &[Lit], proof: &mut Proof) -> ConstraintId {
        let assigned = self.import(clause).opposites();
        let lemma = self.refute(&self.premises, assigned, proof);
        debug_assert_eq!(lemma.lits.vars(), assigned.vars());
        lemma.id
    }

    fn import(&mut self, clause: &[Lit]) -> Literals {
        let mut lits = Literals::default();
        for lit in clause {
            let known = self.vars.iter().position(|&var| var == lit.var());
            let position = known.unwrap_or(self.vars.len());
            if known.is_none() {
                self.vars.push(lit.var());
            }
            let side = if lit.is_positive() { &mut lits.positive } else { &mut lits.negative };
            *side |= 1 << position;
        }
        lits
    }

    /// Derives a clause that is false under `assigned`. No model of `premises` has those literals.
    fn refute(&self, premises: &[Premise], mut assigned: Literals, proof: &mut Proof) -> Premise {
        let is_open = |premise: &&Premise| !premise.lits.meets(assigned);
        let mut open: Vec<Premise> = premises.iter().filter(is_open).copied().collect();
        // Each variable that was propagated here, with its reason.
        let mut trail = Vec::new();
        let mut lemmas = Vec::new();
        let conflict = loop {
            let unassigned = |premise: &Premise| premise.lits.vars() & !assigned.vars();
            let shortest = open.iter().min_by_key(|premise| unassigned(premise).count_ones());
            let shortest = *shortest.expect("the premises have no model here");
            let vars = unassigned(&shortest);
            if vars == 0 {
                break shortest;
            }
            let first = shortest.lits.within(1 << vars.trailing_zeros());
            if vars.is_power_of_two() {
                assigned = assigned.join(first);
                trail.push((vars, shortest));
                open.retain(|premise| !premise.lits.meets(assigned));
            } else {
                let lemma = self.refute(&open, assigned.join(first.opposites()), proof);
                lemmas.push(lemma.id);
                open.push(lemma);
            }
        };
        let resolvent = self.resolve(conflict, &trail, proof);
        for id in lemmas {
            proof.delete(id);
        }
        resolvent
    }

    /// Derives what is left of `conflict` once the variables of `trail` are replaced by their reasons.
    fn resolve(&self, conflict: Premise, trail: &[(u64, Premise)], proof: &mut Proof) -> Premise {
        let mut lits = conflict.lits;
        let mut hints = vec![conflict.id];
        for &(var, reason) in trail.iter().rev() {
            if lits.vars() & var != 0 {
                lits = lits.join(reason.lits).within(!var);
                hints.push(reason.id);
            }
        }
        hints.reverse();
        let export = |position: usize| self.vars[position].lit(lits.positive >> position & 1 == 1);
        let clause: Vec<Lit> = bits::ones_of_word(lits.vars()).map(export).collect();
        Premise { lits, id: proof.derive(&clause, &hints) }
    }
}
