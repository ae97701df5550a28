//! Eliminates the variables that are not counted, by resolution, where that makes no more clauses.
//!
//! Every cell is searched in the result, and most circuits shrink to a fraction. It has the same models
//! on the kept variables, and each extends to a model of the input. No proof rests on any of this.

mod database;
mod definition;

use self::database::Database;
use super::problem::{Problem, lit_of, literals_of};
use crate::formats::dimacs::Line;
use crate::types::{ClauseStore, Interrupted, Lit, Stop, Var, poll, poll_rarely};

/// A variable stays if it has more pairs of clauses than this, or a longer resolvent.
const MAX_PAIRS: usize = 2500;
const MAX_RESOLVENT: usize = 32;

/// Simplification stops once it has read this many literals for each literal of the input.
const WORK_PER_LITERAL: u64 = 1000;

pub struct Simplified {
    pub problem: Problem,
    /// The clauses of the eliminated variables, in the order of their removal. Each starts with the literal of
    /// its variable, which is made true if a model violates the clause.
    removed: ClauseStore,
}

fn literal_of(lit: Lit) -> i32 {
    if lit.is_positive() { lit.var().0 as i32 } else { -(lit.var().0 as i32) }
}

impl Simplified {
    /// `problem` has no variable above `largest`. Those in `kept`, in native XORs and in bounds stay.
    pub fn new(
        problem: &Problem,
        largest: usize,
        kept: &[i32],
        stop: Stop,
    ) -> Result<Self, Interrupted> {
        let mut simplified = Self { problem: Problem::default(), removed: ClauseStore::default() };
        let mut database = Database::new(largest + 1);
        let mut is_kept = vec![false; largest + 1];
        let mut keep = |literals: &[i32]| {
            for literal in literals {
                is_kept[literal.unsigned_abs() as usize] = true;
            }
        };
        keep(kept);
        for (step, line) in problem.lines().enumerate() {
            poll_rarely(step, stop)?;
            if let Line::Clause(literals) = line {
                database.add(literals.iter().copied().map(lit_of).collect());
            } else {
                keep(literals_of(line));
                simplified.problem.push(line);
            }
        }
        let limit = WORK_PER_LITERAL * problem.literal_count() as u64;
        while simplified.eliminate_touched(&mut database, &is_kept, limit, stop)? {}

        if database.is_refuted {
            simplified.problem.push(Line::Clause(&[]));
        }
        for &unit in &database.units {
            match is_kept[unit.var().index()] {
                true => simplified.problem.push(Line::Clause(&[literal_of(unit)])),
                false => simplified.removed.push(&[unit]),
            }
        }
        for clause in database.clauses() {
            let literals: Vec<i32> = clause.iter().copied().map(literal_of).collect();
            simplified.problem.push(Line::Clause(&literals));
        }
        Ok(simplified)
    }

    /// Simplifies it further, now that fewer variables are kept.
    pub fn again(mut self, largest: usize, kept: &[i32], stop: Stop) -> Result<Self, Interrupted> {
        let Self { problem, removed } = Self::new(&self.problem, largest, kept, stop)?;
        for clause in removed.iter() {
            self.removed.push(clause);
        }
        Ok(Self { problem, removed: self.removed })
    }

    /// Tries each variable whose clauses have changed, starting with those that have the fewest pairs of
    /// clauses. Returns whether another pass may find more.
    fn eliminate_touched(
        &mut self,
        database: &mut Database,
        is_kept: &[bool],
        limit: u64,
        stop: Stop,
    ) -> Result<bool, Interrupted> {
        while database.work < limit && !database.is_refuted {
            let slice = database.work + (1 << 20);
            database.settle(slice);
            poll(stop)?;
            if database.work < slice {
                break;
            }
        }
        let mut candidates = Vec::new();
        for var in (1..is_kept.len() as u32).map(Var) {
            let is_touched = std::mem::take(&mut database.is_touched[var.index()]);
            if is_touched && !is_kept[var.index()] {
                let positive = database.with(var.lit(true)).len();
                let negative = database.with(var.lit(false)).len();
                if positive + negative > 0 {
                    candidates.push((positive * negative, var));
                }
            }
        }
        candidates.sort_unstable();
        for (step, &(_, var)) in candidates.iter().enumerate() {
            // An elimination counts as 64 tiny steps.
            poll_rarely(64 * step + 63, stop)?;
            if database.is_refuted || database.work >= limit {
                return Ok(false);
            }
            if !database.is_fixed(var) {
                self.try_eliminating(database, var);
                database.settle(limit);
            }
        }
        Ok(!candidates.is_empty())
    }

    fn try_eliminating(&mut self, database: &mut Database, var: Var) {
        let sides = [database.with(var.lit(true)).to_vec(), database.with(var.lit(false)).to_vec()];
        let [positive, negative] = &sides;
        if positive.len() * negative.len() > MAX_PAIRS {
            return;
        }
        let gate = definition::find(database, var, &sides);
        let mut resolvents = ClauseStore::default();
        let mut resolvent = Vec::new();
        for a in positive {
            let is_needed = |b: &&u32| gate.is_empty() || gate.contains(a) != gate.contains(b);
            for &b in negative.iter().filter(is_needed) {
                let parents = [database.clause(*a), database.clause(b)];
                let is_tautology = !resolve(parents, var, &mut resolvent);
                database.work += 2 + resolvent.len() as u64;
                if is_tautology {
                    continue;
                }
                resolvents.push(&resolvent);
                if resolvent.len() > MAX_RESOLVENT
                    || resolvents.len() > positive.len() + negative.len()
                {
                    return;
                }
            }
        }
        for &index in sides.iter().flatten() {
            let mut clause = database.remove(index);
            let own = clause.iter().position(|lit| lit.var() == var).expect("it was listed");
            clause.swap(0, own);
            self.removed.push(&clause);
        }
        for resolvent in resolvents.iter() {
            database.add(resolvent.to_vec());
        }
    }

    /// Turns 64 models into models of the input. `values` has a word for each variable.
    pub fn extend(&self, values: &mut [u64]) {
        for clause in (0..self.removed.len()).rev().map(|index| self.removed.get(index)) {
            let falsity = |lit: &Lit| {
                values[lit.var().index()] ^ if lit.is_positive() { u64::MAX } else { 0 }
            };
            let violated = clause.iter().map(falsity).fold(u64::MAX, |all, word| all & word);
            values[clause[0].var().index()] ^= violated;
        }
    }
}

/// Merges two sorted clauses, without `pivot`. Returns false if the result is a tautology.
fn resolve([mut a, mut b]: [&[Lit]; 2], pivot: Var, resolvent: &mut Vec<Lit>) -> bool {
    resolvent.clear();
    while !a.is_empty() || !b.is_empty() {
        if a.is_empty() || b.first().is_some_and(|first| *first < a[0]) {
            std::mem::swap(&mut a, &mut b);
        }
        let lit = *a.split_off_first().expect("one is not empty");
        match resolvent.last() {
            Some(&last) if last == !lit => return false,
            Some(&last) if last == lit => {}
            _ if lit.var() == pivot => {}
            _ => resolvent.push(lit),
        }
    }
    true
}
