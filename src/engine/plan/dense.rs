//! Dense elimination of one connected piece, and the tableau made from the result.

use std::sync::Arc;

use super::definitions::DenseDefinitions;
use super::outcome::{MatrixPlan, Row};
use super::planner::{Planner, System};
use crate::engine::tableau::Tableau;
use crate::gf2::{BitMatrix, Kernel, bits, sparse};
use crate::proof::ParityId;
use crate::types::{Interrupted, Var, Xor, poll_rarely};

/// The largest matrix whose rows are also kept as lists, which take up to 64 times the space.
const MAX_UNPACKED_BYTES: u64 = 1 << 20;

/// The column order of a piece's matrix.
pub struct Piece {
    /// Hidden variables come first, so that the rows which do not pivot on one are free of them.
    /// Then come the rarest, whose rows need the fewest additions to become basic. Those that will be
    /// guessed first come last: they stay non-basic, so that reasons are sums of few rows.
    vars: Vec<Var>,
    hidden: usize,
    rows: usize,
}

impl Piece {
    /// Also sets `columns` to the matrix column of each variable of the piece.
    pub(super) fn new(
        system: &System,
        rows: &[sparse::Row],
        exposed: &[bool],
        priorities: &[u32],
        columns: &mut [u32],
    ) -> Self {
        let mut counted: Vec<(bool, u32, u32, Var)> = Vec::new();
        for var in rows.iter().flat_map(|row| &row.columns).map(|&c| system.vars[c as usize]) {
            match counted.get_mut(columns[var.index()] as usize) {
                Some((.., count, listed)) if *listed == var => *count += 1,
                _ => {
                    columns[var.index()] = counted.len() as u32;
                    let priority = priorities.get(var.index()).copied().unwrap_or(0);
                    counted.push((exposed[var.index()], priority, 1, var));
                }
            }
        }
        counted.sort_unstable();
        let vars: Vec<Var> = counted.iter().map(|&(.., var)| var).collect();
        for (var, column) in vars.iter().zip(0..) {
            columns[var.index()] = column;
        }
        Self {
            hidden: counted.partition_point(|&(is_exposed, ..)| !is_exposed),
            vars,
            rows: rows.len(),
        }
    }

    pub fn columns(&self) -> usize {
        self.vars.len()
    }

    pub fn has_exposed_columns(&self) -> bool {
        self.hidden < self.columns()
    }

    /// The size of its matrix. With a proof, each row also records which input rows it is the sum of.
    /// Those columns are counted even without a proof, so that a proof never changes the plan.
    pub fn bytes(&self) -> u64 {
        self.rows as u64 * (self.columns() + self.rows) as u64 / 8
    }

    /// The work of eliminating it and of copying the result, fitted to measured times.
    pub fn work(&self) -> u64 {
        let cells = self.rows as u64 * self.columns() as u64;
        cells / 16 + (cells >> 16).saturating_mul(self.rows as u64)
    }
}

/// A matrix in reduced form: the piece's columns, the right-hand side, and with a proof, from the
/// next whole word, which input rows each row is the sum of.
struct Echelon<'a> {
    piece: &'a Piece,
    matrix: BitMatrix,
    pivots: Vec<usize>,
    inputs: Arc<[ParityId]>,
}

impl Echelon<'_> {
    fn trace_word(&self) -> usize {
        self.piece.columns() / 64 + 1
    }

    fn columns(&self, row: usize) -> impl Iterator<Item = usize> {
        bits::ones(self.matrix.row(row)).take_while(|&column| column < self.piece.columns())
    }

    fn rhs(&self, row: usize) -> bool {
        bits::get(self.matrix.row(row), self.piece.columns())
    }

    fn xor(&self, row: usize) -> Xor {
        Xor::cancelling(
            self.columns(row).map(|column| self.piece.vars[column]).collect(),
            self.rhs(row),
        )
    }
}

impl Planner<'_> {
    pub(super) fn eliminate_dense(
        &mut self,
        system: &System,
        rows: &[sparse::Row],
        piece: &Piece,
        columns: &[u32],
    ) -> Result<(), Interrupted> {
        let echelon = self.reduce(system, rows, piece, columns)?;
        let rank = echelon.pivots.len();
        if let Some(row) = (rank..rows.len()).find(|&row| echelon.rhs(row)) {
            self.plan.refutation = Some(self.parity_of_row(&echelon, row));
            return Ok(());
        }
        let mut kept = Vec::new();
        let mut defined = Vec::new();
        for (row, &pivot) in echelon.pivots.iter().enumerate() {
            poll_rarely(64 * row + 63, self.stop)?;
            if pivot < piece.hidden {
                let cells = &echelon.matrix.row(row)[..echelon.trace_word()];
                defined.push((piece.vars[pivot], cells.into()));
            } else if echelon.columns(row).nth(1).is_none() {
                let parity = self.parity_of_row(&echelon, row);
                self.plan.watched.push(Row { xor: echelon.xor(row), parity });
            } else {
                kept.push(row);
            }
        }
        if !defined.is_empty() {
            let definitions = DenseDefinitions { vars: piece.vars.clone(), rows: defined };
            self.plan.definitions.dense.push(definitions);
        }
        if kept.is_empty() {
            return Ok(());
        }
        let tableau = self.build_tableau(&echelon, &kept)?;
        let mut origins = Vec::with_capacity(kept.len());
        for &row in &kept {
            let parity = self.parity_of_row(&echelon, row);
            origins.push((piece.vars[echelon.pivots[row]], parity));
        }
        let substitutes = if !self.settings.assist {
            None
        } else if piece.hidden == 0 {
            Some(system.uncovered(rows).collect())
        } else {
            let reduced = kept.iter().zip(&origins);
            let reduced = reduced.map(|(&row, &(_, parity))| Row { xor: echelon.xor(row), parity });
            (piece.bytes() <= MAX_UNPACKED_BYTES).then(|| reduced.collect())
        };
        self.plan.matrices.push(MatrixPlan { tableau, origins, substitutes });
        Ok(())
    }

    fn reduce<'a>(
        &mut self,
        system: &System,
        rows: &[sparse::Row],
        piece: &'a Piece,
        columns: &[u32],
    ) -> Result<Echelon<'a>, Interrupted> {
        let trace_start = (piece.columns() + 1).next_multiple_of(64);
        let traced = if self.proof.is_on() { rows.len() } else { 0 };
        let mut matrix = BitMatrix::new(rows.len(), trace_start + traced);
        for (index, row) in rows.iter().enumerate() {
            for &column in &row.columns {
                matrix.flip(index, columns[system.vars[column as usize].index()] as usize);
            }
            if row.rhs {
                matrix.flip(index, piece.columns());
            }
            if index < traced {
                matrix.flip(index, trace_start + index);
            }
        }
        let pivots = matrix.reduce(piece.columns(), Kernel::active(), self.stop)?;
        let inputs =
            rows[..traced].iter().map(|row| system.parities[row.origin as usize]).collect();
        Ok(Echelon { piece, matrix, pivots, inputs })
    }

    fn parity_of_row(&mut self, echelon: &Echelon, row: usize) -> ParityId {
        let trace = &echelon.matrix.row(row)[echelon.trace_word()..];
        let mut inputs = bits::ones(trace);
        if let (Some(only), None) = (inputs.next(), inputs.next()) {
            return echelon.inputs[only];
        }
        let parity = self.proof.selection(&echelon.inputs, trace);
        self.own(parity)
    }

    fn build_tableau(&mut self, echelon: &Echelon, rows: &[usize]) -> Result<Tableau, Interrupted> {
        let vars = &echelon.piece.vars;
        let mut is_slot = vec![0; echelon.trace_word()];
        for &row in rows {
            for (all, word) in is_slot.iter_mut().zip(echelon.matrix.row(row)) {
                *all |= word;
            }
        }
        for &row in rows {
            bits::put(&mut is_slot, echelon.pivots[row], false);
        }
        bits::put(&mut is_slot, vars.len(), false);
        let mut slot_of_column = vec![0; vars.len()];
        let mut slots = Vec::new();
        for column in bits::ones(&is_slot) {
            slot_of_column[column] = slots.len();
            slots.push(vars[column]);
        }
        let basic = rows.iter().map(|&row| vars[echelon.pivots[row]]).collect();
        let mut tableau = Tableau::new(basic, &slots);
        for (index, &row) in rows.iter().enumerate() {
            poll_rarely(64 * index + 63, self.stop)?;
            let slots = echelon.columns(row).skip(1).map(|column| slot_of_column[column]);
            tableau.set_row(index, slots, echelon.rhs(row));
        }
        Ok(tableau)
    }
}
