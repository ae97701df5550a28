//! Drops the variables that search shows to be determined by the others (Padoa's method): in two copies
//! of the formula that agree on the others, such a variable cannot differ.

use crate::count::cell::{Cell, Space};
use crate::count::hash::{Generator, Hash};
use crate::count::problem::Problem;
use crate::count::workshop::Workshop;
use crate::solver::Answer;
use crate::types::Result;

/// A variable stays if its query takes more conflicts than this.
const CONFLICTS_PER_QUERY: u64 = 500;

/// All queries together get this much work for each literal of the formula.
const WORK_PER_LITERAL: u64 = 4000;

/// A query that drops its variable adds this many times its own work to that budget.
const REWARD: u64 = 4;

/// Hashing up to this many needless variables costs less than finding out which they are.
const HARMLESS_EXCESS: usize = 8;

/// A larger support is not tested for density, because the test would take as long as the queries.
const MAX_PROBED: usize = 2000;

/// The variables of `support` that stay; its last are tried first. `problem` has no variable above `largest`.
/// Returns `None` if the support is dense, which means that little of it can go.
pub fn shrink(
    problem: &Problem,
    largest: usize,
    support: &[i32],
    workshop: &mut Workshop,
) -> Result<Option<Vec<i32>>> {
    let space = Space::new(problem, support);
    let mut candidates = space.constrained().to_vec();
    if candidates.len() <= HARMLESS_EXCESS || is_dense(&space, workshop)? {
        return Ok(None);
    }
    // The second copy has a twin of each variable. Assuming `agrees` makes the two equal.
    let twin = |variable: i32| variable + largest as i32;
    let agrees = |variable: i32| twin(twin(variable));
    let mut solver = workshop.neutral_solver()?;
    workshop.load(&mut solver, problem)?;
    workshop.load(&mut solver, &problem.renamed(twin))?;
    for &variable in &candidates {
        solver.add_clause(&[-agrees(variable), variable, -twin(variable)])?;
        solver.add_clause(&[-agrees(variable), -variable, twin(variable)])?;
    }

    let mut budget = WORK_PER_LITERAL * problem.literal_count() as u64;
    let mut dropped = Vec::new();
    while solver.statistics().work < budget
        && let Some(variable) = candidates.pop()
    {
        workshop.report(format_args!("support: {} variables to try", candidates.len() + 1));
        let others = candidates.iter().map(|&other| agrees(other));
        let assumptions = Vec::from_iter([variable, -twin(variable)].into_iter().chain(others));
        solver.limit_conflicts(Some(CONFLICTS_PER_QUERY));
        let before = solver.statistics().work;
        let is_determined = solver.solve(&assumptions)? == Answer::Unsat;
        workshop.poll()?;
        if is_determined {
            dropped.push(variable);
            budget += REWARD * (solver.statistics().work - before);
        }
        solver.add_clause(&[agrees(variable) * if is_determined { -1 } else { 1 }])?;
    }
    workshop.retire(solver);
    dropped.sort_unstable();
    let kept = support.iter().copied().filter(|variable| dropped.binary_search(variable).is_err());
    Ok(Some(kept.collect()))
}

/// Whether a few random assignments of the support include a model, so that little of it can go.
fn is_dense(space: &Space, workshop: &mut Workshop) -> Result<bool> {
    if space.columns.len() > MAX_PROBED {
        return Ok(false);
    }
    // No count has a round 0, so these XORs tell nothing of those that it will use.
    let hash = &mut Hash::new(Generator { seed: 0, round: 0 }, &space.columns);
    let mut solver = workshop.neutral_solver()?;
    space.load(&mut solver, hash, Cell::of(space.columns.len() - HARMLESS_EXCESS), workshop)?;
    solver.limit_conflicts(Some(CONFLICTS_PER_QUERY));
    let answer = solver.solve(&[])?;
    workshop.poll()?;
    workshop.retire(solver);
    Ok(answer == Answer::Sat)
}
