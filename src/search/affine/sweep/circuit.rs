//! The formula as a straight-line program on vectors of lanes.
//!
//! An XOR or clause that defines no variable is a *check*, and clears the lanes that violate it. Each
//! variable is computed just before the first check that needs it, so a block that runs out of lanes
//! skips the rest.

use super::definitions::{Definitions, Source};
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::gf2::bits;
use crate::types::{Lit, Var};

const WORDS: usize = 8;
pub const LANES: usize = 64 * WORDS;

/// Fitted to measured times.
const OPERANDS_PER_WORK: u64 = 12;
const OPERANDS_PER_STEP: u32 = 2;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Vector([u64; WORDS]);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    And,
    /// The signs of its operands are ignored.
    Xor,
}

struct Instruction {
    operation: Operation,
    is_negated: bool,
    /// Where its operands end; they start at the end of the previous one's.
    end: u32,
    /// `None` for a check, which must come out true.
    target: Option<Var>,
}

#[derive(Default)]
pub struct Circuit {
    instructions: Vec<Instruction>,
    operands: Vec<Lit>,
    /// By variable.
    values: Vec<Vector>,
    /// The inputs that follow the number of the block.
    outer_inputs: Vec<Lit>,
}

#[inline(always)]
pub fn spread(bit: bool) -> u64 {
    u64::from(bit).wrapping_neg()
}

impl Circuit {
    /// `inputs` are those of `definitions`, with the signs that are false in the first assignment.
    pub fn new(
        constraints: &Constraints,
        assumptions: &[Lit],
        gates: &[Gate],
        definitions: &Definitions,
        inputs: &[Lit],
    ) -> Self {
        let sources = &definitions.sources[..];
        let is_computed = vec![false; sources.len()];
        let mut compiler =
            Compiler { constraints, gates, sources, is_computed, circuit: Self::default() };
        compiler.compile(definitions, assumptions);
        let mut circuit = compiler.circuit;

        circuit.values.resize(sources.len(), Vector::default());
        for (var, value) in (0..).map(Var).zip(&mut circuit.values) {
            let is_true = match sources[var.index()] {
                Some(source) => source == Source::Fixed(true),
                // Nothing constrains this variable, so it gets the value that the user prefers.
                None => constraints.phases.get(var) == true.into(),
            };
            value.0.fill(spread(is_true));
        }
        let (inner, outer) = inputs.split_at(inputs.len().min(LANES.ilog2() as usize));
        for (place, input) in inner.iter().enumerate() {
            let lanes = &mut circuit.values[input.var().index()].0;
            for lane in 0..LANES {
                bits::put(lanes, lane, (lane >> place & 1 == 1) == input.is_positive());
            }
        }
        circuit.outer_inputs = outer.to_vec();
        circuit
    }

    /// The lanes of `block` that satisfy all XORs, clauses and assumptions.
    #[inline(always)]
    pub fn evaluate(&mut self, block: u64, work: &mut u64) -> [u64; WORDS] {
        for (place, input) in self.outer_inputs.iter().enumerate() {
            let value = (block >> place & 1 == 1) == input.is_positive();
            self.values[input.var().index()].0 = [spread(value); WORDS];
        }
        let mut alive = [u64::MAX; WORDS];
        let mut start = 0;
        let mut steps = 0;
        for instruction in &self.instructions {
            let operands = &self.operands[start as usize..instruction.end as usize];
            start = instruction.end;
            steps += 1;
            let result = instruction.apply(operands, &self.values);
            if let Some(var) = instruction.target {
                self.values[var.index()].0 = result;
                continue;
            }
            // The compiler keeps this form in vector registers, which it does not for a loop over `alive`.
            alive = std::array::from_fn(|word| alive[word] & result[word]);
            if alive.iter().fold(0, |any, word| any | word) == 0 {
                break;
            }
        }
        *work += 1 + (u64::from(start) + u64::from(OPERANDS_PER_STEP) * steps) / OPERANDS_PER_WORK;
        alive
    }

    /// The values in a lane that has survived the last evaluation.
    pub fn assignment(&self, lane: usize) -> Vec<bool> {
        self.values.iter().map(|value| bits::get(&value.0, lane)).collect()
    }
}

impl Instruction {
    #[inline(always)]
    fn apply(&self, operands: &[Lit], values: &[Vector]) -> [u64; WORDS] {
        let mut result = [spread(self.operation == Operation::And); WORDS];
        match self.operation {
            Operation::And => {
                for lit in operands {
                    let value = &values[lit.var().index()].0;
                    let sign = spread(!lit.is_positive());
                    for word in 0..WORDS {
                        result[word] &= value[word] ^ sign;
                    }
                }
            }
            Operation::Xor => {
                for lit in operands {
                    bits::add(&mut result, &values[lit.var().index()].0);
                }
            }
        }
        bits::add(&mut result, &[spread(self.is_negated); WORDS]);
        result
    }
}

struct Compiler<'a> {
    constraints: &'a Constraints,
    gates: &'a [Gate],
    sources: &'a [Option<Source>],
    is_computed: Vec<bool>,
    circuit: Circuit,
}

/// An instruction with its operands.
struct Draft {
    operation: Operation,
    is_negated: bool,
    operands: Vec<Lit>,
}

impl Compiler<'_> {
    fn compile(&mut self, definitions: &Definitions, assumptions: &[Lit]) {
        let constraints = self.constraints;
        // The checks that clear the most lanes for the least work go first. An XOR clears half of them, and
        // a clause clears fewer the longer it is.
        for index in definitions.checked_xors(constraints) {
            let input = &constraints.xors[index];
            let operands = input.xor.vars.iter().map(|var| var.lit(true)).collect();
            self.check(Draft { operation: Operation::Xor, is_negated: !input.xor.rhs, operands });
        }
        let checked = definitions.checked_clauses(constraints, self.gates).into_iter();
        let assumed = assumptions.chunks(1).filter(|unit| !definitions.is_fixed_true(unit[0]));
        let mut clauses =
            Vec::from_iter(checked.map(|index| constraints.clauses.get(index)).chain(assumed));
        clauses.sort_by_key(|clause| clause.len());
        for clause in clauses {
            let operands = clause.iter().map(|&lit| !lit).collect();
            self.check(Draft { operation: Operation::And, is_negated: true, operands });
        }
        self.compute((0..self.sources.len() as u32).map(Var).collect());
    }

    fn check(&mut self, draft: Draft) {
        self.compute(draft.operands.iter().map(|lit| lit.var()).collect());
        self.emit(draft, None);
    }

    /// Emits the definitions of `wanted`, each after those of its operands.
    fn compute(&mut self, mut wanted: Vec<Var>) {
        while let Some(&var) = wanted.last() {
            let draft = if self.is_computed[var.index()] { None } else { self.definition(var) };
            let before = wanted.len();
            let operands = draft.iter().flat_map(|draft| &draft.operands).map(|lit| lit.var());
            wanted.extend(operands.filter(|operand| !self.is_computed[operand.index()]));
            if wanted.len() == before {
                wanted.pop();
                self.is_computed[var.index()] = true;
                if let Some(draft) = draft {
                    self.emit(draft, Some(var));
                }
            }
        }
    }

    fn definition(&self, var: Var) -> Option<Draft> {
        match self.sources[var.index()]? {
            Source::Input | Source::Fixed(_) => None,
            Source::Gate(index) => {
                let Gate { output, inputs, .. } = &self.gates[index as usize];
                let is_negated = !output.is_positive();
                Some(Draft { operation: Operation::And, is_negated, operands: inputs.clone() })
            }
            Source::Xor(index) => {
                let xor = &self.constraints.xors[index as usize].xor;
                let others = xor.vars.iter().filter(|&&other| other != var);
                let operands = others.map(|other| other.lit(true)).collect();
                Some(Draft { operation: Operation::Xor, is_negated: xor.rhs, operands })
            }
        }
    }

    fn emit(&mut self, draft: Draft, target: Option<Var>) {
        let Draft { operation, is_negated, operands } = draft;
        self.circuit.operands.extend(operands);
        let end = self.circuit.operands.len() as u32;
        self.circuit.instructions.push(Instruction { operation, is_negated, end, target });
    }
}
