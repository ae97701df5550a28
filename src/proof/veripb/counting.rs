//! Steps that count true literals, which is what a pseudo-Boolean proof can do and DRAT cannot.
//!
//! "At most k of n literals" is always written as `~l1 + ... + ~ln >= n - k`.

use super::helpers::HelperNames;
use super::writer::VeriPb;
use crate::proof::ids::ConstraintId;
use crate::types::Lit;

/// The two cases of whether at most so many of some literals are true. A variable that exists only in
/// the proof tells them apart.
#[derive(Clone, Copy, Default)]
pub struct Cases {
    helper: u64,
    /// If the helper is true, at most that many are; otherwise more are.
    pub at_most: ConstraintId,
    pub more: ConstraintId,
}

impl VeriPb {
    /// The sum of `terms`, each times its factor, and of the axioms that `literals` are at least 0.
    pub fn add_up(
        &mut self,
        terms: impl IntoIterator<Item = (ConstraintId, u32)>,
        literals: &[(Lit, u32)],
    ) -> ConstraintId {
        self.sink.text("pol");
        for (index, (id, factor)) in terms.into_iter().enumerate() {
            self.id(id);
            self.scale_and_add(factor, index > 0);
        }
        for &(lit, factor) in literals {
            self.literal(lit);
            self.scale_and_add(factor, true);
        }
        self.end_constraint(";\n")
    }

    #[inline]
    fn scale_and_add(&mut self, factor: u32, has_operand: bool) {
        if factor != 1 {
            self.sink.text(" ");
            self.sink.number(factor.into());
            self.sink.text(" *");
        }
        self.sink.prefix(b" +", 2 * usize::from(has_operand));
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
            let terms = link.into_iter().flatten().chain([opposite]);
            hints.push(self.add_up(terms.map(|id| (id, 1)), &[]));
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
        self.end_constraint(if is_more { " 1;\n" } else { " 0;\n" })
    }

    /// Derives that `clause` holds in the case "at most", by unit propagation over `hints`.
    pub fn derive_in_case(
        &mut self,
        cases: Cases,
        clause: &[Lit],
        hints: &[ConstraintId],
    ) -> ConstraintId {
        self.helper_name("rup 1 ~", cases.helper);
        self.end_rup(clause, hints)
    }
}
