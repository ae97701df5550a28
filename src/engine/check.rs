//! Checks each model against the input, so that a fault in a search cannot become a wrong answer.
//!
//! Two kinds of constraint are *retired*, which means that they are not checked again. One is a clause
//! that a unit clause of the input satisfies, since that unit is checked. The other is a dormant XOR,
//! which holds because the value of its switch is computed from it.

use super::constraints::Constraints;
use crate::types::Lit;

/// Looking for retired clauses reads every literal, so it is done only once in this many checks.
const CHECKS_PER_PRUNING: u32 = 8;

#[derive(Default)]
pub struct ModelCheck {
    clauses: Vec<u32>,
    xors: Vec<u32>,
    read_clauses: usize,
    read_arrivals: usize,
    units: Vec<Lit>,
    /// By literal, for the first `marked_units` of `units`.
    is_unit: Vec<bool>,
    marked_units: usize,
    checks: u32,
}

impl ModelCheck {
    pub fn accepts(&mut self, constraints: &Constraints, model: &[bool]) -> bool {
        let Constraints { clauses, xors, arrivals, bounds, .. } = constraints;
        for index in self.read_clauses..clauses.len() {
            match *clauses.get(index) {
                [unit] => self.units.push(unit),
                _ => self.clauses.push(index as u32),
            }
        }
        self.read_clauses = clauses.len();
        self.xors.extend(&arrivals[self.read_arrivals..]);
        self.read_arrivals = arrivals.len();
        self.prune(constraints);

        let is_true = |lit: &Lit| lit.is_true_in(model);
        self.units.iter().all(is_true)
            && self.clauses.iter().all(|&index| clauses.get(index as usize).iter().any(is_true))
            && self.xors.iter().all(|&index| xors[index as usize].xor.holds(model))
            && bounds.iter().all(|input| input.bound.holds(model))
    }

    fn prune(&mut self, constraints: &Constraints) {
        self.xors.retain(|&index| {
            let input = &constraints.xors[index as usize];
            input.native_line.is_some() && input.free_switch.is_none()
        });
        self.checks += 1;
        if self.checks < CHECKS_PER_PRUNING || self.marked_units == self.units.len() {
            return;
        }
        self.is_unit.resize(2 * constraints.vars.len(), false);
        for unit in &self.units[self.marked_units..] {
            self.is_unit[unit.index()] = true;
        }
        self.checks = 0;
        self.marked_units = self.units.len();
        self.clauses.retain(|&index| {
            !constraints.clauses.get(index as usize).iter().any(|lit| self.is_unit[lit.index()])
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::formula::Formula;

    #[test]
    fn every_kind_of_violation_is_seen_before_and_after_pruning() {
        let mut formula = Formula::default();
        let mut check = ModelCheck::default();
        for clause in [&[1][..], &[2, 1], &[2, 3]] {
            formula.add_clause(clause).unwrap();
        }
        formula.add_xor(&[3, 4], true, None).unwrap();
        formula.add_at_most(&[2, 3], 1).unwrap();
        for _ in 0..2 * CHECKS_PER_PRUNING {
            let mut accepts =
                |bits: [u8; 4]| check.accepts(&formula.constraints, &bits.map(|b| b == 1));
            assert!(accepts([1, 0, 1, 0]) && !accepts([1, 1, 1, 0]));
            assert!(!accepts([0, 1, 0, 1]) && !accepts([1, 0, 0, 1]) && !accepts([1, 0, 1, 1]));
        }
        assert_eq!(check.clauses, [2]);
    }
}
