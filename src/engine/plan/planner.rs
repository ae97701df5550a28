//! The state that the steps of planning one component share.

use super::outcome::{Plan, Row};
use crate::engine::assignment::Assignment;
use crate::engine::settings::Settings;
use crate::gf2::sparse;
use crate::proof::{ParityId, Proof};
use crate::types::{Stop, Var, Xor};

pub struct Planner<'a> {
    pub settings: Settings,
    pub assignment: &'a Assignment,
    /// The variables that the host uses outside the XORs; all others are hidden.
    pub exposed: &'a [bool],
    /// By variable, if the host knows: the higher, the earlier it will be guessed.
    pub priorities: &'a [u32],
    /// The most work for a matrix that search could do without.
    pub matrix_allowance: u64,
    pub proof: &'a mut Proof,
    pub stop: Stop<'a>,
    pub plan: Plan,
}

impl Planner<'_> {
    /// Notes that `parity` is to be released with the plan, and returns it.
    pub(super) fn own(&mut self, parity: ParityId) -> ParityId {
        if parity != ParityId::NONE {
            self.plan.parities.push(parity);
        }
        parity
    }
}

/// Rows over local columns, which are numbered in the order of their variables.
pub struct System {
    pub vars: Vec<Var>,
    pub rows: Vec<sparse::Row>,
    /// The parity for each `origin` of a row.
    pub parities: Vec<ParityId>,
    /// For each origin that is an input row, whether the host's clauses propagate it.
    pub is_covered: Vec<bool>,
}

impl System {
    pub fn xor(&self, row: &sparse::Row) -> Xor {
        Xor { vars: row.columns.iter().map(|&c| self.vars[c as usize]).collect(), rhs: row.rhs }
    }

    pub fn uncovered<'a>(&'a self, rows: &'a [sparse::Row]) -> impl Iterator<Item = Row> + 'a {
        let uncovered =
            rows.iter().filter(|row| self.is_covered.get(row.origin as usize) != Some(&true));
        uncovered.map(|row| Row { xor: self.xor(row), parity: self.parities[row.origin as usize] })
    }
}
