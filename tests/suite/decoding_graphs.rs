//! Error models like those of quantum circuits: faults flip a few detectors, and some flip an observable.

use fastrand::Rng;

use crate::formulas::Constraint;

/// Fault number i is variable i + 1.
#[derive(Default)]
pub struct Faults {
    /// The rows that each fault flips.
    pub columns: Vec<Vec<usize>>,
    pub rows: usize,
    pub observables: Vec<usize>,
}

impl Faults {
    /// The edges of a grid, which an undetected error must cross from left to right. On a torus, it must go
    /// round in either direction.
    pub fn grid(width: usize, height: usize, is_torus: bool) -> Self {
        let cells = width * height;
        let [across, down] = [cells, cells + 1];
        let mut columns = Vec::new();
        for cell in 0..cells {
            let x = cell % width;
            match (x + 1 < width, is_torus) {
                (true, _) => columns.push(vec![cell, cell + 1]),
                (false, true) => columns.push(vec![cell, cell - x, across]),
                (false, false) => columns.extend([vec![cell, across], vec![cell - x]]),
            }
            if cell + width < cells {
                columns.push(vec![cell, cell + width]);
            } else if is_torus {
                columns.push(vec![cell, x, down]);
            }
        }
        let observables = if is_torus { vec![across, down] } else { vec![across] };
        Self { columns, rows: cells + observables.len(), observables }
    }

    /// Random faults of up to `degree` detectors.
    pub fn random(rng: &mut Rng, detectors: usize, faults: usize, degree: usize) -> Self {
        let observables = Vec::from_iter(detectors..detectors + rng.usize(1..3));
        let mut columns = Vec::new();
        for _ in 0..faults {
            let mut column = rng.choose_multiple(0..detectors, degree);
            column.truncate(degree - usize::from(rng.u8(..6) == 0));
            column.extend(observables.iter().filter(|_| rng.u8(..3) == 0));
            columns.push(column);
        }
        Self { columns, rows: detectors + observables.len(), observables }
    }

    /// Adds the detectors of another basis, and `count` faults that act in both.
    pub fn with_other_basis(mut self, rng: &mut Rng, others: usize, count: usize) -> Self {
        let own = self.columns.len();
        for other in self.rows..self.rows + others {
            self.columns.push(vec![other, other + 1]);
        }
        self.rows += others + 1;
        for _ in 0..count {
            let [first, second] = [rng.usize(..own), own + rng.usize(..others)];
            self.columns.push([&self.columns[first][..], &self.columns[second]].concat());
        }
        self
    }

    pub fn literals(&self) -> Vec<i32> {
        (1..=self.columns.len() as i32).collect()
    }

    /// The literals in each row. A fault that names a row twice does not flip it.
    pub fn row_literals(&self) -> Vec<Vec<i32>> {
        let mut rows = vec![Vec::new(); self.rows];
        for (column, literal) in self.columns.iter().zip(1..) {
            for &row in column {
                rows[row].push(literal);
            }
        }
        rows
    }

    /// No detector fires, and some observable flips. Each observable gets a variable after the faults.
    pub fn undetected_flip(&self) -> Vec<Constraint> {
        let mut rows = self.row_literals();
        let flips = Vec::from_iter((self.columns.len() as i32 + 1..).take(self.observables.len()));
        for (&observable, &flip) in self.observables.iter().zip(&flips) {
            rows[observable].push(flip);
        }
        let xors = rows.into_iter().filter(|row| !row.is_empty());
        xors.map(|row| Constraint::Xor(row, false)).chain([Constraint::Clause(flips)]).collect()
    }

    /// The detectors fire as they do for the faults `error`.
    pub fn explaining(&self, error: &[i32]) -> Vec<Constraint> {
        let rows = self.row_literals().into_iter().enumerate();
        let detectors =
            rows.filter(|(row, lits)| !self.observables.contains(row) && !lits.is_empty());
        let fires = |lits: &[i32]| lits.iter().filter(|lit| error.contains(lit)).count() % 2 == 1;
        detectors.map(|(_, lits)| Constraint::Xor(lits.clone(), fires(&lits))).collect()
    }
}
