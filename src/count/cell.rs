//! Lists the models in a *cell*: those that satisfy the first so many rows of a hash.
//!
//! Each listing has a solver of its own, which gets the rows as plain XORs. One solver could serve all
//! cells if each row had a switch variable to assume. But elimination adds rows up, so every reason would
//! then have about half of all the switches.

use super::hash::Hash;
use super::problem::Problem;
use super::workshop::{Workshop, is_sat};
use crate::gf2::bits;
use crate::solver::Solver;
use crate::types::Result;

/// The formula that cells are cut from, and the columns of its support.
pub struct Space<'a> {
    pub problem: &'a Problem,
    /// The variables that `problem` has.
    variables: Vec<i32>,
    /// The variable in each column. The first `loose` are in no constraint. A row whose pivot is one of
    /// those can always be satisfied by choosing its value, so the solver is not given that row.
    pub by_column: Vec<i32>,
    loose: usize,
    /// The column of each variable of the support.
    pub columns: Vec<usize>,
    /// Whether a good share of the assignments of the support are known to be models.
    pub is_dense: bool,
}

pub struct Model {
    /// A bit for each variable, by number.
    pub values: Vec<u64>,
    /// A bit for each column, and then a 1.
    point: Vec<u64>,
    /// How many rows of the hash it satisfies.
    pub depth: usize,
}

/// The models in which the first `rows` hold. In the *sibling* of that cell, the last of those rows fails
/// instead. The two together are the cell with one row fewer.
#[derive(Clone, Copy)]
pub struct Cell {
    pub rows: usize,
    pub is_sibling: bool,
}

impl Cell {
    pub fn of(rows: usize) -> Self {
        Self { rows, is_sibling: false }
    }

    pub fn has(self, model: &Model) -> bool {
        if self.is_sibling { model.depth + 1 == self.rows } else { model.depth >= self.rows }
    }
}

impl<'a> Space<'a> {
    pub fn new(problem: &'a Problem, support: &[i32]) -> Self {
        let variables = problem.variables();
        let is_loose = |variable: &i32| variables.binary_search(variable).is_err();
        let mut order: Vec<usize> = (0..support.len()).collect();
        order.sort_by_key(|&index| !is_loose(&support[index]));
        let mut columns = vec![0; support.len()];
        for (column, &index) in order.iter().enumerate() {
            columns[index] = column;
        }
        let by_column: Vec<i32> = order.into_iter().map(|index| support[index]).collect();
        Self {
            problem,
            loose: by_column.partition_point(is_loose),
            variables,
            by_column,
            columns,
            is_dense: false,
        }
    }

    /// The variables of the support that occur in some constraint.
    pub fn constrained(&self) -> &[i32] {
        &self.by_column[self.loose..]
    }

    /// Adds the formula and the rows of `cell`.
    pub fn load(
        &self,
        solver: &mut Solver,
        hash: &mut Hash,
        cell: Cell,
        workshop: &Workshop,
    ) -> Result<()> {
        workshop.load(solver, self.problem)?;
        let size = self.by_column.len();
        for number in 1..=cell.rows {
            workshop.poll()?;
            let row = &hash.rows(number)[number - 1];
            if row.pivot.is_none_or(|pivot| pivot >= self.loose) {
                let columns = bits::ones(&row.bits).filter_map(|column| self.by_column.get(column));
                let is_negated = cell.is_sibling && number == cell.rows;
                solver.add_xor(
                    &Vec::from_iter(columns.copied()),
                    bits::get(&row.bits, size) ^ is_negated,
                )?;
            }
        }
        Ok(())
    }

    /// Appends up to `wanted` models of `cell` that are not `known`. Returns whether it ran out of them.
    pub fn list(
        &self,
        hash: &mut Hash,
        cell: Cell,
        wanted: usize,
        known: &mut Vec<Model>,
        workshop: &mut Workshop,
    ) -> Result<bool> {
        let mut solver = workshop.solver();
        self.load(&mut solver, hash, cell, workshop)?;
        // Within the cell, the columns that are no pivots determine the rest.
        let mut is_pivot = vec![false; self.by_column.len()];
        for pivot in hash.rows(cell.rows).iter().filter_map(|row| row.pivot) {
            is_pivot[pivot] = true;
        }
        let free: Vec<usize> = (0..is_pivot.len()).filter(|&column| !is_pivot[column]).collect();
        let projection = Vec::from_iter(free.iter().map(|&column| self.by_column[column]));

        let mut models = solver.models(&projection)?;
        for model in known.iter().filter(|model| cell.has(model)) {
            models.exclude(free.iter().map(|&column| bits::get(&model.point, column)).collect())?;
        }
        let mut missing = wanted;
        while missing > 0 {
            if !is_sat(models.find_next()?)? {
                break;
            }
            known.push(self.read_model(models.solver(), hash, cell)?);
            missing -= 1;
        }
        workshop.retire(solver);
        Ok(missing > 0)
    }

    fn read_model(&self, solver: &Solver, hash: &mut Hash, cell: Cell) -> Result<Model> {
        let mut point = self.point(|variable| solver.value(variable))?;
        // The rows that the solver was not given are now satisfied through their pivots, last row first.
        for (index, row) in hash.rows(cell.rows).iter().enumerate().rev() {
            let is_negated = cell.is_sibling && index + 1 == cell.rows;
            if let Some(pivot) = row.pivot.filter(|&pivot| pivot < self.loose)
                && bits::dot(&row.bits, &point) != is_negated
            {
                bits::flip(&mut point, pivot);
            }
        }
        let model = self.model(point, hash, |variable| solver.value(variable))?;
        assert!(cell.has(&model), "a model lies in its cell");
        Ok(model)
    }

    /// The values of the columns, in the form that the rows of a hash apply to.
    pub fn point(&self, value: impl Fn(i32) -> Result<bool>) -> Result<Vec<u64>> {
        let size = self.by_column.len();
        let mut point = vec![0; size / 64 + 1];
        bits::flip(&mut point, size);
        for (column, &variable) in self.by_column.iter().enumerate() {
            bits::put(&mut point, column, value(variable)?);
        }
        Ok(point)
    }

    /// The variables that are in no constraint get their values from `point`, and the others from `value`.
    pub fn model(
        &self,
        point: Vec<u64>,
        hash: &mut Hash,
        value: impl Fn(i32) -> Result<bool>,
    ) -> Result<Model> {
        let largest = self.by_column.iter().chain(self.variables.last()).max();
        let mut values = vec![0; largest.map_or(0, |&largest| largest as usize) / 64 + 1];
        for &variable in &self.variables {
            bits::put(&mut values, variable as usize, value(variable)?);
        }
        for (column, &variable) in self.by_column[..self.loose].iter().enumerate() {
            bits::put(&mut values, variable as usize, bits::get(&point, column));
        }
        Ok(Model { values, depth: hash.depth(&point), point })
    }
}
