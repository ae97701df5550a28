//! Extends a candidate to a model of the whole query, or learns why there is none.
//!
//! Often the XORs give all other variables their values, and that is a model. Otherwise it asks a
//! clause-learning search of its own, with every column assumed. Mostly that only has to propagate; but it
//! is what keeps the weight searches right beside any other constraints.

use super::problem::Problem;
use super::source::Source;
use crate::proof::{ConstraintId, Proof};
use crate::search::cdcl::Cdcl;
use crate::search::query::{Outcome, Query};
use crate::search::strategy::{Strategy, Turn};
use crate::types::{Lit, Options, Result, Statistics, Value, Var};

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
    /// A model that needed no search.
    model: Option<Vec<bool>>,
    solving_work: u64,
}

impl Completion {
    pub fn new(options: &Options) -> Self {
        Self {
            search: Cdcl::forced(options),
            assumptions: Vec::new(),
            questions: 0,
            model: None,
            solving_work: 0,
        }
    }

    /// Begins on the candidate in which the columns `set` are set and no others.
    pub fn start(&mut self, query: &Query, problem: &Problem, set: &[u32]) {
        let mut is_set = vec![false; problem.lits.len()];
        for &column in set {
            is_set[column as usize] = true;
        }
        // The variables of a counter are in no XOR, so they need the search.
        if matches!(problem.source, Source::Native(_)) {
            self.model = solve_xors(query, problem, &is_set);
            self.solving_work += query.constraints.vars.len() as u64;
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
        if let Some(model) = self.model.take() {
            return Ok(Some(Verdict::Answer(Outcome::Sat(model))));
        }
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

    pub fn retire(self, proof: &mut Proof) {
        self.search.retire(proof);
    }

    pub fn work(&self) -> u64 {
        self.solving_work + self.search.work()
    }

    pub fn statistics(&self) -> Statistics {
        self.search.statistics()
    }
}

/// The assignment that the columns and the XORs give, if it is a model. Free variables take their phases.
fn solve_xors(query: &Query, problem: &Problem, is_set: &[bool]) -> Option<Vec<bool>> {
    let constraints = query.constraints;
    let is_preferred = |var: u32| constraints.phases.get(Var(var)) == Value::True;
    let mut model = Vec::from_iter((0..constraints.vars.len() as u32).map(is_preferred));
    let columns = problem.lits.iter().zip(is_set).map(|(lit, is_set)| lit.negated_if(!is_set));
    for lit in columns.chain(problem.assigned.iter().copied()) {
        model[lit.var().index()] = lit.is_positive();
    }
    for row in &problem.rows {
        if let [other] = row.others[..] {
            let set = row.columns.iter().filter(|&&column| is_set[column as usize]).count();
            model[other.index()] = row.is_odd ^ (set % 2 == 1);
        }
    }
    for (pivot, equation) in problem.definitions.iter().rev() {
        let ones = equation.columns.iter().filter(|&&var| model[var as usize]).count();
        model[*pivot as usize] ^= equation.rhs ^ (ones % 2 == 1);
    }
    let is_satisfied = |clause: &[Lit]| clause.iter().any(|lit| lit.is_true_in(&model));
    let is_model = constraints.bounds.iter().all(|input| input.bound.holds(&model))
        && constraints.active_xors().all(|(_, input)| input.xor.holds(&model))
        && constraints.clauses.iter().all(is_satisfied);
    is_model.then_some(model)
}
