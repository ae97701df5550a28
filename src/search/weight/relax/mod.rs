//! Answers a large sparse problem through a smaller one that follows from it.
//!
//! `survey.rs` looks at the structure. It keeps the rows of one basis (`basis.rs`) and merges equal columns
//! (`projection.rs`). Then it packs odd sums of rows under the costs (`packing.rs`): along shortest paths if the
//! matrix is a graph (`graph.rs`, `paths.rs`), and otherwise greedily (`moats.rs`). If that decides nothing, the
//! usual searches run on the projection (`merged.rs`).
//!
//! A refutation of any of these is one of the problem. A solution is only a *hint*: it is lifted to the problem's
//! columns, and completed like any candidate. If that fails, the relaxation is too loose, and is given up.

mod basis;
mod graph;
mod matrix;
mod merged;
mod moats;
mod packing;
mod paths;
mod projection;
mod survey;

use std::sync::Arc;

use self::merged::Merged;
use self::survey::Survey;
pub use self::survey::examine;
use super::attempt::Attempt;
use super::completion::Verdict;
use super::problem::Problem;
use super::tools::Tools;
use super::tuning::{BID_PART, Tuning};
use crate::proof::{ConstraintId, Proof};
use crate::search::division::{Delegated, Division, StandIn};
use crate::search::query::{Outcome, Query};
use crate::types::Result;

pub enum Progress {
    Unfinished,
    Answered(Outcome),
    /// The problem must be searched whole.
    TooLoose,
}

impl From<Option<Outcome>> for Progress {
    fn from(outcome: Option<Outcome>) -> Self {
        outcome.map_or(Self::Unfinished, Self::Answered)
    }
}

/// The search on the projection.
struct Smaller {
    merged: Merged,
    attempt: Attempt,
    tools: Tools,
}

pub struct Relaxed {
    problem: Problem,
    survey: Survey,
    smaller: Option<Smaller>,
    /// While a hint is being completed: the work that this has taken.
    completing: Option<u64>,
}

impl Relaxed {
    pub fn new(problem: Problem, survey: Survey) -> Self {
        Self { problem, survey, smaller: None, completing: None }
    }

    fn searching(&self) -> Option<&Smaller> {
        self.smaller.as_ref().filter(|_| self.completing.is_none() && self.survey.hint.is_none())
    }

    pub fn expected_work(&self) -> f64 {
        match (self.searching(), self.completing) {
            (Some(smaller), _) => smaller.attempt.expected_work(),
            // A hint that is hard to complete is clause learning, which may take as long again.
            (None, Some(work)) => 1.0 + 2.0 * work as f64 / BID_PART,
            (None, None) => 1.0,
        }
    }

    /// Those of the search on the projection.
    pub fn tools(&self) -> Option<&Tools> {
        self.smaller.as_ref().map(|smaller| &smaller.tools)
    }

    /// Works for about one slice.
    pub fn advance(&mut self, query: &mut Query, tools: &mut Tools) -> Result<Progress> {
        if !self.survey.packings.is_empty() {
            return Ok(Progress::Answered(self.refute_by_packings(query, tools)));
        }
        if let Some(hint) = self.survey.hint.take() {
            tools.completion().start(query, &self.problem, &hint);
            self.completing = Some(0);
        }
        if self.completing.is_some() {
            return self.complete(query, tools);
        }
        let Some(Smaller { merged, attempt, tools: own }) = &mut self.smaller else {
            return self.start_search(query, tools);
        };
        merged.enter(query.proof);
        let outcome = attempt.advance(&mut merged.stand_in.replace(query), own)?;
        Ok(outcome.map_or(Progress::Unfinished, |outcome| self.adopt(outcome, query)))
    }

    fn refute_by_packings(&mut self, query: &mut Query, tools: &mut Tools) -> Outcome {
        let Survey { packings, goal, .. } = &self.survey;
        tools.statistics.odd_sums +=
            packings.iter().map(|packing| packing.odd_sums() as u64).sum::<u64>();
        if !query.proof.is_on() {
            return self.problem.refutation(ConstraintId::NONE, query);
        }
        let bound = self.problem.derive_bound(&mut tools.derived, query);
        let mut cases = Vec::new();
        for packing in packings {
            cases.push(packing.refute(&self.problem, bound, query.proof));
        }
        let goal = goal.as_ref().map(|goal| query.constraints.clause_id(goal.clause));
        let hints = Vec::from_iter(cases.iter().copied().chain(goal));
        self.conclude(&hints, &cases, query)
    }

    /// `hints` refute the premises, and `spent` can be deleted then.
    fn conclude(
        &self,
        hints: &[ConstraintId],
        spent: &[ConstraintId],
        query: &mut Query,
    ) -> Outcome {
        let mut clause = Vec::new();
        self.problem.exclusion(std::iter::empty(), &mut clause);
        let id = query.proof.derive(&clause, hints);
        for &constraint in spent {
            query.proof.delete(constraint);
        }
        self.problem.refutation(id, query)
    }

    fn complete(&mut self, query: &mut Query, tools: &mut Tools) -> Result<Progress> {
        let slice = Tuning::of(&tools.options).slice;
        let before = tools.work();
        let verdict = tools.completion().run(query, &mut self.problem, slice)?;
        self.completing = self.completing.map(|work| work + tools.work() - before);
        Ok(match verdict {
            None => Progress::Unfinished,
            Some(Verdict::Answer(outcome)) => {
                tools.statistics.lifted_models += u64::from(matches!(outcome, Outcome::Sat(_)));
                Progress::Answered(outcome)
            }
            // The hint solves every projection too, so none can be refuted.
            Some(Verdict::Rejected(rejection)) => {
                query.proof.delete(rejection.id);
                Progress::TooLoose
            }
        })
    }

    fn start_search(&mut self, query: &mut Query, tools: &mut Tools) -> Result<Progress> {
        let Survey { projection, goal, .. } = &self.survey;
        let projection = projection.as_ref().expect("a survey that decides nothing has one");
        self.problem.derive_bound(&mut tools.derived, query);
        let goal = goal.as_ref().map(|goal| goal.clause);
        let Some(merged) = Merged::new(&self.problem, projection, goal, query) else {
            return Ok(Progress::TooLoose);
        };
        let constraints = &merged.stand_in.constraints;
        tools.statistics.work += (constraints.vars.len() + 4 * constraints.xor_literals) as u64;
        let mut own = Tools::new(&tools.options, tools.rng.fork());
        let attempt = attempt_on(&mut merged.stand_in.replace(query), &mut own);
        if let Ok(Some(attempt)) = attempt {
            tools.statistics.relaxations += 1;
            self.smaller = Some(Smaller { merged, attempt, tools: own });
            return Ok(Progress::Unfinished);
        }
        merged.release(query.proof);
        attempt.map(|_| Progress::TooLoose)
    }

    /// Takes an answer to the stand-in.
    pub fn adopt(&mut self, outcome: Outcome, query: &mut Query) -> Progress {
        let merged = &self.smaller.as_ref().expect("it has a stand-in").merged;
        match outcome {
            Outcome::Unsat { failed, .. } if failed.is_empty() => {
                Progress::Answered(Outcome::refuted())
            }
            Outcome::Unsat { hints, spent, .. } => {
                Progress::Answered(self.conclude(&hints, &spent, query))
            }
            Outcome::Sat(model) => {
                let projection = self.survey.projection.as_ref().expect("it was searched");
                let lifted = projection.lift(&merged.set_in(&model));
                self.survey.offer(lifted, &self.problem.budget);
                if self.survey.hint.is_some() { Progress::Unfinished } else { Progress::TooLoose }
            }
        }
    }

    pub fn division(&mut self, proof: &mut Proof) -> Option<Division> {
        self.searching()?;
        let Smaller { attempt, tools, .. } = self.smaller.as_mut()?;
        Some(Division { has_stand_in: true, ..attempt.division(tools, proof) })
    }

    pub fn stand_in(&self, proof: &mut Proof) -> Option<Arc<StandIn>> {
        let merged = &self.searching()?.merged;
        merged.enter(proof);
        Some(merged.stand_in.clone())
    }

    pub fn note_delegated(&mut self, delegated: &Delegated) {
        if let Some(smaller) = &mut self.smaller {
            smaller.attempt.note_delegated(delegated);
        }
    }

    /// Deletes from the proof all but the problem, which it returns.
    pub fn finish(self, proof: &mut Proof, tools: &mut Tools) -> Problem {
        if let Some(Smaller { merged, attempt, tools: own }) = self.smaller {
            tools.statistics += own.all_statistics().of_search();
            own.retire(proof);
            attempt.abandon(proof);
            merged.release(proof);
        }
        self.problem
    }
}

fn attempt_on(query: &mut Query, tools: &mut Tools) -> Result<Option<Attempt>> {
    let problem = Problem::new(query, &mut tools.rng, &mut tools.statistics.work)?;
    let Some(problem) = problem else { return Ok(None) };
    Ok(Attempt::new(problem, false, query, tools)?)
}
