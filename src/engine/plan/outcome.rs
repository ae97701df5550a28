//! What planning makes of a component.

use super::definitions::Definitions;
use crate::engine::tableau::Tableau;
use crate::proof::ParityId;
use crate::types::{Var, Xor};

/// An XOR that propagates by itself, and its name in the proof.
pub struct Row {
    pub xor: Xor,
    pub parity: ParityId,
}

pub struct MatrixPlan {
    pub tableau: Tableau,
    /// The first basic variable of each row, with the row. Any sum of rows consists of exactly the
    /// rows whose variables it has, so pivoting needs no bookkeeping for the proof.
    pub origins: Vec<(Var, ParityId)>,
    /// Rows that can stand in for the matrix while it rests; without them it never does.
    pub substitutes: Option<Vec<Row>>,
}

/// How much elimination found that clauses cannot do.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    /// Independent cycles among rows and variables; without any, clauses propagate completely.
    pub cycles: usize,
    /// XORs of at least `LONG_ROW` variables, once their pieces are rejoined.
    pub long_rows: usize,
}

#[derive(Default)]
pub struct Plan {
    pub shape: Shape,
    pub refutation: Option<ParityId>,
    pub matrices: Vec<MatrixPlan>,
    pub watched: Vec<Row>,
    pub definitions: Definitions,
    /// The parities made for this plan, to be released with it.
    pub parities: Vec<ParityId>,
    /// The variables that were not fixed.
    pub free_variables: usize,
    /// The work of building its matrices.
    pub matrix_work: u64,
    /// The work of the cheapest matrix that was left for later.
    pub postponed_work: Option<u64>,
}
