//! The formula as the proof of a sweep sees it: definitions, and checks that each rest on some inputs.
//!
//! The inputs get an order in which checks are decided early. The *depth* of a check is the number of inputs
//! that decide it. Where it fails, it refutes all values of the later inputs at once.

use super::circuit::spread;
use super::definitions::Definitions;
use super::source::Source;
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::gf2::bits;
use crate::types::{Lit, Var, Xor};

/// A constraint that defines nothing, by its place.
#[derive(Clone, Copy)]
pub enum Check {
    Xor(usize),
    Clause(usize),
    Bound(usize),
    /// An assumption whose opposite is fixed.
    Assumption(Lit),
}

impl Check {
    pub fn operands(self, constraints: &Constraints) -> Vec<Var> {
        match self {
            Self::Xor(index) => constraints.xors[index].xor.vars.clone(),
            Self::Clause(index) => {
                constraints.clauses.get(index).iter().map(|lit| lit.var()).collect()
            }
            Self::Bound(index) => {
                constraints.bounds[index].bound.terms.iter().map(|(lit, _)| lit.var()).collect()
            }
            Self::Assumption(lit) => vec![lit.var()],
        }
    }
}

pub struct Network {
    pub definitions: Definitions,
    /// An assignment is a number whose highest bit is the first of these.
    pub inputs: Vec<Var>,
    /// Each with its depth, the lowest first.
    pub checks: Vec<(Check, usize)>,
    /// By variable: a bit for each of `definitions.inputs` that it depends on.
    supports: Vec<u64>,
    /// By variable: the longest chain of definitions that leads to it.
    pub levels: Vec<u32>,
    /// By variable: its value in each of 64 neighbouring assignments, or *lanes*.
    values: Vec<u64>,
    /// For each lane: the first check that it fails.
    failures: [Option<usize>; 64],
}

impl Network {
    pub fn new(definitions: Definitions, constraints: &Constraints, assumptions: &[Lit]) -> Self {
        let variables = definitions.sources.len();
        let scratch = definitions.functions.iter().map(|made| made.diagram.scratch_variables());
        let mut network = Self {
            levels: definitions.levels(constraints),
            values: vec![0; variables + scratch.max().unwrap_or(0)],
            definitions,
            inputs: Vec::new(),
            checks: Vec::new(),
            supports: vec![0; variables],
            failures: [None; 64],
        };
        network.trace_inputs(constraints);
        network.order_checks(constraints, assumptions);
        network
    }

    pub fn is_constant(&self, var: Var) -> bool {
        self.supports[var.index()] == 0
    }

    fn support_of(&self, vars: &[Var]) -> u64 {
        vars.iter().fold(0, |support, var| support | self.supports[var.index()])
    }

    fn trace_inputs(&mut self, constraints: &Constraints) {
        for (place, input) in self.definitions.inputs.iter().enumerate() {
            self.supports[input.index()] = 1 << place;
        }
        for &var in &self.definitions.order {
            let operands = self.definitions.operands(var, constraints);
            self.supports[var.index()] |= self.support_of(&operands);
        }
    }

    /// The next inputs are always those of the check that lacks the fewest.
    fn order_checks(&mut self, constraints: &Constraints, assumptions: &[Lit]) {
        let definitions = &self.definitions;
        let denied = assumptions.iter().filter(|&&lit| !definitions.is_fixed_true(lit));
        let clauses = definitions.checked_clauses(constraints);
        let checks = (denied.map(|&lit| Check::Assumption(lit)))
            .chain(definitions.checked_xors(constraints).into_iter().map(Check::Xor))
            .chain(clauses.into_iter().map(Check::Clause))
            .chain((0..constraints.bounds.len()).map(Check::Bound));
        let mut waiting = Vec::from_iter(
            checks.map(|check| (check, self.support_of(&check.operands(constraints)))),
        );
        let mut known = 0;
        let lacking = |waiting: &[(Check, u64)], known: u64| {
            waiting.iter().map(|(_, support)| support & !known).min_by_key(|bits| bits.count_ones())
        };
        while let Some(next) = lacking(&waiting, known) {
            known |= next;
            self.inputs.extend(bits::ones_of_word(next).map(|place| definitions.inputs[place]));
            for (check, _) in waiting.extract_if(.., |(_, support)| *support & !known == 0) {
                self.checks.push((check, self.inputs.len()));
            }
        }
    }

    #[inline]
    fn lanes_of(&self, lit: Lit) -> u64 {
        self.values[lit.var().index()] ^ spread(!lit.is_positive())
    }

    /// The value of `lit` in `assignment`, which must be among the lanes.
    #[inline]
    pub fn is_true(&self, lit: Lit, assignment: u64) -> bool {
        self.lanes_of(lit) >> (assignment % 64) & 1 == 1
    }

    /// The place in `checks` of the first that `assignment` fails. It must be among the lanes.
    pub fn failure(&self, assignment: u64) -> Option<usize> {
        self.failures[assignment as usize % 64]
    }

    /// Fills the lanes with the assignments around `assignment`. Returns how many operands that took.
    pub fn evaluate(&mut self, assignment: u64, constraints: &Constraints) -> usize {
        for (bit, input) in self.inputs.iter().rev().enumerate() {
            let outer = spread(assignment >> bit & 1 == 1);
            self.values[input.index()] = bits::LANES.get(bit).copied().unwrap_or(outer);
        }
        for &var in &self.definitions.order {
            self.values[var.index()] = match self.definitions.sources[var.index()] {
                Some(Source::Fixed(value)) => spread(value),
                Some(Source::Gate(index)) => {
                    let Gate { output, inputs, .. } = &self.definitions.gates[index as usize];
                    self.all_true(inputs.iter().copied()) ^ spread(!output.is_positive())
                }
                Some(Source::Xor(index)) => {
                    self.values[var.index()] ^ self.failing(Check::Xor(index as usize), constraints)
                }
                Some(Source::Sum(index)) => {
                    self.values[var.index()]
                        ^ self.violating(&self.definitions.sums[index as usize].xor)
                }
                Some(Source::Table(..)) => {
                    // A function's outputs are in the order as they are in its list.
                    let (function, _) = self.definitions.function_of(var);
                    if function.outputs[0] == var {
                        function.diagram.evaluate(&function.outputs, &mut self.values);
                    }
                    continue;
                }
                Some(Source::Input) | None => continue,
            };
        }
        self.failures = [None; 64];
        let mut alive = u64::MAX;
        for (place, &(check, _)) in self.checks.iter().enumerate() {
            let failing = alive & self.failing(check, constraints);
            for lane in bits::ones_of_word(failing) {
                self.failures[lane] = Some(place);
            }
            alive ^= failing;
            if alive == 0 {
                break;
            }
        }
        let functions = self.definitions.functions.iter();
        let choices: usize = functions.map(|function| function.diagram.choices.len()).sum();
        let of_gates: usize = self.definitions.gates.iter().map(|gate| gate.clauses.len()).sum();
        of_gates + self.checks.len() + constraints.xor_literals + 3 * choices
    }

    fn all_true(&self, lits: impl Iterator<Item = Lit>) -> u64 {
        lits.fold(u64::MAX, |lanes, lit| lanes & self.lanes_of(lit))
    }

    fn violating(&self, xor: &Xor) -> u64 {
        xor.vars.iter().fold(spread(xor.rhs), |lanes, var| lanes ^ self.values[var.index()])
    }

    /// The lanes that fail `check`.
    fn failing(&self, check: Check, constraints: &Constraints) -> u64 {
        match check {
            Check::Xor(index) => self.violating(&constraints.xors[index].xor),
            Check::Clause(index) => {
                self.all_true(constraints.clauses.get(index).iter().map(|&lit| !lit))
            }
            Check::Assumption(lit) => self.lanes_of(!lit),
            Check::Bound(index) => {
                let bound = &constraints.bounds[index].bound;
                let mut totals = [0; 64];
                for &(lit, weight) in &bound.terms {
                    for lane in bits::ones_of_word(self.lanes_of(lit)) {
                        totals[lane] += weight;
                    }
                }
                let is_over = |&total: &u64| u64::from(!bound.admits(total));
                totals.iter().rev().fold(0, |lanes, total| lanes << 1 | is_over(total))
            }
        }
    }
}
