//! XOR reasoning in DRAT, after Philipp and Rebola-Pardo.
//!
//! An XOR over sorted variables is held as a chain: a helper for each prefix, defined by four RAT
//! clauses, and a unit on the last. Two chains are added in one pass over their variables, which
//! carries along the clauses of `prefix of a ^ prefix of b ^ prefix of the sum = 0`.

use std::cmp::Ordering;

use super::lines::Lines;
use crate::proof::ids::ParityId;
use crate::types::{Lit, Var, Xor};

#[derive(Clone, Copy)]
struct Link {
    var: Var,
    /// Its number. A search's helpers may have lost theirs by the time that the chain is removed.
    number: i32,
    /// The DRAT variable that equals the XOR up to it.
    prefix: i32,
}

#[derive(Clone, Default)]
pub struct Chain {
    links: Vec<Link>,
    rhs: bool,
}

impl Chain {
    /// The variable for the first `len` links; 0 stands for the empty XOR.
    fn prefix(&self, len: usize) -> i32 {
        len.checked_sub(1).map_or(0, |last| self.links[last].prefix)
    }

    fn end_literal(&self) -> Option<i32> {
        self.links.last().map(|end| if self.rhs { end.prefix } else { -end.prefix })
    }
}

/// Up to three variables whose XOR is 0.
#[derive(Clone, Copy, Default, PartialEq)]
struct Even([i32; 3]);

impl Even {
    /// Zeros are dropped, and a repeated variable cancels.
    fn new(mut vars: [i32; 3]) -> Self {
        for (a, b) in [(0, 1), (0, 2), (1, 2)] {
            if vars[a] == vars[b] {
                vars[a] = 0;
                vars[b] = 0;
            }
        }
        vars.sort_by_key(|&var| var == 0);
        Self(vars)
    }

    /// Each clause starts with the first variable, as RAT requires of a definition.
    fn for_each_clause(self, mut visit: impl FnMut(&[i32])) {
        let len = self.0.iter().filter(|&&var| var != 0).count();
        for signs in (0_u32..1 << len).filter(|signs| signs.count_ones() % 2 == 1) {
            let literal = |i: usize| if signs >> i & 1 == 1 { -self.0[i] } else { self.0[i] };
            visit(&[0, 1, 2].map(literal)[..len]);
        }
    }
}

impl Lines {
    fn extend_chain(&mut self, chain: &mut Chain, var: Var) {
        let before = chain.prefix(chain.links.len());
        let number = self.numbers[var.index()];
        let prefix = if before == 0 { number } else { self.new_helper() };
        if before != 0 {
            Even([prefix, before, number]).for_each_clause(|clause| self.add(clause));
        }
        chain.links.push(Link { var, number, prefix });
    }

    pub(super) fn remove_chain(&mut self, chain: &Chain) {
        for pair in chain.links.windows(2) {
            let definition = Even([pair[1].prefix, pair[0].prefix, pair[1].number]);
            definition.for_each_clause(|clause| self.remove(clause));
        }
    }

    pub(super) fn chain_from_clauses(&mut self, xor: &Xor) -> Chain {
        let mut chain = Chain { links: Vec::new(), rhs: xor.rhs };
        for &var in &xor.vars {
            self.extend_chain(&mut chain, var);
        }
        let end = chain.end_literal().expect("clauses encode no empty XOR");
        let mut lemmas: Vec<Vec<i32>> = Vec::new();
        split_cases(&xor.vars, &mut Vec::new(), &mut |case| {
            let case = case.iter().map(|&lit| self.export(lit));
            lemmas.push(std::iter::once(end).chain(case).collect());
        });
        for lemma in &lemmas {
            self.add(lemma);
        }
        self.add(&[end]);
        for lemma in &lemmas {
            self.remove(lemma);
        }
        chain
    }

    /// Derives a chain for the sum of `parts`, whose own chains are in `chains`. Adding as a balanced
    /// tree keeps the proof near-linear in size.
    pub(super) fn chain_of_sum(&mut self, chains: &[Chain], parts: &[ParityId]) -> Chain {
        let (left, right) = parts.split_at(parts.len() / 2);
        let operands = [self.operand(chains, left), self.operand(chains, right)];
        let sum = self.add_chains(&operands[0], &operands[1]);
        for (operand, parts) in operands.iter().zip([left, right]) {
            // A contradiction rests on both operands until the empty clause is written.
            if parts.len() > 1 && !(sum.links.is_empty() && sum.rhs) {
                self.remove_chain(operand);
            }
        }
        sum
    }

    /// The chain of the sum of `parts`, which has to be derived only if there are several.
    fn operand(&mut self, chains: &[Chain], parts: &[ParityId]) -> Chain {
        match parts {
            [] => Chain::default(),
            [part] => chains[part.index()].clone(),
            _ => self.chain_of_sum(chains, parts),
        }
    }

    fn add_chains(&mut self, a: &Chain, b: &Chain) -> Chain {
        let mut sum = Chain { links: Vec::new(), rhs: a.rhs ^ b.rhs };
        let mut in_a = 0;
        let mut in_b = 0;
        let mut invariant = Even::default();
        loop {
            let (var, order) = match (a.links.get(in_a), b.links.get(in_b)) {
                (Some(x), Some(y)) => (x.var.min(y.var), x.var.cmp(&y.var)),
                (Some(x), None) => (x.var, Ordering::Less),
                (None, Some(y)) => (y.var, Ordering::Greater),
                (None, None) => break,
            };
            in_a += usize::from(order.is_le());
            in_b += usize::from(order.is_ge());
            if order.is_ne() {
                self.extend_chain(&mut sum, var);
            }
            let next = Even::new([sum.prefix(sum.links.len()), a.prefix(in_a), b.prefix(in_b)]);
            self.derive_by_cases(next, self.numbers[var.index()]);
            invariant.for_each_clause(|clause| self.remove(clause));
            invariant = next;
        }
        if let Some(end) = sum.end_literal() {
            self.add(&[end]);
        }
        if !sum.links.is_empty() || !sum.rhs {
            invariant.for_each_clause(|clause| self.remove(clause));
        }
        sum
    }

    /// Derives each clause of `goal` by a case split on the variable `split`. Once that has a value, unit
    /// propagation leads through the definitions of the prefixes to the previous step's invariant.
    fn derive_by_cases(&mut self, goal: Even, split: i32) {
        goal.for_each_clause(|clause| {
            if goal.0.contains(&split) {
                return self.add(clause);
            }
            let mut case = [split; 4];
            case[..clause.len()].copy_from_slice(clause);
            let case = &case[..=clause.len()];
            self.add(case);
            self.add(clause);
            self.remove(case);
        });
    }
}

/// Emits the lemmas of a case analysis over all of `vars` but the last, each starting with `lemma`.
/// If unit propagation refutes every assignment to those variables, then each lemma follows by unit
/// propagation from the earlier ones, and `lemma` itself from them all.
fn split_cases(vars: &[Var], lemma: &mut Vec<Lit>, emit: &mut impl FnMut(&[Lit])) {
    let [first, rest @ ..] = vars else { return };
    if rest.is_empty() {
        return;
    }
    lemma.push(first.lit(false));
    split_cases(rest, lemma, emit);
    emit(lemma);
    lemma.pop();
    lemma.push(first.lit(true));
    split_cases(rest, lemma, emit);
    lemma.pop();
}
