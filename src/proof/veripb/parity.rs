//! XOR reasoning in cutting planes, after Gocht and Nordström.
//!
//! An XOR is held as the two halves of `x1 + ... + xk = rhs + 2 y1 + 4 y2 + ...` over fresh `y`.
//! Adding such equalities adds the XORs: variables that cancel are left with even coefficients.
//! Every `x` has a positive coefficient in the `at_least` half, and so also in any sum of them.

use super::writer::VeriPb;
use crate::proof::ids::{ConstraintId, Halves, ParityId};
use crate::proof::memo::Fingerprint;
use crate::types::{Lit, Var, Xor};

#[derive(Clone, Copy)]
enum Half {
    AtLeast,
    AtMost,
}

#[derive(Clone, Copy)]
pub enum Sum<'a> {
    Of(&'a [ParityId]),
    Derived(Halves),
}

/// What an XOR follows from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Sum(&'a [ParityId]),
    /// The ids of [`Xor::clauses`]; none for a unit.
    Clauses(&'a [ConstraintId]),
}

/// The helper variables of one XOR, for the weights 2, 4, ..., 2^`count`.
#[derive(Clone, Copy)]
struct Digits {
    first: u64,
    count: u32,
}

impl VeriPb {
    /// Search meets the same rows again and again, with other values. A sum that comes up a second
    /// time gets constraints of its own, which spares the checker most of its additions.
    pub(super) fn recurring_sum(&mut self, parts: &[ParityId]) -> Option<Halves> {
        if parts.len() < 2 {
            return None;
        }
        let key = Fingerprint::of(parts.iter().map(|part| self.parities[part.index()].at_least.0));
        match self.sums.entry(key) {
            (&mut Some(sum), _) => Some(sum),
            (None, Some(displaced)) => {
                if let Some(sum) = displaced {
                    self.delete_halves(sum);
                }
                None
            }
            (None, None) => {
                let at_least = self.derive_half_of_sum(parts, Half::AtLeast);
                let at_most = self.derive_half_of_sum(parts, Half::AtMost);
                let sum = Some(Halves { at_least, at_most });
                *self.sums.entry(key).0 = sum;
                sum
            }
        }
    }

    fn derive_half_of_sum(&mut self, parts: &[ParityId], half: Half) -> ConstraintId {
        self.sink.text("pol");
        self.sum(Sum::Of(parts), half);
        self.end_constraint(";\n")
    }

    pub(super) fn delete_halves(&mut self, halves: Halves) {
        self.queue_deletion(halves.at_least);
        self.queue_deletion(halves.at_most);
    }

    /// Halving one half rounds its odd coefficients and its degree up; doubling it again and adding
    /// the other half cancels all but the rounding, which is the clause. Literals whose sign differs
    /// from the half's are added beforehand, so the half that needs fewer of them goes first.
    pub(super) fn clause_of_sum(&mut self, sum: Sum, clause: &[Lit]) -> ConstraintId {
        let positive = 2 * clause.iter().filter(|lit| lit.is_positive()).count() >= clause.len();
        let first = if positive { Half::AtLeast } else { Half::AtMost };
        let second = if positive { Half::AtMost } else { Half::AtLeast };
        self.sink.text("pol");
        self.sum(sum, first);
        for &lit in clause.iter().filter(|lit| lit.is_positive() != positive) {
            self.literal(lit);
            self.sink.text(" +");
        }
        self.sink.text(" 2 d 2 *");
        self.sum(sum, second);
        self.end_constraint(" +;\n")
    }

    /// Sums as a balanced tree, because the checker's cost of an addition is the size of both sides.
    fn sum(&mut self, sum: Sum, half: Half) {
        let pick = |halves: Halves| match half {
            Half::AtLeast => halves.at_least,
            Half::AtMost => halves.at_most,
        };
        let parts = match sum {
            Sum::Derived(halves) => return self.id(pick(halves)),
            Sum::Of(parts) => parts,
        };
        for (part, count) in parts.iter().zip(1_usize..) {
            self.id(pick(self.parities[part.index()]));
            self.additions(count.trailing_zeros());
        }
        self.additions(parts.len().count_ones() - 1);
    }

    #[inline]
    fn additions(&mut self, mut count: u32) {
        while count > 4 {
            self.sink.text(" +");
            count -= 1;
        }
        self.sink.prefix(b" + + + +", 2 * count as usize);
    }

    /// Derives `xor` over helpers of its own. A plain sum would keep the helpers and the cancelled
    /// variables of all its parts, so it would be much longer than the result of this.
    pub(super) fn derive_halves(&mut self, xor: &Xor, origin: Origin) -> Halves {
        let span = xor.vars.len() - usize::from(xor.rhs);
        if span <= 1 {
            let at_least = self.extreme_clause(xor, true, origin);
            let at_most = self.extreme_clause(xor, false, origin);
            return Halves { at_least, at_most };
        }
        let count = span.ilog2();
        let digits = Digits { first: self.number_helpers(count.into()), count };

        // Setting all digits to 0 needs `sum >= rhs`, which for an encoded XOR is its first clause.
        let mut spent = Vec::new();
        let premise = match origin {
            _ if !xor.rhs => &[],
            Origin::Clauses(encoding) => &encoding[..1],
            Origin::Sum(_) => {
                spent.push(self.extreme_clause(xor, true, origin));
                &spent[..]
            }
        };
        // At a `red`, the checker indexes every constraint that is left, which is slow.
        self.write_deletions();
        let at_least = self.define_lower_bound(xor, digits, premise);
        let mut bound = self.bound_remainder(xor, digits, count, &[]);
        for lowest in (1..count).rev() {
            spent.push(bound);
            bound = self.bound_remainder(xor, digits, lowest, &[bound]);
        }
        spent.push(bound);
        let at_most = match origin {
            Origin::Sum(parts) => self.round_remainder(bound, parts),
            Origin::Clauses(encoding) => self.refute_odd_remainder(bound, encoding),
        };
        for id in spent {
            self.queue_deletion(id);
        }
        Halves { at_least, at_most }
    }

    /// Defines the new variable `helper` so that the XOR of it and `vars` is 1. Its negation is then the lowest
    /// binary digit of their sum, and is defined like the other digits, from the top down.
    pub(in crate::proof) fn define_parity(&mut self, vars: &[Var], helper: Var) -> Halves {
        let sum = Xor { vars: vars.to_vec(), rhs: false };
        let size = vars.len() as u64;
        let count = size.ilog2();
        let digits = Digits { first: self.number_helpers(count.into()), count };
        let is_odd = helper.lit(false);
        self.write_deletions();
        self.sink.text("red");
        self.term(!is_odd);
        self.inequality(&sum, true, digits, 1, (2 << count) - 1);
        self.witness(digits, count, false);
        self.assign(!is_odd);
        let at_least = self.end_unhinted(&[]);

        let mut above = Vec::new();
        for lowest in (1..=count).rev() {
            self.sink.text("red");
            self.inequality(&sum, false, digits, lowest, size + 1 - (1 << lowest));
            self.witness(digits, lowest, true);
            self.assign(!is_odd);
            let bound = self.end_unhinted(&above[above.len().saturating_sub(1)..]);
            above.push(bound);
        }
        self.sink.text("red");
        self.term(is_odd);
        self.inequality(&sum, false, digits, 1, size);
        self.sink.text(":");
        self.assign(is_odd);
        let at_most = self.end_unhinted(&above[above.len() - 1..]);
        for id in above {
            self.queue_deletion(id);
        }
        Halves { at_least, at_most }
    }

    /// The clause that some variable is `value`; or, for a unit that says otherwise, the axiom that
    /// this literal is at least 0.
    fn extreme_clause(&mut self, xor: &Xor, value: bool, origin: Origin) -> ConstraintId {
        let clause: Vec<Lit> = xor.vars.iter().map(|var| var.lit(value)).collect();
        if clause.len() == 1 && xor.rhs != value {
            self.sink.text("pol");
            self.literal(clause[0]);
            return self.end_constraint(";\n");
        }
        let hint = match (origin, &clause[..]) {
            (Origin::Sum(parts), _) => return self.clause_of_sum(Sum::Of(parts), &clause),
            (Origin::Clauses([]), &[unit]) => self.known_unit(unit),
            (Origin::Clauses(encoding), _) if value => encoding.first().copied(),
            (Origin::Clauses(encoding), _) => encoding.last().copied(),
        };
        self.rup(&clause, hint.as_slice())
    }

    /// Derives `sum - rhs >= digits`, which setting all digits to 0 satisfies, given `premise`.
    fn define_lower_bound(
        &mut self,
        xor: &Xor,
        digits: Digits,
        premise: &[ConstraintId],
    ) -> ConstraintId {
        self.sink.text("red");
        self.inequality(xor, true, digits, 1, (2 << digits.count) - 2 + u64::from(xor.rhs));
        self.witness(digits, digits.count, false);
        self.end_unhinted(premise)
    }

    /// Derives `sum - rhs - digits from lowest up < 2^lowest`, given that for the digit above.
    fn bound_remainder(
        &mut self,
        xor: &Xor,
        digits: Digits,
        lowest: u32,
        above: &[ConstraintId],
    ) -> ConstraintId {
        self.sink.text("red");
        let span = xor.vars.len() as u64 - u64::from(xor.rhs);
        self.inequality(xor, false, digits, lowest, span + 1 - (1 << lowest));
        self.witness(digits, lowest, true);
        self.end_unhinted(above)
    }

    /// Tightens `remainder <= 1` to 0 with the parity that `parts` have.
    fn round_remainder(&mut self, bound: ConstraintId, parts: &[ParityId]) -> ConstraintId {
        self.sink.text("pol");
        self.sum(Sum::Of(parts), Half::AtLeast);
        self.id(bound);
        self.sink.text(" + 2 d 2 *");
        self.sum(Sum::Of(parts), Half::AtMost);
        self.end_constraint(" +;\n")
    }

    /// Tightens `bound`, which is `r <= 1` for the remainder r, to `r <= 0`.
    ///
    /// Let d count the variables that differ from the assignment that a clause rules out. The clause says
    /// `d >= 1`, so `r <= d`; and `d - r` is odd in every assignment, so rounding gives `r <= d - 1`. The mean
    /// of two neighbouring clauses is `r <= d` without the first two variables. Each further variable goes
    /// by rounding the mean of its two cases, which is `r <= d + 1/2`.
    fn refute_odd_remainder(
        &mut self,
        bound: ConstraintId,
        encoding: &[ConstraintId],
    ) -> ConstraintId {
        self.sink.text("pol");
        for (&clause, count) in encoding.iter().zip(1_usize..) {
            self.id(bound);
            self.id(clause);
            self.sink.text(" + 2 d");
            for level in 0..count.trailing_zeros() {
                self.sink.text(if level == 0 { " +" } else { " + 2 d" });
            }
        }
        self.end_constraint(";\n")
    }

    /// Writes an inequality that has the variables with one sign, and the digits from `lowest` up with
    /// the other.
    fn inequality(&mut self, xor: &Xor, positive: bool, digits: Digits, lowest: u32, degree: u64) {
        for var in &xor.vars {
            self.term(var.lit(positive));
        }
        for digit in (lowest..=digits.count).rev() {
            self.sink.text(" ");
            self.sink.number(1 << digit);
            self.helper_name(if positive { " ~" } else { " " }, digits.first + u64::from(digit));
        }
        self.sink.text(" >= ");
        self.sink.number(degree);
    }

    /// Sets digit `highest` to `value`, and those below it to 0.
    fn witness(&mut self, digits: Digits, highest: u32, value: bool) {
        for digit in (1..=highest).rev() {
            let before = if digit == highest { ":" } else { " " };
            self.helper_name(before, digits.first + u64::from(digit));
            self.sink.text(if value && digit == highest { " 1" } else { " 0" });
        }
    }
}
