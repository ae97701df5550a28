//! Writes a projection as a query of its own, all of whose constraints are derived in the proof.
//!
//! A merged column gets a helper variable, defined as the parity of its members. Adding those definitions to a
//! row replaces the members by it. And it is true only if one of them is, which carries the bound over.

use std::sync::Arc;

use super::matrix::Demand;
use super::projection::Projection;
use crate::engine::{Constraints, InputBound};
use crate::proof::{ConstraintId, HelperNames, ParityId, Proof};
use crate::search::division::StandIn;
use crate::search::query::Query;
use crate::search::weight::problem::Problem;
use crate::types::{Bound, Lit, Term, Xor};

/// A merged column.
struct Column {
    lit: Lit,
    /// The XOR of its variable and its members. `None` if it has one member, whose literal it keeps.
    definition: Option<ParityId>,
}

pub struct Merged {
    pub stand_in: Arc<StandIn>,
    lits: Vec<Lit>,
    names: HelperNames,
    /// What it has in the proof.
    parities: Vec<ParityId>,
    bound: ConstraintId,
}

impl Merged {
    /// The budget of `problem` must be in the proof. `goal` is the place of that clause, if there is one. Returns
    /// `None` if the weights of the bound would not fit.
    pub fn new(
        problem: &Problem,
        projection: &Projection,
        goal: Option<usize>,
        query: &mut Query,
    ) -> Option<Self> {
        let costs = &projection.matrix.costs;
        // The bound holds only with the premises. So each weighs enough that without it, all columns would fit.
        let total: u64 = costs.iter().map(|&cost| u64::from(cost)).sum();
        let premises_weight = total.checked_mul(problem.premises.len() as u64)?;
        let limit = i64::try_from(premises_weight).ok()?.checked_add(problem.budget.room.into())?;

        let proof = &mut *query.proof;
        let mut constraints =
            Constraints { vars: query.constraints.vars.clone(), ..Constraints::default() };
        let helpers = projection.members.iter().filter(|members| members.len() > 1).count();
        let names =
            proof.veripb().map(|writer| writer.reserve_helpers(helpers)).unwrap_or_default();
        enter(names, proof);
        let columns = define_columns(problem, projection, names, &mut constraints, proof);
        let mut parities = Vec::from_iter(columns.iter().filter_map(|column| column.definition));
        parities.extend(add_rows(problem, projection, &columns, &mut constraints, proof));
        if let Some(goal) = goal {
            let original = query.constraints;
            constraints.push_clause(original.clauses.get(goal), original.clause_id(goal));
        }

        let lits = Vec::from_iter(columns.iter().map(|column| column.lit));
        let mut terms =
            Vec::from_iter(lits.iter().zip(costs).map(|(&lit, &cost)| (lit, cost.into())));
        terms.extend(problem.premises.iter().map(|&premise| (premise, total)));
        terms.retain(|&(_, weight)| weight > 0);
        terms.sort_unstable();
        let id = derive_bound(problem, projection, &columns, proof);
        constraints.bounds.push(InputBound { bound: Bound { terms, limit }, id });
        let stand_in = Arc::new(StandIn { constraints, assumptions: problem.premises.clone() });
        Some(Self { stand_in, lits, names, parities, bound: id })
    }

    /// Gives the helpers their names in the proof. Other searches do that for theirs, so call it in each turn.
    pub fn enter(&self, proof: &mut Proof) {
        enter(self.names, proof);
    }

    /// The merged columns that are set in a model of the stand-in.
    pub fn set_in(&self, model: &[bool]) -> Vec<u32> {
        (0..self.lits.len() as u32)
            .filter(|&merged| self.lits[merged as usize].is_true_in(model))
            .collect()
    }

    pub fn release(self, proof: &mut Proof) {
        proof.delete(self.bound);
        for parity in self.parities.into_iter().rev() {
            proof.release(parity);
        }
    }
}

fn enter(names: HelperNames, proof: &mut Proof) {
    if let Some(writer) = proof.veripb() {
        writer.use_helpers(names);
    }
}

fn member_literals<'a>(problem: &'a Problem, members: &'a [u32]) -> impl Iterator<Item = Lit> + 'a {
    members.iter().map(|&member| problem.lits[member as usize])
}

fn define_columns(
    problem: &Problem,
    projection: &Projection,
    names: HelperNames,
    constraints: &mut Constraints,
    proof: &mut Proof,
) -> Vec<Column> {
    let first_helper = constraints.vars.len();
    let mut columns = Vec::new();
    for members in projection.members.iter() {
        if let [only] = *members {
            columns.push(Column { lit: problem.lits[only as usize], definition: None });
            continue;
        }
        let helper = constraints.vars.add_helper();
        constraints.vars.set_name(helper, names.name(helper.index() - first_helper));
        let vars = Vec::from_iter(member_literals(problem, members).map(Lit::var));
        let negations = member_literals(problem, members).filter(|lit| !lit.is_positive()).count();
        let definition = Some(proof.define_parity(&vars, helper));
        columns.push(Column { lit: helper.lit(negations % 2 == 1), definition });
    }
    columns
}

/// Returns the parities of the new rows.
fn add_rows(
    problem: &Problem,
    projection: &Projection,
    columns: &[Column],
    constraints: &mut Constraints,
    proof: &mut Proof,
) -> Vec<ParityId> {
    let matrix = &projection.matrix;
    let mut parities = Vec::new();
    for ((merged, row), &demand) in matrix.rows().iter().zip(&problem.rows).zip(&matrix.demands) {
        if demand == Demand::Nothing || demand == Demand::Even && merged.is_empty() {
            continue;
        }
        let columns = || merged.iter().map(|&merged| &columns[merged as usize]);
        let mut lits = Vec::from_iter(columns().map(|column| column.lit));
        lits.extend(row.others.iter().map(|other| other.lit(true)));
        lits.extend(row.assumed.iter().map(|&lit| !lit));
        let parity =
            proof.sum(columns().filter_map(|column| column.definition).chain([row.parity]));
        constraints.push_native(Xor::from_literals(&lits, row.is_odd), parity);
        parities.push(parity);
    }
    parities
}

/// Adds to the budget, for each helper and times its cost, the clause that it is false or a member is set. What
/// is left of the members' costs is weakened away.
fn derive_bound(
    problem: &Problem,
    projection: &Projection,
    columns: &[Column],
    proof: &mut Proof,
) -> ConstraintId {
    if !proof.is_on() {
        return ConstraintId::NONE;
    }
    let mut terms = vec![(problem.bound, 1)];
    let mut left = problem.budget.costs.clone();
    let merged = columns.iter().zip(projection.members.iter()).zip(&projection.matrix.costs);
    for ((column, members), &cost) in merged {
        for &member in members {
            left[member as usize] -= cost;
        }
        if let Some(definition) = column.definition.filter(|_| cost > 0) {
            let clause = Vec::from_iter(member_literals(problem, members).chain([!column.lit]));
            terms.push((proof.parity_clause(&[definition], &clause), cost.into()));
        }
    }
    let unused = problem.lits.iter().zip(left).filter(|&(_, cost)| cost > 0);
    let axioms: Vec<Term> = unused.map(|(&lit, cost)| (lit, cost.into())).collect();
    let id = proof.veripb().expect("only VeriPB proofs can count").combine_all(&terms, &axioms, 1);
    for &(clause, _) in &terms[1..] {
        proof.delete(clause);
    }
    id
}
