//! Drops the variables that gates and XORs compute from the others.

use std::cmp::Reverse;

use crate::count::problem::{Problem, literals_of};
use crate::detect::find_gates;
use crate::engine::{Constraints, Formula};
use crate::formats::dimacs::Line;
use crate::gf2::{BitMatrix, Kernel, sparse};
use crate::types::{Interrupted, Result, Stop, Var, poll_rarely};

/// The most bits in the matrix of what sparse elimination leaves.
const MAX_MATRIX_BITS: usize = 1 << 28;

/// Once all variables of a rule but one are known, so is that one, if it may be the output.
#[derive(Clone)]
struct Rule {
    vars: Vec<Var>,
    /// `None` for an XOR, which gives any of them.
    output: Option<Var>,
    unknown: usize,
}

/// The variables that a growing set determines.
#[derive(Clone)]
struct Closure {
    rules: Vec<Rule>,
    uses: Vec<Vec<u32>>,
    is_known: Vec<bool>,
}

impl Closure {
    fn new(rules: Vec<Rule>, variables: usize) -> Self {
        let mut uses = vec![Vec::new(); variables];
        for (rule, index) in rules.iter().zip(0..) {
            for var in &rule.vars {
                uses[var.index()].push(index);
            }
        }
        Self { rules, uses, is_known: vec![false; variables] }
    }

    /// Takes each candidate in turn, unless those taken before determine it.
    fn choose_inputs(mut self, candidates: Vec<Var>) -> Vec<Var> {
        let mut inputs = Vec::new();
        for var in candidates {
            if !self.is_known[var.index()] {
                inputs.push(var);
                self.learn(var);
            }
        }
        inputs
    }

    /// Marks `var` as known, and with it all that the rules then give.
    fn learn(&mut self, var: Var) {
        let mut pending = vec![var];
        while let Some(var) = pending.pop() {
            if self.is_known[var.index()] {
                continue;
            }
            self.is_known[var.index()] = true;
            for &index in &self.uses[var.index()] {
                let Rule { vars, output, unknown } = &mut self.rules[index as usize];
                *unknown -= 1;
                if *unknown == 1 {
                    let last = vars.iter().copied().find(|var| !self.is_known[var.index()]);
                    pending.extend(last.filter(|&last| output.is_none_or(|output| output == last)));
                }
            }
        }
    }
}

/// A part of `projection` that determines the rest of it, with the likeliest inputs first. `problem` has
/// the variables 1 to `largest`.
pub fn shrink(
    problem: &Problem,
    largest: usize,
    projection: &[i32],
    stop: Stop,
) -> Result<Vec<i32>> {
    let mut formula = Formula::default();
    formula.import(&Vec::from_iter(1..=largest as i32))?;
    for (step, line) in problem.lines().enumerate() {
        poll_rarely(step, stop)?;
        match line {
            Line::Clause(literals) => _ = formula.add_clause(literals)?,
            Line::Xor(literals) => formula.add_xor(literals, true, None)?,
            Line::AtLeast(..) => {}
        }
    }
    formula.detect(stop)?;

    // The inputs of a circuit tend to have the lowest numbers, or else to occur most often.
    let mut occurrences = vec![0_u64; largest + 1];
    for literal in problem.lines().flat_map(literals_of) {
        occurrences[literal.unsigned_abs() as usize] += 1;
    }
    let by_number: Vec<Var> = projection.iter().map(|&variable| Var(variable as u32 - 1)).collect();
    let mut by_use = by_number.clone();
    by_use.sort_by_key(|var| Reverse(occurrences[var.index() + 1]));
    let constraints = &formula.constraints;
    let supports = by_gates(constraints, [by_number, by_use], stop)?;
    let smallest = supports.into_iter().min_by_key(Vec::len).expect("there are two");
    let support = by_elimination(constraints, smallest, stop)?;
    Ok(support.into_iter().map(|var| var.0 as i32 + 1).collect())
}

/// A support for each order of the candidates. The outputs of gates are tried last.
fn by_gates(
    constraints: &Constraints,
    orders: [Vec<Var>; 2],
    stop: Stop,
) -> std::result::Result<[Vec<Var>; 2], Interrupted> {
    let Constraints { vars, clauses, xors, .. } = constraints;
    let rule = |vars: Vec<Var>, output| Rule { unknown: vars.len(), vars, output };
    let mut rules = Vec::from_iter(xors.iter().map(|input| rule(input.xor.vars.clone(), None)));
    let mut is_output = vec![false; vars.len()];
    for gate in find_gates(clauses, vars.len(), stop)? {
        let vars = gate.inputs.iter().chain([&gate.output]).map(|lit| lit.var());
        rules.push(rule(vars.collect(), Some(gate.output.var())));
        is_output[gate.output.var().index()] = true;
    }
    let units = clauses.iter().filter(|clause| clause.len() == 1).map(|clause| clause[0].var());
    let constants = rules.iter().filter(|rule| rule.unknown == 1).map(|rule| rule.vars[0]);
    let fixed: Vec<Var> = units.chain(constants).collect();

    let mut closure = Closure::new(rules, vars.len());
    for var in fixed {
        closure.learn(var);
    }
    Ok(orders.map(|mut candidates| {
        candidates.sort_by_key(|var| is_output[var.index()]);
        closure.clone().choose_inputs(candidates)
    }))
}

/// Finds the sums of XORs that have only variables of `support`, and drops one variable for each.
fn by_elimination(
    constraints: &Constraints,
    mut support: Vec<Var>,
    stop: Stop,
) -> std::result::Result<Vec<Var>, Interrupted> {
    let mut ranks = vec![usize::MAX; constraints.vars.len()];
    for (rank, var) in support.iter().enumerate() {
        ranks[var.index()] = rank;
    }
    let mut is_outside = Vec::from_iter(ranks.iter().map(|&rank| rank == usize::MAX));
    let xors = constraints.xors.iter();
    let equations = xors.map(|input| (input.xor.vars.iter().map(|var| var.0).collect(), false));
    let rows = sparse::eliminate(equations, &is_outside, stop)?.rows;

    // The variables outside the support get the first columns. A reduced row is zero to the left of its
    // pivot, so one whose pivot is in the support has only variables of the support.
    let key = |&column: &u32| (Reverse(ranks[column as usize]), column);
    let mut columns = Vec::from_iter(rows.iter().flat_map(|row| &row.columns).map(key));
    columns.sort_unstable();
    columns.dedup();
    if rows.len() * columns.len() > MAX_MATRIX_BITS {
        return Ok(support);
    }
    let mut matrix = BitMatrix::new(rows.len(), columns.len());
    for (index, row) in rows.iter().enumerate() {
        let place = |column| columns.binary_search(&key(column)).expect("it was listed");
        for column in &row.columns {
            matrix.flip(index, place(column));
        }
    }
    for pivot in matrix.reduce(columns.len(), Kernel::active(), stop)? {
        is_outside[columns[pivot].1 as usize] = true;
    }
    support.retain(|var| !is_outside[var.index()]);
    Ok(support)
}
