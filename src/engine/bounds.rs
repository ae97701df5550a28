//! Weight bounds that propagate by counting.
//!
//! Invariant: each bound lists its true literals in the order of the trail. So the reason for anything
//! it has implied is the start of that list, and can be read at any later time.

use std::cmp::Reverse;

use super::assignment::{Assignment, Cause};
use crate::proof::ConstraintId;
use crate::types::{Bound, Lit, Term, Var};

struct Row {
    bound: Bound,
    id: ConstraintId,
    /// The terms again, the heaviest first.
    by_weight: Vec<Term>,
    /// Each true literal, with the weight up to and including it.
    true_literals: Vec<(Lit, u64)>,
}

impl Row {
    fn true_weight(&self) -> u64 {
        self.true_literals.last().map_or(0, |&(_, weight)| weight)
    }

    fn room(&self) -> i128 {
        i128::from(self.bound.limit) - i128::from(self.true_weight())
    }

    fn push(&mut self, lit: Lit, weight: u64) {
        self.true_literals.push((lit, self.true_weight() + weight));
    }
}

#[derive(Default)]
pub struct Bounds {
    rows: Vec<Row>,
    /// By literal: each row that counts it, with its weight there. Empty without bounds.
    occurrences: Vec<Vec<(u32, u64)>>,
    /// The rows that imply something when no literal is true, which no assignment would wake.
    eager: Vec<u32>,
    /// A row that nothing satisfies.
    pub impossible: Option<u32>,
}

impl Bounds {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Needs level 0. Returns a true literal that must be processed again, if there is one.
    pub fn add(
        &mut self,
        bound: &Bound,
        id: ConstraintId,
        assignment: &mut Assignment,
    ) -> Option<Lit> {
        let index = self.rows.len() as u32;
        let mut by_weight = bound.terms.clone();
        by_weight.sort_by_key(|&(_, weight)| Reverse(weight));
        let heaviest = by_weight.first().map_or(0, |&(_, weight)| weight);
        let true_literals = Vec::with_capacity(bound.terms.len());
        let mut row = Row { bound: bound.clone(), id, by_weight, true_literals };
        self.occurrences.resize_with(2 * assignment.values.len(), Vec::new);
        for &(lit, weight) in &bound.terms {
            self.occurrences[lit.index()].push((index, weight));
            if assignment.value(lit.var()) == lit.is_positive().into() {
                row.push(lit, weight);
            }
        }
        let last = row.true_literals.last().map(|&(lit, _)| lit);
        self.rows.push(row);
        if bound.limit < 0 {
            self.impossible.get_or_insert(index);
        } else if !bound.admits(heaviest) {
            self.eager.push(index);
            self.propagate(index, assignment);
        }
        last
    }

    /// Offers again what the bounds imply even when none of their literals is true.
    pub fn offer_eager(&self, assignment: &mut Assignment) {
        for &index in &self.eager {
            self.propagate(index, assignment);
        }
    }

    #[inline(always)]
    pub fn assign(&mut self, lit: Lit) {
        for &(index, weight) in self.occurrences.get(lit.index()).into_iter().flatten() {
            self.rows[index as usize].push(lit, weight);
        }
    }

    /// Must be called for each literal that backtracking undoes. Their order does not matter.
    #[inline(always)]
    pub fn unassign(&mut self, lit: Lit) {
        for &(index, _) in self.occurrences.get(lit.index()).into_iter().flatten() {
            self.rows[index as usize].true_literals.pop();
        }
    }

    /// Visits the rows that count the newly true `lit`.
    #[inline(always)]
    pub fn process(&self, lit: Lit, assignment: &mut Assignment) {
        for &(index, _) in self.occurrences.get(lit.index()).into_iter().flatten() {
            let row = &self.rows[index as usize];
            // A row may have several true literals that are yet to be processed. Unless it is violated,
            // it is read only for the latest of them.
            if row.room() < 0 || row.true_literals.last().is_some_and(|&(last, _)| last == lit) {
                self.propagate(index, assignment);
            }
        }
    }

    fn propagate(&self, index: u32, assignment: &mut Assignment) {
        let row = &self.rows[index as usize];
        let room = row.room();
        if room < 0 {
            assignment.conflict.get_or_insert(Cause::Bound(index));
            return;
        }
        for &(lit, _) in row.by_weight.iter().take_while(|term| i128::from(term.1) > room) {
            if !assignment.is_assigned(lit.var()) {
                assignment.require(lit.var(), !lit.is_positive(), Cause::Bound(index));
            }
        }
    }

    /// Appends the negations of the first true literals: those that leave no room for `implied`, or
    /// without it those that exceed the limit.
    pub fn explain(&self, index: u32, implied: Option<Var>, out: &mut Vec<Lit>) {
        let Row { bound, true_literals, .. } = &self.rows[index as usize];
        let weight_of = |var| bound.terms[bound.terms.partition_point(|term| term.0.var() < var)].1;
        let limit = i128::from(bound.limit) - i128::from(implied.map_or(0, weight_of));
        if let Ok(limit) = u64::try_from(limit) {
            let within = true_literals.partition_point(|&(_, weight)| weight <= limit);
            out.extend(true_literals[..=within].iter().map(|&(lit, _)| !lit));
        }
    }

    pub fn id(&self, index: u32) -> ConstraintId {
        self.rows[index as usize].id
    }
}
