//! Turns the definitions and checks into the instructions of a circuit.
//!
//! Each variable is computed just before the first check that needs it, so a block that runs out of lanes
//! skips the rest. The checks that clear the most lanes for the least work go first.

use super::circuit::{Operation, Program};
use super::definitions::Definitions;
use super::source::Source;
use super::tables::{Choice, Diagram};
use crate::engine::Constraints;
use crate::types::{Lit, Var};

/// A table that lets no more than this part of the lanes pass is checked as a whole.
const STRICT_PASS_RATE: f64 = 0.75;

#[derive(Clone, Copy)]
enum Check<'a> {
    Xor(usize),
    Clause(&'a [Lit]),
    /// Only a shortcut: the constraints of the table are checked too.
    Table(usize),
}

pub fn compile(
    constraints: &Constraints,
    assumptions: &[Lit],
    definitions: &Definitions,
) -> Program {
    let variables = definitions.sources.len();
    let is_computed = vec![false; variables];
    let mut compiler =
        Compiler { constraints, definitions, is_computed, program: Program::default() };
    for check in compiler.ordered_checks(assumptions) {
        compiler.compute(compiler.variables_of(check));
        compiler.emit_check(check);
    }
    compiler.compute((0..variables as u32).map(Var).collect());
    compiler.program
}

struct Compiler<'a> {
    constraints: &'a Constraints,
    definitions: &'a Definitions,
    is_computed: Vec<bool>,
    program: Program,
}

impl<'a> Compiler<'a> {
    /// An XOR clears half of the lanes, and a clause clears fewer the longer it is. The constraints of a table
    /// that defines its outputs seldom fail, and go last.
    fn ordered_checks(&self, assumptions: &'a [Lit]) -> Vec<Check<'a>> {
        let Self { constraints, definitions, .. } = *self;
        let mut is_table_xor = vec![false; constraints.xors.len()];
        let mut is_table_clause = vec![false; constraints.clauses.len()];
        for table in definitions.tables.iter() {
            for &index in &table.xors {
                is_table_xor[index as usize] = true;
            }
            for &index in &table.clauses {
                is_table_clause[index as usize] = true;
            }
        }
        let xors = definitions.checked_xors(constraints);
        let clauses = definitions.checked_clauses(constraints);
        let (last_xors, first_xors) = xors.iter().partition::<Vec<_>, _>(|&&at| is_table_xor[at]);
        let (last_clauses, first_clauses) =
            clauses.iter().partition::<Vec<_>, _>(|&&at| is_table_clause[at]);
        let clause = |index: usize| constraints.clauses.get(index);
        let assumed = assumptions.chunks(1).filter(|unit| !definitions.is_fixed_true(unit[0]));
        let mut by_length = Vec::from_iter(first_clauses.into_iter().map(clause).chain(assumed));
        by_length.sort_by_key(|clause| clause.len());

        let mut checks = Vec::from_iter(first_xors.into_iter().map(Check::Xor));
        checks.extend(self.strict_tables(&last_xors, &last_clauses).map(Check::Table));
        checks.extend(by_length.into_iter().map(Check::Clause));
        if !definitions.tables.is_empty() {
            // Tables make deep circuits, in which what a check costs is the way to it.
            let levels = definitions.levels(constraints);
            let level = |var: &Var| levels[var.index()];
            checks.sort_by_cached_key(|&check| self.variables_of(check).iter().map(level).max());
        }
        checks.extend(last_xors.into_iter().map(Check::Xor));
        checks.extend(last_clauses.into_iter().map(clause).map(Check::Clause));
        checks
    }

    /// The places of the tables that many lanes fail, and that have one of these constraints to check.
    fn strict_tables(&self, xors: &[usize], clauses: &[usize]) -> impl Iterator<Item = usize> {
        let mut xors = xors.to_vec();
        xors.sort_unstable();
        let is_among = |sorted: &[usize], places: &[u32]| {
            places.iter().any(|&place| sorted.binary_search(&(place as usize)).is_ok())
        };
        let tables = &self.definitions.tables;
        (0..tables.len()).filter(move |&place| {
            self.definitions.pass_rate(place) <= STRICT_PASS_RATE
                && (is_among(&xors, &tables[place].xors)
                    || is_among(clauses, &tables[place].clauses))
        })
    }

    fn variables_of(&self, check: Check) -> Vec<Var> {
        match check {
            Check::Xor(index) => self.constraints.xors[index].xor.vars.clone(),
            Check::Clause(clause) => clause.iter().map(|lit| lit.var()).collect(),
            Check::Table(index) => self.definitions.tables[index].columns.clone(),
        }
    }

    fn emit_check(&mut self, check: Check) {
        match check {
            Check::Xor(index) => {
                let xor = &self.constraints.xors[index].xor;
                let operands = xor.vars.iter().map(|var| var.lit(true));
                self.program.push(Operation::Xor, !xor.rhs, operands, None);
            }
            Check::Clause(clause) => {
                self.program.push(Operation::And, true, clause.iter().map(|&lit| !lit), None);
            }
            Check::Table(index) => {
                let table = &self.definitions.tables[index];
                self.emit_diagram(&Diagram::of_membership(table, self.is_computed.len()), [None]);
            }
        }
    }

    /// Emits the definitions of `wanted`, each after those of its operands.
    fn compute(&mut self, mut wanted: Vec<Var>) {
        while let Some(&var) = wanted.last() {
            if self.is_computed[var.index()] {
                wanted.pop();
                continue;
            }
            let before = wanted.len();
            let operands = self.definitions.operands(var, self.constraints);
            wanted.extend(operands.iter().filter(|operand| !self.is_computed[operand.index()]));
            if wanted.len() == before {
                self.emit_definition(var, &operands);
            }
        }
    }

    fn emit_definition(&mut self, var: Var, operands: &[Var]) {
        let definitions = self.definitions;
        self.is_computed[var.index()] = true;
        match definitions.sources[var.index()] {
            None => {}
            Some(Source::Gate(index)) => {
                let gate = &definitions.gates[index as usize];
                let is_negated = !gate.output.is_positive();
                self.program.push(
                    Operation::And,
                    is_negated,
                    gate.inputs.iter().copied(),
                    Some(var),
                );
            }
            Some(Source::Table(..)) => {
                let (function, _) = definitions.function_of(var);
                self.emit_diagram(&function.diagram, function.outputs.iter().copied().map(Some));
                for output in &function.outputs {
                    self.is_computed[output.index()] = true;
                }
            }
            Some(source) => {
                if let Some(xor) = definitions.xor_of(source, self.constraints) {
                    let operands = operands.iter().map(|operand| operand.lit(true));
                    self.program.push(Operation::Xor, xor.rhs, operands, Some(var));
                }
            }
        }
    }

    /// `targets` has one for each root.
    fn emit_diagram(&mut self, diagram: &Diagram, targets: impl IntoIterator<Item = Option<Var>>) {
        let program = &mut self.program;
        program.scratch_variables = program.scratch_variables.max(diagram.scratch_variables());
        for &Choice { target, selector, then, otherwise } in &diagram.choices {
            program.push(Operation::Choose, false, [selector, then, otherwise], Some(target));
        }
        for (&root, target) in diagram.roots.iter().zip(targets) {
            program.push(Operation::And, false, [root], target);
        }
    }
}
