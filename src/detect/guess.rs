//! Guesses the weight bound that clauses encode, by trying inputs and propagating.
//!
//! This works for encodings of unknown shape, such as sorting networks, but proves nothing. So a guess
//! only says where to look for a model.

use fastrand::Rng;

use super::propagation::Propagation;
use crate::types::{Lit, Partition};

/// Returns literals of the variables that `is_input`, and how many of them can be true, which is fewer
/// than half. `formula` is left as it was. If propagation shows no limit, `search` may be asked whether
/// the clauses have a model in which given literals are true.
pub fn guess_bound(
    formula: &mut Propagation,
    is_input: &[bool],
    rng: &mut Rng,
    search: &mut dyn FnMut(&[Lit]) -> bool,
) -> Option<(Vec<Lit>, usize)> {
    let inputs = largest_circuit(formula, is_input);
    // An encoding that only propagates from the inputs to the count has the counted literals negated in
    // its clauses. One that propagates both ways has both signs equally often, so both are tried.
    let uses = |lit: Lit| formula.clauses_with(!lit).len();
    let counted = |tie: bool| {
        let count = |&lit: &Lit| {
            lit.negated_if(if uses(lit) == uses(!lit) { tie } else { uses(lit) < uses(!lit) })
        };
        inputs.iter().map(count).collect::<Vec<Lit>>()
    };
    let mut choices = vec![counted(false), counted(true)];
    choices.dedup();
    // A search takes far longer to set up than propagation. So it is tried only if most inputs occur with
    // one sign alone, which is not so in an ordinary circuit.
    let is_one_way = 2 * choices[0].iter().filter(|&&lit| uses(!lit) == 0).count() > inputs.len();

    let propagate = &mut |lits: &[Lit]| {
        let start = formula.trail.len();
        let is_allowed = formula.assume(lits.iter().copied());
        formula.undo(start);
        is_allowed
    };
    for lits in &choices {
        if let Some(bound) = find_limit(lits, rng, propagate) {
            return Some(bound);
        }
    }
    if is_one_way { find_limit(&choices[0], rng, search) } else { None }
}

/// The free inputs, as positive literals, of the part of the formula that has the most. Parts are
/// joined by the clauses that have a variable other than inputs.
fn largest_circuit(formula: &Propagation, is_input: &[bool]) -> Vec<Lit> {
    let mut partition = Partition::default();
    partition.grow(formula.variables());
    let is_free = |lit: &&Lit| !formula.is_assigned(lit.var());
    let positive = (0..formula.variables() as u32).map(|var| Lit(2 * var));
    for inner in positive.clone().filter(|lit| !is_input[lit.var().index()] && is_free(&lit)) {
        for &clause in formula.clauses_with(inner).iter().chain(formula.clauses_with(!inner)) {
            let lits = formula.clauses.get(clause as usize);
            // Each clause is read once, for its first inner variable.
            let first_inner = lits.iter().filter(is_free).find(|lit| !is_input[lit.var().index()]);
            if first_inner.is_some_and(|lit| lit.var() == inner.var()) {
                for lit in lits.iter().filter(is_free) {
                    partition.join(lit.var().0, inner.var().0);
                }
            }
        }
    }
    let inputs = positive.filter(|lit| is_input[lit.var().index()] && is_free(&lit));
    let mut rooted: Vec<(u32, Lit)> =
        inputs.map(|lit| (partition.find(lit.var().0), lit)).collect();
    rooted.sort_unstable();
    let largest = rooted.chunk_by(|a, b| a.0 == b.0).max_by_key(|part| part.len());
    largest.into_iter().flatten().map(|&(_, lit)| lit).collect()
}

/// Finds by bisection how many of `sorted` can be true together, and returns them with that number.
fn find_limit(
    sorted: &[Lit],
    rng: &mut Rng,
    is_possible: &mut dyn FnMut(&[Lit]) -> bool,
) -> Option<(Vec<Lit>, usize)> {
    // Whether the first `count` can be true; with `is_exact`, while the rest are false.
    let mut allows = |lits: &[Lit], count: usize, is_exact: bool| {
        let rest = lits[count..].iter().filter(|_| is_exact).map(|&lit| !lit);
        is_possible(&Vec::from_iter(lits[..count].iter().copied().chain(rest)))
    };
    let lits = &mut sorted.to_vec()[..];
    rng.shuffle(lits);
    let mut refused = lits.len().div_ceil(2);
    if refused < 2 || allows(lits, refused, true) {
        return None;
    }
    // "Exactly k" refuses too few true inputs as well, but only once the rest are false. An adder
    // refuses nothing before that.
    let is_exact = allows(lits, refused, false);
    let mut allowed = 0;
    while allowed + 1 < refused {
        let middle = allowed.midpoint(refused);
        if allows(lits, middle, is_exact) {
            allowed = middle;
        } else {
            refused = middle;
        }
    }
    if allowed == 0 {
        return None;
    }
    // A true bound gives the same limit whichever inputs are tried, and other circuits hardly ever do.
    for _ in 0..3 {
        rng.shuffle(lits);
        if !allows(lits, allowed, true) || allows(lits, allowed + 1, true) {
            return None;
        }
    }
    Some((sorted.to_vec(), allowed))
}
