//! Weight bounds that propagate by counting.
//!
//! Invariant: each bound lists its true literals in the order of the trail. So the reason for anything
//! it has implied is the start of that list, and can be read at any later time.

use super::assignment::{Assignment, Cause};
use crate::proof::ConstraintId;
use crate::types::{Bound, Lit, Var};

struct Row {
    bound: Bound,
    id: ConstraintId,
    heaviest: i64,
    /// Each true literal, with the weight up to and including it.
    true_literals: Vec<(Lit, i64)>,
}

impl Row {
    fn room(&self) -> i64 {
        self.bound.limit - self.true_literals.last().map_or(0, |&(_, weight)| weight)
    }

    fn push(&mut self, lit: Lit, weight: u32) {
        self.true_literals.push((lit, self.bound.limit - self.room() + i64::from(weight)));
    }
}

#[derive(Default)]
pub struct Bounds {
    rows: Vec<Row>,
    /// By literal: each row that counts it, with its weight there. Empty without bounds.
    occurrences: Vec<Vec<(u32, u32)>>,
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
        let heaviest = bound.terms.iter().map(|&(_, weight)| weight.into()).max().unwrap_or(0);
        let true_literals = Vec::with_capacity(bound.terms.len());
        let mut row = Row { bound: bound.clone(), id, heaviest, true_literals };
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
        } else if heaviest > bound.limit {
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
        } else if room < row.heaviest {
            for &(lit, weight) in &row.bound.terms {
                if i64::from(weight) > room && !assignment.is_assigned(lit.var()) {
                    assignment.require(lit.var(), !lit.is_positive(), Cause::Bound(index));
                }
            }
        }
    }

    /// Appends the negations of the first true literals: those that leave no room for `implied`, or
    /// without it those that exceed the limit.
    pub fn explain(&self, index: u32, implied: Option<Var>, out: &mut Vec<Lit>) {
        let Row { bound, true_literals, .. } = &self.rows[index as usize];
        let weight_of = |var| bound.terms[bound.terms.partition_point(|term| term.0.var() < var)].1;
        let limit = bound.limit - implied.map_or(0, |var| weight_of(var).into());
        if limit >= 0 {
            let within = true_literals.partition_point(|&(_, weight)| weight <= limit);
            out.extend(true_literals[..=within].iter().map(|&(lit, _)| !lit));
        }
    }

    pub fn id(&self, index: u32) -> ConstraintId {
        self.rows[index as usize].id
    }
}
