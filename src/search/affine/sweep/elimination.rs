//! Finds the sums of XORs that have only one unknown variable.
//!
//! A linear layer is written to give each output from the inputs, so no single XOR of it gives an input from the
//! outputs. Elimination does. It keeps to small *regions* around the variables that have just become known.

use super::lists::Lists;
use super::rules::Rules;
use super::source::Source;
use crate::types::{Partition, Var, Xor};

/// A set of the variables or equations of a region. This holds a layer of AES.
type Set = u128;
const CAPACITY: usize = Set::BITS as usize;

/// A longer chain of XORs is no cut XOR, and stays in pieces.
const MAX_CHAIN: usize = 32;

/// The sum of a chain of XORs, in which the helpers cancel.
struct Equation {
    vars: Vec<Var>,
    xors: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Row {
    unknowns: Set,
    /// The equations that it is the sum of.
    parts: Set,
}

pub struct Eliminator {
    equations: Vec<Equation>,
    by_variable: Lists<u32>,
    /// By equation: the last call that has put it in a region, or found it closed.
    taken: Vec<u64>,
    calls: u64,
    /// By equation: the last region that it has not fitted in.
    refused: Vec<u64>,
    regions: u64,
    /// By variable: its place in `unknowns`.
    places: Vec<Option<u8>>,
    /// The region: its unknown variables, the places of its equations, and a row for each of those.
    unknowns: Vec<Var>,
    members: Vec<usize>,
    rows: Vec<Row>,
    pub visits: u64,
}

impl Eliminator {
    pub fn new(rules: &Rules, sources: &[Option<Source>]) -> Self {
        let equations = equations(rules, sources);
        let variables = sources.len();
        let by_variable = Lists::new(variables, |visit| {
            for (equation, index) in equations.iter().zip(0..) {
                for &var in &equation.vars {
                    visit(var, index);
                }
            }
        });
        Self {
            taken: vec![0; equations.len()],
            refused: vec![0; equations.len()],
            equations,
            by_variable,
            calls: 0,
            regions: 1,
            places: vec![None; variables],
            unknowns: Vec::new(),
            members: Vec::new(),
            rows: Vec::new(),
            visits: 8 * rules.constraints.xor_literals as u64,
        }
    }

    /// The variables that it finds defined, each with the places of the XORs to add up.
    pub fn solve_around(
        &mut self,
        newly_known: &[Var],
        sources: &[Option<Source>],
    ) -> Vec<(Var, Vec<u32>)> {
        self.calls += 1;
        let mut solved = Vec::new();
        for &var in newly_known {
            for place in self.by_variable.places(var) {
                self.take(self.by_variable.items[place] as usize, sources);
                if !self.rows.is_empty() {
                    self.grow(sources);
                    self.solve(&mut solved);
                }
            }
        }
        solved
    }

    /// Adds the equation with this `index` to the region, if it is open and fits.
    fn take(&mut self, index: usize, sources: &[Option<Source>]) {
        self.visits += 1;
        let is_seen = self.taken[index] == self.calls || self.refused[index] == self.regions;
        if is_seen || self.rows.len() == CAPACITY {
            return;
        }
        let vars = &self.equations[index].vars;
        let unknown = vars.iter().filter(|var| sources[var.index()].is_none());
        let new = unknown.clone().filter(|var| self.places[var.index()].is_none()).count();
        self.visits += 2 * vars.len() as u64;
        if self.unknowns.len() + new > CAPACITY {
            self.refused[index] = self.regions;
            return;
        }
        let mut row = Row { unknowns: 0, parts: 1 << self.rows.len() };
        for &var in unknown {
            let place = *self.places[var.index()].get_or_insert(self.unknowns.len() as u8);
            if usize::from(place) == self.unknowns.len() {
                self.unknowns.push(var);
            }
            row.unknowns |= 1 << place;
        }
        self.taken[index] = self.calls;
        if row.unknowns != 0 {
            self.members.push(index);
            self.rows.push(row);
        }
    }

    /// Breadth first, through the unknown variables.
    fn grow(&mut self, sources: &[Option<Source>]) {
        let mut next = 0;
        while let Some(&var) = self.unknowns.get(next) {
            next += 1;
            for place in self.by_variable.places(var) {
                self.take(self.by_variable.items[place] as usize, sources);
            }
        }
    }

    /// Empties the region.
    fn solve(&mut self, solved: &mut Vec<(Var, Vec<u32>)>) {
        for place in 0..self.rows.len() {
            let pivot = self.rows[place];
            let highest = pivot.unknowns.checked_ilog2().map_or(0, |place| 1 << place);
            for row in self.rows.iter_mut().filter(|row| row.unknowns & highest != 0) {
                row.unknowns ^= pivot.unknowns;
                row.parts ^= pivot.parts;
            }
            self.rows[place] = pivot;
        }
        self.visits += (self.rows.len() * self.rows.len() / 2) as u64;
        for row in self.rows.drain(..).filter(|row| row.unknowns.is_power_of_two()) {
            let parts = (0..self.members.len()).filter(|place| row.parts >> place & 1 == 1);
            let var = self.unknowns[row.unknowns.ilog2() as usize];
            solved.push((
                var,
                parts
                    .flat_map(|place| &self.equations[self.members[place]].xors)
                    .copied()
                    .collect(),
            ));
            self.visits += self.members.len() as u64;
        }
        for var in self.unknowns.drain(..) {
            self.places[var.index()] = None;
        }
        self.members.clear();
        self.regions += 1;
    }
}

/// The XORs outside tables, added up along the unknown variables that two of them have, and no other rule or table.
fn equations(rules: &Rules, sources: &[Option<Source>]) -> Vec<Equation> {
    let Rules { constraints, gates, waiting, is_linear, .. } = rules;
    let mut chains = Partition::default();
    chains.grow(is_linear.len());
    for var in (0..constraints.vars.len() as u32).map(Var) {
        let is_plain = rules.seats.of(var).is_empty() && rules.gate_of[var.index()].is_none();
        if let &[first, second] = waiting.of(var)
            && is_linear[first as usize]
            && is_linear[second as usize]
            && is_plain
            && sources[var.index()].is_none()
        {
            chains.join(first, second);
        }
    }
    let active = constraints.active_xors().map(|(index, _)| (gates.len() + index) as u32);
    let linear = active.filter(|&rule| is_linear[rule as usize]);
    let mut chained =
        Vec::from_iter(linear.map(|rule| (chains.find(rule), rule - gates.len() as u32)));
    chained.sort_unstable();
    let add_up = |chain: &[(u32, u32)]| Equation {
        vars: Xor::sum(chain.iter().map(|&(_, index)| &constraints.xors[index as usize].xor)).vars,
        xors: chain.iter().map(|&(_, index)| index).collect(),
    };
    let chains = chained.chunk_by(|a, b| a.0 == b.0);
    let pieces =
        chains.flat_map(|chain| chain.chunks(if chain.len() > MAX_CHAIN { 1 } else { MAX_CHAIN }));
    pieces.map(add_up).collect()
}
