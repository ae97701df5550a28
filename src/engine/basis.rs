//! The rows of a matrix that the proof knows, of which every reason is a sum.
//!
//! Each such row has a variable that no other has, its *origin*. So a reason is the sum of the rows whose
//! origins it contains, and the checker's time goes by their number. At first the origins are whatever
//! elimination chose. But reasons keep to few variables, so once these are known, the proof changes to rows
//! whose origins are rare. Search never sees any of this.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tableau::Tableau;
use super::tuning::Tuning;
use crate::gf2::{BitMatrix, Kernel, bits};
use crate::proof::{ParityId, Proof};
use crate::types::{Lit, Var};

/// Elimination touches this many words in a twentieth of the time that a row of a sum takes to check.
const WORDS_PER_PART: u64 = 256;

/// By variable.
#[derive(Default)]
pub struct Origins {
    /// The row whose origin it is.
    pub rows: Vec<ParityId>,
    /// How many reasons have contained it since the rows last changed. Empty without a proof.
    uses: Vec<u32>,
}

impl Origins {
    fn has_row(&self, var: Var) -> bool {
        self.rows[var.index()] != ParityId::NONE
    }

    fn uses(&self, var: Var) -> u64 {
        self.uses[var.index()].into()
    }
}

#[derive(Default)]
pub struct Basis {
    /// The rows in all sums since the last change, and how many there were at the last review.
    parts: u64,
    reviewed_parts: u64,
    /// The rows of the plan, from the first change on. Later ones are sums of these, so that each can be
    /// deleted when it is replaced.
    planned: FxHashMap<Var, ParityId>,
    /// The rows in use that are not the plan's.
    owned: Vec<ParityId>,
}

impl Basis {
    /// Appends the rows that add up to `reason`.
    pub fn find_parts(&mut self, reason: &[Lit], origins: &mut Origins, parts: &mut Vec<ParityId>) {
        origins.uses.resize(origins.rows.len(), 0);
        for lit in reason {
            let uses = &mut origins.uses[lit.var().index()];
            *uses = uses.saturating_add(1);
            if origins.has_row(lit.var()) {
                parts.push(origins.rows[lit.var().index()]);
                self.parts += 1;
            }
        }
    }

    /// Changes to the best rows for the reasons so far, if those would by now have saved what they cost.
    pub fn review(
        &mut self,
        tableau: &Tableau,
        origins: &mut Origins,
        tuning: &Tuning,
        proof: &mut Proof,
    ) {
        let rows = tableau.rows() as u64;
        let elimination =
            (rows * rows / WORDS_PER_PART).saturating_mul(tableau.columns() as u64 / 64);
        let interval = (rows * tuning.parts_per_new_row / 4).max(elimination);
        if self.parts <= self.reviewed_parts + interval.max(self.reviewed_parts / 4) {
            return;
        }
        self.reviewed_parts = self.parts;
        let best = Echelon::with_rare_origins(tableau, origins);
        let is_new = |row| best.vars(row).filter(|&var| origins.has_row(var)).count() > 1;
        let is_used = |row| origins.uses(best.origin(row)) > 0;
        let to_derive = (0..tableau.rows()).filter(|&row| is_used(row) && is_new(row)).count();
        let best_parts: u64 = (0..tableau.rows()).map(|row| origins.uses(best.origin(row))).sum();
        if best_parts + to_derive as u64 * tuning.parts_per_new_row < self.parts {
            self.change_to(&best, origins, proof);
        }
    }

    fn change_to(&mut self, echelon: &Echelon, origins: &mut Origins, proof: &mut Proof) {
        if self.planned.is_empty() {
            let with_row = echelon.columns.iter().filter(|&&var| origins.has_row(var));
            self.planned.extend(with_row.map(|&var| (var, origins.rows[var.index()])));
        }
        let mut replaced: FxHashSet<ParityId> = self.owned.drain(..).collect();
        let mut rows = Vec::new();
        for row in 0..echelon.pivots.len() {
            let mut old_origins = echelon.vars(row).filter(|&var| origins.has_row(var));
            let parity = match (old_origins.next(), old_origins.next()) {
                (Some(only), None) => origins.rows[only.index()],
                _ => {
                    let parts = echelon.vars(row).filter_map(|var| self.planned.get(&var));
                    let sum = proof.sum(parts.copied());
                    self.owned.push(sum);
                    sum
                }
            };
            if replaced.remove(&parity) {
                self.owned.push(parity);
            }
            rows.push(parity);
        }
        for parity in replaced {
            proof.release(parity);
        }
        for var in &echelon.columns {
            origins.rows[var.index()] = ParityId::NONE;
            origins.uses[var.index()] = 0;
        }
        for (row, parity) in rows.into_iter().enumerate() {
            origins.rows[echelon.origin(row).index()] = parity;
        }
        self.parts = 0;
        self.reviewed_parts = 0;
    }

    /// Deletes the rows that are not the plan's from the proof.
    pub fn release(self, proof: &mut Proof) {
        for parity in self.owned {
            proof.release(parity);
        }
    }
}

/// The rows of a tableau in reduced echelon form, without their right-hand sides.
struct Echelon {
    columns: Vec<Var>,
    matrix: BitMatrix,
    pivots: Vec<usize>,
}

impl Echelon {
    fn with_rare_origins(tableau: &Tableau, origins: &Origins) -> Self {
        // Among equals the present origins come first, so that their rows may stay.
        let mut columns: Vec<Var> = tableau.vars().collect();
        columns.sort_unstable_by_key(|&var| (origins.uses(var), !origins.has_row(var), var));
        let column_of: FxHashMap<Var, usize> = columns.iter().copied().zip(0..).collect();
        let mut matrix = BitMatrix::new(tableau.rows(), columns.len());
        let mut slots = Vec::new();
        for (row, basic) in tableau.vars().take(tableau.rows()).enumerate() {
            slots.clear();
            tableau.explain(row as u32, &mut slots);
            for var in slots.iter().map(|lit| lit.var()).chain([basic]) {
                matrix.flip(row, column_of[&var]);
            }
        }
        let pivots = matrix.reduce(columns.len(), Kernel::active(), &mut || false);
        Self { pivots: pivots.expect("never stopped"), columns, matrix }
    }

    fn origin(&self, row: usize) -> Var {
        self.columns[self.pivots[row]]
    }

    fn vars(&self, row: usize) -> impl Iterator<Item = Var> {
        bits::ones(self.matrix.row(row)).map(|column| self.columns[column])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tuning::NORMAL;
    use crate::proof::Outputs;
    use crate::types::{ProofFormat, Xor};

    #[test]
    fn a_frequent_reason_becomes_one_row_once_that_pays() {
        let outputs = Outputs { proof: Some(Box::new(std::io::sink())), ..Outputs::default() };
        let mut proof = Proof::new(outputs, ProofFormat::VeriPb);
        // Each of three variables equals a fourth.
        let slot = Var(3);
        let mut tableau = Tableau::new(vec![Var(0), Var(1), Var(2)], &[slot]);
        let mut origins = Origins { rows: vec![ParityId::NONE; 4], ..Origins::default() };
        for row in 0..3 {
            tableau.set_row(row, [0].into_iter(), false);
            let xor = Xor { vars: vec![Var(row as u32), slot], rhs: false };
            origins.rows[row] = proof.implied_parity(&xor);
        }

        let mut basis = Basis::default();
        let mut lengths = Vec::new();
        for _ in 0..2 * NORMAL.parts_per_new_row {
            let mut parts = Vec::new();
            basis.review(&tableau, &mut origins, &NORMAL, &mut proof);
            basis.find_parts(&[Var(0).lit(true), Var(1).lit(false)], &mut origins, &mut parts);
            lengths.push(parts.len());
        }
        assert_eq!(lengths[NORMAL.parts_per_new_row as usize], 2);
        assert_eq!(lengths.last(), Some(&1));
    }
}
