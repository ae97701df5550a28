//! What a proof format must be able to write.

use super::ids::{ConstraintId, Halves, ParityId};
use super::sink::Sink;
use crate::types::{Lit, Var, Xor};

pub enum Conclusion<'a> {
    None,
    Unsat(ConstraintId),
    /// The value of each variable, and of the formula's helper variables by name.
    Sat(&'a [bool], &'a mut dyn Iterator<Item = (String, bool)>),
}

pub trait Format: Send {
    fn sink(&self) -> &Sink;
    fn sink_mut(&mut self) -> &mut Sink;

    /// Gives the user's number of the next dense variable.
    fn declare(&mut self, number: u32);

    /// Adds a clause that follows by unit propagation, over `hints` if there are any.
    fn derive(
        &mut self,
        clause: &[Lit],
        hints: &[ConstraintId],
        label: Option<&str>,
    ) -> ConstraintId;
    fn delete(&mut self, id: ConstraintId);

    /// Takes the formula's own inequalities as `parity`.
    fn adopt(&mut self, parity: ParityId, halves: Halves);
    /// Derives `parity` from the clauses that encode `xor`.
    fn translate(&mut self, parity: ParityId, xor: &Xor);
    /// Derives `parity`, which is `xor`, as the sum of `parts`.
    fn combine(&mut self, parity: ParityId, xor: &Xor, parts: &[ParityId]);
    /// Derives a clause from the encoding of the sum of `parts`.
    fn parity_clause(&mut self, parts: &[ParityId], clause: &[Lit]) -> ConstraintId;
    /// Deletes what `translate` or `combine` derived.
    fn forget(&mut self, parity: ParityId);

    fn comment(&mut self, text: &str);
    fn conclude(&mut self, conclusion: Conclusion);
}

/// Emits the lemmas of a case analysis over all of `vars` but the last, each starting with `lemma`.
/// If unit propagation refutes every assignment to those variables, then each lemma follows by unit
/// propagation from the earlier ones, and `lemma` itself from them all.
pub fn split_cases(vars: &[Var], lemma: &mut Vec<Lit>, emit: &mut impl FnMut(&[Lit])) {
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

/// Stores a writer's state for `parity`.
pub fn store<T: Default>(table: &mut Vec<T>, parity: ParityId, state: T) {
    if table.len() <= parity.index() {
        table.resize_with(parity.index() + 1, T::default);
    }
    table[parity.index()] = state;
}
