//! A problem as the relaxations see it: for each column, the rows that it flips.

use crate::search::weight::conditions::Goal;
use crate::search::weight::lists::Lists;
use crate::search::weight::problem::Problem;

/// What a candidate must do to a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    Even,
    Odd,
    /// It belongs to the goal, so this row or another of those must be odd.
    Goal,
    /// The row has other variables, and is left out.
    Nothing,
}

pub struct Matrix {
    /// By row of the problem.
    pub demands: Vec<Demand>,
    /// The rows of each column, ascending.
    pub columns: Lists,
    pub costs: Vec<u32>,
}

impl Matrix {
    pub fn new(problem: &Problem, goal: Option<&Goal>) -> Self {
        let mut demands = Vec::new();
        for row in &problem.rows {
            demands.push(match (row.others.is_empty(), row.is_odd) {
                (true, false) => Demand::Even,
                (true, true) => Demand::Odd,
                (false, _) => Demand::Nothing,
            });
        }
        for &(row, _) in goal.iter().flat_map(|goal| &goal.rows) {
            demands[row] = Demand::Goal;
        }
        let rows = problem.rows.iter().zip(0..);
        let kept = rows.filter(|&(_, place)| demands[place as usize] != Demand::Nothing);
        let ones =
            kept.flat_map(|(row, place)| row.columns.iter().map(move |&column| (column, place)));
        let columns = Lists::from_pairs(problem.lits.len(), ones);
        Self { demands, columns, costs: problem.budget.costs.clone() }
    }

    pub fn rows_with(&self, demand: Demand) -> impl Iterator<Item = u32> {
        (0..self.demands.len() as u32).filter(move |&row| self.demands[row as usize] == demand)
    }

    /// The columns of each row.
    pub fn rows(&self) -> Lists {
        self.columns.transposed(self.demands.len())
    }

    /// Whether the columns `set` give each row what it demands.
    pub fn is_solved_by(&self, set: &[u32]) -> bool {
        let mut is_odd = vec![false; self.demands.len()];
        for &row in set.iter().flat_map(|&column| self.columns.get(column)) {
            is_odd[row as usize] ^= true;
        }
        let parities = |demand| self.rows_with(demand).map(|row| is_odd[row as usize]);
        let has_goal = self.demands.contains(&Demand::Goal);
        parities(Demand::Even).all(|is_odd| !is_odd)
            && parities(Demand::Odd).all(|is_odd| is_odd)
            && (!has_goal || parities(Demand::Goal).any(|is_odd| is_odd))
    }
}

/// Keeps the items that occur an odd number of times, ascending.
pub fn cancel_pairs<T: Copy + Ord>(items: &mut Vec<T>) {
    items.sort();
    let odd = items.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1);
    *items = odd.map(|same| same[0]).collect();
}
