//! What a search reads: variables, clauses, native and recovered XORs, and weight bounds.

use crate::detect::Detector;
use crate::proof::{Cases, ConstraintId, ParityId};
use crate::types::{Bound, ClauseStore, Lit, Phases, Var, VarMap, Xor};

/// An XOR of at most this many variables is *short*: it has at most 128 clauses, and a search may take
/// those in its place.
const SHORT_XOR: usize = 8;

pub struct InputXor {
    pub xor: Xor,
    pub parity: ParityId,
    /// Its line in the written formula, if it was added natively.
    pub native_line: Option<u64>,
    /// Set while the XOR is dormant: nothing else uses this variable of it, which can therefore make
    /// it hold, and no search needs to look at it.
    pub free_switch: Option<Var>,
}

impl InputXor {
    pub fn is_short(&self) -> bool {
        self.xor.vars.len() <= SHORT_XOR
    }
}

#[derive(Clone)]
pub struct InputBound {
    pub bound: Bound,
    pub id: ConstraintId,
}

/// A helper literal that is true exactly if at most `depth` of `slots` are. Threads divide the search
/// through information sets by such literals; no other search knows what they mean.
#[derive(Clone)]
pub struct Case {
    pub lit: Lit,
    pub slots: Vec<Lit>,
    pub depth: usize,
    pub ids: Cases,
}

#[derive(Clone, Copy, Default)]
pub struct ClauseCount {
    pub clauses: usize,
    pub literals: usize,
}

/// Constraints are only ever appended, so a reader can remember how many it has seen.
#[derive(Default)]
pub struct Constraints {
    pub vars: VarMap,
    pub clauses: ClauseStore,
    /// Empty without a proof.
    pub clause_ids: Vec<ConstraintId>,
    pub xors: Vec<InputXor>,
    /// The place in `xors` of each XOR that was added, or that stopped being dormant.
    pub arrivals: Vec<u32>,
    pub native_xors: usize,
    /// The sum of the lengths of all XORs.
    pub xor_literals: usize,
    /// The native XORs that are not short, and the size that the clauses of the short ones would have.
    pub long_native_xors: usize,
    pub expanded: ClauseCount,
    pub bounds: Vec<InputBound>,
    pub detector: Detector,
    pub phases: Phases,
    /// Empty, except in the copy that a thread gets when a search is divided.
    pub cases: Vec<Case>,
}

impl Constraints {
    pub fn clause_id(&self, clause: usize) -> ConstraintId {
        self.clause_ids.get(clause).copied().unwrap_or_default()
    }

    pub fn is_satisfied_by(&self, model: &[bool]) -> bool {
        self.clauses.iter().all(|clause| clause.iter().any(|lit| lit.is_true_in(model)))
            && self.xors.iter().all(|input| input.native_line.is_none() || input.xor.holds(model))
            && self.bounds.iter().all(|input| input.bound.holds(model))
    }

    /// Whether there is a constraint that no search can take as clauses: a long native XOR, or a bound.
    pub fn needs_engine(&self) -> bool {
        self.long_native_xors > 0 || !self.bounds.is_empty()
    }

    /// The part of the clauses that spell out an XOR, if short native XORs were written that way too.
    pub fn xor_part(&self) -> f64 {
        let of_xors = self.detector.canonical_clauses() + self.expanded.clauses;
        let all = self.clauses.len() + self.expanded.clauses;
        of_xors as f64 / all.max(1) as f64
    }

    /// The XORs that are not dormant, with their places.
    pub fn active_xors(&self) -> impl Iterator<Item = (usize, &InputXor)> {
        self.xors.iter().enumerate().filter(|(_, input)| input.free_switch.is_none())
    }

    /// The clauses that say more than the XORs do, with their places.
    pub fn unabsorbed_clauses(&self) -> impl Iterator<Item = (usize, &[Lit])> {
        self.clauses.iter().enumerate().filter(|&(index, _)| !self.detector.is_absorbed(index))
    }

    /// A copy without the absorbed clauses and the dormant XORs.
    pub fn without_redundancy(&self) -> Self {
        self.without_redundancy_or(|_| false)
    }

    /// The same, also without the clauses whose places are `is_left_out`.
    pub fn without_redundancy_or(&self, is_left_out: impl Fn(usize) -> bool) -> Self {
        let mut copy = Self {
            vars: self.vars.clone(),
            bounds: self.bounds.clone(),
            phases: self.phases.clone(),
            ..Self::default()
        };
        for (at, lits) in self.unabsorbed_clauses().filter(|&(at, _)| !is_left_out(at)) {
            copy.push_clause(lits, self.clause_id(at));
        }
        for (_, input) in self.active_xors() {
            copy.push_native(input.xor.clone(), input.parity);
        }
        copy
    }

    /// Adds a clause to a copy of the constraints. Unlike the original, a copy stores ids even
    /// without a proof.
    pub fn push_clause(&mut self, clause: &[Lit], id: ConstraintId) {
        self.clauses.push(clause);
        self.clause_ids.push(id);
    }

    /// Adds an XOR to a copy of the constraints. It counts as native because the copy has no clauses
    /// that encode it, and its line number is 0 because a copy is never written to a file.
    pub fn push_native(&mut self, xor: Xor, parity: ParityId) {
        self.push_xor(xor, parity, Some(0));
    }

    pub(super) fn push_xor(&mut self, xor: Xor, parity: ParityId, native_line: Option<u64>) {
        self.arrivals.push(self.xors.len() as u32);
        self.native_xors += usize::from(native_line.is_some());
        self.xor_literals += xor.vars.len();
        let input = InputXor { xor, parity, native_line, free_switch: None };
        if native_line.is_some() && input.is_short() {
            let clauses = (1_usize << input.xor.vars.len()).div_ceil(2);
            self.expanded.clauses += clauses;
            self.expanded.literals += clauses * input.xor.vars.len();
        } else if native_line.is_some() {
            self.long_native_xors += 1;
        }
        self.xors.push(input);
    }
}
