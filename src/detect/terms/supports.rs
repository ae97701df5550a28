//! The clauses, gathered by their *support*: the set of their variables.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::table::MAX_VARIABLES;
use crate::types::{ClauseStore, Interrupted, Lit, Stop, Var, poll_rarely};

/// The shortest XOR that is taken without a known term. Each clause of an XOR is at least as long as that.
pub const MIN_LENGTH: usize = 3;
/// Sorting and indexing, fitted to measured times.
const WORK_PER_LITERAL: u64 = 3;

/// Lists that are stored end to end.
struct Lists<T> {
    items: Vec<T>,
    /// Where each list starts, and where the last one ends.
    bounds: Vec<u32>,
}

impl<T> Lists<T> {
    fn new() -> Self {
        Self { items: Vec::new(), bounds: vec![0] }
    }

    fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.bounds.push(self.items.len() as u32);
    }

    fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    fn get(&self, index: usize) -> &[T] {
        &self.items[self.bounds[index] as usize..self.bounds[index + 1] as usize]
    }
}

/// The supports are numbered from the largest to the smallest.
pub struct Supports<'a> {
    store: &'a ClauseStore,
    vars: Lists<Var>,
    places: Lists<u32>,
    /// For each variable, the supports that have it.
    occurrences: Lists<u32>,
    literal_count: u64,
}

impl<'a> Supports<'a> {
    /// Leaves out units, tautologies, and clauses that are too long for a table.
    pub fn new(
        store: &'a ClauseStore,
        chosen: impl Iterator<Item = usize>,
        variables: usize,
        stop: Stop,
    ) -> Result<Self, Interrupted> {
        let mut own_vars = Lists::new();
        let mut keys = Vec::new();
        let mut clause = Vec::new();
        for (step, place) in chosen.enumerate() {
            poll_rarely(step, stop)?;
            clause.clear();
            clause.extend_from_slice(store.get(place));
            clause.sort_unstable();
            clause.dedup();
            let is_tautology = clause.windows(2).any(|pair| pair[0] == !pair[1]);
            if is_tautology || !(2..=MAX_VARIABLES).contains(&clause.len()) {
                continue;
            }
            let row = own_vars.len();
            own_vars.push(clause.iter().map(|lit| lit.var()));
            let hash = FxBuildHasher.hash_one(own_vars.get(row));
            keys.push(Key { size: Reverse(clause.len() as u32), hash, row, place: place as u32 });
        }
        keys.sort_unstable();

        let mut vars = Lists::new();
        let mut places = Lists::new();
        let is_same =
            |a: &Key, b: &Key| a.hash == b.hash && own_vars.get(a.row) == own_vars.get(b.row);
        for (step, same) in keys.chunk_by(is_same).enumerate() {
            poll_rarely(step, stop)?;
            vars.push(own_vars.get(same[0].row).iter().copied());
            places.push(same.iter().map(|key| key.place));
        }
        let occurrences = occurrences(&vars, variables);
        Ok(Self { store, vars, places, occurrences, literal_count: own_vars.items.len() as u64 })
    }

    pub fn len(&self) -> usize {
        self.vars.len()
    }

    /// Of all their clauses together.
    pub fn literal_count(&self) -> u64 {
        self.literal_count
    }

    /// What [`Self::new`] took.
    pub fn work(&self) -> u64 {
        WORK_PER_LITERAL * self.literal_count
    }

    pub fn vars(&self, support: usize) -> &[Var] {
        self.vars.get(support)
    }

    /// The places of its clauses in the formula.
    pub fn places(&self, support: usize) -> &[u32] {
        self.places.get(support)
    }

    pub fn clauses(&self, support: usize) -> impl Iterator<Item = &[Lit]> + Clone {
        self.places(support).iter().map(|&place| self.store.get(place as usize))
    }

    pub fn with(&self, var: Var) -> &[u32] {
        self.occurrences.get(var.index())
    }
}

/// Sorting these brings the clauses of a support together.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    size: Reverse<u32>,
    hash: u64,
    row: usize,
    place: u32,
}

fn occurrences(vars: &Lists<Var>, variables: usize) -> Lists<u32> {
    let mut bounds = vec![0; variables + 1];
    for var in &vars.items {
        bounds[var.index()] += 1;
    }
    for index in 1..bounds.len() {
        bounds[index] += bounds[index - 1];
    }
    // Each list is filled from its end, which leaves its bound at its start.
    let mut items = vec![0; vars.items.len()];
    for support in (0..vars.len()).rev() {
        for var in vars.get(support) {
            bounds[var.index()] -= 1;
            items[bounds[var.index()] as usize] = support as u32;
        }
    }
    Lists { items, bounds }
}
