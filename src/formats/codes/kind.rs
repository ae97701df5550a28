//! Tells the format of a file by its first lines.

use super::fields::{split_name, whole_number, words};
use super::text::{Line, Text};
use crate::formats::diagnostic::Diagnostic;

const INSTRUCTIONS: [&str; 4] = ["error", "detector", "logical_observable", "shift_detectors"];

/// What Stim circuits start with.
const GATES: &str = "qubit_coords shift_coords tick r rx ry rz m mx my mz mr mrx mry mrz mpp mpad \
                     mxx myy mzz i x y z h s cx cy cz cnot swap x_error y_error z_error depolarize1 \
                     depolarize2 pauli_channel_1 pauli_channel_2 e correlated_error";

pub enum Kind {
    MatrixMarket,
    Alist,
    Bits,
    /// Rows of bits with a `|` between their X and Z parts.
    Halves,
    Paulis,
    ErrorModel,
    Circuit,
}

impl Kind {
    pub fn of(text: &Text) -> Result<Self, Diagnostic> {
        if banner(text).is_some() {
            return Ok(Self::MatrixMarket);
        }
        // Both circuits and error models can start with `repeat`.
        let is_repeat = |line: &Line| split_name(line.text).0.eq_ignore_ascii_case("repeat");
        if text.data().find(|line| !is_repeat(line)).is_some_and(|line| is_gate(line.text)) {
            return Ok(Self::Circuit);
        }
        let Some(first) = text.data().next() else {
            return Err(text.error_at_end("the file has no matrix, Pauli string or error"));
        };
        let (name, _) = split_name(first.text);
        let start = first.text.trim_start_matches(['[', '"', '+', '-', ' ', '\t']);
        Ok(
            if is_repeat(&first)
                || INSTRUCTIONS.iter().any(|known| known.eq_ignore_ascii_case(name))
            {
                Self::ErrorModel
            } else if start.starts_with(|letter| "IXYZixyz_".contains(letter)) {
                Self::Paulis
            } else if first.text.contains('|') {
                Self::Halves
            } else if is_alist_size(first.text) {
                Self::Alist
            } else {
                Self::Bits
            },
        )
    }
}

/// The header of Matrix Market, if it is among the comments at the top.
pub fn banner(text: &Text) -> Option<Line<'_>> {
    let is_banner = |line: &Line| {
        let (name, _) = split_name(line.text.trim_start_matches('%'));
        name.eq_ignore_ascii_case("MatrixMarket")
    };
    text.lines().take_while(|line| line.text.starts_with(['#', '%'])).find(is_banner)
}

/// `X 0` is a gate, and `X` or `X Z` a Pauli string.
fn is_gate(text: &str) -> bool {
    let (name, rest) = split_name(text);
    let is_pauli = name.len() == 1 && !rest.bytes().any(|byte| byte.is_ascii_digit());
    !is_pauli && words(GATES).any(|gate| gate.eq_ignore_ascii_case(name))
}

/// Two numbers that are not a row of bits.
fn is_alist_size(text: &str) -> bool {
    let numbers = Vec::from_iter(words(text).take(3).map(whole_number));
    matches!(numbers[..], [Ok(columns), Ok(rows)] if columns > 1 || rows > 1)
}
