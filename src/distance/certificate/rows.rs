//! The checks and the bound as the tree's proof cites them: without the columns of finished roots.

use rustc_hash::FxHashMap;

use super::parity::Equation;
use super::system::System;
use super::writer::{Id, Literal, Writer};
use crate::distance::problem::{Problem, Row};

struct Check {
    equation: Equation,
    /// Columns that are false for good, but still in the equation.
    stale: Vec<(Literal, Id)>,
    /// The clause for each odd set of its columns that has been met.
    clauses: FxHashMap<Row, Id>,
}

pub struct Rows<'a> {
    problem: &'a Problem,
    pub variables: &'a [Literal],
    checks: Vec<Check>,
    pub is_gone: Vec<bool>,
    /// The bound, times the scale of the prices.
    pub bound: Id,
    key: Row,
}

impl<'a> Rows<'a> {
    pub fn new(problem: &'a Problem, system: &'a System, bound: Id) -> Self {
        let check = |equation| Check { equation, stale: Vec::new(), clauses: FxHashMap::default() };
        Self {
            problem,
            variables: &system.columns,
            checks: system.checks.iter().map(|count| check(count.equation)).collect(),
            is_gone: vec![false; problem.len()],
            bound,
            key: Row::new(),
        }
    }

    /// Takes columns with the unit clauses that make them false.
    pub fn remove(&mut self, writer: &mut Writer, units: &[(u32, Id)]) {
        let mut spent = vec![self.bound];
        for &(column, unit) in units {
            self.is_gone[column as usize] = true;
            for &check in &self.problem.column(column).checks {
                let check = &mut self.checks[check as usize];
                check.stale.push((self.variables[column as usize], unit));
                spent.extend(check.clauses.drain().map(|(_, clause)| clause));
            }
        }
        let gone = units.iter().map(|&(column, _)| self.variables[column as usize]);
        self.bound = writer.text("pol").id(self.bound).weaken(gone).end();
        writer.delete(&spent);
    }

    /// The clause that `check` needs one more column than it has on `path`, which is an odd number.
    pub fn clause(&mut self, writer: &mut Writer, check: u32, path: &[u32]) -> Id {
        let is_met = |&&column: &&u32| self.problem.column(column).checks.contains(&check);
        self.key.clear();
        self.key.extend(path.iter().filter(is_met));
        self.key.sort_unstable();
        let entry = &mut self.checks[check as usize];
        if let Some(&clause) = entry.clauses.get(&self.key) {
            return clause;
        }
        if !entry.stale.is_empty() {
            entry.equation = entry.equation.without(writer, &entry.stale);
            entry.stale.clear();
        }
        let columns = self.problem.checks[check as usize].iter();
        let literals = columns.filter(|&&column| !self.is_gone[column as usize]).map(|column| {
            let variable = self.variables[*column as usize];
            if self.key.contains(column) { -variable } else { variable }
        });
        let clause = entry.equation.clause(writer, literals);
        entry.clauses.insert(self.key.clone(), clause);
        clause
    }
}
