//! Mends the hints that a host gives for a clause.
//!
//! VeriPB propagates over the hinted clauses and nothing else, while conflict analysis usually skips
//! the literals of level 0. So the check is tried here first. If it fails, the unit clauses that it
//! lacks are added. If it still fails, the hints are dropped, and VeriPB uses all clauses.

use rustc_hash::FxHashMap;

use super::lemmas::Lemmas;
use crate::engine::Constraints;
use crate::proof::ConstraintId;
use crate::types::Lit;

/// Looks up the clauses that hints name.
#[derive(Clone, Copy)]
pub struct Clauses<'a> {
    pub input: &'a Constraints,
    pub lemmas: &'a Lemmas,
}

impl<'a> Clauses<'a> {
    /// `None` for a deleted clause, for one half of an XOR, and for a bound.
    fn get(self, id: ConstraintId) -> Option<&'a [Lit]> {
        if id.derived_serial().is_some() {
            return self.lemmas.get(id);
        }
        // Input ids count from 1, and among the clauses each native XOR takes two and each bound one.
        let others = 2 * self.input.native_xors + self.input.bounds.len();
        let mut end = self.input.clauses.len().min(id.0 as usize);
        let mut start = (id.0 as usize).saturating_sub(1 + others);
        while start < end {
            let middle = start.midpoint(end);
            match self.input.clause_id(middle).0.cmp(&id.0) {
                std::cmp::Ordering::Less => start = middle + 1,
                std::cmp::Ordering::Greater => end = middle,
                std::cmp::Ordering::Equal => return Some(self.input.clauses.get(middle)),
            }
        }
        None
    }
}

#[derive(Default)]
pub struct HintMender {
    /// A unit clause for each literal that has had one; it may have been deleted since.
    units: FxHashMap<Lit, ConstraintId>,
    /// By literal, during one check.
    is_false: Vec<bool>,
    false_literals: Vec<Lit>,
}

impl HintMender {
    /// To be told of every clause that enters the proof.
    pub fn note_clause(&mut self, clause: &[Lit], id: ConstraintId) {
        if let [unit] = *clause {
            self.units.insert(unit, id);
        }
    }

    /// Leaves `hints` as they are if they are enough to derive `lemma`.
    pub fn mend(&mut self, lemma: &[Lit], hints: &mut Vec<ConstraintId>, clauses: Clauses) {
        // A hint that is no clause cannot be propagated here, so such hints are left as they are.
        let hinted: Option<Vec<_>> = hints.iter().map(|&hint| clauses.get(hint)).collect();
        let Some(hinted) = hinted.filter(|hinted| !hinted.is_empty()) else { return };
        self.is_false.resize(2 * clauses.input.vars.len(), false);
        for &lit in lemma {
            self.falsify(lit);
        }
        let is_tautology = lemma.iter().any(|&lit| self.is_false[(!lit).index()]);
        let are_hints_enough = is_tautology || self.finds_conflict(&hinted);
        if !are_hints_enough {
            let given = hints.len();
            for &lit in hinted.iter().copied().flatten() {
                if !self.is_false[lit.index()]
                    && let Some(&unit) = self.units.get(&!lit)
                    && clauses.get(unit).is_some()
                {
                    self.falsify(lit);
                    hints.push(unit);
                }
            }
            let is_clash = |lit: &Lit| self.is_false[(!*lit).index()];
            let has_clash = self.false_literals.iter().any(is_clash);
            let is_mended = has_clash || self.finds_conflict(&hinted);
            if is_mended {
                // The units go first, because the given hints need them to propagate.
                hints.rotate_left(given);
            } else {
                hints.clear();
            }
        }
        for lit in self.false_literals.drain(..) {
            self.is_false[lit.index()] = false;
        }
    }

    fn falsify(&mut self, lit: Lit) {
        self.is_false[lit.index()] = true;
        self.false_literals.push(lit);
    }

    /// Unit propagation, in one pass if the clauses are in order.
    fn finds_conflict(&mut self, clauses: &[&[Lit]]) -> bool {
        loop {
            let assigned = self.false_literals.len();
            for clause in clauses {
                let mut open = clause.iter().filter(|lit| !self.is_false[lit.index()]);
                let Some(&first) = open.next() else { return true };
                if open.all(|&lit| lit == first) && !self.is_false[(!first).index()] {
                    self.falsify(!first);
                }
            }
            if self.false_literals.len() == assigned {
                return false;
            }
        }
    }
}
