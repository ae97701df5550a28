//! A copy of the short clauses, in which encodings are easier to see.
//!
//! Literals that unit propagation fixes are gone, which removes guards and constant inputs. Of
//! equivalent variables only one is left, which removes inverters and buffers. Unit propagation over
//! the input can retrace both steps, so whatever it refutes here, it refutes there.

use super::propagation::Propagation;
use crate::types::{ClauseStore, Interrupted, Lit, Stop, Value, Var, Xor, poll_rarely};

/// Where a simplified clause comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// This input clause, less its false literals.
    Input(u32),
    /// A binary clause of an XOR that is known already.
    Canonical,
    /// An input clause in which a variable was replaced.
    Rewritten,
}

pub struct Simplified {
    /// Each is sorted, and has at least two variables and none twice.
    pub clauses: ClauseStore,
    pub origins: Vec<Origin>,
    pub units: Vec<Lit>,
    is_fixed: Vec<bool>,
}

impl Simplified {
    /// Keeps the clauses of at most `longest` literals. `None` if propagation refutes the input.
    pub fn new(
        input: &ClauseStore,
        variables: usize,
        is_canonical: impl Fn(usize) -> bool,
        longest: usize,
        stop: Stop,
    ) -> Result<Option<Self>, Interrupted> {
        let has_units = input.iter().any(|clause| clause.len() == 1);
        let Some(root) = Propagation::new(input, variables, |_| has_units, stop)? else {
            return Ok(None);
        };
        let mut clauses = ClauseStore::default();
        let mut origins = Vec::new();
        let mut clause = Vec::new();
        for (index, lits) in input.iter().enumerate() {
            poll_rarely(index, stop)?;
            let origin = match is_canonical(index) {
                true if lits.len() > 2 => continue,
                true => Origin::Canonical,
                false => Origin::Input(index as u32),
            };
            clause.clear();
            clause.extend(lits.iter().filter(|lit| root.value(**lit) != Value::False));
            let is_satisfied = clause.iter().any(|&lit| root.value(lit) == Value::True);
            if is_satisfied || clause.len() > longest {
                continue;
            }
            if normalize(&mut clause) {
                clauses.push(&clause);
                origins.push(origin);
            }
        }
        let is_fixed = (0..variables as u32).map(|var| root.is_assigned(Var(var))).collect();
        Ok(Some(Self { clauses, origins, units: root.trail, is_fixed }))
    }

    pub fn variables(&self) -> usize {
        self.is_fixed.len()
    }

    pub fn is_fixed(&self, var: Var) -> bool {
        self.is_fixed[var.index()]
    }

    /// Replaces each variable of the two-variable XORs by the lowest one that is equivalent to it.
    pub fn merge_equivalent(
        &mut self,
        known: &[Xor],
        new: &[Xor],
        stop: Stop,
    ) -> Result<(), Interrupted> {
        if known.is_empty() && new.is_empty() {
            return Ok(());
        }
        let mut classes = Classes((0..self.variables() as u32).map(|v| Var(v).lit(true)).collect());
        for xor in known.iter().chain(new) {
            classes.join(xor.vars[0].lit(true), xor.vars[1].lit(!xor.rhs));
        }
        let clauses = std::mem::take(&mut self.clauses);
        let origins = std::mem::take(&mut self.origins);
        let mut clause = Vec::new();
        for (index, (lits, origin)) in clauses.iter().zip(origins).enumerate() {
            poll_rarely(index, stop)?;
            clause.clear();
            clause.extend(lits.iter().map(|&lit| classes.representative(lit)));
            if normalize(&mut clause) {
                self.clauses.push(&clause);
                self.origins.push(if clause == lits { origin } else { Origin::Rewritten });
            }
        }
        Ok(())
    }
}

/// Sorts `clause` and drops repeats. Returns whether it is left with two variables or more, and is no
/// tautology.
fn normalize(clause: &mut Vec<Lit>) -> bool {
    clause.sort_unstable();
    clause.dedup();
    clause.len() >= 2 && clause.windows(2).all(|pair| pair[0] != !pair[1])
}

/// Union-find with signs: for each variable, a literal that is equivalent to it.
struct Classes(Vec<Lit>);

impl Classes {
    fn parent(&self, lit: Lit) -> Lit {
        self.0[lit.var().index()].negated_if(!lit.is_positive())
    }

    fn representative(&mut self, mut lit: Lit) -> Lit {
        while self.parent(lit) != lit {
            let grandparent = self.parent(self.parent(lit));
            self.0[lit.var().index()] = grandparent.negated_if(!lit.is_positive());
            lit = grandparent;
        }
        lit
    }

    fn join(&mut self, a: Lit, b: Lit) {
        let a = self.representative(a);
        let b = self.representative(b);
        let low = a.min(b);
        let high = a.max(b);
        if low.var() != high.var() {
            self.0[high.var().index()] = low.negated_if(!high.is_positive());
        }
    }
}
