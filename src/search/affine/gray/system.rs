//! Finds sums of the polynomials that are linear in as many variables as possible.
//!
//! The parameters are put in an order, whose first few become the inner variables. The *reach* of a monomial is
//! the most inner variables for which it has at most one of them. Elimination takes the monomials of least reach
//! first, so a row is linear in as many variables as its pivot reaches.

use fastrand::Rng;

use super::monomials::Ranks;
use super::parameters::{Linear, ONE};
use super::walk::{Layout, Term};
use crate::gf2::{BitMatrix, Kernel, bits};
use crate::types::{Interrupted, Stop};

pub struct System {
    pub degree: usize,
    /// The parameter that each variable of the walk stands for.
    pub order: Vec<usize>,
    /// By column, in the variables of the walk.
    monomials: Vec<u64>,
    echelon: BitMatrix,
    pivots: Vec<usize>,
}

/// The set in which each member of `set` is replaced by what `names` has at its place.
pub fn renamed(set: u64, names: &[usize]) -> u64 {
    bits::ones_of_word(set).fold(0, |renamed, member| renamed | 1 << names[member])
}

/// It is 64 for a variable alone, and 65 for the constant, so that these are eliminated last.
fn reach(monomial: u64) -> usize {
    (monomial & monomial.wrapping_sub(1)).trailing_zeros() as usize + usize::from(monomial == 0)
}

impl System {
    /// `polynomials` has this many `rows`, and a column for each monomial up to `degree`, by rank.
    pub fn reduce(
        polynomials: &BitMatrix,
        rows: usize,
        variables: usize,
        degree: usize,
        stop: Stop,
    ) -> Result<Self, Interrupted> {
        let by_rank = Ranks::new(variables).list(degree);
        let mut is_used = vec![0; by_rank.len().div_ceil(64)];
        for row in 0..rows {
            for (used, word) in is_used.iter_mut().zip(polynomials.row(row)) {
                *used |= word;
            }
        }
        let order = inner_first(variables, bits::ones(&is_used).map(|rank| by_rank[rank]));
        let mut places = vec![0; variables];
        for (place, &parameter) in order.iter().enumerate() {
            places[parameter] = place;
        }
        let used = bits::ones(&is_used).map(|rank| (renamed(by_rank[rank], &places), rank));
        let mut columns = Vec::from_iter(used);
        columns.sort_by_key(|&(monomial, _)| reach(monomial));
        let mut column_of = vec![0; by_rank.len()];
        for (column, &(_, rank)) in columns.iter().enumerate() {
            column_of[rank] = column;
        }
        let mut echelon = BitMatrix::new(rows, columns.len());
        for row in 0..rows {
            for rank in bits::ones(polynomials.row(row)) {
                echelon.flip(row, column_of[rank]);
            }
        }
        let pivots = echelon.reduce(columns.len(), Kernel::active(), stop)?;
        let monomials = columns.into_iter().map(|(monomial, _)| monomial).collect();
        Ok(Self { degree, order, monomials, echelon, pivots })
    }

    /// The rows that are linear in the first `inner` variables.
    pub fn linear_rows(&self, inner: usize) -> std::ops::Range<usize> {
        let start = self.pivots.partition_point(|&pivot| reach(self.monomials[pivot]) < inner);
        start..self.pivots.len()
    }

    /// The rows that are linear in all parameters. If one says that 1 is 0, no point is a model, so
    /// that equations for any single point may stand in for it.
    pub fn linear_equations(&self) -> Vec<Linear> {
        if self.pivots.last().is_some_and(|&pivot| self.monomials[pivot] == 0) {
            return self.order.iter().map(|&pivot| Linear { pivot, form: 1 << pivot }).collect();
        }
        let form_of = |column: usize| match self.monomials[column] {
            0 => ONE,
            variable => renamed(variable, &self.order),
        };
        let equation = |row: usize| Linear {
            pivot: form_of(self.pivots[row]).trailing_zeros() as usize,
            form: bits::ones(self.echelon.row(row)).fold(0, |sum, column| sum | form_of(column)),
        };
        self.linear_rows(64).map(equation).collect()
    }

    /// The equations that the walk evaluates.
    pub fn terms(&self, layout: Layout) -> Vec<Term> {
        let words = self.mix(self.linear_rows(layout.inner), layout.width);
        let present = self.monomials.iter().zip(words).filter(|&(_, word)| word != 0);
        present.map(|(&monomial, word)| Term { monomial, equations: word as u32 }).collect()
    }

    /// The coefficients by rank of 64 sums of all rows.
    pub fn sieve(&self) -> Vec<u64> {
        let ranks = Ranks::new(self.order.len());
        let mut coefficients = vec![0; ranks.count_below(self.degree + 1)];
        for (&monomial, word) in self.monomials.iter().zip(self.mix(self.linear_rows(0), 64)) {
            coefficients[ranks.of(monomial)] = word;
        }
        coefficients
    }

    /// By column: its coefficient in `width` sums of `rows`. Each sum starts from a row of its own, and takes a
    /// random half of the rows beyond those.
    fn mix(&self, rows: std::ops::Range<usize>, width: usize) -> Vec<u64> {
        let mut rng = Rng::with_seed(width as u64);
        let mut words = vec![0; self.monomials.len()];
        for (place, row) in rows.enumerate() {
            let sums = if place < width { 1 << place } else { rng.u64(..) >> (64 - width) };
            for column in bits::ones(self.echelon.row(row)) {
                words[column] ^= sums;
            }
        }
        words
    }
}

/// Orders the parameters so that the first ones share few monomials, which each cost a row to eliminate.
fn inner_first(variables: usize, monomials: impl Iterator<Item = u64>) -> Vec<usize> {
    let mut partners = vec![0; variables];
    for monomial in monomials {
        for variable in bits::ones_of_word(monomial) {
            partners[variable] |= monomial;
        }
    }
    let mut order = Vec::new();
    let mut chosen = 0;
    while let Some(next) = (0..variables)
        .filter(|next| chosen >> next & 1 == 0)
        .min_by_key(|&next| ((partners[next] & chosen).count_ones(), partners[next].count_ones()))
    {
        order.push(next);
        chosen |= 1_u64 << next;
    }
    order
}
