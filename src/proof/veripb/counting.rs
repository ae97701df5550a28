//! Steps that count true literals, which is what a pseudo-Boolean proof can do and DRAT cannot.
//!
//! "At most k of n literals" is always written as `~l1 + ... + ~ln >= n - k`.

use super::helpers::HelperNames;
use super::postfix::Postfix;
use super::writer::VeriPb;
use crate::proof::ids::{ConstraintId, Halves};
use crate::types::{Lit, Term};

/// The two cases of whether at most so many of some literals are true. A variable that exists only in
/// the proof tells them apart.
#[derive(Clone, Copy, Default)]
pub struct Cases {
    helper: u64,
    /// If the helper is true, at most that many are; otherwise more are.
    pub at_most: ConstraintId,
    pub more: ConstraintId,
}

/// A clause of a sequential counter, with the register of the earlier inputs that it reads.
#[derive(Clone, Copy)]
pub struct Register {
    /// What [`VeriPb::derive_count`] says of the register. `None` if the clause reads an input, or nothing.
    pub fact: Option<ConstraintId>,
    /// `None` if the fact has no output, because the earlier inputs never reach its count.
    pub clause: Option<ConstraintId>,
}

impl Register {
    fn first(self) -> ConstraintId {
        self.fact.or(self.clause).expect("it has one of them")
    }

    /// Turns [`Self::first`], on top of the stack, into the fact with the clause's other literals in place
    /// of its output.
    fn finish(self, line: &mut Postfix, degree: u64) {
        match (self.fact, self.clause) {
            (Some(_), Some(clause)) => line.add_multiple(clause, degree),
            (Some(_), None) => {}
            (None, _) => line.multiply(degree),
        }
    }
}

impl VeriPb {
    /// The sum of `terms`, each times its factor.
    pub fn add_up(&mut self, terms: impl IntoIterator<Item = (ConstraintId, u32)>) -> ConstraintId {
        let mut terms = terms.into_iter();
        let (first, factor) = terms.next().expect("a sum has a term");
        let mut line = self.postfix(first);
        line.multiply(factor.into());
        for (id, factor) in terms {
            line.add_multiple(id, factor.into());
        }
        line.end()
    }

    /// The sum of `terms` and `axioms`, each times its factor, divided by `divisor`. An axiom says that its
    /// literal is at least 0. They are added as a balanced tree, so there may be very many.
    pub fn combine_all(
        &mut self,
        terms: &[(ConstraintId, u64)],
        axioms: &[Term],
        divisor: u64,
    ) -> ConstraintId {
        let (first, factor) = terms[0];
        let mut line = self.postfix(first);
        line.multiply(factor);
        let count = terms.len() - 1 + axioms.len();
        for number in 1..=count {
            if let Some(&(id, factor)) = terms.get(number) {
                line.push(id);
                line.multiply(factor);
            } else {
                let (lit, factor) = axioms[number - terms.len()];
                line.push_axiom(lit);
                line.multiply(factor);
            }
            for _ in 0..number.trailing_zeros() {
                line.add();
            }
        }
        for _ in 0..count.count_ones() {
            line.add();
        }
        line.divide(divisor);
        line.end()
    }

    /// Adds short `terms`, each times its factor, to the long constraint `base`. Neighbours with the same
    /// factor are multiplied together, and the checker goes through `base` only once.
    pub fn add_to(&mut self, base: ConstraintId, terms: &[(ConstraintId, u32)]) -> ConstraintId {
        let mut line = self.postfix(base);
        for (index, group) in terms.chunk_by(|a, b| a.1 == b.1).enumerate() {
            let (first, factor) = group[0];
            line.push(first);
            for &(id, _) in &group[1..] {
                line.add_multiple(id, 1);
            }
            line.multiply(factor.into());
            if index > 0 {
                line.add();
            }
        }
        if !terms.is_empty() {
            line.add();
        }
        line.end()
    }

    /// Raises the degree of `base` by one, where the XOR `halves` rules out that it holds with equality.
    /// That is so if the literals `denied` are false, and those join the result. Every other variable must
    /// be in both or in neither, with the coefficient 1.
    ///
    /// Without a base, the result says that one of `denied` is true. They must then violate the XOR.
    pub fn round_by_parity(
        &mut self,
        base: Option<ConstraintId>,
        halves: Halves,
        denied: &[Lit],
    ) -> ConstraintId {
        // Rounding is free for a false literal. The half that has most of them as such goes first.
        let positive = 2 * denied.iter().filter(|lit| lit.is_positive()).count() >= denied.len();
        let mut line = self.postfix(if positive { halves.at_least } else { halves.at_most });
        if let Some(base) = base {
            line.add_multiple(base, 1);
        }
        for &lit in denied.iter().filter(|lit| lit.is_positive() != positive) {
            line.add_axiom(lit, 1);
        }
        line.divide(2);
        line.multiply(2);
        line.add_multiple(if positive { halves.at_most } else { halves.at_least }, 1);
        line.end()
    }

    /// Derives that all `lits` are true if all `premises` are, by unit propagation over `hints`.
    pub fn derive_all(
        &mut self,
        premises: &[Lit],
        lits: &[Lit],
        hints: &[ConstraintId],
    ) -> ConstraintId {
        self.sink.text("rup");
        for &premise in premises {
            self.sink.text(" ");
            self.sink.number(lits.len() as u64);
            self.literal(!premise);
        }
        for &lit in lits {
            self.term(lit);
        }
        self.sink.text(" >= ");
        self.sink.number(lits.len() as u64);
        self.end_hinted(hints)
    }

    /// Derives what [`Self::derive_count`] would, with this `degree`, for a register of a sequential counter.
    /// The count is reached `with` the newest input, or `without` it if the earlier ones are enough in number.
    pub fn extend_count(
        &mut self,
        degree: u64,
        with: Register,
        without: Option<Register>,
    ) -> ConstraintId {
        let mut line = self.postfix(with.first());
        with.finish(&mut line, degree);
        // The newest input now has the coefficient `degree`. The other case lacks it, and has a degree that
        // is lower by one. Their weighted mean has it with the coefficient 1, and its degree rounds up.
        if let Some(without) = without {
            line.push(without.first());
            without.finish(&mut line, degree - 1);
            line.multiply(degree - 1);
            line.add();
            line.divide(degree);
        }
        line.end()
    }

    /// Derives that `output` is true if at least `count` of `inputs` are. Without an output, it derives
    /// that fewer than `count` are true. The proof is by contradiction: each of `links` is added to the
    /// negated claim, and unit propagation over those sums and `clauses` must then reach a conflict.
    pub fn derive_count(
        &mut self,
        inputs: &[Lit],
        count: usize,
        output: Option<Lit>,
        links: impl Iterator<Item = [Option<ConstraintId>; 2]>,
        clauses: impl Iterator<Item = ConstraintId>,
    ) -> ConstraintId {
        let degree = (inputs.len() + 1 - count) as u64;
        self.sink.text("pbc");
        if let Some(output) = output {
            self.sink.text(" ");
            self.sink.number(degree);
            self.literal(output);
        }
        for &input in inputs {
            self.term(!input);
        }
        self.sink.text(" >= ");
        self.sink.number(degree);
        let opposite = self.end_constraint(":subproof\n");
        let mut hints = vec![opposite];
        for link in links {
            let terms = [opposite].into_iter().chain(link.into_iter().flatten());
            hints.push(self.add_up(terms.map(|id| (id, 1))));
        }
        hints.extend(clauses);
        self.rup(&[], &hints);
        self.end_constraint("qed:-1;\n")
    }

    /// Splits on whether at most `limit` of `lits` are true. `limit` is at most their number.
    pub fn split(&mut self, lits: &[Lit], limit: usize) -> Cases {
        let names = self.reserve_helpers(1);
        self.split_as(names, 0, lits, limit)
    }

    /// Like [`Self::split`], with the helper that has this `index` among `names`.
    pub fn split_as(
        &mut self,
        names: HelperNames,
        index: usize,
        lits: &[Lit],
        limit: usize,
    ) -> Cases {
        let helper = names.number(index);
        let at_most = self.define_case(helper, lits, false, lits.len() - limit);
        let more = self.define_case(helper, lits, true, limit + 1);
        Cases { helper, at_most, more }
    }

    /// Defines the case "more", in which `helper` is false and at least `degree` of `lits` are true; or
    /// the case "at most", in which it is true and at least `degree` of them are false.
    fn define_case(
        &mut self,
        helper: u64,
        lits: &[Lit],
        is_more: bool,
        degree: usize,
    ) -> ConstraintId {
        self.sink.text("red ");
        self.sink.number(degree as u64);
        self.helper_name(if is_more { " " } else { " ~" }, helper);
        for lit in lits {
            self.term(lit.negated_if(!is_more));
        }
        self.sink.text(" >= ");
        self.sink.number(degree as u64);
        self.helper_name(":", helper);
        self.sink.text(if is_more { " 1" } else { " 0" });
        self.end_unhinted(&[])
    }

    /// Derives that `clause` holds in the case "at most", by unit propagation over `hints`.
    pub fn derive_in_case(
        &mut self,
        cases: Cases,
        clause: &[Lit],
        hints: &[ConstraintId],
    ) -> ConstraintId {
        self.helper_name("rup ", cases.helper);
        for &lit in clause {
            self.literal(!lit);
        }
        self.sink.text(" ==> >= 1");
        self.end_hinted(hints)
    }
}
