//! A lower bound from odd sums of rows, and its proof.
//!
//! If a sum of rows is odd, one of its columns is set. Give each such sum a *width*, so that the widths of
//! the sums that have a column add up to no more than that column costs. Every solution then costs at least
//! the sum of all widths. If all costs are 1, these are simply disjoint sums.

use super::matrix::cancel_pairs;
use crate::proof::{ConstraintId, ParityId, Proof};
use crate::search::weight::problem::Problem;
use crate::types::Lit;

pub struct Sum {
    /// Rows of the problem, and earlier sums. Those are numbered after the rows.
    pub parts: Vec<u32>,
    /// It is 0 for a sum that is only a part of later ones, and need not be odd.
    pub width: u64,
}

pub struct Packing {
    pub sums: Vec<Sum>,
    /// The width that stands for a cost of 1.
    pub scale: u64,
    /// The literal of the goal that makes its row odd, if the sums have that row.
    pub case: Option<Lit>,
}

impl Packing {
    pub fn odd_sums(&self) -> usize {
        self.sums.iter().filter(|sum| sum.width > 0).count()
    }

    /// Derives the clause that the premises and the case are not all true. The widths must exceed the room.
    /// `bound` is the problem's budget.
    pub fn refute(
        &self,
        problem: &Problem,
        bound: ConstraintId,
        proof: &mut Proof,
    ) -> ConstraintId {
        let rows = problem.rows.len();
        let mut parities: Vec<ParityId> = problem.rows.iter().map(|row| row.parity).collect();
        let mut clauses: Vec<Vec<Lit>> = Vec::new();
        let mut terms = vec![(bound, self.scale)];
        for sum in &self.sums {
            let mut clause = Vec::new();
            for &part in &sum.parts {
                match (part as usize).checked_sub(rows) {
                    Some(earlier) => clause.extend(&clauses[earlier]),
                    None => self.append_literals(problem, part, &mut clause),
                }
            }
            cancel_pairs(&mut clause);
            let parity = proof.sum(sum.parts.iter().map(|&part| parities[part as usize]));
            if sum.width > 0 && clause.is_empty() {
                let contradiction = proof.refute(parity, &mut || false).expect("never stopped");
                terms.push((contradiction, sum.width));
            } else if sum.width > 0 {
                terms.push((proof.parity_clause(&[parity], &clause), sum.width));
            }
            parities.push(parity);
            clauses.push(clause);
        }

        let writer = proof.veripb().expect("only VeriPB proofs can count");
        let total = writer.combine_all(&terms, &[], 1);
        let mut clause = Vec::new();
        problem.exclusion(std::iter::empty(), &mut clause);
        clause.extend(self.case.map(|case| !case));
        let id = proof.derive(&clause, &[total]);
        for spent in terms[1..].iter().map(|&(id, _)| id).chain([total]) {
            proof.delete(spent);
        }
        for &parity in parities[rows..].iter().rev() {
            proof.release(parity);
        }
        id
    }

    /// Appends a literal for each variable of `row`: the one that is false while no column is set.
    fn append_literals(&self, problem: &Problem, row: u32, clause: &mut Vec<Lit>) {
        let row = &problem.rows[row as usize];
        clause.extend(row.columns.iter().map(|&column| problem.lits[column as usize]));
        clause.extend(row.assumed.iter().map(|&lit| !lit));
        if !row.others.is_empty() {
            clause.push(!self.case.expect("only the row of the case has another variable"));
        }
    }
}
