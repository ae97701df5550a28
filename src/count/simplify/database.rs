//! Clauses with occurrence lists, kept free of units and of clauses that others subsume.

use crate::types::{Lit, Value, Var};

/// A clause is not compared with more others than this.
const MAX_OCCURRENCES: usize = 1000;

#[derive(Default)]
pub struct Database {
    /// Each is sorted, and empty once it is removed.
    clauses: Vec<Vec<Lit>>,
    /// A bit for each variable of a clause, modulo 64.
    signatures: Vec<u64>,
    /// By literal. Removed clauses stay listed until the list is next asked for.
    occurrences: Vec<Vec<u32>>,
    values: Vec<Value>,
    pub units: Vec<Lit>,
    propagated: usize,
    /// The clauses that are new or shortened, and may therefore subsume others.
    fresh: Vec<u32>,
    /// By variable: it has lost a clause, or a literal of one.
    pub is_touched: Vec<bool>,
    pub is_refuted: bool,
    /// Roughly the literals read.
    pub work: u64,
}

fn signature(clause: &[Lit]) -> u64 {
    clause.iter().fold(0, |signature, lit| signature | 1 << (lit.var().0 % 64))
}

impl Database {
    pub fn new(variables: usize) -> Self {
        Self {
            occurrences: vec![Vec::new(); 2 * variables],
            values: vec![Value::Unassigned; 2 * variables],
            is_touched: vec![true; variables],
            ..Self::default()
        }
    }

    pub fn clause(&self, index: u32) -> &[Lit] {
        &self.clauses[index as usize]
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.clauses.iter().map(Vec::as_slice).filter(|clause| !clause.is_empty())
    }

    /// The clauses that have `lit`.
    pub fn with(&mut self, lit: Lit) -> &[u32] {
        let list = &mut self.occurrences[lit.index()];
        self.work += list.len() as u64;
        list.retain(|&index| !self.clauses[index as usize].is_empty());
        list
    }

    pub fn add(&mut self, mut clause: Vec<Lit>) {
        clause.sort_unstable();
        clause.dedup();
        let is_tautology = clause.windows(2).any(|pair| pair[0] == !pair[1]);
        if is_tautology || clause.iter().any(|lit| self.values[lit.index()] == Value::True) {
            return;
        }
        clause.retain(|lit| self.values[lit.index()] == Value::Unassigned);
        match clause[..] {
            [] => self.is_refuted = true,
            [unit] => {
                self.values[unit.index()] = Value::True;
                self.values[(!unit).index()] = Value::False;
                self.units.push(unit);
            }
            _ => {
                let index = self.clauses.len() as u32;
                for lit in &clause {
                    self.occurrences[lit.index()].push(index);
                }
                self.signatures.push(signature(&clause));
                self.clauses.push(clause);
                self.fresh.push(index);
            }
        }
    }

    pub fn remove(&mut self, index: u32) -> Vec<Lit> {
        let clause = std::mem::take(&mut self.clauses[index as usize]);
        self.signatures[index as usize] = 0;
        for lit in &clause {
            self.is_touched[lit.var().index()] = true;
        }
        clause
    }

    pub fn is_fixed(&self, var: Var) -> bool {
        self.values[var.lit(true).index()] != Value::Unassigned
    }

    /// Propagates all units, and tries the fresh clauses on the others until `work` reaches `limit`.
    pub fn settle(&mut self, limit: u64) {
        while !self.is_refuted {
            if let Some(&unit) = self.units.get(self.propagated) {
                self.propagated += 1;
                for lit in [unit, !unit] {
                    for index in std::mem::take(&mut self.occurrences[lit.index()]) {
                        // Adding it again drops it if it is satisfied, and otherwise shortens it.
                        let clause = self.remove(index);
                        if !clause.is_empty() {
                            self.add(clause);
                        }
                    }
                }
            } else if self.work < limit
                && let Some(index) = self.fresh.pop()
            {
                self.subsume_with(index);
            } else {
                return;
            }
        }
    }

    /// Removes the clauses that this one subsumes, and shortens those that a resolvent with it does.
    fn subsume_with(&mut self, index: u32) {
        let uses = |lit: &Lit| {
            self.occurrences[lit.index()].len() + self.occurrences[(!*lit).index()].len()
        };
        let rarest = self.clause(index).iter().copied().min_by_key(uses);
        let Some(rarest) = rarest.filter(|rarest| uses(rarest) <= MAX_OCCURRENCES) else { return };
        let signature = self.signatures[index as usize];
        for lit in [rarest, !rarest] {
            for position in 0..self.occurrences[lit.index()].len() {
                let other = self.occurrences[lit.index()][position];
                self.work += 1;
                if other == index || signature & !self.signatures[other as usize] != 0 {
                    continue;
                }
                self.work += self.clause(other).len() as u64;
                if let Some(clash) = covers(self.clause(index), self.clause(other)) {
                    let mut clause = self.remove(other);
                    if let Some(clash) = clash {
                        clause.retain(|&lit| lit != clash);
                        self.add(clause);
                    }
                }
            }
        }
    }
}

/// Whether `long` has all literals of `short`, of which at most one may be negated. If so, the inner value is
/// that negated literal. Both clauses are sorted.
fn covers(short: &[Lit], long: &[Lit]) -> Option<Option<Lit>> {
    let mut rest = long.iter();
    let mut clash = None;
    for &lit in short {
        let &found = rest.find(|other| other.var() >= lit.var())?;
        if found == !lit && clash.is_none() {
            clash = Some(found);
        } else if found != lit {
            return None;
        }
    }
    Some(clash)
}
