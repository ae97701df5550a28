//! Recovers XORs from their canonical clause encoding.
//!
//! An XOR over k variables is the 2^(k-1) clauses over them whose numbers of negations have one
//! parity. Clauses are grouped by variables and that parity in a hash table, and each group records
//! the sign patterns it has seen, so the order of clauses is irrelevant and copies count once.

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxHasher;

use crate::gf2::bits;
use crate::types::{ClauseStore, Interrupted, Lit, Stop, Xor, poll_rarely};

const NO_GROUP: u32 = u32::MAX;

/// Two or more clauses with the same variables and parity.
#[derive(Clone)]
struct Group {
    /// Where the group's words of seen patterns start.
    patterns: usize,
    missing: u32,
}

#[derive(Clone, Default)]
pub struct Canonical {
    /// The hash and index of the first clause of each kind. Most never get a second.
    firsts: HashTable<(u32, u32)>,
    group_of_clause: Vec<u32>,
    groups: Vec<Group>,
    patterns: Vec<u64>,
    /// Copies of a clause are not counted.
    absorbed_clauses: usize,
}

impl Canonical {
    /// Looks at the clauses added since the last call, and reports each XOR they complete.
    pub fn scan(
        &mut self,
        clauses: &ClauseStore,
        max_size: usize,
        stop: Stop,
        mut found: impl FnMut(Xor),
    ) -> Result<(), Interrupted> {
        let mut clause = Vec::new();
        let mut first = Vec::new();
        let new = self.group_of_clause.len()..clauses.len();
        if max_size >= 2 {
            self.firsts.reserve(new.len(), |&(hash, _)| spread(hash));
        }
        for index in new {
            poll_rarely(index, stop)?;
            self.group_of_clause.push(NO_GROUP);
            if max_size < 2 {
                continue;
            }
            if !normalize(clauses.get(index), max_size, &mut clause) {
                continue;
            }
            let hash = kind_hash(&clause);
            // When this finds a match, it leaves that clause in `first`, sorted, for `open_group`.
            let is_same_kind = |&(other_hash, other): &(u32, u32)| {
                other_hash == hash
                    && normalize(clauses.get(other as usize), max_size, &mut first)
                    && first.iter().map(|lit| lit.var()).eq(clause.iter().map(|lit| lit.var()))
                    && rhs(&first) == rhs(&clause)
            };
            let first_index = match self.firsts.entry(spread(hash), is_same_kind, |e| spread(e.0)) {
                Entry::Occupied(entry) => entry.get().1 as usize,
                Entry::Vacant(entry) => {
                    entry.insert((hash, index as u32));
                    continue;
                }
            };
            if self.group_of_clause[first_index] == NO_GROUP {
                self.group_of_clause[first_index] = self.open_group(&first);
            }
            let group = self.group_of_clause[first_index];
            self.group_of_clause[index] = group;
            if self.completes(group, &clause) {
                self.absorbed_clauses += 1 << (clause.len() - 1);
                found(Xor {
                    vars: clause.iter().map(|lit| lit.var()).collect(),
                    rhs: rhs(&clause),
                });
            }
        }
        Ok(())
    }

    pub fn scanned_clauses(&self) -> usize {
        self.group_of_clause.len()
    }

    /// How many of the scanned clauses belong to the encoding of a reported XOR.
    pub fn absorbed_clauses(&self) -> usize {
        self.absorbed_clauses
    }

    /// Whether a scanned clause belongs to the encoding of a reported XOR.
    pub fn is_absorbed(&self, clause: usize) -> bool {
        let group = self.group_of_clause.get(clause).and_then(|&at| self.groups.get(at as usize));
        group.is_some_and(|group| group.missing == 0)
    }

    fn open_group(&mut self, first: &[Lit]) -> u32 {
        let missing = 1_u32 << (first.len() - 1);
        let patterns = self.patterns.len();
        self.patterns.resize(patterns + missing.div_ceil(64) as usize, 0);
        self.groups.push(Group { patterns, missing });
        let group = self.groups.len() as u32 - 1;
        self.completes(group, first);
        group
    }

    /// Marks the signs of `clause` as seen, and returns whether they were the last that the group lacked.
    fn completes(&mut self, group: u32, clause: &[Lit]) -> bool {
        let group = &mut self.groups[group as usize];
        let seen = &mut self.patterns[group.patterns..];
        // The parity fixes the first sign.
        let pattern =
            clause[1..].iter().fold(0, |sum, lit| 2 * sum + usize::from(lit.is_positive()));
        if bits::get(seen, pattern) {
            return false;
        }
        bits::flip(seen, pattern);
        group.missing -= 1;
        group.missing == 0
    }
}

/// Sorts `clause` into `sorted` without repeats; false if it cannot be part of an XOR.
fn normalize(clause: &[Lit], max_size: usize, sorted: &mut Vec<Lit>) -> bool {
    if clause.len() > 4 * max_size {
        return false;
    }
    sorted.clear();
    sorted.extend_from_slice(clause);
    sorted.sort_unstable();
    sorted.dedup();
    (2..=max_size).contains(&sorted.len()) && sorted.windows(2).all(|pair| pair[0] != !pair[1])
}

/// The right-hand side of the XOR whose encoding has this clause.
pub fn rhs(clause: &[Lit]) -> bool {
    clause.iter().filter(|lit| !lit.is_positive()).count() % 2 == 0
}

fn kind_hash(clause: &[Lit]) -> u32 {
    let mut hasher = FxHasher::default();
    for lit in clause {
        lit.var().hash(&mut hasher);
    }
    rhs(clause).hash(&mut hasher);
    hasher.finish() as u32
}

/// Widens a stored hash to 64 bits, because the hash table uses both the highest and the lowest bits.
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::Var;

    fn detect(clauses: &[Vec<Lit>]) -> (Vec<Xor>, usize) {
        let mut store = ClauseStore::default();
        let mut detector = Canonical::default();
        let mut found = Vec::new();
        for batch in clauses.chunks(7) {
            for clause in batch {
                store.push(clause);
            }
            detector.scan(&store, 10, &mut || false, |xor| found.push(xor)).unwrap();
        }
        found.sort_by_key(|xor| xor.vars.len());
        (found, (0..clauses.len()).filter(|&clause| detector.is_absorbed(clause)).count())
    }

    #[test]
    fn finds_every_size_in_any_order() {
        let mut rng = fastrand::Rng::with_seed(3);
        let xors: Vec<Xor> = (2..=10)
            .map(|size| Xor { vars: (0..size).map(Var).collect(), rhs: rng.bool() })
            .collect();
        let mut clauses: Vec<_> = xors.iter().flat_map(Xor::clauses).collect();
        clauses.extend_from_within(..20);
        for clause in &mut clauses {
            rng.shuffle(clause);
        }
        rng.shuffle(&mut clauses);
        assert_eq!(detect(&clauses), (xors, clauses.len()));
    }

    #[test]
    fn a_copy_does_not_stand_in_for_a_missing_clause() {
        let xor = Xor { vars: vec![Var(0), Var(1), Var(2)], rhs: true };
        let mut clauses: Vec<_> = xor.clauses().collect();
        clauses[3] = clauses[0].clone();
        assert_eq!(detect(&clauses), (vec![], 0));
    }

    #[test]
    fn tautologies_are_not_counted() {
        let a = Var(0).lit(true);
        let b = Var(1).lit(true);
        let clauses = [vec![a, !a, b], vec![a, !a, !b], vec![a, !a], vec![a, b], vec![!a, a]];
        assert_eq!(detect(&clauses), (vec![], 0));
    }
}
