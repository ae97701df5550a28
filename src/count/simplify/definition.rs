//! Finds the clauses of a variable that define it. Eliminating the variable then needs only the
//! resolvents of a defining clause with one that is not, because those imply all the others.

use super::database::Database;
use crate::types::{Lit, Var};

/// The clauses of a gate with the output `var`, or none. `sides` has the clauses in which `var` is true,
/// and those in which it is false.
pub fn find(database: &Database, var: Var, sides: &[Vec<u32>; 2]) -> Vec<u32> {
    let [positive, negative] = sides;
    let gate = conjunction(database, var, positive, negative)
        .or_else(|| conjunction(database, var, negative, positive))
        .or_else(|| choice(database, var, positive, negative));
    gate.unwrap_or_default()
}

/// The other literals of a clause, if it has exactly `N`.
fn others<const N: usize>(database: &Database, index: u32, var: Var) -> Option<[Lit; N]> {
    let clause = database.clause(index);
    let mut others = clause.iter().copied().filter(|lit| lit.var() != var);
    (clause.len() == N + 1).then(|| std::array::from_fn(|_| others.next().expect("counted")))
}

/// Finds an AND gate or an equivalence. It has one clause of `long`, and for each other literal of that
/// clause, a binary clause of `short` with its negation.
fn conjunction(database: &Database, var: Var, long: &[u32], short: &[u32]) -> Option<Vec<u32>> {
    let binary =
        |lit: Lit| short.iter().copied().find(|&c| others(database, c, var) == Some([!lit]));
    long.iter().find_map(|&index| {
        let inputs = database.clause(index).iter().filter(|lit| lit.var() != var);
        inputs.map(|&lit| binary(lit)).chain([Some(index)]).collect()
    })
}

/// An if-then-else gate, of which an XOR of two inputs is a case.
fn choice(database: &Database, var: Var, positive: &[u32], negative: &[u32]) -> Option<Vec<u32>> {
    // Each says that the output equals some literal, under a condition.
    let mut cases: Vec<(Lit, [u32; 2])> = Vec::new();
    for &index in positive {
        let Some([a, b]) = others(database, index, var) else { continue };
        for (condition, opposite) in [(a, [a, !b]), (b, [!a, b])] {
            let is_partner = |&&other: &&u32| others(database, other, var) == Some(opposite);
            let Some(&partner) = negative.iter().find(is_partner) else { continue };
            if let Some((_, clauses)) = cases.iter().find(|(other, _)| *other == !condition) {
                return Some([*clauses, [index, partner]].concat());
            }
            cases.push((condition, [index, partner]));
        }
    }
    None
}
