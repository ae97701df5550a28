//! The plain data that a code is made from, and what is checked about it.

use std::fmt;

use super::problem::{Row, transpose};
use crate::types::{Error, Result};

/// The most bits, qubits or faults. Three times as many still fit a variable of the solver.
pub const MAX_LENGTH: usize = 1 << 24;

/// A sparse matrix of zeros and ones.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Matrix {
    /// The width.
    pub columns: usize,
    /// The columns in which each row has a one, in any order.
    pub rows: Vec<Vec<usize>>,
}

impl Matrix {
    /// From rows of equal width, whose entries are 0 or 1.
    pub fn from_dense(rows: &[impl AsRef<[u8]>]) -> Result<Self> {
        let columns = rows.first().map_or(0, |row| row.as_ref().len());
        let mut matrix = Self { columns, rows: Vec::new() };
        for (index, row) in rows.iter().map(AsRef::as_ref).enumerate() {
            if row.len() != columns {
                return Err(Error::argument(format!(
                    "the rows have unequal widths: row 0 has {columns} entries, and row {index} has {}",
                    row.len()
                )));
            }
            if let Some(column) = row.iter().position(|&entry| entry > 1) {
                return Err(Error::argument(format!(
                    "row {index} has the entry {} in column {column}; only 0 and 1 are allowed",
                    row[column]
                )));
            }
            matrix.rows.push((0..columns).filter(|&column| row[column] == 1).collect());
        }
        Ok(matrix)
    }

    /// Each row in ascending order. `name` is what a message calls the matrix.
    pub(super) fn sorted_rows(&self, name: &str) -> Result<Vec<Row>> {
        require_length(self.columns)?;
        let mut rows = Vec::new();
        for (index, row) in self.rows.iter().enumerate() {
            if let Some(column) = row.iter().find(|&&column| column >= self.columns) {
                return Err(Error::argument(format!(
                    "row {index} of the {name} names column {column}, but there are only {}",
                    self.columns
                )));
            }
            let mut row: Row = row.iter().map(|&column| column as u32).collect();
            row.sort_unstable();
            if let Some(pair) = row.windows(2).find(|pair| pair[0] == pair[1]) {
                let column = pair[0];
                let cause = format!("row {index} of the {name} names column {column} twice");
                return Err(Error::argument(cause));
            }
            rows.push(row);
        }
        Ok(rows)
    }
}

/// An error on one qubit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pauli {
    /// A bit flip.
    X,
    /// Both flips.
    Y,
    /// A phase flip.
    Z,
}

impl fmt::Display for Pauli {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// Which logical operators of a CSS code count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Side {
    /// Those made of X: they pass the Z checks, and are no sum of X checks.
    X,
    /// Those made of Z.
    Z,
    /// All of them.
    #[default]
    Both,
}

/// One error mechanism of a circuit. An index that is listed twice cancels.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fault {
    /// The detectors that it flips.
    pub detectors: Vec<usize>,
    /// The observables that it flips.
    pub observables: Vec<usize>,
}

/// A detector error model without loops.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ErrorModel {
    /// A witness is a set of places in this list.
    pub faults: Vec<Fault>,
    /// The coordinates of each detector, as far as they are known. The third is taken for the round,
    /// or the last if there are fewer. They guide the search, and never change its answer.
    pub coordinates: Vec<Vec<f64>>,
}

pub fn require_length(length: usize) -> Result<()> {
    if length > MAX_LENGTH {
        let cause =
            format!("{length} bits, qubits or faults are more than the limit, {MAX_LENGTH}");
        return Err(Error::limit(cause));
    }
    Ok(())
}

pub fn require_equal_widths(matrices: [(&Matrix, &str); 2]) -> Result<()> {
    let [(first, first_name), (second, second_name)] = matrices;
    if first.columns != second.columns {
        return Err(Error::argument(format!(
            "unequal widths: the {first_name} have {} columns, and the {second_name} have {}",
            first.columns, second.columns
        )));
    }
    Ok(())
}

/// Reads Pauli strings as rows in which column 2q is the X part of qubit q, and 2q + 1 its Z part.
pub fn pauli_rows(strings: &[impl AsRef<str>], qubits: usize, name: &str) -> Result<Vec<Row>> {
    require_length(qubits)?;
    let mut rows = Vec::new();
    for (index, string) in strings.iter().map(AsRef::as_ref).enumerate() {
        let width = string.chars().count();
        if width != qubits {
            return Err(Error::argument(format!(
                "unequal widths: row {index} of the {name} has {width} qubits, and the first row has {qubits}"
            )));
        }
        let mut row = Row::new();
        for (letter, qubit) in string.chars().zip(0..) {
            match letter.to_ascii_uppercase() {
                'I' | '_' => {}
                'X' => row.push(2 * qubit),
                'Y' => row.extend([2 * qubit, 2 * qubit + 1]),
                'Z' => row.push(2 * qubit + 1),
                _ => {
                    return Err(Error::argument(format!(
                        "row {index} of the {name} has {letter:?} at qubit {qubit}; only I, X, Y, Z and _ are allowed"
                    )));
                }
            }
        }
        rows.push(row);
    }
    Ok(rows)
}

/// The first row of `left` that shares an odd number of columns with a row of `right`, and that row.
pub fn odd_pair(left: &[Row], right: &[Row], columns: usize) -> Option<(usize, usize)> {
    let rows_of = transpose(right, columns);
    let mut is_odd = vec![false; right.len()];
    for (index, row) in left.iter().enumerate() {
        let met = || row.iter().flat_map(|&column| &rows_of[column as usize]);
        for &other in met() {
            is_odd[other as usize] ^= true;
        }
        if let Some(&other) = met().filter(|&&other| is_odd[other as usize]).min() {
            return Some((index, other as usize));
        }
    }
    None
}
