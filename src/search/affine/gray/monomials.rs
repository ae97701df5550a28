//! Numbers the monomials of low degree. A monomial is a set of variables, one bit for each.
//!
//! Those of lower degree come first, and within a degree the order is that of the sets as integers. So a
//! rank is a sum of binomial coefficients, one for each variable.

use crate::gf2::bits;

pub const MAX_DEGREE: usize = 4;

/// `CHOOSE[k][n]` is the number of ways to choose k of n.
const CHOOSE: [[u32; 65]; MAX_DEGREE + 1] = {
    let mut table = [[0; 65]; MAX_DEGREE + 1];
    table[0] = [1; 65];
    let mut size = 1;
    while size <= MAX_DEGREE {
        let mut count = 1;
        while count <= 64 {
            table[size][count] = table[size][count - 1] + table[size - 1][count - 1];
            count += 1;
        }
        size += 1;
    }
    table
};

#[derive(Clone, Copy)]
pub struct Ranks {
    variables: usize,
    /// The first rank of each degree.
    starts: [usize; MAX_DEGREE + 2],
}

/// The ranks of the monomials that the lowest 0, 1, 2, ... variables of a set make.
pub struct Prefixes {
    pub ranks: [usize; MAX_DEGREE + 1],
    /// The degree of the last one.
    pub degree: usize,
}

impl Ranks {
    pub fn new(variables: usize) -> Self {
        let mut starts = [0; MAX_DEGREE + 2];
        for degree in 0..=MAX_DEGREE {
            starts[degree + 1] = starts[degree] + CHOOSE[degree][variables] as usize;
        }
        Self { variables, starts }
    }

    /// How many monomials have a lower degree than this, which may be one more than the greatest.
    pub fn count_below(&self, degree: usize) -> usize {
        self.starts[degree]
    }

    #[inline(always)]
    pub fn of(&self, monomial: u64) -> usize {
        let mut degree = 0;
        let mut place = 0;
        for variable in bits::ones_of_word(monomial) {
            degree += 1;
            place += CHOOSE[degree][variable] as usize;
        }
        self.starts[degree] + place
    }

    #[inline(always)]
    pub fn prefixes(&self, set: u64, max_degree: usize) -> Prefixes {
        let mut prefixes = Prefixes { ranks: [0; MAX_DEGREE + 1], degree: 0 };
        let mut place = 0;
        for variable in bits::ones_of_word(set).take(max_degree) {
            prefixes.degree += 1;
            place += CHOOSE[prefixes.degree][variable] as usize;
            prefixes.ranks[prefixes.degree] = self.starts[prefixes.degree] + place;
        }
        prefixes
    }

    /// The monomials up to `max_degree`, by rank.
    pub fn list(&self, max_degree: usize) -> Vec<u64> {
        let mut monomials = vec![0];
        for degree in 0..max_degree {
            for (highest, &below) in CHOOSE[degree][..self.variables].iter().enumerate() {
                for place in 0..below as usize {
                    monomials.push(monomials[self.starts[degree] + place] | 1 << highest);
                }
            }
        }
        monomials
    }

    /// The values at `point` of 64 polynomials of at most this `degree`, whose `coefficients` are by rank.
    pub fn evaluate(&self, coefficients: &[u64], degree: usize, point: u64) -> u64 {
        coefficients[0] ^ self.sum_multiples(coefficients, 1..=degree, 0, point)
    }

    /// Adds up the multiples of a monomial by variables of `higher`. The monomial has this `place` among
    /// those of its degree, which is just below `degrees`.
    fn sum_multiples(
        &self,
        coefficients: &[u64],
        degrees: std::ops::RangeInclusive<usize>,
        place: usize,
        higher: u64,
    ) -> u64 {
        let (degree, max_degree) = degrees.into_inner();
        let mut sum = 0;
        for variable in bits::ones_of_word(higher) {
            let place = place + CHOOSE[degree][variable] as usize;
            sum ^= coefficients[self.starts[degree] + place];
            if degree < max_degree {
                let rest = higher & (u64::MAX << variable << 1);
                sum ^= self.sum_multiples(coefficients, degree + 1..=max_degree, place, rest);
            }
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_count_the_listed_monomials_and_evaluate_them() {
        let ranks = Ranks::new(9);
        let monomials = ranks.list(MAX_DEGREE);
        assert_eq!(monomials.len(), 1 + 9 + 36 + 84 + 126);
        assert!(monomials.iter().enumerate().all(|(rank, &monomial)| ranks.of(monomial) == rank));

        let mut rng = fastrand::Rng::with_seed(1);
        let coefficients = Vec::from_iter(monomials.iter().map(|_| rng.u64(..)));
        for point in 0..1 << 9 {
            let terms = monomials.iter().zip(&coefficients).filter(|(set, _)| *set & !point == 0);
            let expected = terms.fold(0, |sum, (_, word)| sum ^ word);
            assert_eq!(ranks.evaluate(&coefficients, MAX_DEGREE, point), expected);
        }
    }
}
