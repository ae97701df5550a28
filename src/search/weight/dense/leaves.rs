//! Refutes a node together with most of its leaves, by one inequality.
//!
//! A row whose basic column is set at the node is a clause: that column is true, or one of the row's slots
//! changes. A leaf sets one more slot, which is in only about half of those rows, and the rest are mostly
//! enough to exceed the bound. The sum of the clauses and the bound says that the further slots must mend
//! many rows. Adding a multiple of "at most one further slot" leaves only those that mend that many alone.

use crate::gf2::bits;
use crate::proof::{ConstraintId, Fingerprint, Memo, ParityId, Proof};
use crate::search::weight::code::{Code, weight};
use crate::search::weight::problem::Problem;
use crate::types::Lit;

/// The inequality costs the checker about as much as one leaf and a half.
const MIN_LEAVES: usize = 2;

#[derive(Default)]
pub struct Leaves {
    bound: ConstraintId,
    /// The case of the stage: at most so many slots are set.
    at_most: ConstraintId,
    /// Entry m is the bound plus m times the case, once that is derived.
    bases: Vec<Option<ConstraintId>>,
    /// The clauses of recent rows. Each depends only on the set slots that are in the row.
    row_clauses: Memo<ConstraintId>,
    /// The negations of the assumptions that rows may have.
    denied: Vec<Lit>,

    /// For the node of the last survey: the basic columns with each further slot, the rows to add up, and how
    /// many of them make the node too heavy.
    sums: Vec<u64>,
    chosen: Vec<u64>,
    excess: usize,
    /// The leaves that fall with it, each with the number of chosen rows that it could do without.
    spare: Vec<(usize, usize)>,
    ranked: Vec<(usize, usize)>,
    terms: Vec<(ConstraintId, u32)>,
    clause: Vec<Lit>,
}

impl Leaves {
    pub fn new(bound: ConstraintId, at_most: ConstraintId, problem: &Problem) -> Self {
        let assumed = problem.rows.iter().flat_map(|row| &row.assumed);
        let mut denied: Vec<Lit> = assumed.map(|&lit| !lit).collect();
        denied.sort_unstable();
        denied.dedup();
        Self { bound, at_most, denied, ..Self::default() }
    }

    /// Looks at the node `path`, which has the basic columns `sum` and room for one more slot. Returns whether
    /// an inequality would refute it and enough of its leaves.
    pub fn survey(&mut self, code: &Code, path: &[usize], sum: &[u64], room: usize) -> bool {
        self.sums.resize(code.slots.len() * sum.len(), 0);
        for (slot, leaf_sum) in self.sums.chunks_exact_mut(sum.len()).enumerate() {
            code.add(sum, slot, leaf_sum);
        }
        self.chosen.clear();
        self.chosen.extend(sum);
        self.excess = (room + 1).saturating_sub(path.len());
        if self.excess == 0 || weight(sum) < self.excess {
            return false;
        }
        self.spare.clear();
        for slot in path.last().map_or(0, |last| last + 1)..code.slots.len() {
            if let Some(spare) = (self.unmended(slot) + 1).checked_sub(self.excess) {
                self.spare.push((slot, spare));
            }
        }
        if self.spare.len() < MIN_LEAVES {
            return false;
        }
        self.drop_spare_rows(code, path);
        true
    }

    /// Rows with many set slots go first, because their clauses seldom come up again.
    fn drop_spare_rows(&mut self, code: &Code, path: &[usize]) {
        let set_slots = |row: usize| path.iter().filter(|&&slot| code.has(row, slot)).count();
        self.ranked.clear();
        self.ranked.extend(bits::ones(&self.chosen).map(|row| (set_slots(row), row)));
        self.ranked.sort_unstable();
        let mut droppable = self.ranked.len() - self.excess;
        for &(_, row) in self.ranked.iter().rev() {
            let is_spare = |&(slot, spare): &(usize, usize)| spare > 0 || code.has(row, slot);
            if droppable > 0 && self.spare.iter().all(is_spare) {
                droppable -= 1;
                bits::flip(&mut self.chosen, row);
                for (slot, spare) in &mut self.spare {
                    *spare -= usize::from(!code.has(row, *slot));
                }
            }
        }
    }

    /// The basic columns that are set once `slot` joins the node.
    pub fn sum(&self, slot: usize) -> &[u64] {
        &self.sums[slot * self.chosen.len()..][..self.chosen.len()]
    }

    /// How many of the chosen rows do not have `slot`.
    fn unmended(&self, slot: usize) -> usize {
        let words = self.chosen.iter().zip(self.sum(slot));
        words.map(|(chosen, sum)| (chosen & sum).count_ones() as usize).sum()
    }

    /// Whether the inequality refutes the node with `slot` added.
    pub fn covers(&self, slot: usize) -> bool {
        self.unmended(slot) + 1 >= self.excess
    }

    /// Derives the inequality, which the caller deletes. It is in conflict with the case, the premises and
    /// `path`, once the other slots that it does not cover are false. `rows` are the parities of `code`.
    pub fn derive(
        &mut self,
        code: &Code,
        path: &[usize],
        rows: &[ParityId],
        problem: &Problem,
        proof: &mut Proof,
    ) -> ConstraintId {
        let chosen = std::mem::take(&mut self.chosen);
        let mut spent = Vec::new();
        self.terms.clear();
        for row in bits::ones(&chosen) {
            let set = path.iter().filter(|&&slot| code.has(row, slot));
            let key = Fingerprint::of(set.map(|&slot| slot as u64).chain([!(row as u64)]));
            let (id, displaced) = self.row_clauses.entry(key);
            if let Some(displaced) = displaced {
                spent.push(displaced);
                let lit_of = |column: u32| problem.lits[column as usize];
                let changed = |slot| lit_of(code.slots[slot]).negated_if(path.contains(&slot));
                let slots = (0..code.slots.len()).filter(|&slot| code.has(row, slot));
                self.clause.clone_from(&self.denied);
                self.clause.push(lit_of(code.basic[row]));
                self.clause.extend(slots.map(changed));
                let halves = proof.halves(rows[row]);
                let writer = proof.veripb().expect("only VeriPB proofs have a tree");
                *id = writer.round_by_parity(None, halves, &self.clause);
            }
            self.terms.push((*id, 1));
        }
        self.chosen = chosen;

        let writer = proof.veripb().expect("only VeriPB proofs have a tree");
        let multiple = self.terms.len() - self.excess;
        self.bases.resize(self.bases.len().max(multiple + 1), None);
        let base = *self.bases[multiple].get_or_insert_with(|| {
            let case = (multiple > 0).then_some((self.at_most, multiple as u32));
            writer.add_up([(self.bound, 1)].into_iter().chain(case))
        });
        let inequality = writer.add_to(base, &self.terms);
        for id in spent {
            proof.delete(id);
        }
        inequality
    }

    /// Deletes all that it has in the proof.
    pub fn forget(&mut self, proof: &mut Proof) {
        for id in self.bases.drain(..).flatten().chain(self.row_clauses.drain()) {
            proof.delete(id);
        }
    }
}
