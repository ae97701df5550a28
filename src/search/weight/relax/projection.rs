//! A matrix with fewer rows, in which the columns that have become equal are merged.
//!
//! A merged column is set if an odd number of its *members* are, and costs as much as the cheapest. So each
//! solution of the whole gives one of the projection that costs no more.

use rustc_hash::FxHashMap;

use super::matrix::{Demand, Matrix};
use crate::search::weight::lists::Lists;

/// The member that stands for a merged column when a solution is lifted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lift {
    /// It has rows that were left out, which other columns would have to mend.
    pub is_impure: bool,
    pub cost: u32,
    column: u32,
}

pub struct Projection {
    /// Its rows keep their numbers. Columns that have no row left are dropped.
    pub matrix: Matrix,
    pub members: Lists,
    pub lifts: Vec<Lift>,
}

impl Projection {
    pub fn new(whole: &Matrix, is_kept: impl Fn(u32) -> bool) -> Self {
        let demand = |(&demand, row)| if is_kept(row) { demand } else { Demand::Nothing };
        let demands = Vec::from_iter(whole.demands.iter().zip(0..).map(demand));
        let mut shortened = Lists::default();
        let mut rows = Vec::new();
        for column in whole.columns.iter() {
            rows.clear();
            rows.extend(column.iter().filter(|&&row| demands[row as usize] != Demand::Nothing));
            shortened.push(&rows);
        }

        let mut matrix = Matrix { demands, columns: Lists::default(), costs: Vec::new() };
        let mut lifts = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut memberships = Vec::new();
        for (rows, column) in shortened.iter().zip(0..).filter(|(rows, _)| !rows.is_empty()) {
            let cost = whole.costs[column as usize];
            let is_impure = rows.len() < whole.columns.get(column).len();
            let lift = Lift { is_impure, cost, column };
            let merged = *numbers.entry(rows).or_insert_with(|| {
                matrix.columns.push(rows);
                matrix.costs.push(cost);
                lifts.push(lift);
                lifts.len() - 1
            });
            matrix.costs[merged] = matrix.costs[merged].min(cost);
            lifts[merged] = lifts[merged].min(lift);
            memberships.push((merged as u32, column));
        }
        let members = Lists::from_pairs(lifts.len(), memberships.iter().copied());
        Self { matrix, members, lifts }
    }

    /// The columns of the whole that stand for the merged columns `set`.
    pub fn lift(&self, set: &[u32]) -> Vec<u32> {
        set.iter().map(|&merged| self.lifts[merged as usize].column).collect()
    }
}
