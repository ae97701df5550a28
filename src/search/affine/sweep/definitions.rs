//! How all variables are computed from a few inputs, and which constraints are then left to check.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::closure::{Closure, State};
use super::source::Source;
use super::tables::{Function, Matcher, Table};
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::types::{Lit, Var, Xor};

/// A sum of the XORs with the places `parts`.
pub struct Sum {
    pub xor: Xor,
    pub parts: Vec<u32>,
}

pub struct Definitions {
    pub inputs: Vec<Var>,
    /// By variable; `None` for one that nothing constrains.
    pub sources: Vec<Option<Source>>,
    /// The variables that have a source, each after those that define it.
    pub order: Vec<Var>,
    pub gates: Vec<Gate>,
    pub sums: Vec<Sum>,
    pub tables: Arc<[Table]>,
    pub functions: Vec<Function>,
    /// By variable: the place of its function, if its source is a table.
    function_places: Vec<u32>,
}

impl Definitions {
    /// `tables` must be those of `closure`, and all variables must follow from `inputs`.
    pub fn new(inputs: &[Var], closure: &mut Closure, tables: Arc<[Table]>) -> Self {
        closure.restart(inputs);
        let State { sources, order, sums, .. } = &closure.state;
        let xors = &closure.rules.constraints.xors;
        let add_up = |parts: &Vec<u32>| Sum {
            xor: Xor::sum(parts.iter().map(|&index| &xors[index as usize].xor)),
            parts: parts.clone(),
        };
        let mut definitions = Self {
            inputs: inputs.to_vec(),
            sources: sources.clone(),
            order: order.clone(),
            gates: closure.rules.gates.to_vec(),
            sums: sums.iter().map(add_up).collect(),
            tables,
            functions: Vec::new(),
            function_places: Vec::new(),
        };
        closure.visits += definitions.make_functions();
        definitions
    }

    /// The columns that a table gives from the same inputs share a function. Returns the visits that this took.
    fn make_functions(&mut self) -> u64 {
        let mut matcher = Matcher::default();
        let mut outputs = BTreeMap::new();
        for &var in &self.order {
            if let Some(Source::Table(index, known)) = self.sources[var.index()] {
                let table = &self.tables[index as usize];
                let output = 1 << table.columns.partition_point(|&column| column < var);
                let inputs = matcher.minimise(table, known.into(), output);
                *outputs.entry((index, known, inputs)).or_insert(0) |= output;
            }
        }
        self.function_places = vec![0; self.sources.len()];
        for ((index, _, inputs), outputs) in outputs {
            let table = &self.tables[index as usize];
            let function = Function::new(index, table, inputs, outputs, self.sources.len());
            matcher.visits += (16 * table.rows.len() * function.outputs.len()) as u64;
            for output in &function.outputs {
                self.function_places[output.index()] = self.functions.len() as u32;
            }
            self.functions.push(function);
        }
        matcher.visits
    }

    /// The function that gives `var`, whose source must be a table, and the place of that function.
    pub fn function_of(&self, var: Var) -> (&Function, u32) {
        let place = self.function_places[var.index()];
        (&self.functions[place as usize], place)
    }

    /// The XOR that defines a variable with this `source`, if one does.
    pub fn xor_of<'a>(&'a self, source: Source, constraints: &'a Constraints) -> Option<&'a Xor> {
        match source {
            Source::Xor(index) => Some(&constraints.xors[index as usize].xor),
            Source::Sum(index) => Some(&self.sums[index as usize].xor),
            _ => None,
        }
    }

    /// The variables that the value of `var` rests on.
    pub fn operands(&self, var: Var, constraints: &Constraints) -> Vec<Var> {
        match self.sources[var.index()] {
            None => Vec::new(),
            Some(Source::Gate(index)) => {
                self.gates[index as usize].inputs.iter().map(|lit| lit.var()).collect()
            }
            Some(Source::Table(index, _)) => {
                let fixed = self.tables[index as usize].fixed.iter().map(|lit| lit.var());
                fixed.chain(self.function_of(var).0.inputs.iter().copied()).collect()
            }
            Some(source) => {
                let vars = self.xor_of(source, constraints).into_iter().flat_map(|xor| &xor.vars);
                vars.copied().filter(|&other| other != var).collect()
            }
        }
    }

    /// By variable: the longest chain of definitions that leads to it.
    pub fn levels(&self, constraints: &Constraints) -> Vec<u32> {
        let mut levels = vec![0; self.sources.len()];
        for &var in &self.order {
            let operands = self.operands(var, constraints);
            let highest = operands.iter().map(|operand| levels[operand.index()]).max();
            levels[var.index()] = highest.map_or(0, |level| level + 1);
        }
        levels
    }

    /// The part of all values of its other columns for which the table with this place has a row, once it has
    /// defined the rest.
    pub fn pass_rate(&self, place: usize) -> f64 {
        let table = &self.tables[place];
        let is_given = |var: &&Var| !matches!(self.sources[var.index()], Some(Source::Table(index, _)) if index as usize == place);
        table.rows.len() as f64 / f64::from(1 << table.columns.iter().filter(is_given).count())
    }

    /// The places of the XORs that define no variable, the shortest first.
    pub fn checked_xors(&self, constraints: &Constraints) -> Vec<usize> {
        let mut is_defining = vec![false; constraints.xors.len()];
        for source in self.sources.iter().flatten() {
            if let Source::Xor(index) = *source {
                is_defining[index as usize] = true;
            }
        }
        let active = constraints.active_xors().map(|(index, _)| index);
        let mut xors = Vec::from_iter(active.filter(|&index| !is_defining[index]));
        xors.sort_by_key(|&index| constraints.xors[index].xor.vars.len());
        xors
    }

    /// The places of the clauses that the definitions do not make true.
    pub fn checked_clauses(&self, constraints: &Constraints) -> Vec<usize> {
        let mut is_defining = vec![false; constraints.clauses.len()];
        for source in self.sources.iter().flatten() {
            if let Source::Gate(index) = *source {
                for &clause in &self.gates[index as usize].clauses {
                    is_defining[clause as usize] = true;
                }
            }
        }
        for place in (0..self.tables.len()).filter(|&place| self.pass_rate(place) == 1.0) {
            for &clause in &self.tables[place].clauses {
                is_defining[clause as usize] = true;
            }
        }
        let is_checked = |(index, clause): &(usize, &[Lit])| {
            !is_defining[*index] && !clause.iter().any(|&lit| self.is_fixed_true(lit))
        };
        constraints.unabsorbed_clauses().filter(is_checked).map(|(index, _)| index).collect()
    }

    pub fn is_fixed_true(&self, lit: Lit) -> bool {
        self.sources[lit.var().index()] == Some(Source::Fixed(lit.is_positive()))
    }
}
