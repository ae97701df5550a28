//! All that can define a variable, listed by the variables that it needs. Gates and then XORs are numbered
//! together, as *rules*.

use std::cmp::Reverse;

use super::lists::Lists;
use super::source::Source;
use super::tables::Table;
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::types::Var;

pub struct Rules<'a> {
    pub constraints: &'a Constraints,
    pub gates: &'a [Gate],
    pub tables: &'a [Table],
    /// By variable: a gate that has it as its output.
    pub gate_of: Vec<Option<&'a Gate>>,
    /// The rules that wait for each variable, and its tables with its column in each.
    pub waiting: Lists<u32>,
    pub seats: Lists<(u32, u32)>,
    /// By rule: whether it is an XOR that belongs to no table.
    pub is_linear: Vec<bool>,
}

impl<'a> Rules<'a> {
    pub fn new(constraints: &'a Constraints, gates: &'a [Gate], tables: &'a [Table]) -> Self {
        let variables = constraints.vars.len();
        let waiting = Lists::new(variables, |visit| {
            for (gate, rule) in gates.iter().zip(0..) {
                for input in &gate.inputs {
                    visit(input.var(), rule);
                }
            }
            for (index, input) in constraints.active_xors() {
                for &var in &input.xor.vars {
                    visit(var, (gates.len() + index) as u32);
                }
            }
        });
        let seats = Lists::new(variables, |visit| {
            for (table, index) in tables.iter().zip(0..) {
                for (&var, column) in table.columns.iter().zip(0..) {
                    visit(var, (index, column));
                }
            }
        });
        let mut gate_of = vec![None; variables];
        for gate in gates {
            gate_of[gate.output.var().index()] = Some(gate);
        }
        let mut is_linear = [vec![false; gates.len()], vec![true; constraints.xors.len()]].concat();
        for table in tables.iter().filter(|table| !table.products.is_empty()) {
            for &index in &table.xors {
                is_linear[gates.len() + index as usize] = false;
            }
        }
        Self { constraints, gates, tables, gate_of, waiting, seats, is_linear }
    }

    /// No choice of inputs defines more variables than this.
    pub fn most_defined(&self) -> usize {
        let of_table = |table: &Table| table.columns.len() - table.fewest_in_key();
        let of_tables: usize = self.tables.iter().map(of_table).sum();
        self.gates.len() + self.constraints.active_xors().count() + of_tables
    }

    /// The variables that anything constrains and that have no source yet. Those that feed the most gates come
    /// first, as the unknowns of a polynomial system do.
    pub fn candidates(&self, sources: &[Option<Source>]) -> Vec<Var> {
        let Constraints { vars, bounds, .. } = self.constraints;
        let mut is_used = vec![false; vars.len()];
        let in_clauses = self.constraints.unabsorbed_clauses().flat_map(|(_, clause)| clause);
        let in_bounds = bounds.iter().flat_map(|input| &input.bound.terms).map(|(lit, _)| lit);
        for lit in in_clauses.chain(in_bounds) {
            is_used[lit.var().index()] = true;
        }
        let mut ranked = Vec::new();
        for var in (0..vars.len() as u32).map(Var) {
            let rules = self.waiting.of(var);
            if sources[var.index()].is_none() && (is_used[var.index()] || !rules.is_empty()) {
                let fed = rules.iter().filter(|&&rule| (rule as usize) < self.gates.len()).count();
                let is_output = self.gate_of[var.index()].is_some();
                ranked.push((is_output, Reverse((fed, rules.len())), var));
            }
        }
        ranked.sort_unstable();
        ranked.into_iter().map(|(.., var)| var).collect()
    }
}
