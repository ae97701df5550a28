//! Weight bounds in normal form.

use super::literal::Lit;

/// The weights of the true literals add up to at most `limit`. Variables are distinct and sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bound {
    pub terms: Vec<(Lit, u32)>,
    /// Negative if nothing satisfies it.
    pub limit: i64,
}

impl Bound {
    /// Each occurrence of a literal counts. So a literal and its negation together count one.
    pub fn at_most(lits: &[Lit], limit: usize) -> Self {
        let mut limit = limit.min(lits.len()) as i64;
        let mut sorted = lits.to_vec();
        sorted.sort_unstable();
        let mut terms = Vec::new();
        for same in sorted.chunk_by(|a, b| a.var() == b.var()) {
            let positive = same.iter().filter(|lit| lit.is_positive()).count();
            let negative = same.len() - positive;
            limit -= positive.min(negative) as i64;
            if positive != negative {
                let lit = same[0].var().lit(positive > negative);
                terms.push((lit, positive.abs_diff(negative) as u32));
            }
        }
        Self { terms, limit }
    }

    pub fn holds(&self, model: &[bool]) -> bool {
        let true_terms = self.terms.iter().filter(|(lit, _)| lit.is_true_in(model));
        true_terms.map(|&(_, weight)| i64::from(weight)).sum::<i64>() <= self.limit
    }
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
