//! The part of a query that the weight searches work on: XORs over the literals of one bound.
//!
//! Each free literal of the bound is a *column*, and is *set* when it is true. A *candidate* is a set
//! of columns that fits the bound and satisfies the rows. It is a relaxation: whatever else the query
//! has is left to `completion.rs`, apart from simple clauses, which are tested here at once.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::conditions::Conditions;
use super::source::{self, Claim, Source};
use crate::detect::Propagation;
use crate::engine::{Constraints, InputXor};
use crate::gf2::sparse;
use crate::proof::{ParityId, Proof};
use crate::search::Query;
use crate::types::{Interrupted, Lit, Value, Var, Xor};

/// An XOR, after the variables that only XORs have were eliminated as far as that is cheap.
#[derive(Clone)]
pub struct Row {
    pub columns: Vec<u32>,
    /// Its free variables outside the bound.
    pub others: Vec<Var>,
    /// Whether the set columns and the true `others` are odd in number.
    pub is_odd: bool,
    /// The assumptions that went into `is_odd`.
    pub assumed: Vec<Lit>,
    pub parity: ParityId,
}

pub struct Problem {
    pub claim: Claim,
    pub source: Source,
    /// The literal of each column, and how many of them may be set.
    pub lits: Vec<Lit>,
    pub room: usize,
    pub rows: Vec<Row>,
    pub conditions: Conditions,
    /// The assumptions and fixed literals that the above rests on. Every derived clause negates them.
    pub premises: Vec<Lit>,
    /// Made for this problem, and to be released with it.
    pub parities: Vec<ParityId>,
}

/// What a variable is to the problem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The column, and its literal.
    Column(u32, Lit),
    /// This literal is true, by unit propagation or by assumption.
    Fixed(Lit),
    Assumed(Lit),
    Other,
}

impl Problem {
    /// `None` if the query has no such part, or one that clause learning refutes at once.
    pub fn new(
        query: &mut Query,
        rng: &mut Rng,
        work: &mut u64,
    ) -> Result<Option<Self>, Interrupted> {
        let Query { constraints, assumptions, proof, callbacks, .. } = query;
        let Constraints { vars, clauses, detector, .. } = constraints;
        let stop = &mut || callbacks.should_stop();
        let is_kept = |clause| !detector.is_canonical(clause);
        let Some(mut formula) = Propagation::new(clauses, vars.len(), is_kept, stop)? else {
            return Ok(None);
        };
        let root = formula.trail.len();
        if !assumptions.iter().all(|&lit| formula.assign(lit)) {
            return Ok(None);
        }
        let xors: Vec<&InputXor> =
            constraints.xors.iter().filter(|x| x.free_switch.is_none()).collect();
        let is_in_xor = xor_variables(&xors, vars.len());
        let Some((claim, source)) =
            source::choose(constraints, &mut formula, root, &is_in_xor, rng, work, stop)?
        else {
            return Ok(None);
        };

        let mut roles = vec![Role::Other; vars.len()];
        for (position, &lit) in formula.trail.iter().enumerate() {
            roles[lit.var().index()] =
                if position < root { Role::Fixed(lit) } else { Role::Assumed(lit) };
        }
        let having = |value: Value| {
            claim
                .lits
                .iter()
                .copied()
                .filter(|&lit| formula.value(lit) == value)
                .collect::<Vec<_>>()
        };
        let (lits, mut premises) = (having(Value::Unassigned), having(Value::True));
        let Some(room) = claim.limit.checked_sub(premises.len()).filter(|&room| room < lits.len())
        else {
            return Ok(None);
        };
        premises.extend(claim.condition);
        lits.iter()
            .zip(0..)
            .for_each(|(&lit, column)| roles[lit.var().index()] = Role::Column(column, lit));

        let simple = simple_clauses(constraints, &formula, &roles, &is_in_xor);
        let mut is_removable: Vec<bool> = roles.iter().map(|&role| role == Role::Other).collect();
        for lit in simple.iter().flat_map(|&clause| clauses.get(clause)) {
            is_removable[lit.var().index()] = false;
        }
        let equations = xors
            .iter()
            .map(|input| (input.xor.vars.iter().map(|var| var.0).collect(), input.xor.rhs));
        let reduced = sparse::eliminate(equations, &is_removable, stop)?;
        let mut parities = Vec::new();
        let rows = make_rows(&xors, reduced, &roles, proof, &mut parities);
        premises.extend(rows.iter().flat_map(|row| &row.assumed));
        let conditions =
            Conditions::new(constraints, &simple, &roles, &rows, lits.len(), &mut premises);
        premises.sort_unstable();
        premises.dedup();
        let mut problem = Self { claim, source, lits, room, rows, conditions, premises, parities };
        if problem.checks().any(|row| row.columns.is_empty() && row.is_odd) {
            problem.release(proof);
            return Ok(None);
        }
        Ok(Some(problem))
    }

    /// The rows over columns alone.
    pub fn checks(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.others.is_empty())
    }

    /// The clause that the premises and the columns `set` are not all true.
    pub fn exclusion(&self, set: impl Iterator<Item = u32>, clause: &mut Vec<Lit>) {
        clause.clear();
        clause.extend(set.map(|column| !self.lits[column as usize]));
        clause.extend(self.premises.iter().map(|&premise| !premise));
    }

    pub fn release(&mut self, proof: &mut Proof) {
        self.parities
            .drain(..)
            .rev()
            .filter(|&parity| parity != ParityId::NONE)
            .for_each(|parity| proof.release(parity));
    }
}

/// Counters have equivalences of their own, so one counts only if it is tied to a longer XOR.
fn xor_variables(xors: &[&InputXor], variables: usize) -> Vec<bool> {
    let mut is_in_xor = vec![false; variables];
    let is_long = |input: &InputXor| input.xor.vars.len() > 2 || input.native_line.is_some();
    for is_first_pass in [true, false] {
        for input in xors.iter().filter(|input| is_long(input) == is_first_pass) {
            if is_first_pass || input.xor.vars.iter().any(|var| is_in_xor[var.index()]) {
                input.xor.vars.iter().for_each(|var| is_in_xor[var.index()] = true);
            }
        }
    }
    is_in_xor
}

/// The open clauses whose free variables are all columns or in XORs.
fn simple_clauses(
    constraints: &Constraints,
    formula: &Propagation,
    roles: &[Role],
    is_in_xor: &[bool],
) -> Vec<usize> {
    let is_simple = |lit: &Lit| {
        formula.value(*lit) != Value::True
            && (roles[lit.var().index()] != Role::Other || is_in_xor[lit.var().index()])
    };
    let Constraints { clauses, detector, .. } = constraints;
    (0..clauses.len())
        .filter(|&clause| {
            !detector.is_absorbed(clause) && clauses.get(clause).iter().all(is_simple)
        })
        .collect()
}

fn make_rows(
    xors: &[&InputXor],
    reduced: sparse::Reduced,
    roles: &[Role],
    proof: &mut Proof,
    owned: &mut Vec<ParityId>,
) -> Vec<Row> {
    let mut by_origin: Vec<ParityId> = xors.iter().map(|input| input.parity).collect();
    for origins in &reduced.sums {
        by_origin.push(proof.sum(origins.iter().map(|&origin| by_origin[origin as usize])));
    }
    owned.extend(&by_origin[xors.len()..]);
    let mut units = FxHashMap::default();
    let make_row = |equation: sparse::Row| {
        let (parity, is_odd) = (by_origin[equation.origin as usize], equation.rhs);
        let mut row = Row { columns: vec![], others: vec![], is_odd, assumed: vec![], parity };
        let mut parts = Vec::new();
        for var in equation.columns.into_iter().map(Var) {
            match roles[var.index()] {
                Role::Other => row.others.push(var),
                Role::Column(column, lit) => {
                    row.columns.push(column);
                    row.is_odd ^= !lit.is_positive();
                }
                Role::Assumed(lit) => {
                    row.assumed.push(lit);
                    row.is_odd ^= lit.is_positive();
                }
                Role::Fixed(lit) => {
                    row.is_odd ^= lit.is_positive();
                    parts.push(*units.entry(var).or_insert_with(|| {
                        owned.push(
                            proof.encoded_parity(&Xor { vars: vec![var], rhs: lit.is_positive() }),
                        );
                        owned[owned.len() - 1]
                    }));
                }
            }
        }
        if !parts.is_empty() {
            row.parity = proof.sum(parts.into_iter().chain([parity]));
            owned.push(row.parity);
        }
        row
    };
    reduced.rows.into_iter().map(make_row).collect()
}
