//! One instruction of an error model: `name[tag](arguments) targets`.

use crate::formats::codes::fields::{quoted, real_number, split_name, trim, whole_number, words};

/// Detectors are as written, before any shift.
pub enum Instruction {
    Error {
        probability: f64,
        detectors: Vec<u64>,
        observables: Vec<u64>,
    },
    Detector {
        coordinates: Vec<f64>,
        detectors: Vec<u64>,
    },
    Observable(Vec<u64>),
    Shift {
        coordinates: Vec<f64>,
        detectors: u64,
    },
    Repeat(u64),
    /// The `}` of a `repeat` block.
    End,
}

impl Instruction {
    /// Also returns the rest of the line, which may have more after a brace.
    pub fn parse(text: &str) -> Result<(Self, &str), String> {
        if let Some(rest) = text.strip_prefix('}') {
            return Ok((Self::End, rest));
        }
        let (name, rest) = split_name(text);
        let (_tag, rest) = enclosed(rest, '[', ']')?;
        let (arguments, rest) = enclosed(rest, '(', ')')?;
        let arguments = arguments.map_or(Ok(Vec::new()), numbers)?;
        let targets = rest.split_once('#').map_or(rest, |(targets, _)| targets);
        let instruction = match (name.to_ascii_lowercase().as_str(), &arguments[..]) {
            ("error", &[probability]) if (0.0..=1.0).contains(&probability) => {
                error(probability, targets)?
            }
            ("error", _) => {
                return Err("an error takes one probability from 0 to 1, as in error(0.1)".into());
            }
            ("detector", _) => {
                Self::Detector { coordinates: arguments, detectors: all_of('D', targets)? }
            }
            ("logical_observable", []) => Self::Observable(all_of('L', targets)?),
            ("shift_detectors", _) => {
                Self::Shift { coordinates: arguments, detectors: whole_number(trim(targets))? }
            }
            ("repeat", []) => {
                let (count, body) =
                    rest.split_once('{').ok_or("expected '{' after the count of 'repeat'")?;
                return Ok((Self::Repeat(whole_number(trim(count))?), body));
            }
            ("logical_observable" | "repeat", _) => {
                return Err(format!("'{name}' takes no arguments"));
            }
            _ => {
                return Err(format!(
                    "{} is no instruction of a detector error model",
                    quoted(text)
                ));
            }
        };
        Ok((instruction, ""))
    }

    /// Stands for the time and the memory that running it once takes.
    pub fn work(&self) -> u64 {
        let items = match self {
            Self::Error { detectors, observables, .. } => detectors.len() + observables.len(),
            Self::Detector { coordinates, detectors } => detectors.len() * (1 + coordinates.len()),
            Self::Observable(observables) => observables.len(),
            Self::Shift { coordinates, .. } => coordinates.len(),
            Self::Repeat(_) | Self::End => 0,
        };
        1 + items as u64
    }
}

/// If `text` starts with `open`, what stands between that and `close`; and the rest.
fn enclosed(text: &str, open: char, close: char) -> Result<(Option<&str>, &str), String> {
    let Some(text) = text.strip_prefix(open) else { return Ok((None, text)) };
    let (inner, rest) =
        text.split_once(close).ok_or_else(|| format!("'{open}' has no '{close}'"))?;
    Ok((Some(inner), rest))
}

fn numbers(text: &str) -> Result<Vec<f64>, String> {
    let read =
        |word| real_number(word).ok_or_else(|| format!("expected a number, not {}", quoted(word)));
    text.split(',').map(trim).map(read).collect()
}

/// A `^` only suggests how a decoder may split the error. It is still one error.
fn error(probability: f64, targets: &str) -> Result<Instruction, String> {
    let mut detectors = Vec::new();
    let mut observables = Vec::new();
    let has_empty_part =
        targets.contains('^') && targets.split('^').any(|part| trim(part).is_empty());
    if has_empty_part {
        return Err("a '^' must stand between two targets".into());
    }
    for word in words(targets).filter(|&word| word != "^") {
        match (target('D', word), target('L', word)) {
            (Some(detector), _) => detectors.push(detector),
            (_, Some(observable)) => observables.push(observable),
            _ => {
                return Err(format!("expected a target such as D0, L0 or ^, not {}", quoted(word)));
            }
        }
    }
    Ok(Instruction::Error { probability, detectors, observables })
}

fn all_of(prefix: char, targets: &str) -> Result<Vec<u64>, String> {
    if trim(targets).is_empty() {
        return Err(format!("expected a target such as {prefix}0"));
    }
    let read = |word| {
        target(prefix, word)
            .ok_or_else(|| format!("expected a target such as {prefix}0, not {}", quoted(word)))
    };
    words(targets).map(read).collect()
}

fn target(prefix: char, word: &str) -> Option<u64> {
    whole_number(word.strip_prefix([prefix, prefix.to_ascii_lowercase()])?).ok()
}
