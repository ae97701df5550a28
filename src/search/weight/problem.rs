//! The part of a query that the weight searches work on: XORs over the literals of one bound.
//!
//! Each free literal of the bound is a *column*, and is *set* when it is true. A *candidate* is a set
//! of columns that fits the bound and satisfies the rows. It is a relaxation: whatever else the query
//! has is left to `completion.rs`, apart from simple clauses, which are tested here at once.

use fastrand::Rng;

use super::budget::Budget;
use super::conditions::Conditions;
use super::row::{Role, Row, make_rows};
use super::source::{self, Claim, Derived, Source};
use crate::detect::Propagation;
use crate::engine::{Constraints, InputXor};
use crate::gf2::sparse;
use crate::proof::{ConstraintId, ParityId, Proof};
use crate::search::query::{Outcome, Query};
use crate::types::{Interrupted, Lit, Options, ProofFormat, Term, Value};

pub struct Problem {
    pub claim: Claim,
    pub source: Source,
    /// The literal of each column.
    pub lits: Vec<Lit>,
    pub budget: Budget,
    pub rows: Vec<Row>,
    pub conditions: Conditions,
    /// The assumptions and fixed literals that the above rests on. Every derived clause negates them.
    pub premises: Vec<Lit>,
    /// The parities that were noted in the proof for this problem. They are released with it.
    pub parities: Vec<ParityId>,
    /// The literals that are fixed or assumed.
    pub assigned: Vec<Lit>,
    /// The variables that were eliminated from the XORs, each with its equation. The last is solved first.
    pub definitions: Vec<(u32, sparse::Row)>,
    /// What the proof must take off the claim's weights, to leave multiples of the costs.
    excess: Vec<Term>,
    /// The budget in the proof, once that is derived.
    pub bound: ConstraintId,
}

impl Problem {
    /// Returns `None` if the query has no XORs under a bound, or if they are so plainly contradictory that
    /// clause learning refutes them at once.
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
        for &lit in assumptions.iter() {
            if !formula.assign(lit) {
                return Ok(None);
            }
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
        let having = |value: Value| -> Vec<Term> {
            claim.terms.iter().copied().filter(|&(lit, _)| formula.value(lit) == value).collect()
        };
        let columns = having(Value::Unassigned);
        let Some(room) = claim.limit.checked_sub(claim.true_weight(&formula)) else {
            return Ok(None);
        };
        if room >= columns.iter().map(|&(_, weight)| weight).sum() {
            // Every choice of columns fits, so the bound says nothing.
            return Ok(None);
        }
        let budget = Budget::new(&columns, room);
        let mut excess = having(Value::False);
        for (&(lit, weight), &cost) in columns.iter().zip(&budget.costs) {
            let rest = weight - u64::from(cost) * budget.divisor;
            excess.extend((rest > 0).then_some((lit, rest)));
        }
        let lits = Vec::from_iter(columns.iter().map(|&(lit, _)| lit));
        let mut premises = Vec::from_iter(having(Value::True).iter().map(|&(lit, _)| lit));
        premises.extend(claim.condition);
        for (&lit, column) in lits.iter().zip(0..) {
            roles[lit.var().index()] = Role::Column(column, lit);
        }

        let simple = simple_clauses(constraints, &formula, &roles, &is_in_xor);
        let mut is_removable: Vec<bool> = roles.iter().map(|&role| role == Role::Other).collect();
        for lit in simple.iter().flat_map(|&clause| clauses.get(clause)) {
            is_removable[lit.var().index()] = false;
        }
        let equations = xors
            .iter()
            .map(|input| (input.xor.vars.iter().map(|var| var.0).collect(), input.xor.rhs));
        let mut reduced = sparse::eliminate(equations, &is_removable, stop)?;
        let definitions = std::mem::take(&mut reduced.definitions);
        let mut parities = Vec::new();
        let rows = make_rows(&xors, reduced, &roles, proof, &mut parities);
        premises.extend(rows.iter().flat_map(|row| &row.assumed));
        let conditions =
            Conditions::new(constraints, &simple, &roles, &rows, lits.len(), &mut premises);
        premises.sort_unstable();
        premises.dedup();
        let mut problem = Self {
            claim,
            source,
            lits,
            budget,
            rows,
            conditions,
            premises,
            parities,
            assigned: formula.trail,
            definitions,
            excess,
            bound: ConstraintId::NONE,
        };
        if problem.checks().any(|row| row.columns.is_empty() && row.is_odd) {
            problem.release(proof);
            return Ok(None);
        }
        Ok(Some(problem))
    }

    /// A refutation counts the bits that are set, which DRAT cannot express. This goes by the option, and not by
    /// whether a proof is written, since a proof must not change the search.
    pub fn can_be_refuted(&self, options: &Options) -> bool {
        !matches!(self.source, Source::Guess) && options.proof_format() == ProofFormat::VeriPb
    }

    /// The rows over columns alone.
    pub fn checks(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.others.is_empty())
    }

    /// Fills `clause` with the clause that the premises and the columns `set` are not all true.
    pub fn exclusion(&self, set: impl Iterator<Item = u32>, clause: &mut Vec<Lit>) {
        clause.clear();
        clause.extend(set.map(|column| !self.lits[column as usize]));
        clause.extend(self.premises.iter().map(|&premise| !premise));
    }

    /// Returns the constraint which says that, with the premises, the set columns fit the budget.
    pub fn derive_bound(&mut self, derived: &mut Derived, query: &mut Query) -> ConstraintId {
        if self.bound == ConstraintId::NONE {
            let claim = derived.id(&self.claim, &self.source, query.constraints, query.proof);
            if let Some(writer) = query.proof.veripb() {
                self.bound = writer.combine_all(&[(claim, 1)], &self.excess, self.budget.divisor);
            }
        }
        self.bound
    }

    /// Derives from that constraint that at most [`Budget::max_set`] columns are set. No column may be free of cost.
    pub fn derive_count(&self, proof: &mut Proof) -> ConstraintId {
        let Some(writer) = proof.veripb() else { return ConstraintId::NONE };
        let least = self.budget.least_cost;
        let dearer = self.lits.iter().zip(&self.budget.costs).filter(|(_, cost)| **cost > least);
        let excess = Vec::from_iter(dearer.map(|(&lit, &cost)| (lit, u64::from(cost - least))));
        writer.combine_all(&[(self.bound, 1)], &excess, least.into())
    }

    /// The outcome for `id`, which says that the premises are not all true. Those that are no assumptions follow
    /// from the input by unit propagation, which the checker does when it has no hints.
    pub fn refutation(&self, id: ConstraintId, query: &mut Query) -> Outcome {
        let mut premises = self.premises.clone();
        premises.sort_unstable();
        let is_premise = |lit: &&_| premises.binary_search(lit).is_ok();
        let failed: Vec<_> = query.assumptions.iter().filter(is_premise).copied().collect();
        if failed.is_empty() {
            query.proof.derive(&[], &[]);
        }
        Outcome::Unsat { failed, hints: Vec::new(), spent: vec![id] }
    }

    pub fn release(&mut self, proof: &mut Proof) {
        proof.delete(std::mem::take(&mut self.bound));
        for parity in self.parities.drain(..).rev() {
            if parity != ParityId::NONE {
                proof.release(parity);
            }
        }
    }
}

/// Marks the variables that occur in XORs. The clauses of a cardinality encoding contain equivalences,
/// which are recovered as XORs too. So such a short XOR counts only if it shares a variable with one that
/// counts already.
fn xor_variables(xors: &[&InputXor], variables: usize) -> Vec<bool> {
    let mut is_in_xor = vec![false; variables];
    let is_long = |input: &InputXor| input.xor.vars.len() > 2 || input.native_line.is_some();
    for input in xors.iter().filter(|input| is_long(input)) {
        for var in &input.xor.vars {
            is_in_xor[var.index()] = true;
        }
    }
    for input in xors.iter().filter(|input| !is_long(input)) {
        if input.xor.vars.iter().any(|var| is_in_xor[var.index()]) {
            for var in &input.xor.vars {
                is_in_xor[var.index()] = true;
            }
        }
    }
    is_in_xor
}

/// The clauses that are not yet satisfied, and whose free variables are all columns or in XORs.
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
