//! Solves the constraints of a table, by trying all values of its columns, 64 at a time.

use super::pieces::{MAX_PRODUCT_DEPTH, Roles};
use super::table::{MAX_ROWS, Table};
use crate::gf2::bits;
use crate::search::affine::sweep::circuit::spread;
use crate::types::{Lit, Value, Var};

/// The columns that vary within a word.
const INNER_COLUMNS: usize = bits::LANES.len();

enum Step {
    Product(u32),
    /// The XOR with this place gives the value of a helper.
    Helper(u32, Var),
    Check(u32),
}

pub struct RowFinder<'a> {
    roles: &'a Roles<'a>,
    /// By variable: its value in each of 64 assignments.
    values: Vec<u64>,
    /// By variable: whether it is a column, or the steps so far give its value. `reached` lists those.
    is_reached: Vec<bool>,
    reached: Vec<Var>,
    /// By variable: its bit in a row, while it is a column.
    column_bits: Vec<u32>,
    steps: Vec<Step>,
}

impl<'a> RowFinder<'a> {
    pub fn new(roles: &'a Roles) -> Self {
        Self {
            roles,
            values: roles.values.iter().map(|&value| spread(value == Value::True)).collect(),
            is_reached: vec![false; roles.values.len()],
            reached: Vec::new(),
            column_bits: vec![0; roles.values.len()],
            steps: Vec::new(),
        }
    }

    /// Fills in the rows, products and fixed literals of `table`. Returns false if it has too many rows.
    pub fn fill(&mut self, table: &mut Table, visits: &mut u64) -> bool {
        for (place, &var) in table.columns.iter().enumerate() {
            self.column_bits[var.index()] = 1 << place;
            self.mark(var);
        }
        let assignments = 1_usize << table.columns.len();
        let mut alive =
            vec![u64::MAX >> 64_usize.saturating_sub(assignments); assignments.div_ceil(64)];
        for &index in &table.clauses {
            *visits += self.exclude(self.roles.constraints.clauses.get(index as usize), &mut alive);
        }
        self.plan(table);
        if !self.steps.is_empty() {
            for (word, lanes) in alive.iter_mut().enumerate().filter(|(_, lanes)| **lanes != 0) {
                *visits += self.run(&table.columns, word, lanes);
            }
        }
        for var in self.reached.drain(..) {
            self.is_reached[var.index()] = false;
            self.column_bits[var.index()] = 0;
            if self.roles.is_fixed(var) {
                table.fixed.push(var.lit(self.values[var.index()] != 0));
            }
        }
        table.rows.extend(bits::ones(&alive).take(MAX_ROWS + 1).map(|row| row as u32));
        // In a scrambled order, rows that disagree are met early.
        table.rows.sort_unstable_by_key(|row| row.wrapping_mul(0x9e37_79b1));
        *visits += (64 + alive.len() + 8 * table.rows.len()) as u64;
        table.rows.len() <= MAX_ROWS
    }

    fn mark(&mut self, var: Var) {
        if !std::mem::replace(&mut self.is_reached[var.index()], true) {
            self.reached.push(var);
        }
    }

    /// Clears the assignments that falsify `clause`. Returns how many visits that took.
    fn exclude(&mut self, clause: &[Lit], alive: &mut [u64]) -> u64 {
        let mut positive = 0;
        let mut negative = 0;
        for lit in clause {
            self.mark(lit.var());
            let signed = if lit.is_positive() { &mut positive } else { &mut negative };
            *signed |= self.column_bits[lit.var().index()] as usize;
        }
        if positive & negative != 0 {
            return clause.len() as u64;
        }
        let mut lanes = u64::MAX;
        for (place, pattern) in bits::LANES.iter().enumerate() {
            lanes &= !(pattern & spread(positive >> place & 1 == 1));
            lanes &= pattern | spread(negative >> place & 1 == 0);
        }
        let free = (alive.len() - 1) & !((positive | negative) >> INNER_COLUMNS);
        let mut subset = free;
        for _ in 0..1 << free.count_ones() {
            alive[negative >> INNER_COLUMNS | subset] &= !lanes;
            subset = subset.wrapping_sub(1) & free;
        }
        (clause.len() + (1 << free.count_ones())) as u64
    }

    /// Orders the XORs so that each has at most one variable without a value. Those that never do are left out.
    fn plan(&mut self, table: &mut Table) {
        self.steps.clear();
        let mut waiting: Vec<u32> = Vec::new();
        for &index in &table.xors {
            waiting.push(index);
            // The XORs of a chain come together, so few are waiting at a time.
            while let Some(place) = waiting.iter().rposition(|&index| self.try_step(index)) {
                waiting.remove(place);
            }
        }
        table.xors.retain(|index| !waiting.contains(index));
        for step in &self.steps {
            if let Step::Product(index) = *step {
                table.products.push(index);
            }
        }
    }

    fn try_step(&mut self, index: u32) -> bool {
        let mut open = None;
        for &var in &self.roles.constraints.xors[index as usize].xor.vars {
            if !self.reach(var, MAX_PRODUCT_DEPTH) && open.replace(var).is_some() {
                return false;
            }
        }
        self.steps.push(open.map_or(Step::Check(index), |var| Step::Helper(index, var)));
        if let Some(var) = open {
            self.mark(var);
        }
        true
    }

    /// Whether `var` has a value, once the steps for its products are added.
    fn reach(&mut self, var: Var, depth: usize) -> bool {
        if !self.is_reached[var.index()] && !self.roles.is_fixed(var) {
            let Some(gate) = self.roles.products[var.index()].filter(|_| depth > 0) else {
                return false;
            };
            let mut factors = self.roles.gates[gate as usize].inputs.iter();
            if !factors.all(|lit| self.reach(lit.var(), depth - 1)) {
                return false;
            }
            self.steps.push(Step::Product(gate));
        }
        self.mark(var);
        true
    }

    /// Clears the `lanes` of one word that fail a check. Returns how many visits that took.
    fn run(&mut self, columns: &[Var], word: usize, lanes: &mut u64) -> u64 {
        let values = &mut self.values;
        for (place, var) in columns.iter().enumerate() {
            let outer = spread((word << INNER_COLUMNS) >> place & 1 == 1);
            values[var.index()] = bits::LANES.get(place).copied().unwrap_or(outer);
        }
        let mut operands = columns.len();
        for step in &self.steps {
            match *step {
                Step::Product(index) => {
                    let gate = &self.roles.gates[index as usize];
                    let value = |lit: &Lit| values[lit.var().index()] ^ spread(!lit.is_positive());
                    let all = gate.inputs.iter().map(value).fold(u64::MAX, |all, one| all & one);
                    values[gate.output.var().index()] = all ^ spread(!gate.output.is_positive());
                    operands += 2 + gate.inputs.len();
                }
                Step::Helper(index, _) | Step::Check(index) => {
                    let xor = &self.roles.constraints.xors[index as usize].xor;
                    let terms = xor.vars.iter().map(|var| values[var.index()]);
                    let failing = terms.fold(spread(xor.rhs), |sum, term| sum ^ term);
                    operands += 2 + xor.vars.len();
                    match *step {
                        Step::Helper(_, var) => values[var.index()] ^= failing,
                        _ => *lanes &= !failing,
                    }
                }
            }
            if *lanes == 0 {
                break;
            }
        }
        operands as u64 / 2
    }
}
