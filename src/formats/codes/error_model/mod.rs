//! Stim's detector error models. The instructions are parsed once, and then run to write out `repeat` blocks.

mod instruction;
mod program;

use self::instruction::Instruction;
use self::program::Program;
use super::content::{ErrorModel, Fault};
use super::fields::size;
use super::text::Text;
use crate::formats::diagnostic::Diagnostic;

pub fn parse(text: &Text) -> Result<ErrorModel, Diagnostic> {
    let program = Program::parse(text)?;
    let mut state = State::default();
    // For each open block, where its body starts and how many more times it runs.
    let mut blocks: Vec<(usize, u64)> = Vec::new();
    let mut next = 0;
    while let Some((line, instruction)) = program.instructions.get(next) {
        next += 1;
        match instruction {
            Instruction::Repeat(count) => blocks.push((next, count - 1)),
            Instruction::End => {
                if let Some((start, left @ 1..)) = blocks.pop() {
                    blocks.push((start, left - 1));
                    next = start;
                }
            }
            _ => state
                .run(instruction, *line)
                .map_err(|message| Diagnostic { line: *line, message })?,
        }
    }
    Ok(state.model)
}

#[derive(Default)]
struct State {
    model: ErrorModel,
    /// Those of probability 0 count too.
    errors_passed: usize,
    detector_shift: u64,
    coordinate_shifts: Vec<f64>,
}

impl State {
    fn run(&mut self, instruction: &Instruction, line: u64) -> Result<(), String> {
        match instruction {
            Instruction::Error { probability, detectors, observables } => {
                let fault = Fault {
                    detectors: cancel_pairs(self.detectors(detectors)?),
                    observables: cancel_pairs(self.observables(observables)?),
                    probability: *probability,
                    index: self.errors_passed,
                    line,
                };
                self.errors_passed += 1;
                if *probability > 0.0 {
                    self.model.errors.push(fault);
                }
            }
            Instruction::Detector { coordinates, detectors } => {
                for detector in self.detectors(detectors)? {
                    // As in Stim, the first coordinates of a detector stand.
                    let place = &mut self.model.coordinates[detector as usize];
                    if place.is_empty() {
                        place.clone_from(coordinates);
                        add(place, &self.coordinate_shifts);
                    }
                }
            }
            Instruction::Observable(observables) => {
                self.observables(observables)?;
            }
            Instruction::Shift { coordinates, detectors } => {
                self.detector_shift = self.detector_shift.saturating_add(*detectors);
                let count = self.coordinate_shifts.len().max(coordinates.len());
                self.coordinate_shifts.resize(count, 0.0);
                add(&mut self.coordinate_shifts, coordinates);
            }
            Instruction::Repeat(_) | Instruction::End => {}
        }
        Ok(())
    }

    /// Shifts the targets, and makes the model large enough for them.
    fn detectors(&mut self, targets: &[u64]) -> Result<Vec<u32>, String> {
        let shifted = targets.iter().map(|target| target.saturating_add(self.detector_shift));
        let detectors = declare(shifted, &mut self.model.detectors, "detectors")?;
        self.model.coordinates.resize(self.model.detectors, Vec::new());
        Ok(detectors)
    }

    fn observables(&mut self, targets: &[u64]) -> Result<Vec<u32>, String> {
        declare(targets.iter().copied(), &mut self.model.observables, "observables")
    }
}

/// Raises `count` above each of the `indices`.
fn declare(
    indices: impl Iterator<Item = u64>,
    count: &mut usize,
    things: &str,
) -> Result<Vec<u32>, String> {
    let mut declared = Vec::new();
    for index in indices {
        *count = size(index.saturating_add(1), things)?.max(*count);
        declared.push(index as u32);
    }
    Ok(declared)
}

fn add(sums: &mut [f64], terms: &[f64]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += term;
    }
}

/// What an error flips twice, it leaves alone.
fn cancel_pairs(mut targets: Vec<u32>) -> Vec<u32> {
    targets.sort_unstable();
    targets.chunk_by(u32::eq).filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect()
}
