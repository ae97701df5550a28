//! Which code a user's files describe together.

use super::code::Code;
use super::input::{ErrorModel, Fault, Matrix, Side};
use crate::formats::codes::{self, Description, Paulis};
use crate::types::{Error, Result};

const CIRCUIT: &str = "this is a Stim circuit; make its error model with \
                       `stim analyze_errors --approximate_disjoint_errors --in CIRCUIT --out MODEL.dem`, \
                       or give the circuit to xorlib.distance in Python";

impl Code {
    /// The code of these files. `first` alone is a classical code, a stabilizer code or an error model.
    /// With `z_checks`, it has the X checks of a CSS code. `logicals` name the operators to protect.
    pub fn described(
        first: &Description,
        z_checks: Option<&Description>,
        logicals: Option<&Description>,
        side: Side,
    ) -> Result<Self> {
        use Description::{Circuit, ErrorModel as Model, Matrix as Bits, Paulis as Letters};
        let refuse = |cause| Err(Error::argument(cause));
        match (first, z_checks, logicals) {
            (Circuit(_), ..) | (_, Some(Circuit(_)), _) | (.., Some(Circuit(_))) => refuse(CIRCUIT),
            (Bits(x), Some(Bits(z)), None) => Self::css(&matrix(x), &matrix(z), side),
            _ if side != Side::Both => refuse(
                "one side can be chosen only with the X and Z checks of a CSS code, and no logicals",
            ),
            (Bits(checks), None, None) => Self::classical(&matrix(checks)),
            (Letters(checks), None, None) => Self::stabilizer(&checks.strings()),
            (Model(model), None, None) => Self::error_model(&error_model(model)),
            (Bits(checks), None, Some(Bits(logicals))) => {
                Self::with_logicals(&matrix(checks), &matrix(logicals))
            }
            (Letters(checks), None, Some(Letters(logicals))) => {
                Self::paulis_with_logicals(&checks.strings(), &logicals.strings())
            }
            (Bits(x), Some(Bits(z)), Some(Letters(logicals))) => {
                Self::paulis_with_logicals(&css_strings(x, z)?, &logicals.strings())
            }
            (Bits(_), Some(Bits(_)), Some(Bits(_))) => refuse(
                "a matrix of logicals does not say whether they are X or Z; give it with only the \
                 checks of the same kind, or write the logicals as Pauli strings",
            ),
            (Model(_), ..) => refuse("an error model goes alone: its observables are its logicals"),
            (Bits(_), Some(Bits(_)), _) | (_, None, _) => {
                refuse("the checks and the logicals must both be matrices, or both Pauli strings")
            }
            (_, Some(_), _) => refuse(
                "the X and Z checks must both be matrices; Pauli strings go together, in one file or list",
            ),
        }
    }
}

fn widen(indices: &[u32]) -> Vec<usize> {
    indices.iter().map(|&index| index as usize).collect()
}

fn matrix(read: &codes::Matrix) -> Matrix {
    Matrix { columns: read.columns, rows: read.rows.iter().map(|row| widen(row)).collect() }
}

fn error_model(read: &codes::ErrorModel) -> ErrorModel {
    let fault = |error: &codes::Fault| Fault {
        detectors: widen(&error.detectors),
        observables: widen(&error.observables),
    };
    ErrorModel {
        faults: read.errors.iter().map(fault).collect(),
        coordinates: read.coordinates.clone(),
    }
}

/// The X checks, and then the Z checks.
fn css_strings(x_checks: &codes::Matrix, z_checks: &codes::Matrix) -> Result<Vec<String>> {
    let columns = x_checks.columns;
    if z_checks.columns != columns {
        let cause = format!(
            "the X checks have {columns} columns, but the Z checks have {}",
            z_checks.columns
        );
        return Err(Error::argument(cause));
    }
    let blank = |checks: &codes::Matrix| vec![Vec::new(); checks.rows.len()];
    let x = codes::Matrix { columns, rows: [x_checks.rows.clone(), blank(z_checks)].concat() };
    let z = codes::Matrix { columns, rows: [blank(x_checks), z_checks.rows.clone()].concat() };
    Ok(Paulis { x, z }.strings())
}
