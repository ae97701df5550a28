//! Tells which bits each constraint is about, whatever other variables its encoding has brought in.
//!
//! A *piece* is a clause, or a *chain*: an XOR together with those that it was cut from. Its *scope* leaves out
//! the fixed variables and the helpers of the cuts, and has the factors of each product in place of that.

use std::ops::Range;

use super::table::{MAX_COLUMNS, Table};
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::types::{Interrupted, Lit, Partition, Stop, Value, Var, poll_rarely};

/// Products of products are followed this far, which is enough for a monomial of eight bits.
pub const MAX_PRODUCT_DEPTH: usize = 8;

/// An equation of degree two in 16 bits is cut into fewer XORs than this.
const MAX_CHAIN: usize = 160;

/// What each variable and clause is there for. A *loose* clause is no unit, and belongs to no gate or XOR.
pub struct Roles<'a> {
    pub constraints: &'a Constraints,
    pub gates: &'a [Gate],
    /// By variable: what a unit or an assumption says.
    pub values: Vec<Value>,
    /// By variable: the place of its gate, if it is in no loose clause and not fixed.
    pub products: Vec<Option<u32>>,
    /// By variable: whether a clause has it that belongs to no XOR.
    is_in_clause: Vec<bool>,
    /// By clause.
    is_of_gate: Vec<bool>,
    /// Whether a loose clause has three or more literals.
    pub has_loose_clauses: bool,
}

impl<'a> Roles<'a> {
    pub fn new(constraints: &'a Constraints, assumptions: &[Lit], gates: &'a [Gate]) -> Self {
        let variables = constraints.vars.len();
        let mut roles = Self {
            constraints,
            gates,
            values: fixed_values(constraints, assumptions),
            products: vec![None; variables],
            is_in_clause: vec![false; variables],
            is_of_gate: vec![false; constraints.clauses.len()],
            has_loose_clauses: false,
        };
        for (gate, index) in gates.iter().zip(0..) {
            let output = gate.output.var().index();
            if roles.products[output].is_none() && roles.values[output] == Value::Unassigned {
                roles.products[output] = Some(index);
                for &clause in &gate.clauses {
                    roles.is_of_gate[clause as usize] = true;
                }
            }
        }
        for (index, clause) in constraints.unabsorbed_clauses() {
            let is_loose = !roles.is_of_gate[index];
            roles.has_loose_clauses |= is_loose && clause.len() > 2;
            for lit in clause {
                roles.is_in_clause[lit.var().index()] = true;
                roles.products[lit.var().index()].take_if(|_| is_loose);
            }
        }
        roles
    }

    pub fn is_fixed(&self, var: Var) -> bool {
        self.values[var.index()] != Value::Unassigned
    }

    pub fn is_fixed_true(&self, lit: Lit) -> bool {
        self.values[lit.var().index()] == lit.is_positive().into()
    }
}

/// Where two disagree, the first one counts, as it does for the sources of a sweep.
fn fixed_values(constraints: &Constraints, assumptions: &[Lit]) -> Vec<Value> {
    let mut values = vec![Value::Unassigned; constraints.vars.len()];
    let units = constraints.clauses.iter().filter(|clause| clause.len() == 1).flatten();
    let xors = constraints.active_xors().map(|(_, input)| &input.xor);
    let of_xors = xors.filter(|xor| xor.vars.len() == 1).map(|xor| xor.vars[0].lit(xor.rhs));
    for lit in units.chain(assumptions).copied().chain(of_xors) {
        if values[lit.var().index()] == Value::Unassigned {
            values[lit.var().index()] = lit.is_positive().into();
        }
    }
    values
}

#[derive(Clone, Copy)]
pub enum Kind {
    Clause(u32),
    Chain(u32),
}

pub struct Piece {
    pub kind: Kind,
    /// Whether it is a loose clause or has products. A gate or a linear XOR defines a variable as it is.
    needs_table: bool,
    scope: Range<u32>,
}

pub struct Chain {
    pub xors: Vec<u32>,
    products: usize,
}

/// The pieces whose scopes fit in a table, and are not empty.
#[derive(Default)]
pub struct Pieces {
    pub list: Vec<Piece>,
    pub chains: Vec<Chain>,
    /// By variable: how many XORs have it.
    xor_counts: Vec<u32>,
    scopes: Vec<Var>,
    /// By variable: the last attempt at a piece that has reached it.
    marks: Vec<u32>,
    attempt: u32,
    /// Where the scope of that attempt starts.
    start: usize,
    pub visits: u64,
}

impl Pieces {
    pub fn of_xors(roles: &Roles) -> Self {
        let constraints = roles.constraints;
        let mut pieces = Self { marks: vec![0; constraints.vars.len()], ..Self::default() };
        pieces.xor_counts = vec![0; constraints.vars.len()];
        for var in constraints.active_xors().flat_map(|(_, input)| &input.xor.vars) {
            pieces.xor_counts[var.index()] += 1;
        }
        let (is_helper, chained) = chain_xors(roles, &pieces.xor_counts);
        pieces.visits += 2 * constraints.xor_literals as u64;
        for chain in chained.chunk_by(|a, b| a.0 == b.0) {
            let xors = chain.iter().map(|&(_, index)| index);
            let vars = xors.clone().flat_map(|index| &constraints.xors[index as usize].xor.vars);
            let terms = vars.copied().filter(|var| !is_helper[var.index()]);
            if chain.len() <= MAX_CHAIN && pieces.collect_scope(terms.clone(), roles) {
                let products = terms.filter(|var| roles.products[var.index()].is_some()).count();
                pieces.push(Kind::Chain(pieces.chains.len() as u32), products > 0);
                pieces.chains.push(Chain { xors: xors.collect(), products });
            }
        }
        pieces
    }

    pub fn add_clauses(&mut self, roles: &Roles, stop: Stop) -> Result<(), Interrupted> {
        let is_excluded =
            |&lit: &Lit| roles.is_fixed_true(lit) || roles.products[lit.var().index()].is_some();
        for (index, clause) in roles.constraints.unabsorbed_clauses() {
            poll_rarely(index, stop)?;
            self.visits += clause.len() as u64;
            if !clause.iter().any(is_excluded)
                && self.collect_scope(clause.iter().map(|lit| lit.var()), roles)
            {
                self.push(Kind::Clause(index as u32), !roles.is_of_gate[index]);
            }
        }
        Ok(())
    }

    /// Leaves the scope of `vars` at the end of `scopes`, if it makes a piece.
    fn collect_scope(&mut self, mut vars: impl Iterator<Item = Var>, roles: &Roles) -> bool {
        self.attempt += 1;
        self.scopes.truncate(self.start);
        vars.all(|var| self.reach(var, MAX_PRODUCT_DEPTH, roles)) && self.scopes.len() > self.start
    }

    fn reach(&mut self, var: Var, depth: usize, roles: &Roles) -> bool {
        self.visits += 1;
        if self.marks[var.index()] == self.attempt || roles.is_fixed(var) {
            return true;
        }
        self.marks[var.index()] = self.attempt;
        let Some(gate) = roles.products[var.index()] else {
            self.scopes.push(var);
            return self.scopes.len() - self.start <= MAX_COLUMNS;
        };
        let mut factors = roles.gates[gate as usize].inputs.iter();
        depth > 0 && factors.all(|lit| self.reach(lit.var(), depth - 1, roles))
    }

    fn push(&mut self, kind: Kind, needs_table: bool) {
        self.list.push(Piece {
            kind,
            needs_table,
            scope: self.start as u32..self.scopes.len() as u32,
        });
        self.start = self.scopes.len();
    }

    pub fn scope(&self, piece: u32) -> &[Var] {
        let Range { start, end } = self.list[piece as usize].scope;
        &self.scopes[start as usize..end as usize]
    }

    /// Whether the piece suggests that its bits belong together. A linear XOR rather keeps tables apart, and only
    /// joins one that it lies in.
    pub fn links(&self, piece: u32) -> bool {
        let Piece { kind, needs_table, .. } = self.list[piece as usize];
        needs_table || matches!(kind, Kind::Clause(_))
    }

    /// An equation with one product is how stream ciphers are written, and those define their bits anyway.
    pub fn has_implicit_equation(&self) -> bool {
        self.chains.iter().any(|chain| chain.products > 1)
    }

    /// Whether `table` has only XORs, and no other XOR has one of its columns. That is no part of a circuit but a
    /// whole polynomial system, which the searches solve and prove faster.
    pub fn is_whole_system(&self, table: &Table, constraints: &Constraints) -> bool {
        let vars = table.xors.iter().flat_map(|&index| &constraints.xors[index as usize].xor.vars);
        let inside = vars.filter(|var| table.columns.binary_search(var).is_ok()).count();
        let in_all: u32 = table.columns.iter().map(|var| self.xor_counts[var.index()]).sum();
        table.clauses.is_empty() && inside == in_all as usize
    }

    /// Whether `members` are enough to be worth solving. To define a bit, they must exclude half of all
    /// assignments. Equations are only of interest in the number that an S-box has.
    pub fn may_define(&self, members: &[u32], columns: usize) -> bool {
        let mut excluded = 0.0;
        let mut clauses = 0;
        let mut equations = 0;
        for &member in members {
            let Piece { kind, needs_table, scope } = &self.list[member as usize];
            match kind {
                Kind::Clause(_) => {
                    excluded += 1.0 / f64::from(1 << scope.len());
                    clauses += usize::from(*needs_table);
                }
                Kind::Chain(_) => {
                    excluded += 0.5;
                    equations += usize::from(*needs_table);
                }
            }
        }
        excluded >= 0.5 && (clauses > 0 || equations >= 2 && 3 * equations >= columns)
    }
}

/// A helper is a variable that two XORs have, and nothing else. Returns whether each variable is one, and the
/// place of each XOR after the number of its chain, in the order of those.
fn chain_xors(roles: &Roles, counts: &[u32]) -> (Vec<bool>, Vec<(u32, u32)>) {
    let constraints = roles.constraints;
    let is_helper = |at: usize| {
        counts[at] == 2 && !roles.is_in_clause[at] && roles.values[at] == Value::Unassigned
    };
    let is_helper = Vec::from_iter((0..counts.len()).map(is_helper));
    let mut chains = Partition::default();
    chains.grow(constraints.xors.len());
    let mut first_xors = vec![None; counts.len()];
    for (index, input) in constraints.active_xors() {
        for var in input.xor.vars.iter().filter(|var| is_helper[var.index()]) {
            let first = *first_xors[var.index()].get_or_insert(index as u32);
            chains.join(index as u32, first);
        }
    }
    let places = constraints.active_xors().map(|(index, _)| index as u32);
    let mut chained = Vec::from_iter(places.map(|index| (chains.find(index), index)));
    chained.sort_unstable();
    (is_helper, chained)
}
