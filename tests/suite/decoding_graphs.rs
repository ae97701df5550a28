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

/// Returns the literals of the faults, and constraints on them.
pub fn random_faults(rng: &mut Rng, is_small: bool) -> (Vec<i32>, Vec<Constraint>) {
    let degree = 2 + usize::from(rng.u8(..3) == 0);
    let mut faults = match (is_small, rng.u8(..3)) {
        (true, _) => Faults::random(rng, 3, 5, degree),
        (false, 0) => Faults::random(rng, 12, 24, degree),
        (false, kind) => Faults::grid(rng.usize(2..6), rng.usize(2..5), kind == 1),
    };
    if rng.bool() {
        let [others, count] = if is_small { [1, 4] } else { [rng.usize(1..9), rng.usize(..40)] };
        faults = faults.with_other_basis(rng, others, count);
    }
    if !is_small && rng.u8(..4) == 0 {
        // These faults make a relaxation inexact, since they have no twin without the new row.
        for column in faults.columns.iter_mut().filter(|_| rng.u8(..8) == 0) {
            column.push(faults.rows);
        }
        faults.rows += 1;
    }
    let lits = faults.literals();
    let count = rng.usize(1..5);
    let error = rng.choose_multiple(lits.iter().copied(), count);
    (lits, if rng.u8(..3) == 0 { faults.explaining(&error) } else { faults.undetected_flip() })
}

/// Negates some of `lits`, there and in the XORs.
pub fn flip_signs(lits: &mut [i32], formula: &mut [Constraint], rng: &mut Rng) {
    for lit in lits.iter_mut().filter(|_| rng.u8(..3) == 0) {
        for constraint in formula.iter_mut() {
            if let Constraint::Xor(row, _) = constraint {
                for member in row.iter_mut().filter(|member| *member == lit) {
                    *member = -*member;
                }
            }
        }
        *lit = -*lit;
    }
}
