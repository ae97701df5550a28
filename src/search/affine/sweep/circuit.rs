//! The formula as a straight-line program on vectors of lanes.
//!
//! An XOR or clause that defines no variable is a *check*, and clears the lanes that violate it. A block that
//! runs out of lanes skips the rest.

use super::source::Source;
use crate::engine::Constraints;
use crate::gf2::bits;
use crate::types::{Lit, Var};

const WORDS: usize = 8;
pub const LANES: usize = 64 * WORDS;

/// Fitted to measured times.
const OPERANDS_PER_WORK: u64 = 12;
const OPERANDS_PER_STEP: u64 = 2;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Vector([u64; WORDS]);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    And,
    /// The signs of its operands are ignored.
    Xor,
    /// The second operand where the first is true, and elsewhere the third. Only the second may be negated.
    Choose,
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
pub struct Program {
    instructions: Vec<Instruction>,
    operands: Vec<Lit>,
    /// How many variables it uses after the formula's. The first of them stays false.
    pub scratch_variables: usize,
}

impl Program {
    pub fn push(
        &mut self,
        operation: Operation,
        is_negated: bool,
        operands: impl IntoIterator<Item = Lit>,
        target: Option<Var>,
    ) {
        self.operands.extend(operands);
        let end = self.operands.len() as u32;
        self.instructions.push(Instruction { operation, is_negated, end, target });
    }
}

pub struct Circuit {
    program: Program,
    /// By variable.
    values: Vec<Vector>,
    /// The inputs that follow the number of the block.
    outer_inputs: Vec<Lit>,
}

#[inline(always)]
pub fn spread(bit: bool) -> u64 {
    u64::from(bit).wrapping_neg()
}

#[inline(always)]
fn work_of(steps: u64, operands: u64) -> u64 {
    1 + (operands + OPERANDS_PER_STEP * steps) / OPERANDS_PER_WORK
}

impl Circuit {
    /// `inputs` have the signs that are false in the first assignment.
    pub fn new(
        program: Program,
        constraints: &Constraints,
        sources: &[Option<Source>],
        inputs: &[Lit],
    ) -> Self {
        let mut values = vec![Vector::default(); sources.len() + program.scratch_variables];
        for (var, value) in (0..sources.len() as u32).map(Var).zip(&mut values) {
            let is_true = match sources[var.index()] {
                Some(source) => source == Source::Fixed(true),
                // Nothing constrains this variable, so it gets the value that the user prefers.
                None => constraints.phases.get(var) == true.into(),
            };
            value.0.fill(spread(is_true));
        }
        let (inner, outer) = inputs.split_at(inputs.len().min(LANES.ilog2() as usize));
        for (place, input) in inner.iter().enumerate() {
            let lanes = &mut values[input.var().index()].0;
            for lane in 0..LANES {
                bits::put(lanes, lane, (lane >> place & 1 == 1) == input.is_positive());
            }
        }
        Self { program, values, outer_inputs: outer.to_vec() }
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
        for instruction in &self.program.instructions {
            let operands = &self.program.operands[start as usize..instruction.end as usize];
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
        *work += work_of(steps, start.into());
        alive
    }

    /// That of a block in which a lane survives.
    pub fn most_work(&self) -> u64 {
        work_of(self.program.instructions.len() as u64, self.program.operands.len() as u64)
    }

    /// The values in a lane that has survived the last evaluation.
    pub fn assignment(&self, lane: usize) -> Vec<bool> {
        let variables = self.values.len() - self.program.scratch_variables;
        self.values[..variables].iter().map(|value| bits::get(&value.0, lane)).collect()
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
            Operation::Choose => {
                let [selector, then, otherwise] =
                    [0, 1, 2].map(|place| &values[operands[place].var().index()].0);
                let sign = spread(!operands[1].is_positive());
                for word in 0..WORDS {
                    result[word] =
                        selector[word] & (then[word] ^ sign) | !selector[word] & otherwise[word];
                }
            }
        }
        bits::add(&mut result, &[spread(self.is_negated); WORDS]);
        result
    }
}
