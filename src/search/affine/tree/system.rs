//! Turns a formula into columns, rules, and the space of all solutions of its XORs.
//!
//! The columns are the variables that occur outside the XORs, in the order in which they are guessed.
//! All other variables are eliminated here, and get their values back from a model.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::rules::Rules;
use super::space::{CHUNK, Space};
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::gf2::{BitMatrix, Kernel, bits};
use crate::types::{Bound, Interrupted, Lit, Stop, Value, Var};

const ABSENT: u32 = u32::MAX;

pub struct System {
    /// The variable of each column, and the value that the user prefers for it.
    pub columns: Vec<(Var, Value)>,
    /// Words in a row of a space.
    pub width: usize,
    /// The XORs in reduced form, over `hidden` and then the columns.
    echelon: BitMatrix,
    pivots: Vec<usize>,
    hidden: Vec<Var>,
    variables: usize,
}

impl System {
    /// The units and assumptions are left pending in the rules. `None` if the XORs have no solution.
    pub fn build(
        constraints: &Constraints,
        assumptions: &[Lit],
        gates: &[Gate],
        stop: Stop,
    ) -> Result<Option<(Self, Rules, Space)>, Interrupted> {
        let variables = constraints.vars.len();
        let order = guessing_order(constraints, assumptions, gates);
        let mut places = vec![ABSENT; variables];
        for (var, column) in order.iter().zip(0..) {
            places[var.index()] = column;
        }
        let width = order.len().div_ceil(64).next_multiple_of(CHUNK).max(CHUNK);
        let rules = make_rules(constraints, assumptions, &places, order.len(), width);

        let in_xors = constraints.xors.iter().flat_map(|input| &input.xor.vars);
        let mut hidden = Vec::from_iter(in_xors.copied().filter(|v| places[v.index()] == ABSENT));
        hidden.sort_unstable();
        hidden.dedup();
        // The hidden variables come first in the matrix, so that they are the first to be eliminated.
        for (var, place) in hidden.iter().chain(&order).zip(0..) {
            places[var.index()] = place;
        }
        let rhs = hidden.len() + order.len();
        let mut echelon = BitMatrix::new(constraints.xors.len(), rhs + 1);
        for (row, input) in constraints.xors.iter().enumerate() {
            for var in &input.xor.vars {
                echelon.flip(row, places[var.index()] as usize);
            }
            if input.xor.rhs {
                echelon.flip(row, rhs);
            }
        }
        let pivots = echelon.reduce(rhs, Kernel::active(), stop)?;
        if (pivots.len()..constraints.xors.len()).any(|row| bits::get(echelon.row(row), rhs)) {
            return Ok(None);
        }
        let columns = order.into_iter().map(|var| (var, constraints.phases.get(var))).collect();
        let system = Self { columns, width, echelon, pivots, hidden, variables };
        let space = system.solutions();
        Ok(Some((system, rules, space)))
    }

    /// Each column without a pivot gives one basis vector.
    fn solutions(&self) -> Space {
        let first = self.hidden.len();
        let columns = self.columns.len();
        let width = self.width;
        let rows = self.pivots.partition_point(|&pivot| pivot < first)..self.pivots.len();
        let mut point = vec![0; width];
        let mut basis = Vec::new();
        let mut starts = vec![0; columns];
        let has_no_pivot = |column: &usize| self.pivots.binary_search(&(first + column)).is_err();
        // A guess removes the last basis vector that has its column, and the first columns are guessed first.
        // So their vectors go last, where they are found soonest.
        for column in (0..columns).rev().filter(has_no_pivot) {
            starts[column] = basis.len();
            basis.resize(basis.len() + width, 0);
            bits::flip(&mut basis[starts[column]..], column);
        }
        for row in rows {
            let pivot = self.pivots[row] - first;
            for column in bits::ones(self.echelon.row(row)).skip(1).map(|place| place - first) {
                let vector =
                    if column == columns { &mut point } else { &mut basis[starts[column]..] };
                bits::flip(vector, pivot);
            }
        }
        Space::new(&point, &basis, columns)
    }

    /// The values of all variables at a point of the space.
    pub fn model(&self, point: &[u64]) -> Vec<bool> {
        let first = self.hidden.len();
        let rhs = first + self.columns.len();
        let mut model = vec![false; self.variables];
        let mut values = vec![0; rhs / 64 + 1];
        bits::flip(&mut values, rhs);
        for column in bits::ones(point) {
            model[self.columns[column].0.index()] = true;
            bits::flip(&mut values, first + column);
        }
        let hidden_pivots = self.pivots.iter().take_while(|&&pivot| pivot < first);
        for (row, &pivot) in hidden_pivots.enumerate() {
            model[self.hidden[pivot].index()] = bits::dot(self.echelon.row(row), &values);
        }
        model
    }
}

/// How often each variable occurs outside the XORs; an assumption or a preferred phase counts as once.
pub fn occurrences(constraints: &Constraints, assumptions: &[Lit]) -> Vec<u32> {
    let has_phase = |var| constraints.phases.get(Var(var)) != Value::Unassigned;
    let mut counts =
        Vec::from_iter((0..constraints.vars.len() as u32).map(|v| has_phase(v).into()));
    let in_clauses = constraints.unabsorbed_clauses().flat_map(|(_, clause)| clause);
    let in_bounds =
        constraints.bounds.iter().flat_map(|input| &input.bound.terms).map(|term| &term.0);
    for lit in in_clauses.chain(in_bounds).chain(assumptions) {
        counts[lit.var().index()] += 1;
    }
    counts
}

/// The order in which to guess the columns. A gate becomes linear once only one of its inputs is open, so
/// the next variable is always the one that feeds the most gates that are not linear yet. Ties go to the
/// variable with the most occurrences.
fn guessing_order(constraints: &Constraints, assumptions: &[Lit], gates: &[Gate]) -> Vec<Var> {
    let counts = occurrences(constraints, assumptions);
    let mut fed = vec![Vec::new(); counts.len()];
    for (index, gate) in gates.iter().enumerate() {
        for input in &gate.inputs {
            fed[input.var().index()].push(index);
        }
    }
    let mut open_inputs: Vec<_> = gates.iter().map(|gate| gate.inputs.len()).collect();
    let used = (0..counts.len()).filter(|&var| counts[var] > 0);
    let mut heap: BinaryHeap<_> =
        used.map(|var| (fed[var].len(), counts[var], Reverse(var))).collect();
    let mut order = Vec::new();
    while let Some((listed_gain, count, Reverse(var))) = heap.pop() {
        let gain = fed[var].iter().filter(|&&gate| open_inputs[gate] > 1).count();
        if gain < listed_gain {
            heap.push((gain, count, Reverse(var)));
        } else {
            for &gate in &fed[var] {
                open_inputs[gate] -= 1;
            }
            order.push(Var(var as u32));
        }
    }
    order
}

fn make_rules(
    constraints: &Constraints,
    assumptions: &[Lit],
    places: &[u32],
    columns: usize,
    width: usize,
) -> Rules {
    let place = |lit: &Lit| Var(places[lit.var().index()]).lit(lit.is_positive());
    let mut rules = Rules::new(columns, width);
    for clause in constraints.clauses.iter().chain(assumptions.chunks(1)) {
        rules.add_clause(clause.iter().map(place).collect());
    }
    for Bound { terms, limit } in constraints.bounds.iter().map(|input| &input.bound) {
        let terms = terms.iter().map(|(lit, weight)| (place(lit), *weight)).collect();
        rules.add_bound(Bound { terms, limit: *limit });
    }
    for (var, &column) in (0..).map(Var).zip(places) {
        if constraints.phases.get(var) != Value::Unassigned {
            rules.need(Var(column));
        }
    }
    rules
}
