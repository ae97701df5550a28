//! What a proof format must be able to write.

use super::ids::{ConstraintId, Halves, ParityId};
use super::sink::Sink;
use crate::types::{Lit, Name, Xor};

pub enum Conclusion<'a> {
    None,
    Unsat(ConstraintId),
    Sat(Model<'a>),
    /// The constraint shows the lower bound on the cost, or without one that there is no model. The upper
    /// bound is the cost of a model.
    Bounds {
        lower: Option<u64>,
        id: ConstraintId,
        upper: Option<(u64, Model<'a>)>,
    },
}

pub struct Model<'a> {
    pub values: &'a [bool],
    /// The formula's helper variables, by name.
    pub helpers: &'a mut dyn Iterator<Item = (String, bool)>,
}

pub trait Format: Send {
    fn sink(&self) -> &Sink;
    fn sink_mut(&mut self) -> &mut Sink;

    /// Gives the name of the next dense variable.
    fn declare(&mut self, name: Name);

    /// Adds a clause that follows by unit propagation, over `hints` if there are any.
    fn derive(
        &mut self,
        clause: &[Lit],
        hints: &[ConstraintId],
        label: Option<&str>,
    ) -> ConstraintId;
    /// Adds a clause that follows by unit propagation over the input alone.
    fn derive_from_input(&mut self, clause: &[Lit]) -> ConstraintId {
        self.derive(clause, &[], None)
    }
    fn delete(&mut self, id: ConstraintId);

    /// Takes the formula's own inequalities as `parity`.
    fn adopt(&mut self, parity: ParityId, halves: Halves);
    /// Derives `parity` from the clauses that encode `xor`. `encoding` has their ids, in the order of
    /// [`Xor::clauses`], but may be empty for a unit, and in DRAT.
    fn translate(&mut self, parity: ParityId, xor: &Xor, encoding: &[ConstraintId]);
    /// Derives `parity`, which is `xor`, as the sum of `parts`.
    fn combine(&mut self, parity: ParityId, xor: &Xor, parts: &[ParityId]);
    /// Derives a clause from the encoding of the sum of `parts`.
    fn parity_clause(&mut self, parts: &[ParityId], clause: &[Lit]) -> ConstraintId;
    /// Deletes what `translate` or `combine` derived.
    fn forget(&mut self, parity: ParityId);

    fn comment(&mut self, text: &str);
    fn conclude(&mut self, conclusion: Conclusion);
}

/// Stores a writer's state for `parity`.
pub fn store<T: Default>(table: &mut Vec<T>, parity: ParityId, state: T) {
    if table.len() <= parity.index() {
        table.resize_with(parity.index() + 1, T::default);
    }
    table[parity.index()] = state;
}
