//! From each kind of input to its binary problems, and from their words back to the user's terms.
//!
//! The checker makes the same problems in `check/codes.py`, so the order of their checks and columns is
//! part of the certificate's format.

use std::fmt;

use super::echelon::Systematic;
use super::input::{
    ErrorModel, Matrix, Pauli, Side, odd_pair, pauli_rows, require_equal_widths, require_length,
};
use super::ladder::{Alphabet, Ladder};
use super::logicals::{find_logicals, independent};
use super::problem::{Column, Problem, Row, distinct, odd_ones};
use super::relax::events;
use crate::types::{Error, Result};

/// A code or an error model that has a distance.
#[derive(Clone)]
pub struct Code {
    /// Two for both sides of a CSS code, X first. Otherwise one.
    pub(super) ladders: Vec<Ladder>,
    length: usize,
    dimension: usize,
}

/// An error that no check detects, and that changes the encoded information.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Word {
    /// Its bits, qubits or faults, in ascending order.
    pub witness: Vec<usize>,
    /// For a quantum code, the error on each of those qubits. Otherwise empty.
    pub paulis: Vec<Pauli>,
}

impl Code {
    /// The code of the words that pass all parity `checks`.
    pub fn classical(checks: &Matrix) -> Result<Self> {
        let length = checks.columns;
        let rows = checks.sorted_rows("checks")?;
        // A word that is zero on an information set is zero.
        let basis = Systematic::in_order(&Problem::from_rows(length, rows.clone(), Vec::new()))?;
        let logicals = basis.free.iter().map(|&column| vec![column]).collect();
        let ladder = Ladder::of_code(Problem::from_rows(length, rows, logicals), Alphabet::Bits)?;
        let cause = format!("the code has no logical bit: its checks have full rank, {length}");
        Self::new(vec![ladder], length, &cause)
    }

    /// A CSS code, of which `side` is asked about.
    pub fn css(x_checks: &Matrix, z_checks: &Matrix, side: Side) -> Result<Self> {
        require_equal_widths([(x_checks, "X checks"), (z_checks, "Z checks")])?;
        let x_rows = x_checks.sorted_rows("X checks")?;
        let z_rows = z_checks.sorted_rows("Z checks")?;
        if let Some((x, z)) = odd_pair(&x_rows, &z_rows, x_checks.columns) {
            return Err(Error::argument(format!(
                "row {x} of the X checks and row {z} of the Z checks do not commute"
            )));
        }
        Self::of_commuting_sides(x_checks.columns, &x_rows, &z_rows, side)
    }

    fn of_commuting_sides(length: usize, x: &[Row], z: &[Row], side: Side) -> Result<Self> {
        let mut ladders = Vec::new();
        for (other, alphabet, checks, stabilizers) in
            [(Side::Z, Alphabet::X, z, x), (Side::X, Alphabet::Z, x, z)]
        {
            if side != other {
                let logicals = find_logicals(length, checks, stabilizers)?;
                let mut problem = Problem::from_rows(length, checks.to_vec(), logicals);
                problem.stabilizers = stabilizers.to_vec();
                ladders.push(Ladder::of_code(problem, alphabet)?);
            }
        }
        Self::new(ladders, length, &no_logical_qubit(length))
    }

    /// A stabilizer code, from strings of `I`, `X`, `Y` and `Z` without signs. `_` is `I`.
    pub fn stabilizer(checks: &[impl AsRef<str>]) -> Result<Self> {
        let qubits = checks.first().map_or(0, |check| check.as_ref().chars().count());
        let stabilizers = commuting_paulis(checks, qubits)?;
        let is_pure = |row: &Row| row.iter().all(|part| part % 2 == row[0] % 2);
        if stabilizers.iter().all(is_pure) {
            let of_kind = |kind: u32| -> Vec<Row> {
                let rows = stabilizers.iter().filter(|row| row.iter().all(|part| part % 2 == kind));
                rows.map(|row| row.iter().map(|part| part / 2).collect()).collect()
            };
            return Self::of_commuting_sides(qubits, &of_kind(0), &of_kind(1), Side::Both);
        }
        let logicals = find_logicals(2 * qubits, &conjugates(&stabilizers), &stabilizers)?;
        let ladder = pauli_ladder(qubits, &stabilizers, &logicals)?;
        Self::new(vec![ladder], qubits, &no_logical_qubit(qubits))
    }

    /// Asks for the lightest word that passes all `checks`, and has odd overlap with one of `logicals`.
    /// With the stabilizers and bare logicals of one type, that is a side of a subsystem code.
    pub fn with_logicals(checks: &Matrix, logicals: &Matrix) -> Result<Self> {
        require_equal_widths([(checks, "checks"), (logicals, "logicals")])?;
        let length = checks.columns;
        let checks = checks.sorted_rows("checks")?;
        let logicals = independent(length, &checks, logicals.sorted_rows("logicals")?)?;
        let ladder = Ladder::of_code(Problem::from_rows(length, checks, logicals), Alphabet::Bits)?;
        Self::new(vec![ladder], length, NO_NEW_LOGICAL)
    }

    /// Asks for the lightest Pauli error that commutes with all `checks`, and not with all `logicals`.
    pub fn paulis_with_logicals(
        checks: &[impl AsRef<str>],
        logicals: &[impl AsRef<str>],
    ) -> Result<Self> {
        let first = checks.first().map(AsRef::as_ref).or(logicals.first().map(AsRef::as_ref));
        let qubits = first.map_or(0, |string| string.chars().count());
        let stabilizers = commuting_paulis(checks, qubits)?;
        let logicals = conjugates(&pauli_rows(logicals, qubits, "logicals")?);
        if let Some((logical, check)) = odd_pair(&logicals, &stabilizers, 2 * qubits) {
            return Err(Error::argument(format!(
                "row {logical} of the logicals and row {check} of the checks do not commute"
            )));
        }
        let logicals = independent(2 * qubits, &conjugates(&stabilizers), logicals)?;
        Self::new(vec![pauli_ladder(qubits, &stabilizers, &logicals)?], qubits, NO_NEW_LOGICAL)
    }

    /// Asks for the fewest faults that flip an observable and no detector.
    pub fn error_model(model: &ErrorModel) -> Result<Self> {
        require_length(model.faults.len())?;
        let (detectors, checks) = renumber(model.faults.iter().map(|fault| &fault.detectors));
        let (observables, logicals) = renumber(model.faults.iter().map(|fault| &fault.observables));
        let parts = checks.into_iter().zip(logicals);
        let columns = parts.map(|(checks, logicals)| Column { checks, logicals }).collect();
        let problem = Problem::from_columns(columns, detectors.len(), observables.len());
        let point =
            |&detector: &usize| model.coordinates.get(detector).map_or(&[][..], Vec::as_slice);
        let events = events(&detectors.iter().map(point).collect::<Vec<_>>());
        let cause = if observables.is_empty() {
            "the error model has no logical qubit: no error flips an observable"
        } else {
            "the error model has no distance: all errors that flip an observable are detected"
        };
        Self::new(vec![Ladder::of_circuit(problem, events.as_deref())?], model.faults.len(), cause)
    }

    /// `cause` is the message if there is no logical word.
    fn new(ladders: Vec<Ladder>, length: usize, cause: &str) -> Result<Self> {
        let first = &ladders[0];
        let logicals_per_qubit = if first.alphabet == Alphabet::Paulis { 2 } else { 1 };
        let dimension = first.dimension.div_ceil(logicals_per_qubit);
        if dimension == 0 {
            return Err(Error::argument(cause));
        }
        Ok(Self { ladders, length, dimension })
    }

    /// The number of bits, qubits or faults.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The number of logical bits or qubits. With given logicals or observables, it is how many of them
    /// undetected errors can flip independently; for Pauli strings, half of that, rounded up.
    pub fn dimension(&self) -> usize {
        self.dimension
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Code");
        fields.field("length", &self.length).field("dimension", &self.dimension);
        fields.finish_non_exhaustive()
    }
}

impl Word {
    /// Puts sorted original columns in the user's terms, if they are a logical word.
    pub(super) fn new(ladder: &Ladder, columns: &[u32]) -> Option<Self> {
        if !ladder.original.is_logical(columns) {
            return None;
        }
        let witness = columns.iter().map(|&column| column as usize).collect();
        Some(match ladder.alphabet {
            Alphabet::Bits => Self { witness, paulis: Vec::new() },
            Alphabet::X => Self { witness, paulis: vec![Pauli::X; columns.len()] },
            Alphabet::Z => Self { witness, paulis: vec![Pauli::Z; columns.len()] },
            Alphabet::Paulis => Self::of_paulis(columns),
        })
    }

    fn of_paulis(columns: &[u32]) -> Self {
        let mut word = Self::default();
        for on_qubit in columns.chunk_by(|a, b| a / 3 == b / 3) {
            // As 1, 2 and 3, the Paulis multiply by XOR.
            let product = on_qubit.iter().fold(0, |product, column| product ^ (column % 3 + 1));
            if product != 0 {
                word.witness.push(on_qubit[0] as usize / 3);
                word.paulis.push([Pauli::X, Pauli::Y, Pauli::Z][product as usize - 1]);
            }
        }
        word
    }
}

const NO_NEW_LOGICAL: &str = "the code has no logical qubit: each given logical is a sum of checks";

fn no_logical_qubit(qubits: usize) -> String {
    format!("the code has no logical qubit: its {qubits} qubits have as many independent checks")
}

/// The indices that occur, and each list in terms of places among those.
fn renumber<'a>(lists: impl Iterator<Item = &'a Vec<usize>>) -> (Vec<usize>, Vec<Row>) {
    let lists: Vec<Vec<usize>> = lists.map(|list| odd_ones(list.iter().copied())).collect();
    let used = distinct(lists.iter().flatten().copied());
    let place = |index: &usize| used.partition_point(|other| other < index) as u32;
    let rows = lists.iter().map(|list| list.iter().map(place).collect()).collect();
    (used, rows)
}

fn commuting_paulis(checks: &[impl AsRef<str>], qubits: usize) -> Result<Vec<Row>> {
    let rows = pauli_rows(checks, qubits, "checks")?;
    if let Some((first, second)) = odd_pair(&rows, &conjugates(&rows), 2 * qubits) {
        let cause = format!("row {first} and row {second} of the checks do not commute");
        return Err(Error::argument(cause));
    }
    Ok(rows)
}

/// Swaps the X and Z parts. An error has odd overlap with the result if it anticommutes with the row.
fn conjugates(rows: &[Row]) -> Vec<Row> {
    rows.iter().map(|row| distinct(row.iter().map(|part| part ^ 1))).collect()
}

/// Gives each qubit three columns. `logicals` are conjugated already.
fn pauli_ladder(qubits: usize, stabilizers: &[Row], logicals: &[Row]) -> Result<Ladder> {
    // A row that sees the X part of a qubit sees X and Y; one that sees the Z part sees Y and Z.
    let seeing = |&part: &u32| [part / 2 * 3 + part % 2, part / 2 * 3 + part % 2 + 1];
    let widen = |row: &Row| odd_ones(row.iter().flat_map(seeing));
    let checks = conjugates(stabilizers).iter().map(widen).collect();
    let mut problem = Problem::from_rows(3 * qubits, checks, logicals.iter().map(widen).collect());
    let column =
        |parts: &[u32]| parts[0] / 2 * 3 + if parts.len() == 2 { 1 } else { parts[0] % 2 * 2 };
    for row in stabilizers {
        problem.stabilizers.push(row.chunk_by(|a, b| a / 2 == b / 2).map(column).collect());
    }
    problem.stabilizers.extend((0..qubits as u32).map(|q| vec![3 * q, 3 * q + 1, 3 * q + 2]));
    Ladder::of_code(problem, Alphabet::Paulis)
}
