//! Writes the constraints of low degree as polynomials in the parameters, each of which must be zero.
//!
//! An XOR is the sum of its variables, and a clause is the product of its negated literals. What has a higher
//! degree is left out, and is checked only on the common zeros of the rest.

use super::chains::Row;
use super::monomials::Ranks;
use super::parameters::{Form, ONE, Parameters};
use super::roles::Role;
use crate::gf2::{BitMatrix, bits};
use crate::types::{ClauseStore, Interrupted, Lit, Stop, poll_rarely};

/// Further polynomials are added to these. More could not make any more variables linear.
pub const MAX_ROWS: usize = 512;

/// Upper bounds for a polynomial.
#[derive(Clone, Copy, Default)]
struct Size {
    degree: usize,
    terms: u64,
}

/// What writing out the polynomials up to some degree would take.
#[derive(Default)]
pub struct Estimate {
    pub polynomials: usize,
    /// Those of exactly that degree.
    pub highest: usize,
    pub terms: u64,
}

pub struct Polynomials<'a> {
    parameters: &'a Parameters,
    /// For each clause, its negated literals.
    factors: &'a ClauseStore,
    degree: usize,
    /// By variable, for the products: the size of the gate's output.
    sizes: Vec<Size>,
}

impl<'a> Polynomials<'a> {
    pub fn new(parameters: &'a Parameters, factors: &'a ClauseStore, degree: usize) -> Self {
        let sizes = vec![Size::default(); parameters.forms.len()];
        let mut polynomials = Self { parameters, factors, degree, sizes };
        for gate in &parameters.roles.gates {
            polynomials.sizes[gate.output.var().index()] = polynomials.product_size(&gate.inputs);
        }
        polynomials
    }

    /// `None` for a product.
    fn form(&self, lit: Lit) -> Option<Form> {
        let form = self.parameters.forms[lit.var().index()];
        let is_linear = self.parameters.roles.of(lit.var()) != Role::Product;
        is_linear.then_some(if lit.is_positive() { form } else { form ^ ONE })
    }

    fn size(&self, lit: Lit) -> Size {
        match self.form(lit) {
            Some(form) => {
                Size { degree: usize::from(form & !ONE != 0), terms: form.count_ones().into() }
            }
            None => {
                let size = self.sizes[lit.var().index()];
                Size { terms: size.terms.saturating_add(1), ..size }
            }
        }
    }

    fn product_size(&self, factors: &[Lit]) -> Size {
        let mut product = Size { degree: 0, terms: 1 };
        for size in factors.iter().map(|&lit| self.size(lit)) {
            product.degree = product.degree.saturating_add(size.degree);
            product.terms = product.terms.saturating_mul(size.terms);
        }
        if product.terms == 0 { Size::default() } else { product }
    }

    fn sum_size(&self, xor: &Row) -> Size {
        let mut sum = Size { degree: 0, terms: 1 };
        for size in xor.vars.iter().map(|var| self.size(var.lit(true))) {
            sum.degree = sum.degree.max(size.degree);
            sum.terms = sum.terms.saturating_add(size.terms);
        }
        sum
    }

    fn is_wanted(&self, size: Size) -> bool {
        size.degree <= self.degree && size.terms > 0
    }

    pub fn estimate(&self) -> Estimate {
        let sums = self.parameters.equations.iter().map(|xor| self.sum_size(xor));
        let products = self.factors.iter().map(|factors| self.product_size(factors));
        let mut estimate = Estimate::default();
        for size in sums.chain(products).filter(|&size| self.is_wanted(size)) {
            estimate.polynomials += 1;
            estimate.highest += usize::from(size.degree == self.degree);
            estimate.terms = estimate.terms.saturating_add(size.terms);
        }
        for size in self.sizes.iter().filter(|&&size| self.is_wanted(size)) {
            estimate.terms = estimate.terms.saturating_add(size.terms);
        }
        estimate
    }

    /// A matrix with this many `rows`, and a column for each monomial, by rank.
    pub fn write(&self, rows: usize, stop: Stop) -> Result<BitMatrix, Interrupted> {
        let ranks = Ranks::new(self.parameters.vars.len());
        let mut matrix = BitMatrix::new(rows, ranks.count_below(self.degree + 1));
        let monomials = self.expand_variables(stop)?;
        let mut written = 0;
        let equations = self.parameters.equations.iter();
        for xor in equations.filter(|xor| self.is_wanted(self.sum_size(xor))) {
            poll_rarely(written, stop)?;
            let terms = xor.vars.iter().flat_map(|var| &monomials[var.index()]);
            for &monomial in terms.chain(xor.rhs.then_some(&0)) {
                matrix.flip(written % rows, ranks.of(monomial));
            }
            written += 1;
        }
        let clauses = self.factors.iter();
        for factors in clauses.filter(|factors| self.is_wanted(self.product_size(factors))) {
            poll_rarely(written, stop)?;
            for monomial in multiply(factors, &monomials) {
                matrix.flip(written % rows, ranks.of(monomial));
            }
            written += 1;
        }
        Ok(matrix)
    }

    /// By variable: its monomials in ascending order, if its degree is low enough.
    fn expand_variables(&self, stop: Stop) -> Result<Vec<Vec<u64>>, Interrupted> {
        let expand = |&form: &Form| {
            let constant = (form & ONE != 0).then_some(0);
            let parameters = bits::ones_of_word(form & !ONE).map(|parameter| 1 << parameter);
            Vec::from_iter(constant.into_iter().chain(parameters))
        };
        let mut monomials = Vec::from_iter(self.parameters.forms.iter().map(expand));
        for (index, gate) in self.parameters.roles.gates.iter().enumerate() {
            poll_rarely(index, stop)?;
            let output = gate.output.var().index();
            let mut terms = Vec::new();
            if self.is_wanted(self.sizes[output]) {
                terms = multiply(&gate.inputs, &monomials);
            }
            if !gate.output.is_positive() {
                terms.push(0);
            }
            terms.sort_unstable();
            let uncancelled = terms.chunk_by(u64::eq).filter(|equals| equals.len() % 2 == 1);
            monomials[output] = uncancelled.map(|equals| equals[0]).collect();
        }
        Ok(monomials)
    }
}

/// The terms of a product, of which equal ones have yet to cancel.
fn multiply(factors: &[Lit], monomials: &[Vec<u64>]) -> Vec<u64> {
    let mut product = vec![0];
    for factor in factors {
        let terms = &monomials[factor.var().index()][..];
        let (has_one, varying) = match terms {
            [0, rest @ ..] => (true, rest),
            _ => (false, terms),
        };
        let one = (has_one == factor.is_positive()).then_some(&0);
        let mut next = Vec::with_capacity(product.len() * (varying.len() + 1));
        for term in varying.iter().chain(one) {
            next.extend(product.iter().map(|earlier| earlier | term));
        }
        product = next;
    }
    product
}
