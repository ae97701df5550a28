//! Extends a candidate to a model of the whole query, or learns why there is none.
//!
//! It asks a clause-learning search of its own, with every column assumed. Mostly that only has to
//! propagate; but it is what keeps the weight searches right beside any other constraints.

use super::problem::Problem;
use crate::proof::ConstraintId;
use crate::search::cdcl::Cdcl;
use crate::search::query::{Outcome, Query};
use crate::search::strategy::{Strategy, Turn};
use crate::types::{Lit, Options, Result, Statistics};

/// Why a candidate has no model: a clause in the proof, which the receiver deletes.
pub struct Rejection {
    pub id: ConstraintId,
    /// The columns of that clause. In any model, one of them differs from the candidate.
    pub columns: Vec<u32>,
}

pub enum Verdict {
    Answer(Outcome),
    Rejected(Rejection),
}

pub struct Completion {
    search: Cdcl,
    assumptions: Vec<Lit>,
    questions: u64,
}

impl Completion {
    pub fn new(options: &Options) -> Self {
        Self { search: Cdcl::forced(options), assumptions: Vec::new(), questions: 0 }
    }

    /// Begins on the candidate in which the columns `set` are set and no others.
    pub fn start(&mut self, query: &Query, problem: &Problem, set: &[u32]) {
        let mut is_set = vec![false; problem.lits.len()];
        for &column in set {
            is_set[column as usize] = true;
        }
        let unset = problem.lits.iter().zip(is_set).filter(|(_, is_set)| !is_set);
        self.assumptions.clear();
        self.assumptions.extend(query.assumptions);
        // The set columns are assumed first, so that a rejection tends to name few unset ones. Those are the
        // columns that the search on violated rows has to branch on.
        self.assumptions.extend(set.iter().map(|&column| problem.lits[column as usize]));
        self.assumptions.extend(unset.map(|(&lit, _)| !lit));
        self.questions += 1;
    }

    /// Carries on for about `budget` work. The assumptions that a rejection needs become premises.
    pub fn run(
        &mut self,
        query: &mut Query,
        problem: &mut Problem,
        budget: u64,
    ) -> Result<Option<Verdict>> {
        let Query { constraints, proof, callbacks, .. } = query;
        let assumptions = &self.assumptions[..];
        let number = self.questions;
        let question = &mut Query { constraints, assumptions, proof, callbacks, number };
        self.search.bid(question)?;
        let (failed, hints, spent) = match self.search.run(question, budget)? {
            Turn::Answered(Outcome::Unsat { failed, hints, spent }) if !failed.is_empty() => {
                (failed, hints, spent)
            }
            Turn::Answered(outcome) => return Ok(Some(Verdict::Answer(outcome))),
            Turn::Unfinished | Turn::Found(_) => return Ok(None),
        };
        let id = proof.derive(&Vec::from_iter(failed.iter().map(|&lit| !lit)), &hints);
        for reason in spent {
            proof.delete(reason);
        }
        let mut columns = Vec::new();
        for lit in failed {
            match problem.lits.binary_search_by_key(&lit.var(), |column| column.var()) {
                Ok(column) => columns.push(column as u32),
                Err(_) if !problem.premises.contains(&lit) => problem.premises.push(lit),
                Err(_) => {}
            }
        }
        Ok(Some(Verdict::Rejected(Rejection { id, columns })))
    }

    pub fn work(&self) -> u64 {
        self.search.work()
    }

    pub fn statistics(&self) -> Statistics {
        self.search.statistics()
    }
}
