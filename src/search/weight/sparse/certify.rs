//! The proof of the search on violated rows.
//!
//! A violated row is a clause. Adding those, each times its weight, to the bound gives an inequality that
//! refutes a heavy node, or excludes the useless columns of another. Each node must leave its parent a reason
//! why its last column is excluded, and takes the cheapest of these:
//! - Constraints that are there already, such as an ancestor's inequality and a row.
//! - For a leaf, its own inequality, which propagates that the column is false.
//! - For the last child on a row, its hints. The row sets that child, so they carry on the parent's.
//! - The clause that its set columns are not all true.

use super::costs::Costs;
use super::exclusions::Exclusions;
use super::state::State;
use crate::proof::{ConstraintId, Fingerprint, Memo, Proof};
use crate::search::weight::completion::Rejection;
use crate::search::weight::problem::Problem;
use crate::types::Lit;

/// What closes a node, once the columns that it branches on are excluded.
pub enum Obstacle {
    /// The violated rows weigh more than the room.
    Weight,
    Row(u32),
    Condition(usize),
    Rejection(Rejection),
}

/// What the hints of a node do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    /// They reach a conflict once all its columns are set.
    Conflict,
    /// They propagate at its parent that its last column is false. There is at most one step, which was
    /// present already or was derived for this.
    Present,
    Derived,
}

pub struct Node<'a> {
    pub obstacle: Obstacle,
    pub children: &'a [u32],
    /// Whether it is the last child of a node that branches on a row.
    pub is_forced: bool,
}

#[derive(Default)]
pub struct Certifier {
    /// The place in the problem's rows of each check.
    checks: Vec<u32>,
    bound: ConstraintId,
    scaled_bound: ConstraintId,
    exclusions: Exclusions,
    costs: Costs,
    /// The clauses of recent violated rows; the same few come up all the time.
    row_clauses: Memo<ConstraintId>,
    is_set: Vec<bool>,
    /// The hints of the current node, which follow the exclusions that it cites.
    steps: Vec<ConstraintId>,
    hints: Vec<ConstraintId>,
    /// The hints of the forced child that was closed last.
    carried: Vec<ConstraintId>,
    spent: Vec<ConstraintId>,
    /// Row clauses that have lost their place in `row_clauses`, though an exclusion may still need them.
    displaced: Vec<ConstraintId>,
    clause: Vec<Lit>,
    weights: Vec<(u32, u32)>,
    terms: Vec<(ConstraintId, u32)>,
    overloaded: Vec<u32>,
}

impl Certifier {
    pub fn new(problem: &Problem, scale: u32) -> Self {
        let checks = problem.rows.iter().zip(0..).filter(|(row, _)| row.others.is_empty());
        Self {
            checks: checks.map(|(_, index)| index).collect(),
            bound: ConstraintId::NONE,
            scaled_bound: ConstraintId::NONE,
            exclusions: Exclusions::new(problem.lits.len()),
            costs: Costs::new(&problem.budget.costs, scale),
            is_set: vec![false; problem.lits.len()],
            ..Self::default()
        }
    }

    pub fn prepare(&mut self, bound: ConstraintId, scale: u32, proof: &mut Proof) {
        if self.bound == bound {
            return;
        }
        self.bound = bound;
        if let Some(writer) = proof.veripb() {
            self.scaled_bound = writer.add_up([(bound, scale)]);
        }
    }

    /// Makes sure that an inequality excludes the free columns of `row` that are not among `children`.
    pub fn open(
        &mut self,
        state: &mut State,
        row: u32,
        children: &[u32],
        problem: &Problem,
        proof: &mut Proof,
    ) {
        let left = self.costs.budget(state).map_or(i64::MAX, |budget| budget.now);
        let is_affordable =
            |&&column: &&u32| state.is_free(column) && self.costs.of(column) <= left;
        let mut affordable = state.columns(row).iter().filter(is_affordable);
        if children.is_empty() || affordable.all(|column| children.contains(column)) {
            return;
        }
        self.mark_set(state, true);
        let inequality = self.derive_inequality(state, None, problem, proof);
        self.mark_set(state, false);
        let place = self.exclusions.push(None, inequality, true);
        self.costs.push(place, &self.weights, state);
    }

    /// Closes the current node, whose children are closed and still excluded. For the root, this returns
    /// the clause that the premises are not all true.
    pub fn close(
        &mut self,
        state: &mut State,
        Node { obstacle, children, is_forced }: Node,
        problem: &Problem,
        proof: &mut Proof,
    ) -> ConstraintId {
        self.steps.clear();
        self.mark_set(state, true);
        let reason = self.explain(state, obstacle, children, problem, proof);
        self.mark_set(state, false);

        let last = state.set().last().copied();
        let mut id = ConstraintId::NONE;
        if reason != Reason::Conflict && last.is_some() {
            let step = self.steps.pop().unwrap_or_default();
            self.exclusions.push(last, step, reason == Reason::Derived);
        } else {
            if reason == Reason::Derived {
                self.spent.extend(&self.steps);
            }
            self.gather_hints(state, children.len());
            if is_forced {
                std::mem::swap(&mut self.hints, &mut self.carried);
                return id;
            }
            problem.exclusion(state.set().iter().copied(), &mut self.clause);
            id = proof.derive(&self.clause, &self.hints);
            if last.is_some() {
                self.exclusions.push(last, id, true);
            }
        }
        self.delete_spent(proof);
        id
    }

    fn mark_set(&mut self, state: &State, is_set: bool) {
        for &column in state.set() {
            self.is_set[column as usize] = is_set;
        }
    }

    /// Fills the hints of the current node, and takes back the exclusions that end with it.
    fn gather_hints(&mut self, state: &State, children: usize) {
        self.hints.clear();
        self.exclusions.take_cited(&mut self.hints);
        self.hints.extend(&self.steps);
        let excluded = children - usize::from(!self.carried.is_empty());
        self.hints.append(&mut self.carried);
        let inequalities = usize::from(self.costs.pop(state));
        self.exclusions.pop(excluded + inequalities, &mut self.spent);
    }

    fn delete_spent(&mut self, proof: &mut Proof) {
        for spent in self.spent.drain(..) {
            proof.delete(spent);
        }
        for clause in self.displaced.drain(..) {
            self.exclusions.dispose_of(clause, proof);
        }
    }

    /// Cites the exclusions and fills `steps`, so that together they refute the current node.
    fn explain(
        &mut self,
        state: &mut State,
        obstacle: Obstacle,
        children: &[u32],
        problem: &Problem,
        proof: &mut Proof,
    ) -> Reason {
        match obstacle {
            Obstacle::Weight => return self.explain_leaf(state, None, problem, proof),
            Obstacle::Row(row) if children.is_empty() => {
                return self.explain_leaf(state, Some(row), problem, proof);
            }
            Obstacle::Row(row) => self.cite_row(state, row, problem, proof),
            Obstacle::Condition(condition) => {
                self.cite_unset(state, problem.conditions.columns(condition));
                problem.conditions.cite(condition, &mut self.steps, proof);
            }
            Obstacle::Rejection(rejection) => {
                self.cite_unset(state, rejection.columns.into_iter());
                self.steps.push(rejection.id);
                self.spent.push(rejection.id);
            }
        }
        Reason::Conflict
    }

    /// Explains a node that is too heavy, or where the row `useless` has no useful column.
    fn explain_leaf(
        &mut self,
        state: &mut State,
        useless: Option<u32>,
        problem: &Problem,
        proof: &mut Proof,
    ) -> Reason {
        let budget = self.costs.budget(state);
        if let Some(budget) = budget.filter(|budget| budget.now < 0) {
            self.exclusions.cite_place(budget.place);
            return Reason::Present;
        }
        let (row, cost) = self.costs.dearest_row(state).expect("a row is violated");
        // Without an inequality, only a row that has no free column costs too much.
        let [now, before] = budget.map_or([i64::MAX - 1; 2], |budget| [budget.now, budget.before]);
        if cost > now {
            self.cite_row(state, row, problem, proof);
            return if cost > before { Reason::Present } else { Reason::Conflict };
        }
        let inequality = self.derive_inequality(state, useless, problem, proof);
        self.steps.push(inequality);
        Reason::Derived
    }

    /// Cites why those of `columns` that are not set are false: they are excluded, or do not fit the room.
    fn cite_unset(&mut self, state: &State, columns: impl Iterator<Item = u32>) {
        if state.has_room() {
            self.exclusions.cite(columns);
        }
        if !state.has_room() || !state.is_uniform() {
            self.steps.push(self.bound);
        }
    }

    /// Cites a violated row. Its free columns must cost too much.
    fn cite_row(&mut self, state: &State, row: u32, problem: &Problem, proof: &mut Proof) {
        if state.columns(row).iter().any(|&column| state.is_free(column)) {
            self.exclusions.cite_place(self.costs.budget(state).expect("it was checked").place);
        }
        self.exclusions.cite(state.columns(row).iter().copied());
        let id = self.row_clause(row, problem, proof);
        self.steps.push(id);
    }

    /// Adds the violated rows to the bound, and cites the exclusions that the sum needs.
    fn derive_inequality(
        &mut self,
        state: &mut State,
        useless: Option<u32>,
        problem: &Problem,
        proof: &mut Proof,
    ) -> ConstraintId {
        state.explain_weights(useless, &mut self.weights);
        state.list_overloaded(&self.weights, &mut self.overloaded);
        self.exclusions.cite(self.overloaded.iter().copied());
        self.terms.clear();
        for index in 0..self.weights.len() {
            let (row, weight) = self.weights[index];
            let id = self.row_clause(row, problem, proof);
            self.terms.push((id, weight));
        }
        let writer = proof.veripb().expect("only VeriPB proofs have a tree");
        writer.add_to(self.scaled_bound, &self.terms)
    }

    /// The clause that a violated row gives: one of its columns must change.
    fn row_clause(&mut self, check: u32, problem: &Problem, proof: &mut Proof) -> ConstraintId {
        let row = &problem.rows[self.checks[check as usize] as usize];
        let set = row.columns.iter().filter(|&&column| self.is_set[column as usize]);
        let members = set.map(|&column| u64::from(column)).chain([!u64::from(check)]);
        let (id, displaced) = self.row_clauses.entry(Fingerprint::of(members));
        if let Some(displaced) = displaced {
            if displaced != ConstraintId::NONE {
                self.displaced.push(displaced);
            }
            let changed = |&column: &u32| {
                problem.lits[column as usize].negated_if(self.is_set[column as usize])
            };
            self.clause.clear();
            self.clause.extend(row.columns.iter().map(changed));
            self.clause.extend(row.assumed.iter().map(|&lit| !lit));
            *id = proof.parity_clause(&[row.parity], &self.clause);
        }
        *id
    }

    pub fn abandon(&mut self, proof: &mut Proof) {
        self.exclusions.clear(&mut self.spent);
        self.delete_spent(proof);
        for id in self.row_clauses.drain() {
            proof.delete(id);
        }
        proof.delete(self.scaled_bound);
    }
}
