//! The instructions of a whole file. Its size is known before anything is written out.

use super::instruction::Instruction;
use crate::formats::codes::content::MAX_SIZE;
use crate::formats::codes::fields::trim;
use crate::formats::codes::text::{Line, Text};
use crate::formats::diagnostic::Diagnostic;

/// The most instructions and targets that the written-out model may have.
const MAX_WORK: u64 = 1 << 26;

/// Its blocks are all closed, and each runs at least once.
#[derive(Default)]
pub struct Program {
    /// Each with its line.
    pub instructions: Vec<(u64, Instruction)>,
    errors: u64,
    work: u64,
}

struct Block<'a> {
    line: Line<'a>,
    /// How often its body runs, with the blocks around it.
    runs: u64,
}

impl Program {
    pub fn parse(text: &Text) -> Result<Self, Diagnostic> {
        let mut program = Self::default();
        let mut blocks: Vec<Block> = Vec::new();
        for line in text.lines() {
            let mut rest = line.text;
            while !rest.is_empty() && !rest.starts_with('#') {
                let (instruction, after) =
                    Instruction::parse(rest).map_err(|cause| line.error(cause))?;
                rest = trim(after);
                let mut runs = blocks.last().map_or(1, |block| block.runs);
                match instruction {
                    Instruction::Repeat(count) => {
                        runs = runs.saturating_mul(count);
                        blocks.push(Block { line, runs });
                    }
                    Instruction::End => {
                        blocks
                            .pop()
                            .ok_or_else(|| line.error("this '}' closes no 'repeat' block"))?;
                    }
                    _ => {}
                }
                let blamed = blocks.last().map_or(line, |block| block.line);
                program
                    .push(line.number, instruction, runs)
                    .map_err(|cause| blamed.error(cause))?;
            }
        }
        match blocks.pop() {
            Some(block) => Err(block.line.error("this 'repeat' block has no '}'")),
            None => Ok(program),
        }
    }

    fn push(&mut self, line: u64, instruction: Instruction, runs: u64) -> Result<(), String> {
        self.work = self.work.saturating_add(runs.saturating_mul(instruction.work()));
        if matches!(instruction, Instruction::Error { .. }) {
            self.errors = self.errors.saturating_add(runs);
        }
        if self.errors > MAX_SIZE as u64 || self.work > MAX_WORK {
            return Err(format!(
                "written out, the model has more than {MAX_SIZE} errors or {MAX_WORK} instructions and \
                 targets, which is the limit; make it from a circuit with fewer rounds"
            ));
        }
        if runs > 0 {
            self.instructions.push((line, instruction));
        }
        Ok(())
    }
}
