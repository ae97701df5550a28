//! Finds the XORs, AND gates and weight bounds that clauses encode.
//!
//! There are two passes. The *scan* (`canonical.rs`) reads each clause once, as it arrives, and finds
//! the XORs that are written out clause by clause. *Recovery* costs several times as much, and finds
//! the rest: it simplifies a copy of the clauses (`simplify.rs`), reads XORs and gates off the truth
//! tables of small sets of variables (`tables.rs`), and follows the gates (`cuts.rs`).
//!
//! Invariant: unit propagation over the input refutes every assignment that violates a reported XOR.
//! That is all the proof needs to know, so it is the same for every encoding.
//!
//! The rest is looked for only on request: `gates.rs` finds AND gates, `counters.rs` recovers weight
//! bounds, `guess.rs` guesses them, and `terms/` finds XORs over functions that have no variable.

mod canonical;
mod counters;
mod cuts;
mod gates;
mod guess;
mod propagation;
mod simplify;
mod tables;
mod terms;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};

use self::canonical::Canonical;
pub use self::counters::{Counters, Origin};
pub use self::gates::{Gate, find_gates};
pub use self::guess::guess_bound;
pub use self::propagation::Propagation;
use self::simplify::Simplified;
pub use self::terms::{TermXors, find_term_xors, sample_has_terms};
use crate::gf2::bits;
use crate::types::{ClauseStore, Interrupted, Lit, Stop, Var, Xor};

/// Up to this many clauses, recovery is so quick that it always reads them all.
const FEW_CLAUSES: usize = 1 << 10;

/// The result of one recovery.
#[derive(Default)]
pub struct Findings {
    xors: Vec<Xor>,
    /// The clauses that one of `xors` implies, and the fixed variables in them.
    absorbed: Vec<u32>,
    guards: Vec<Var>,
    /// The literals that unit propagation makes true.
    units: Vec<Lit>,
    /// How many clauses there were, and whether all of them were read.
    clauses: usize,
    is_whole: bool,
}

#[derive(Clone, Default)]
pub struct Detector {
    canonical: Canonical,
    recovered: FxHashSet<Xor>,
    /// One bit for each clause that recovery has absorbed.
    absorbed: Vec<u64>,
    guards: Vec<Var>,
    units: FxHashSet<Lit>,
    /// How many clauses there were at the last recovery, and at the last one that read them all.
    recovered_clauses: usize,
    wholly_recovered_clauses: usize,
}

impl Detector {
    /// Looks at the clauses added since the last call, and reports each canonical XOR they complete.
    pub fn scan(
        &mut self,
        clauses: &ClauseStore,
        max_size: usize,
        stop: Stop,
        found: impl FnMut(Xor),
    ) -> Result<(), Interrupted> {
        self.canonical.scan(clauses, max_size, stop, found)
    }

    pub fn scanned_clauses(&self) -> usize {
        self.canonical.scanned_clauses()
    }

    /// Whether a scanned clause says nothing but what a reported XOR says.
    #[inline]
    pub fn is_absorbed(&self, clause: usize) -> bool {
        self.canonical.is_absorbed(clause)
            || clause / 64 < self.absorbed.len() && bits::get(&self.absorbed, clause)
    }

    /// Whether the scan has found a clause to be part of an XOR.
    pub fn is_canonical(&self, clause: usize) -> bool {
        self.canonical.is_absorbed(clause)
    }

    /// How many clauses are [canonical](Self::is_canonical), not counting repeated ones.
    pub fn canonical_clauses(&self) -> usize {
        self.canonical.absorbed_clauses()
    }

    /// The variables that absorbed clauses have beside those of their XOR. Unit propagation fixes them,
    /// which is why recovery could ignore them. The list only grows.
    pub fn guards(&self) -> &[Var] {
        &self.guards
    }

    /// Whether [`Self::recover`] has anything new to read.
    pub fn may_recover(&self, clauses: &ClauseStore, max_size: usize) -> bool {
        max_size >= 2
            && self.wholly_recovered_clauses < clauses.len()
            && self.canonical.absorbed_clauses() < clauses.len()
    }

    /// Reads all clauses, which must have been scanned, in time linear in their size.
    pub fn recover(
        &self,
        clauses: &ClauseStore,
        variables: usize,
        max_size: usize,
        stop: Stop,
    ) -> Result<Findings, Interrupted> {
        let is_canonical = |clause| self.canonical.is_absorbed(clause);
        let findings = recover(clauses, variables, is_canonical, max_size, stop)?;
        Ok(Findings { clauses: clauses.len(), is_whole: true, ..findings })
    }

    /// Reads all clauses each time they have grown by a quarter, and otherwise only the new ones.
    /// So many calls together take linear time.
    pub fn recover_recent(
        &self,
        clauses: &ClauseStore,
        variables: usize,
        max_size: usize,
        stop: Stop,
    ) -> Result<Findings, Interrupted> {
        if !self.may_recover(clauses, max_size) || self.recovered_clauses == clauses.len() {
            return Ok(Findings { clauses: clauses.len(), ..Findings::default() });
        }
        if clauses.len() <= FEW_CLAUSES || 4 * clauses.len() >= 5 * self.wholly_recovered_clauses {
            return self.recover(clauses, variables, max_size, stop);
        }
        let (excerpt, vars) = self.excerpt(clauses);
        let new = clauses.len() - self.recovered_clauses;
        let is_canonical =
            |clause| clause < new && self.canonical.is_absorbed(self.recovered_clauses + clause);
        let Findings { xors, units, .. } =
            recover(&excerpt, vars.len(), is_canonical, max_size, stop)?;
        let restore = |xor: Xor| {
            Xor::cancelling(xor.vars.iter().map(|var| vars[var.index()]).collect(), xor.rhs)
        };
        Ok(Findings {
            xors: xors.into_iter().map(restore).collect(),
            units: units.iter().map(|lit| vars[lit.var().index()].lit(lit.is_positive())).collect(),
            clauses: clauses.len(),
            ..Findings::default()
        })
    }

    /// The new clauses and then the known units on their variables, renumbered from 0; and the
    /// variable that each number stands for.
    fn excerpt(&self, clauses: &ClauseStore) -> (ClauseStore, Vec<Var>) {
        let mut excerpt = ClauseStore::default();
        let mut vars = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut clause = Vec::new();
        for index in self.recovered_clauses..clauses.len() {
            clause.clear();
            for lit in clauses.get(index) {
                let next = Var(vars.len() as u32);
                let number = *numbers.entry(lit.var()).or_insert(next);
                if number == next {
                    vars.push(lit.var());
                }
                clause.push(number.lit(lit.is_positive()));
            }
            excerpt.push(&clause);
        }
        for (var, number) in vars.iter().zip((0..).map(Var)) {
            for value in [false, true] {
                if self.units.contains(&var.lit(value)) {
                    excerpt.push(&[number.lit(value)]);
                }
            }
        }
        (excerpt, vars)
    }

    /// Empties `findings` of XORs if all that recovery has ever found are equivalences. Those are useful
    /// only as links between longer XORs; on their own, the host's clauses propagate them just as well.
    pub fn drop_lone_equivalences(&self, findings: &mut Findings) {
        if self.recovered.is_empty() && findings.xors.iter().all(|xor| xor.vars.len() <= 2) {
            findings.xors.clear();
            findings.absorbed.clear();
            findings.guards.clear();
        }
    }

    /// Takes note of `findings`, and reports those of its XORs that are new.
    pub fn adopt(&mut self, findings: Findings, mut found: impl FnMut(Xor)) {
        self.recovered_clauses = findings.clauses;
        if findings.is_whole {
            self.wholly_recovered_clauses = findings.clauses;
            self.absorbed.resize(findings.clauses.div_ceil(64), 0);
        }
        for clause in findings.absorbed {
            bits::put(&mut self.absorbed, clause as usize, true);
        }
        self.guards.extend(findings.guards);
        self.units.extend(findings.units);
        for xor in findings.xors {
            if self.recovered.insert(xor.clone()) {
                found(xor);
            }
        }
    }
}

/// Runs the steps of recovery. `is_canonical` says whether the scan has found the XOR of a clause.
fn recover(
    clauses: &ClauseStore,
    variables: usize,
    is_canonical: impl Fn(usize) -> bool,
    max_size: usize,
    stop: Stop,
) -> Result<Findings, Interrupted> {
    let longest = max_size.max(cuts::MAX_INPUTS + 1);
    let Some(mut simplified) = Simplified::new(clauses, variables, is_canonical, longest, stop)?
    else {
        return Ok(Findings::default());
    };
    let mut parities = tables::equivalences(&simplified, stop)?;
    let mut implied = std::mem::take(&mut parities.implied_clauses);
    simplified.merge_equivalent(&parities.known_xors, &parities.xors, stop)?;
    let gates = tables::read(&simplified, max_size, &mut parities, stop)?;
    implied.append(&mut parities.implied_clauses);
    let mut xors = parities.xors;
    cuts::find_xors(&gates, variables, max_size, &mut xors, stop)?;

    let mut is_guard = vec![false; variables];
    let mut guards = Vec::new();
    for lit in implied.iter().flat_map(|&clause| clauses.get(clause as usize)) {
        if simplified.is_fixed(lit.var()) && !is_guard[lit.var().index()] {
            is_guard[lit.var().index()] = true;
            guards.push(lit.var());
        }
    }
    Ok(Findings { xors, absorbed: implied, guards, units: simplified.units, ..Findings::default() })
}
