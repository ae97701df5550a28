//! Shows that cubes which were refuted one by one leave no model.

use crate::engine::{Constraints, Formula};
use crate::proof::{ConstraintId, Proof};
use crate::schedule::tuning::Tuning;
use crate::search::{Callbacks, Cdcl, Outcome, Query, Strategy, Turn};
use crate::types::{Interrupted, Lit, Options, Result};

/// A program that makes cubes leaves out those that it has refuted itself. Refuting them again may take
/// this many conflicts, and as many more for each cube.
const CONFLICTS: u64 = 20_000;
const CONFLICTS_PER_CUBE: u64 = 100;

/// Whether `lemmas`, which are clauses in the proof, refute the formula: by themselves, or with it in a
/// short search. If so, the empty clause is in the proof. Either way, they may be deleted from it.
pub fn refute_by_cover(
    formula: &mut Formula,
    lemmas: &[(Vec<Lit>, ConstraintId)],
    user: &mut Callbacks,
) -> Result<bool> {
    let Formula { constraints, proof, options, .. } = formula;
    let with_lemmas = |mut constraints: Constraints| {
        for (clause, id) in lemmas {
            constraints.push_clause(clause, *id);
        }
        constraints
    };
    let alone =
        with_lemmas(Constraints { vars: constraints.vars.clone(), ..Constraints::default() });
    // The first try writes no proof, since a search that fails would delete the lemmas from it.
    if refutes(&alone, u64::MAX, &mut Proof::default(), options, user)? {
        if !proof.is_on() {
            return Ok(true);
        }
        return refutes(&alone, u64::MAX, proof, options, user);
    }
    let max_conflicts = CONFLICTS + CONFLICTS_PER_CUBE * lemmas.len() as u64;
    refutes(&with_lemmas(constraints.without_redundancy()), max_conflicts, proof, options, user)
}

fn refutes(
    constraints: &Constraints,
    max_conflicts: u64,
    proof: &mut Proof,
    options: &Options,
    user: &mut Callbacks,
) -> Result<bool> {
    let mut search = Cdcl::forced(options);
    let callbacks = &mut Callbacks::default();
    callbacks.start_query(u64::MAX);
    let query = &mut Query { constraints, assumptions: &[], proof, callbacks, number: 1 };
    while query.callbacks.conflicts() < max_conflicts {
        if user.is_terminated() {
            return Err(Interrupted.into());
        }
        search.bid(query)?;
        match search.run(query, Tuning::of(options).min_turn)? {
            Turn::Answered(Outcome::Unsat { .. }) => return Ok(true),
            Turn::Answered(Outcome::Sat(_)) => break,
            Turn::Unfinished | Turn::Found(_) => {}
        }
    }
    search.retire(proof);
    Ok(false)
}
