//! Root-level elimination: turns the XORs of one component into what will propagate them.
//!
//! Fixed variables are substituted. Hidden ones, which the search does not use outside the XORs, are
//! eliminated. Each connected piece of the rest becomes a matrix, or watched rows where those do as
//! well. Rows are also watched where a matrix would be too large, or would take more work to build than
//! the search has done so far.

mod definitions;
mod dense;
mod outcome;
mod planner;

pub use self::definitions::Definitions;
pub use self::outcome::{Plan, Row, Shape};
pub use self::planner::Planner;
use self::planner::System;
use super::constraints::InputXor;
use crate::gf2::sparse;
use crate::types::{Interrupted, Partition, Value, Var, Xor, can_allocate, poll_rarely};

/// Above this many rows, a piece is first tested for a contradiction by sparse elimination, which
/// is faster than dense elimination and gives a shorter proof.
const SPARSE_TEST_ROWS: usize = 256;

/// The number of variables from which an XOR counts as long. Those of ciphers written as CNF are
/// shorter; those that were cut into pieces and have been rejoined mostly are not.
pub const LONG_ROW: usize = 12;

/// The most bytes spent on a matrix that the host's clauses make optional.
const OPTIONAL_MATRIX_BYTES: u64 = 16 << 20;

impl Planner<'_> {
    /// Fills `self.plan`. `columns` is scratch space with an entry for each variable.
    pub fn run(&mut self, xors: &[&InputXor], columns: &mut [u32]) -> Result<(), Interrupted> {
        let mut system = self.substitute_fixed(xors, columns)?;
        self.plan.free_variables = system.vars.len();
        let size: usize = system.rows.iter().map(|row| row.columns.len()).sum();
        self.plan.shape.cycles = (size + 1).saturating_sub(system.rows.len() + system.vars.len());
        let is_hidden = |var: &Var| self.settings.gauss && !self.exposed[var.index()];
        let hidden: Vec<bool> = system.vars.iter().map(is_hidden).collect();
        let reduced = self.eliminate_sparse(&mut system, &hidden)?;
        if self.plan.shape.cycles > 0 {
            self.plan.shape.long_rows =
                reduced.rejoined_lengths.iter().filter(|&&length| length >= LONG_ROW).count();
        }
        for (pivot, row) in reduced.definitions {
            self.plan.definitions.sparse.push((system.vars[pivot as usize], system.xor(&row)));
        }
        let has_native = !xors.iter().all(|input| self.settings.host_has_clauses(input));
        for rows in connected_pieces(std::mem::take(&mut system.rows), system.vars.len()) {
            if self.plan.refutation.is_none() {
                self.plan_piece(&system, &rows, has_native, columns)?;
            }
        }
        Ok(())
    }

    fn substitute_fixed(
        &mut self,
        xors: &[&InputXor],
        columns: &mut [u32],
    ) -> Result<System, Interrupted> {
        let mut vars: Vec<Var> = Vec::new();
        for &var in xors.iter().flat_map(|input| &input.xor.vars) {
            // `columns` need not be cleared: an old entry cannot point at a place in `vars` that holds `var`.
            if vars.get(columns[var.index()] as usize) != Some(&var) {
                columns[var.index()] = vars.len() as u32;
                vars.push(var);
            }
        }
        vars.sort_unstable();
        let (fixed, vars): (Vec<Var>, Vec<Var>) =
            vars.into_iter().partition(|&var| self.assignment.is_assigned(var));
        for (var, column) in vars.iter().zip(0..) {
            columns[var.index()] = column;
        }
        let mut units = Vec::new();
        for var in fixed {
            columns[var.index()] = units.len() as u32;
            let unit = Xor { vars: vec![var], rhs: self.assignment.value(var) == Value::True };
            let parity = self.proof.encoded_parity(&unit);
            units.push(self.own(parity));
        }

        let mut system = System { vars, rows: vec![], parities: vec![], is_covered: vec![] };
        for (origin, input) in xors.iter().enumerate() {
            poll_rarely(origin, self.stop)?;
            let mut row =
                sparse::Row { columns: vec![], rhs: input.xor.rhs, origin: origin as u32 };
            let mut parts = Vec::new();
            for &var in &input.xor.vars {
                if self.assignment.is_assigned(var) {
                    row.rhs ^= self.assignment.value(var) == Value::True;
                    parts.push(units[columns[var.index()] as usize]);
                } else {
                    row.columns.push(columns[var.index()]);
                }
            }
            let mut parity = input.parity;
            if !parts.is_empty() {
                let sum = self.proof.sum(parts.into_iter().chain([parity]));
                parity = self.own(sum);
            }
            let is_exposed = input.xor.vars.iter().all(|var| self.exposed[var.index()]);
            let is_covered =
                self.settings.assist && self.settings.host_has_clauses(input) && is_exposed;
            system.is_covered.push(is_covered);
            system.parities.push(parity);
            system.rows.push(row);
        }
        Ok(system)
    }

    /// Moves the remaining rows and their parities to `system`, and returns the rest of the result.
    fn eliminate_sparse(
        &mut self,
        system: &mut System,
        removable: &[bool],
    ) -> Result<sparse::Reduced, Interrupted> {
        let rows = std::mem::take(&mut system.rows).into_iter().map(|row| (row.columns, row.rhs));
        let mut reduced = sparse::eliminate(rows, removable, self.stop)?;
        for origins in std::mem::take(&mut reduced.sums) {
            let sum =
                self.proof.sum(origins.iter().map(|&origin| system.parities[origin as usize]));
            system.parities.push(self.own(sum));
        }
        system.rows = std::mem::take(&mut reduced.rows);
        if let Some(row) = system.rows.pop_if(|row| row.columns.is_empty()) {
            self.plan.refutation = Some(system.parities[row.origin as usize]);
        }
        Ok(reduced)
    }

    fn plan_piece(
        &mut self,
        system: &System,
        rows: &[sparse::Row],
        has_native: bool,
        columns: &mut [u32],
    ) -> Result<(), Interrupted> {
        let piece = dense::Piece::new(system, rows, self.exposed, self.priorities, columns);
        let size: usize = rows.iter().map(|row| row.columns.len()).sum();
        // Without a cycle among rows and variables, propagating row by row is already complete.
        let is_tree = size < rows.len() + piece.columns();
        if self.settings.gauss && !is_tree {
            if rows.len() > SPARSE_TEST_ROWS && piece.has_exposed_columns() {
                self.test_consistency(system, rows, &piece, columns)?;
                if self.plan.refutation.is_some() {
                    return Ok(());
                }
            }
            let mut budget = self.settings.matrix_budget;
            if self.settings.assist && !has_native && piece.has_exposed_columns() {
                budget = budget.min(OPTIONAL_MATRIX_BYTES);
            }
            let is_earned = piece.work() <= self.matrix_allowance || !piece.has_exposed_columns();
            if piece.bytes() <= budget && !is_earned {
                let cheapest = self.plan.postponed_work.get_or_insert(u64::MAX);
                *cheapest = piece.work().min(*cheapest);
            // The tableau and its watches are about as large as the matrix they are made from.
            } else if piece.bytes() <= budget && can_allocate(3 * piece.bytes() as usize) {
                self.plan.matrix_work += piece.work();
                return self.eliminate_dense(system, rows, &piece, columns);
            }
        }
        self.plan.watched.extend(system.uncovered(rows));
        Ok(())
    }

    /// Eliminates all that sparse elimination can of a piece, and notes only a contradiction.
    fn test_consistency(
        &mut self,
        system: &System,
        rows: &[sparse::Row],
        piece: &dense::Piece,
        columns: &[u32],
    ) -> Result<(), Interrupted> {
        let renumber = |row: &sparse::Row| {
            let column = |&column: &u32| columns[system.vars[column as usize].index()];
            let mut columns: Vec<u32> = row.columns.iter().map(column).collect();
            columns.sort_unstable();
            sparse::Row { columns, ..*row }
        };
        let mut copy = System {
            vars: Vec::new(),
            rows: rows.iter().map(renumber).collect(),
            parities: rows.iter().map(|row| system.parities[row.origin as usize]).collect(),
            is_covered: Vec::new(),
        };
        self.eliminate_sparse(&mut copy, &vec![true; piece.columns()])?;
        Ok(())
    }
}

fn connected_pieces(rows: Vec<sparse::Row>, columns: usize) -> Vec<Vec<sparse::Row>> {
    let mut partition = Partition::default();
    partition.grow(columns);
    for row in &rows {
        for &column in &row.columns[1..] {
            partition.join(column, row.columns[0]);
        }
    }
    let mut piece_of_root = vec![usize::MAX; columns];
    let mut pieces: Vec<Vec<sparse::Row>> = Vec::new();
    for row in rows {
        let piece = &mut piece_of_root[partition.find(row.columns[0]) as usize];
        if *piece == usize::MAX {
            *piece = pieces.len();
            pieces.push(Vec::new());
        }
        pieces[*piece].push(row);
    }
    pieces
}
