//! Maps users' variable numbers to dense ones, so that memory grows with how many variables are used,
//! however large their numbers are.

use rustc_hash::FxHashMap;

use super::error::{Error, Result};
use super::literal::{Lit, Var};

const ABSENT: u32 = u32::MAX;
/// The number of a variable that a search has added to its own copy. It sorts after all others.
const HELPER: u32 = u32::MAX;
const MAX_VARIABLES: usize = 1 << 27;

pub fn check_literal(literal: i32) -> Result<()> {
    if literal == 0 || literal == i32::MIN {
        return Err(Error::argument(format!(
            "{literal} is not a literal: variables are numbered 1 to {}",
            i32::MAX
        )));
    }
    Ok(())
}

pub fn check_literals(literals: &[i32]) -> Result<()> {
    for &literal in literals {
        check_literal(literal)?;
    }
    Ok(())
}

/// What proofs call a variable, such as `x7`. It has at most 11 bytes.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub prefix: &'static str,
    pub number: u64,
}

#[derive(Clone, Default)]
pub struct VarMap {
    /// Indexed by the user's number; grown only while it stays well filled.
    table: Vec<u32>,
    /// The numbers that were too large for `table` when they were first seen.
    outliers: FxHashMap<u32, Var>,
    numbers: Vec<u32>,
    /// The variables that are not called `x` with their number.
    names: FxHashMap<Var, Name>,
}

impl VarMap {
    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    pub fn number(&self, var: Var) -> u32 {
        self.numbers[var.index()]
    }

    pub fn name(&self, var: Var) -> Name {
        let usual = || Name { prefix: "x", number: self.number(var).into() };
        self.names.get(&var).copied().unwrap_or_else(usual)
    }

    /// Call it before any proof has heard of `var`.
    pub fn set_name(&mut self, var: Var, name: Name) {
        self.names.insert(var, name);
    }

    pub fn add_helper(&mut self) -> Var {
        self.numbers.push(HELPER);
        Var(self.len() as u32 - 1)
    }

    pub fn is_helper(&self, var: Var) -> bool {
        self.number(var) == HELPER
    }

    pub fn export(&self, lit: Lit) -> i32 {
        let number = self.number(lit.var()) as i32;
        if lit.is_positive() { number } else { -number }
    }

    /// The variables from the `first`th on, sorted by the user's numbers.
    pub fn in_user_order(&self, first: usize) -> Vec<Var> {
        let mut vars: Vec<Var> = (first as u32..self.len() as u32).map(Var).collect();
        vars.sort_by_key(|&var| self.number(var));
        vars
    }

    pub fn find(&self, literal: i32) -> Option<Lit> {
        let number = literal.unsigned_abs();
        let var = match self.table.get(number as usize) {
            Some(&index) if index != ABSENT => Var(index),
            _ => *self.outliers.get(&number)?,
        };
        Some(var.lit(literal > 0))
    }

    /// The dense form of `literal`, whose variable is added if it is new.
    pub fn import(&mut self, literal: i32) -> Result<Lit> {
        match self.find(literal) {
            Some(lit) => Ok(lit),
            None => self.insert(literal),
        }
    }

    fn insert(&mut self, literal: i32) -> Result<Lit> {
        check_literal(literal)?;
        if self.len() == MAX_VARIABLES {
            return Err(Error::limit(format!("more than {MAX_VARIABLES} distinct variables")));
        }
        self.numbers.try_reserve(1)?;
        let number = literal.unsigned_abs();
        let var = Var(self.len() as u32);
        let index = number as usize;
        if index >= self.table.len() && index < 16 * self.len() + (1 << 16) {
            self.table.try_reserve(index + 1 - self.table.len())?;
            self.table.resize(index + 1, ABSENT);
        }
        match self.table.get_mut(index) {
            Some(entry) => *entry = var.0,
            None => {
                self.outliers.try_reserve(1)?;
                self.outliers.insert(number, var);
            }
        }
        self.numbers.push(number);
        Ok(var.lit(literal > 0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_is_still_found_after_the_table_grows_over_it() {
        let mut map = VarMap::default();
        let early = map.import(-100_000).unwrap();
        for number in 1..=200_000 {
            map.import(number).unwrap();
        }
        assert_eq!(map.find(100_000), Some(!early));
        assert_eq!(map.len(), 200_000);
    }

    #[test]
    fn the_largest_number_costs_no_table() {
        let mut map = VarMap::default();
        let lit = map.import(-i32::MAX).unwrap();
        assert_eq!(map.export(lit), -i32::MAX);
        assert!(map.table.is_empty());
        assert!(map.import(0).is_err() && map.import(i32::MIN).is_err());
    }
}
