//! How to give values to the variables that elimination removed.

use crate::gf2::bits;
use crate::types::{Var, Xor};

/// Rows of a reduced matrix, kept packed. No row has the pivot of another.
pub struct DenseDefinitions {
    /// The variable of each column; the column after them is the right-hand side.
    pub vars: Vec<Var>,
    pub rows: Vec<(Var, Box<[u64]>)>,
}

#[derive(Default)]
pub struct Definitions {
    /// In the order of elimination: each XOR gives its variable in terms of those that went later.
    pub sparse: Vec<(Var, Xor)>,
    /// Eliminated after all sparse ones.
    pub dense: Vec<DenseDefinitions>,
}

impl Definitions {
    pub fn is_empty(&self) -> bool {
        self.sparse.is_empty() && self.dense.is_empty()
    }

    /// Changes the eliminated variables so that `model` satisfies the XORs they were taken from.
    /// Returns the work that took.
    pub fn extend(&self, model: &mut [bool]) -> u64 {
        for DenseDefinitions { vars, rows } in &self.dense {
            let mut truth = vec![0; vars.len() / 64 + 1];
            let values = vars.iter().map(|var| model[var.index()]).chain([true]);
            for (column, value) in values.enumerate() {
                bits::put(&mut truth, column, value);
            }
            for (pivot, row) in rows {
                model[pivot.index()] ^= bits::dot(row, &truth);
            }
        }
        for (var, xor) in self.sparse.iter().rev() {
            model[var.index()] ^= !xor.holds(model);
        }
        let dense = self.dense.iter().map(|dense| dense.rows.len() * dense.vars.len() / 512);
        (self.sparse.len() + dense.sum::<usize>()) as u64
    }
}
