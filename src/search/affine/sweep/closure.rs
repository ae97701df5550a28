//! What follows from some known variables, whatever their values are.
//!
//! A gate defines its output once its inputs are known, an XOR its last unknown variable, and a table the
//! columns that its known ones determine. Beside tables, a sum of XORs may define a variable too, which
//! takes a linear layer backwards.

use rustc_hash::FxHashMap;

use super::elimination::Eliminator;
use super::rules::Rules;
use super::source::Source;
use super::tables::{Matcher, Table};
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::gf2::bits;
use crate::types::{Lit, Var};

#[derive(Clone, Default)]
pub struct State {
    /// By variable.
    pub sources: Vec<Option<Source>>,
    /// The variables that have a source, each after those that define it.
    pub order: Vec<Var>,
    /// By rule: how many variables must yet be known before it defines one.
    pub missing: Vec<i32>,
    /// By table.
    pub known_columns: Vec<u32>,
    /// Each lists the places of its XORs.
    pub sums: Vec<Vec<u32>>,
    /// How many of `order` elimination has looked at.
    eliminated: usize,
}

pub struct Closure<'a> {
    pub rules: Rules<'a>,
    pub state: State,
    /// Where each choice of inputs starts from, and the variables that are still to be propagated there.
    base: State,
    base_queue: Vec<Var>,
    /// By a table and its known columns.
    determined: FxHashMap<(u32, u32), u32>,
    matcher: Matcher,
    /// Only beside tables.
    eliminator: Option<Eliminator>,
    queue: Vec<Var>,
    pub visits: u64,
}

impl<'a> Closure<'a> {
    pub fn new(
        constraints: &'a Constraints,
        assumptions: &[Lit],
        gates: &'a [Gate],
        tables: &'a [Table],
    ) -> Self {
        let mut closure = Self {
            rules: Rules::new(constraints, gates, tables),
            state: State::default(),
            base: State::default(),
            base_queue: Vec::new(),
            determined: FxHashMap::default(),
            matcher: Matcher::default(),
            eliminator: None,
            queue: Vec::new(),
            visits: 0,
        };
        closure.find_base(assumptions);
        closure
    }

    fn find_base(&mut self, assumptions: &[Lit]) {
        let Constraints { vars, clauses, xors, .. } = self.rules.constraints;
        self.state.sources = vec![None; vars.len()];
        self.state.known_columns = vec![0; self.rules.tables.len()];
        // An XOR does not wait for the variable that it defines.
        self.state.missing = [vec![0; self.rules.gates.len()], vec![-1; xors.len()]].concat();
        for &rule in &self.rules.waiting.items {
            self.state.missing[rule as usize] += 1;
        }
        for lit in clauses.iter().filter(|clause| clause.len() == 1).flatten().chain(assumptions) {
            self.learn(lit.var(), Source::Fixed(lit.is_positive()));
        }
        for rule in self.rules.gates.len()..self.state.missing.len() {
            if self.state.missing[rule] == 0 {
                self.apply(rule);
            }
        }
        for table in 0..self.rules.tables.len() as u32 {
            self.consult(table);
        }
        // Tables and elimination are too costly to repeat for each choice of inputs.
        if !self.rules.tables.is_empty() {
            self.propagate();
            self.eliminator = Some(Eliminator::new(&self.rules, &self.state.sources));
            self.settle();
        }
        self.base = self.state.clone();
        self.base_queue = self.queue.clone();
        self.settle();
    }

    pub fn is_unknown(&self, var: Var) -> bool {
        self.state.sources[var.index()].is_none()
    }

    /// Forgets all earlier inputs, and finds what follows from these.
    pub fn restart(&mut self, inputs: &[Var]) {
        let State { sources, order, missing, known_columns, sums, eliminated } = &mut self.state;
        sources.clone_from(&self.base.sources);
        missing.clone_from(&self.base.missing);
        known_columns.clone_from(&self.base.known_columns);
        order.truncate(self.base.order.len());
        sums.truncate(self.base.sums.len());
        *eliminated = order.len();
        self.visits += (missing.len() + sources.len()) as u64 / 2;
        self.queue.clone_from(&self.base_queue);
        self.add_inputs(inputs);
    }

    pub fn add_inputs(&mut self, inputs: &[Var]) {
        self.try_inputs(inputs);
        self.settle();
    }

    /// Leaves out elimination.
    pub fn try_inputs(&mut self, inputs: &[Var]) {
        for &input in inputs {
            self.learn(input, Source::Input);
        }
        self.propagate();
    }

    /// Goes back to when `length` variables were known, and nothing more followed from them.
    pub fn undo(&mut self, length: usize) {
        self.state.eliminated = length;
        for var in self.state.order.drain(length..) {
            if let Some(Source::Sum(_)) = self.state.sources[var.index()].take() {
                self.state.sums.pop();
            }
            self.visits += 2 + self.rules.waiting.of(var).len() as u64;
            for &rule in self.rules.waiting.of(var) {
                self.state.missing[rule as usize] += 1;
            }
            for &(table, column) in self.rules.seats.of(var) {
                self.state.known_columns[table as usize] &= !(1 << column);
            }
        }
    }

    fn learn(&mut self, var: Var, source: Source) {
        if self.is_unknown(var) {
            self.state.sources[var.index()] = Some(source);
            self.state.order.push(var);
            self.queue.push(var);
            for &(table, column) in self.rules.seats.of(var) {
                self.state.known_columns[table as usize] |= 1 << column;
            }
        }
    }

    /// Propagates and eliminates until neither finds more.
    fn settle(&mut self) {
        self.propagate();
        while let Some(eliminator) = &mut self.eliminator
            && self.state.eliminated < self.state.order.len()
        {
            let newly_known = &self.state.order[self.state.eliminated..];
            let solved = eliminator.solve_around(newly_known, &self.state.sources);
            self.visits += std::mem::take(&mut eliminator.visits);
            self.state.eliminated = self.state.order.len();
            for (var, xors) in solved {
                if self.is_unknown(var) {
                    self.learn(var, Source::Sum(self.state.sums.len() as u32));
                    self.state.sums.push(xors);
                    self.propagate();
                }
            }
        }
    }

    fn propagate(&mut self) {
        while let Some(var) = self.queue.pop() {
            self.visits += 4 + self.rules.waiting.of(var).len() as u64;
            for place in self.rules.seats.places(var) {
                self.consult(self.rules.seats.items[place].0);
            }
            for place in self.rules.waiting.places(var) {
                let rule = self.rules.waiting.items[place] as usize;
                self.state.missing[rule] -= 1;
                if self.state.missing[rule] == 0 {
                    self.apply(rule);
                }
            }
        }
    }

    fn apply(&mut self, rule: usize) {
        let Some(index) = rule.checked_sub(self.rules.gates.len()) else {
            self.learn(self.rules.gates[rule].output.var(), Source::Gate(rule as u32));
            return;
        };
        let vars = &self.rules.constraints.xors[index].xor.vars;
        if let Some(&last) = vars.iter().find(|&&var| self.is_unknown(var)) {
            self.learn(last, Source::Xor(index as u32));
        }
    }

    fn consult(&mut self, index: u32) {
        let table = &self.rules.tables[index as usize];
        let known = self.state.known_columns[index as usize];
        if known == table.all_columns() {
            return;
        }
        let entry = self.determined.entry((index, known));
        let determined = *entry.or_insert_with(|| self.matcher.determined(table, known));
        self.visits += 8 + std::mem::take(&mut self.matcher.visits);
        for column in bits::ones_of_word((determined & !known).into()) {
            self.learn(table.columns[column], Source::Table(index, known as u16));
        }
    }
}
