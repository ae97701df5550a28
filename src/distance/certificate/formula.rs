//! The formula that a proof refutes: a logical word of at most some weight.
//!
//! The checker writes it too, in `check/distance.py`, so its order is part of the format. Column j is
//! variable j + 1, and the variables after the columns tell which logicals are flipped.

use super::parity::Equation;
use super::writer::{Id, Literal};
use crate::distance::problem::{Problem, Row};
use crate::solver::Solver;
use crate::types::Result;

#[derive(Clone, Copy)]
pub struct Formula<'a> {
    pub problem: &'a Problem,
    pub weight: usize,
}

impl Formula<'_> {
    pub fn variables(&self) -> usize {
        self.problem.len() + self.problem.logicals.len()
    }

    pub fn column(&self, column: usize) -> Literal {
        column as Literal + 1
    }

    pub fn flipped(&self, logical: usize) -> Literal {
        self.column(self.problem.len() + logical)
    }

    pub fn check(&self, check: usize) -> Equation {
        Equation { at_least: 2 * check as Id + 1, at_most: 2 * check as Id + 2 }
    }

    pub fn logical(&self, logical: usize) -> Equation {
        self.check(self.problem.checks.len() + logical)
    }

    /// The clause that some logical is flipped.
    pub fn some_flipped(&self) -> Id {
        self.logical(self.problem.logicals.len()).at_least
    }

    /// The last constraint.
    pub fn bound(&self) -> Id {
        self.some_flipped() + 1
    }

    pub fn load(&self, solver: &mut Solver) -> Result<()> {
        let variables = |row: &Row| row.iter().map(|&column| column as i32 + 1).collect::<Vec<_>>();
        for check in &self.problem.checks {
            solver.add_xor(&variables(check), false)?;
        }
        let logicals = 0..self.problem.logicals.len();
        let flipped: Vec<i32> = logicals.map(|logical| self.flipped(logical) as i32).collect();
        for (logical, &output) in self.problem.logicals.iter().zip(&flipped) {
            solver.add_xor(&[variables(logical), vec![output]].concat(), false)?;
        }
        solver.add_clause(&flipped)?;
        solver.add_at_most(&(1..=self.problem.len() as i32).collect::<Vec<_>>(), self.weight)
    }
}
