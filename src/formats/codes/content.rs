//! What a file says about a code. All indices count from 0.

use std::fmt;

/// The most rows, columns, errors or detectors that a file may have. A few bytes can claim any number.
pub const MAX_SIZE: usize = 1 << 22;

/// The content of one file.
#[derive(Clone, Debug, PartialEq)]
pub enum Description {
    /// From Matrix Market, alist, or rows of zeros and ones.
    Matrix(Matrix),
    /// From Pauli strings, or rows of the form `X part | Z part`.
    Paulis(Paulis),
    /// From a detector error model.
    ErrorModel(ErrorModel),
    /// The text of a Stim circuit. It takes Stim to turn that into an error model.
    Circuit(String),
}

/// A matrix of zeros and ones.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Matrix {
    /// The width.
    pub columns: usize,
    /// For each row, the columns of its ones in rising order.
    pub rows: Vec<Vec<u32>>,
}

/// Pauli strings without their signs: a row for each string, and a column for each qubit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Paulis {
    /// Has a one for each X and Y.
    pub x: Matrix,
    /// Has a one for each Z and Y.
    pub z: Matrix,
}

impl Paulis {
    /// Each row in the letters I, X, Y and Z.
    pub fn strings(&self) -> Vec<String> {
        let spell = |(xs, zs): (&Vec<u32>, &Vec<u32>)| {
            let letter = |qubit| match (xs.binary_search(&qubit), zs.binary_search(&qubit)) {
                (Err(_), Err(_)) => 'I',
                (Ok(_), Err(_)) => 'X',
                (Ok(_), Ok(_)) => 'Y',
                (Err(_), Ok(_)) => 'Z',
            };
            (0..self.x.columns as u32).map(letter).collect()
        };
        self.x.rows.iter().zip(&self.z.rows).map(spell).collect()
    }
}

/// A detector error model, with its `repeat` blocks written out and its shifts applied.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ErrorModel {
    /// One more than the largest detector that is named.
    pub detectors: usize,
    /// One more than the largest observable that is named.
    pub observables: usize,
    /// The errors that can happen, which leaves out those of probability 0.
    pub errors: Vec<Fault>,
    /// For each detector, its coordinates. They are empty if it has none.
    pub coordinates: Vec<Vec<f64>>,
}

/// One error of a model. It displays as an instruction of the written-out model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fault {
    /// The detectors that it flips, in rising order.
    pub detectors: Vec<u32>,
    /// The observables that it flips, in rising order.
    pub observables: Vec<u32>,
    /// Above 0, and at most 1.
    pub probability: f64,
    /// Its place among all errors of the written-out model, those of probability 0 included.
    pub index: usize,
    /// Its line in the file, counted from 1.
    pub line: u64,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "error({:?})", self.probability)?;
        for detector in &self.detectors {
            write!(f, " D{detector}")?;
        }
        for observable in &self.observables {
            write!(f, " L{observable}")?;
        }
        Ok(())
    }
}
