//! Gives each distinct product and sum a helper variable, and writes constraints over those.
//!
//! Proofs cite the lines by their place, and the independent checker writes them itself. So their order, and
//! that of the helpers, is a stored format: see "Polynomials and sums" in `docs/proofs.md`.

use rustc_hash::FxHashMap;

use crate::formats::dimacs::terms::{MAX_OWN_VARIABLE, Terms};
use crate::formats::dimacs::{Dimacs, Line};
use crate::types::{Error, Result};

/// Helpers by their variables, ascending.
type Table = FxHashMap<Vec<i32>, i32>;

#[derive(Clone, Debug, Default)]
pub struct Helpers {
    products: Table,
    sums: Table,
    count: i32,
}

/// The sum of `variables`, plus 1 if it is negated.
struct Sum {
    variables: Vec<i32>,
    is_negated: bool,
}

/// Sorts `items`, and keeps one of those that occur an odd number of times.
fn cancel_pairs<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    let mut kept = 0;
    for index in 0..items.len() {
        if kept > 0 && items[kept - 1] == items[index] {
            kept -= 1;
        } else {
            items.swap(kept, index);
            kept += 1;
        }
    }
    items.truncate(kept);
}

fn variables_of(literals: &[i32]) -> Result<Vec<i32>> {
    let mut variables = Vec::new();
    variables.try_reserve_exact(literals.len())?;
    variables.extend(literals.iter().map(|literal| literal.abs()));
    Ok(variables)
}

impl Sum {
    fn of(literals: &[i32]) -> Result<Self> {
        let mut variables = variables_of(literals)?;
        cancel_pairs(&mut variables);
        let negations = literals.iter().filter(|&&literal| literal < 0).count();
        Ok(Self { variables, is_negated: negations % 2 == 1 })
    }

    fn is_true(&self) -> bool {
        self.variables.is_empty() && self.is_negated
    }

    /// Writes the XOR that says that the sum is 1.
    fn assert(mut self, output: &mut Dimacs) -> Result<()> {
        if self.is_true() {
            return Ok(());
        }
        if self.is_negated {
            self.variables[0] *= -1;
        }
        Ok(output.push_line(Line::Xor(&self.variables))?)
    }
}

impl Helpers {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Later terms get new helpers.
    pub fn forget(&mut self) {
        self.products.clear();
        self.sums.clear();
    }

    /// Writes `line`, after the definitions of the helpers that it is the first to need.
    pub fn translate(&mut self, line: Line, terms: &Terms, output: &mut Dimacs) -> Result<()> {
        let has_terms = |words: &[i32]| words.iter().any(|&word| word > MAX_OWN_VARIABLE);
        match line {
            Line::Xor(words) if has_terms(words) => self.polynomial(words, terms, output),
            Line::Clause(words) if has_terms(words) => self.clause(words, terms, output),
            plain => Ok(output.push_line(plain)?),
        }
    }

    fn polynomial(&mut self, words: &[i32], terms: &Terms, output: &mut Dimacs) -> Result<()> {
        let mut monomials = Vec::new();
        monomials.try_reserve(words.len())?;
        let mut is_negated = false;
        for word in words {
            let mut monomial = variables_of(terms.literals_of(word))?;
            is_negated ^= *word < 0 || monomial.is_empty();
            monomial.sort_unstable();
            monomial.dedup();
            if !monomial.is_empty() {
                monomials.push(monomial);
            }
        }
        cancel_pairs(&mut monomials);
        let mut variables = Vec::new();
        variables.try_reserve(monomials.len())?;
        for monomial in monomials {
            variables.push(self.product(monomial, output)?);
        }
        Sum { variables, is_negated }.assert(output)
    }

    /// A gate of any width is one gate, which is what evaluation and substitution take best.
    fn product(&mut self, factors: Vec<i32>, output: &mut Dimacs) -> Result<i32> {
        if let [variable] = factors[..] {
            return Ok(variable);
        }
        if let Some(&gate) = self.products.get(&factors) {
            return Ok(gate);
        }
        let gate = self.new_helper()?;
        for &factor in &factors {
            output.push_line(Line::Clause(&[-gate, factor]))?;
        }
        let negated = factors.iter().map(|factor| -factor);
        output.push_line(Line::Clause(&Vec::from_iter([gate].into_iter().chain(negated))))?;
        self.products.try_reserve(1)?;
        self.products.insert(factors, gate);
        Ok(gate)
    }

    fn clause(&mut self, words: &[i32], terms: &Terms, output: &mut Dimacs) -> Result<()> {
        let mut sums = Vec::new();
        sums.try_reserve(words.len())?;
        for word in words {
            sums.push(Sum::of(terms.literals_of(word))?);
        }
        if sums.iter().any(Sum::is_true) {
            return Ok(());
        }
        sums.retain(|sum| !sum.variables.is_empty());
        if sums.len() == 1 {
            return sums.remove(0).assert(output);
        }
        let mut literals = Vec::new();
        literals.try_reserve(sums.len())?;
        for Sum { variables, is_negated } in sums {
            let variable = self.sum(variables, output)?;
            literals.push(if is_negated { -variable } else { variable });
        }
        Ok(output.push_line(Line::Clause(&literals))?)
    }

    fn sum(&mut self, variables: Vec<i32>, output: &mut Dimacs) -> Result<i32> {
        if let [variable] = variables[..] {
            return Ok(variable);
        }
        if let Some(&helper) = self.sums.get(&variables) {
            return Ok(helper);
        }
        let helper = self.new_helper()?;
        output.push_line(Line::Xor(&[&[-helper], &variables[..]].concat()))?;
        self.sums.try_reserve(1)?;
        self.sums.insert(variables, helper);
        Ok(helper)
    }

    fn new_helper(&mut self) -> Result<i32> {
        let helper = (MAX_OWN_VARIABLE + self.count).checked_add(1);
        let helper = helper.ok_or_else(|| Error::limit("too many distinct products and sums"))?;
        self.count += 1;
        Ok(helper)
    }
}
