//! Weight bounds in normal form.

use super::literal::Lit;

/// A literal with its weight.
pub type Term = (Lit, u64);

/// The weights of the true literals add up to at most `limit`. Variables are distinct and sorted, and the
/// sum of all weights fits 64 bits.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bound {
    pub terms: Vec<Term>,
    /// Negative if nothing satisfies it.
    pub limit: i64,
}

impl Bound {
    /// Each occurrence of a literal counts. So a literal and its negation together count one.
    pub fn at_most(lits: &[Lit], limit: usize) -> Self {
        let (terms, constant) = normal_form(lits.iter().map(|&lit| (lit, 1)).collect());
        Self { terms, limit: limit.min(lits.len()) as i64 - constant as i64 }
    }

    pub fn admits(&self, weight: u64) -> bool {
        i128::from(weight) <= self.limit.into()
    }

    pub fn holds(&self, model: &[bool]) -> bool {
        self.admits(weight_in(&self.terms, model))
    }
}

/// The same sum over distinct, sorted variables with positive weights, and a constant to add to it.
pub fn normal_form(mut terms: Vec<Term>) -> (Vec<Term>, u64) {
    terms.sort_unstable();
    let mut merged = Vec::new();
    let mut constant = 0;
    for same in terms.chunk_by(|a, b| a.0.var() == b.0.var()) {
        let weight_of = |sign: bool| -> u64 {
            same.iter().filter(|term| term.0.is_positive() == sign).map(|term| term.1).sum()
        };
        let positive = weight_of(true);
        let negative = weight_of(false);
        constant += positive.min(negative);
        if positive != negative {
            merged.push((same[0].0.var().lit(positive > negative), positive.abs_diff(negative)));
        }
    }
    (merged, constant)
}

/// The weight of the literals that are true in `model`.
pub fn weight_in(terms: &[Term], model: &[bool]) -> u64 {
    terms.iter().filter(|(lit, _)| lit.is_true_in(model)).map(|&(_, weight)| weight).sum()
}

/// The greatest common divisor of the weights, or 1 if there are none.
pub fn common_divisor(terms: &[Term]) -> u64 {
    let mut divisor = 0;
    for &(_, mut weight) in terms {
        while weight > 0 {
            divisor %= weight;
            std::mem::swap(&mut divisor, &mut weight);
        }
    }
    divisor.max(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::literal::Var;

    #[test]
    fn repeats_add_up_and_opposites_count_one() {
        let [a, b, c] = [0, 1, 2].map(|var| Var(var).lit(true));
        let bound = Bound::at_most(&[!b, a, c, a, !c, !b, b], 3);
        assert_eq!(bound, Bound { terms: vec![(a, 2), (!b, 1)], limit: 1 });
    }
}
