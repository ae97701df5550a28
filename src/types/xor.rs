//! Parity constraints in normal form.

use super::literal::{Lit, Var};

/// The XOR of `vars` equals `rhs`. Variables are distinct and sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Xor {
    pub vars: Vec<Var>,
    pub rhs: bool,
}

impl Xor {
    /// Repeated variables cancel, and signs move to the right-hand side.
    pub fn from_literals(lits: &[Lit], rhs: bool) -> Self {
        let rhs = lits.iter().fold(rhs, |rhs, lit| rhs ^ !lit.is_positive());
        Self::cancelling(lits.iter().map(|lit| lit.var()).collect(), rhs)
    }

    pub fn sum<'a>(parts: impl Iterator<Item = &'a Xor> + Clone) -> Self {
        let rhs = parts.clone().fold(false, |rhs, part| rhs ^ part.rhs);
        let terms: usize = parts.clone().map(|part| part.vars.len()).sum();
        let largest =
            parts.clone().filter_map(|part| part.vars.last()).max().map_or(0, |v| v.index());
        let vars = parts.flat_map(|part| &part.vars);
        if terms < largest {
            return Self::cancelling(vars.copied().collect(), rhs);
        }
        // Dense rows have each variable many times over, which would make sorting slow.
        let mut is_odd = vec![false; largest + 1];
        for var in vars {
            is_odd[var.index()] ^= true;
        }
        Self {
            vars: (0..=largest as u32).map(Var).filter(|var| is_odd[var.index()]).collect(),
            rhs,
        }
    }

    /// Keeps the variables that occur an odd number of times.
    pub fn cancelling(mut vars: Vec<Var>, rhs: bool) -> Self {
        vars.sort_unstable();
        let mut kept = 0;
        for index in 0..vars.len() {
            if kept > 0 && vars[kept - 1] == vars[index] {
                kept -= 1;
            } else {
                vars[kept] = vars[index];
                kept += 1;
            }
        }
        vars.truncate(kept);
        Self { vars, rhs }
    }

    /// The canonical encoding: one clause against each assignment of the wrong parity.
    pub fn clauses(&self) -> impl Iterator<Item = Vec<Lit>> {
        self.violations().map(|values| self.clause_against(values).collect())
    }

    /// Passes each of [`Self::clauses`] to `visit`, without allocating it.
    pub fn visit_clauses(&self, mut visit: impl FnMut(&[Lit])) {
        let mut clause = Vec::with_capacity(self.vars.len());
        for values in self.violations() {
            clause.clear();
            clause.extend(self.clause_against(values));
            visit(&clause);
        }
    }

    /// The place of one of [`Self::clauses`] among them.
    pub fn place_of_clause(sorted: &[Lit]) -> usize {
        // The parity fixes the first sign.
        sorted[1..].iter().rev().fold(0, |place, lit| 2 * place + usize::from(!lit.is_positive()))
    }

    /// The assignments of the wrong parity, with a bit for each variable.
    fn violations(&self) -> impl Iterator<Item = u32> {
        (0..1 << self.vars.len()).filter(|values: &u32| (values.count_ones() % 2 == 1) != self.rhs)
    }

    fn clause_against(&self, values: u32) -> impl Iterator<Item = Lit> {
        self.vars.iter().zip(0..).map(move |(var, bit)| var.lit(values >> bit & 1 == 0))
    }

    pub fn count_true(&self, model: &[bool]) -> usize {
        self.vars.iter().filter(|var| model[var.index()]).count()
    }

    pub fn holds(&self, model: &[bool]) -> bool {
        (self.count_true(model) % 2 == 1) == self.rhs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_cancel_and_signs_move_right() {
        let a = Var(0);
        let b = Var(1);
        let lits = [b.lit(true), a.lit(true), a.lit(false), b.lit(true), b.lit(true)];
        assert_eq!(Xor::from_literals(&lits, true), Xor { vars: vec![b], rhs: false });
    }
}
