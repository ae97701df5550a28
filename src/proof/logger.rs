//! [`Proof`], through which every other module writes proof steps and the formula file.
//!
//! It is the one owner of constraint ids; without an output it does nothing. Input constraints are
//! never deleted, so an XOR can be translated from its clauses at any time.

use std::ops::DerefMut;
use std::sync::Arc;

use super::drat::Drat;
use super::encodings::find_encodings;
use super::format::{Conclusion, Model};
use super::formula;
use super::ids::{ConstraintId, Halves, ParityId};
use super::parities::{Parities, Recipe};
use super::sink::{Output, Sink};
use super::veripb::{HelperNames, HostIds, VeriPb};
use super::writer::Writer;
use crate::types::{
    Error, ErrorKind, Interrupted, Lit, Objective, ProofFormat, Result, Stop, Var, VarMap, Xor,
};

/// Where the proof and the formula go; fixed before the first constraint.
#[derive(Default)]
pub struct Outputs {
    pub proof: Option<Output>,
    pub formula: Option<Output>,
    /// Set when `proof` is the host's own stream.
    pub host_ids: Option<HostIds>,
}

/// How the proof and the formula file refer to an input XOR.
#[derive(Clone, Copy)]
pub struct InputXor {
    pub parity: ParityId,
    /// Its line in the formula.
    pub line: u64,
}

/// What minimising has shown of the cost.
#[derive(Clone, Copy)]
pub struct CostBounds {
    /// `None` if there is no model.
    pub lower: Option<u64>,
    /// The constraint that shows `lower`; none if that needs no proof.
    pub id: ConstraintId,
    /// The cost of the model, if there is one.
    pub upper: Option<u64>,
}

#[derive(Default)]
pub struct Proof {
    writer: Option<Writer>,
    formula: Option<Sink>,
    parities: Parities,
    is_drat: bool,
    is_hosted: bool,
    /// Search has begun, after which a DRAT proof takes no more input.
    is_sealed: bool,
    declared_variables: usize,
    input_lines: u64,
    input_constraints: u64,
    contradiction: Option<ConstraintId>,
    bytes_when_finished: u64,
}

impl Proof {
    pub fn new(outputs: Outputs, format: ProofFormat) -> Self {
        let is_drat = format == ProofFormat::Drat && outputs.proof.is_some();
        let is_hosted = outputs.host_ids.is_some();
        let writer = outputs.proof.map(|output| {
            let sink = Sink::new(output, "proof");
            match format {
                ProofFormat::VeriPb => {
                    Writer::VeriPb(Box::new(VeriPb::new(sink, outputs.host_ids)))
                }
                ProofFormat::Drat => Writer::Drat(Box::new(Drat::new(sink))),
            }
        });
        let formula = outputs.formula.map(|output| Sink::new(output, "formula"));
        Self { writer, formula, is_drat, is_hosted, ..Self::default() }
    }

    /// A proof that only `writer` writes, with no formula file.
    pub(super) fn with_writer(writer: VeriPb) -> Self {
        Self { writer: Some(Writer::VeriPb(Box::new(writer))), ..Self::default() }
    }

    pub fn is_on(&self) -> bool {
        self.writer.is_some()
    }

    pub fn is_hosted(&self) -> bool {
        self.is_hosted
    }

    pub fn bytes(&self) -> u64 {
        self.writer.as_ref().map_or(self.bytes_when_finished, |writer| writer.sink().bytes())
    }

    /// Makes writing fail before the proof has more than `max_bytes`. The formula file does not count.
    pub fn limit_size(&mut self, max_bytes: Option<u64>) {
        if let Some(writer) = &mut self.writer {
            writer.sink_mut().limit_size(max_bytes);
        }
    }

    /// The first failure to write, if there was one.
    pub fn status(&self) -> Result<()> {
        self.formula.as_ref().map_or(Ok(()), Sink::status)?;
        self.writer.as_ref().map_or(Ok(()), |writer| writer.sink().status())
    }

    pub fn flush(&mut self) -> Result<()> {
        if let Some(sink) = &mut self.formula {
            sink.flush();
        }
        if let Some(writer) = &mut self.writer {
            writer.sink_mut().flush();
        }
        self.status()
    }

    /// A host that owns the proof must have all our lines before it writes one of its own.
    pub fn flush_if_hosted(&mut self) -> Result<()> {
        if self.is_hosted { self.flush() } else { self.status() }
    }

    /// Makes the variables added to `vars` known.
    pub fn declare(&mut self, vars: &VarMap) {
        if let Some(writer) = &mut self.writer {
            for var in self.declared_variables..vars.len() {
                writer.declare(vars.name(Var(var as u32)));
            }
            self.declared_variables = vars.len();
        }
    }

    /// Forgets the variables that a copy of the formula has added to `vars`.
    pub fn undeclare_beyond(&mut self, vars: &VarMap) {
        if let Some(writer) = self.veripb() {
            writer.undeclare_from(vars.len());
            self.declared_variables = vars.len();
        }
    }

    pub fn seal(&mut self) {
        self.is_sealed = true;
    }

    /// Refuses a new clause or variable where the format cannot take it.
    pub fn admit_input(&self) -> Result<()> {
        if self.is_drat && self.is_sealed {
            let message = "a DRAT proof needs the whole formula before search begins; \
                           use the VeriPB format for incremental solving";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        Ok(())
    }

    /// Refuses `kind`, a kind of constraint other than clauses, where the format cannot take it.
    pub fn admit_native(&self, kind: &str) -> Result<()> {
        if self.is_drat {
            let message = format!("a DRAT proof cannot cover {kind}; use the VeriPB format");
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        Ok(())
    }

    pub fn input_clause(&mut self, vars: &VarMap, clause: &[Lit]) -> ConstraintId {
        self.declare(vars);
        self.input_lines += 1;
        self.input_constraints += 1;
        if let Some(sink) = &mut self.formula {
            formula::write_clause(sink, vars, clause);
        }
        if !self.is_on() || self.is_hosted {
            return ConstraintId::NONE;
        }
        self.noting_if_short(clause, ConstraintId(self.input_constraints))
    }

    pub fn input_bound(&mut self, vars: &VarMap, lits: &[Lit], limit: usize) -> ConstraintId {
        self.declare(vars);
        self.input_lines += 1;
        self.input_constraints += 1;
        if let Some(sink) = &mut self.formula {
            formula::write_at_most(sink, vars, lits, limit);
        }
        if self.is_on() { ConstraintId(self.input_constraints) } else { ConstraintId::NONE }
    }

    /// `host_halves` are the ids of the XOR's equality, when the host owns the proof.
    pub fn input_xor(&mut self, vars: &VarMap, xor: &Xor, host_halves: Option<Halves>) -> InputXor {
        self.declare(vars);
        self.input_lines += 1;
        self.input_constraints += 2;
        if let Some(sink) = &mut self.formula {
            formula::write_xor(sink, vars, xor, self.input_lines);
        }
        let at_least = ConstraintId(self.input_constraints - 1);
        let at_most = ConstraintId(self.input_constraints);
        let parity = self.adopt_parity(xor, host_halves.unwrap_or(Halves { at_least, at_most }));
        InputXor { parity, line: self.input_lines }
    }

    /// Registers an XOR that the input already states as the two inequalities `halves`.
    pub fn adopt_parity(&mut self, xor: &Xor, halves: Halves) -> ParityId {
        let parity = self.remember(|| Recipe::Derived(xor.clone()));
        if let Some(writer) = &mut self.writer {
            writer.adopt(parity, halves);
        }
        parity
    }

    /// Defines the new variable `helper` by the XOR which says that it and `vars` are odd together. There must
    /// be two or more of those, and they must come before it.
    pub fn define_parity(&mut self, vars: &[Var], helper: Var) -> ParityId {
        let Some(writer) = self.veripb() else { return ParityId::NONE };
        let halves = writer.define_parity(vars, helper);
        self.adopt_parity(&Xor { vars: [vars, &[helper]].concat(), rhs: true }, halves)
    }

    /// New names for `count` helper variables of a search. `None` without a proof.
    pub fn reserve_helpers(&mut self, count: usize) -> Option<HelperNames> {
        Some(self.writer.as_mut()?.reserve_helpers(count))
    }

    /// Gives `names` to the variables that follow the user's, until the next call or the next variable.
    pub fn use_helpers(&mut self, names: HelperNames) {
        if let Some(writer) = &mut self.writer {
            writer.use_helpers(names);
        }
    }

    /// Adds a clause whose first literal is of a helper. It must have a second clash with each earlier clause
    /// that has the opposite of that.
    pub fn define(&mut self, clause: &[Lit]) -> ConstraintId {
        self.writer.as_mut().map_or(ConstraintId::NONE, |writer| writer.define(clause))
    }

    /// Whether `id` is that of an input constraint.
    pub fn is_input(&self, id: ConstraintId) -> bool {
        (1..=self.input_constraints).contains(&id.0)
    }

    fn remember(&mut self, recipe: impl FnOnce() -> Recipe) -> ParityId {
        if self.is_on() { self.parities.insert(recipe()) } else { ParityId::NONE }
    }

    /// Registers an XOR whose clauses are all in the input, or a unit that follows by unit propagation.
    pub fn encoded_parity(&mut self, xor: &Xor) -> ParityId {
        // VeriPB needs ids, so there the clauses are derived once more.
        if xor.vars.len() > 1 && !self.is_drat {
            return self.implied_parity(xor);
        }
        self.parity_of_clauses(xor, &[])
    }

    /// Registers an XOR with the ids of its [`Xor::clauses`], which must stay until it is derived.
    pub fn parity_of_clauses(&mut self, xor: &Xor, encoding: &[ConstraintId]) -> ParityId {
        self.remember(|| Recipe::Clauses(xor.clone(), encoding.into()))
    }

    /// Registers XORs whose clauses are all in the input. Those that are among `clauses` will be cited.
    pub fn scanned_parities<'a>(
        &mut self,
        xors: &[Xor],
        clauses: impl Iterator<Item = (&'a [Lit], ConstraintId)>,
    ) -> Vec<ParityId> {
        if self.veripb().is_none() {
            return xors.iter().map(|xor| self.encoded_parity(xor)).collect();
        }
        let register = |(xor, encoding): (&Xor, _)| match encoding {
            Some(encoding) => self.parities.insert(Recipe::Clauses(xor.clone(), encoding)),
            None => self.encoded_parity(xor),
        };
        xors.iter().zip(find_encodings(xors, clauses)).map(register).collect()
    }

    /// Registers an XOR whose clauses all follow from the input by unit propagation.
    pub fn implied_parity(&mut self, xor: &Xor) -> ParityId {
        self.remember(|| Recipe::Implied(xor.clone()))
    }

    pub fn sum(&mut self, parts: impl Iterator<Item = ParityId>) -> ParityId {
        self.remember(|| Recipe::Sum(parts.collect()))
    }

    /// The sum of those `terms` whose bits are set in `chosen`.
    pub fn selection(&mut self, terms: &Arc<[ParityId]>, chosen: &[u64]) -> ParityId {
        self.remember(|| Recipe::Selection(terms.clone(), chosen.into()))
    }

    /// Ends the life of a parity. Sums over it must not be used afterwards.
    pub fn release(&mut self, parity: ParityId) {
        if let Some(writer) = &mut self.writer {
            self.parities.release(parity, writer.deref_mut());
        }
    }

    /// Derives one clause of the encoding of the sum of `parts`.
    pub fn parity_clause(&mut self, parts: &[ParityId], clause: &[Lit]) -> ConstraintId {
        let Some(writer) = &mut self.writer else { return ConstraintId::NONE };
        for &part in parts {
            self.parities.derive(part, writer.deref_mut());
        }
        let id = writer.parity_clause(parts, clause);
        self.noting_if_short(clause, id)
    }

    /// The writer, if the proof is in VeriPB. Only that format has the steps that count true literals.
    #[inline]
    pub fn veripb(&mut self) -> Option<&mut VeriPb> {
        self.writer.as_mut()?.as_veripb()
    }

    /// Derives `parity` in VeriPB. As hints, its halves propagate the last of its variables, though the
    /// checker may need to go through them a few times.
    pub fn halves(&mut self, parity: ParityId) -> Halves {
        let Some(writer) = self.writer.as_mut().and_then(Writer::as_veripb) else {
            return Halves::default();
        };
        self.parities.derive(parity, writer);
        writer.halves(parity)
    }

    /// Derives the empty clause from a parity that says 0 = 1.
    pub fn refute(
        &mut self,
        parity: ParityId,
        stop: Stop,
    ) -> std::result::Result<ConstraintId, Interrupted> {
        let Some(writer) = &mut self.writer else { return Ok(ConstraintId::NONE) };
        let parts = self.parities.derive_parts(parity, writer.deref_mut(), stop)?;
        let id = writer.parity_clause(&parts, &[]);
        Ok(self.noting_if_short(&[], id))
    }

    /// Adds a clause that follows by unit propagation, over `hints` if there are any.
    pub fn derive(&mut self, clause: &[Lit], hints: &[ConstraintId]) -> ConstraintId {
        self.derive_labelled(clause, hints, None)
    }

    /// Derives from `hints` the clause that the assumptions `failed` are not all true, and then deletes
    /// `spent`. If `failed` is empty, this is the empty clause, which must have been derived already.
    pub fn derive_failure(
        &mut self,
        failed: &[Lit],
        hints: &[ConstraintId],
        spent: &[ConstraintId],
        label: Option<&str>,
    ) -> ConstraintId {
        if failed.is_empty() || !self.is_on() {
            return self.contradiction.unwrap_or_default();
        }
        let clause: Vec<Lit> = failed.iter().map(|&lit| !lit).collect();
        let id = self.derive_labelled(&clause, hints, label);
        for &constraint in spent {
            self.delete(constraint);
        }
        id
    }

    fn derive_labelled(
        &mut self,
        clause: &[Lit],
        hints: &[ConstraintId],
        label: Option<&str>,
    ) -> ConstraintId {
        let Some(writer) = &mut self.writer else { return ConstraintId::NONE };
        let id = writer.derive(clause, hints, label);
        self.noting_if_short(clause, id)
    }

    fn noting_if_short(&mut self, clause: &[Lit], id: ConstraintId) -> ConstraintId {
        if clause.is_empty() {
            self.contradiction.get_or_insert(id);
        } else if let [unit] = *clause {
            self.note_unit(unit, id);
        }
        id
    }

    /// Tells the writer that `id` is the clause `unit`. It knows those that were added through this proof.
    pub fn note_unit(&mut self, unit: Lit, id: ConstraintId) {
        if let Some(writer) = self.veripb() {
            writer.note_unit(unit, id);
        }
    }

    pub fn has_contradiction(&self) -> bool {
        self.contradiction.is_some()
    }

    pub fn delete(&mut self, id: ConstraintId) {
        if let Some(writer) = &mut self.writer
            && id.is_ours()
            && Some(id) != self.contradiction
        {
            writer.delete(id);
        }
    }

    /// Marks where a query ends, and how long the formula was then.
    pub fn end_query(&mut self, query: u64, answer: &str) {
        if let Some(writer) = &mut self.writer {
            writer.comment(&format!("query {query} {answer} formula-lines {}", self.input_lines));
        }
    }

    /// Makes `objective` the last line of the formula file.
    pub fn input_objective(&mut self, vars: &VarMap, objective: &Objective) {
        if let Some(sink) = &mut self.formula {
            formula::write_objective(sink, vars, objective);
        }
    }

    /// Concludes `bounds`, else SAT with `model`, else UNSAT if the empty clause is there, else nothing.
    /// `xors` are the input XORs with their lines.
    pub fn finish<'a>(
        &mut self,
        model: Option<&[bool]>,
        bounds: Option<CostBounds>,
        xors: impl Iterator<Item = (&'a Xor, u64)>,
    ) -> Result<()> {
        let bounds = bounds.map(|bounds| CostBounds { id: self.support(bounds), ..bounds });
        // Both files are flushed first, so that a failed write leaves the proof without a conclusion.
        self.flush()?;
        if let Some(writer) = &mut self.writer {
            let values = model.unwrap_or_default();
            let helpers =
                &mut xors.flat_map(|(xor, line)| formula::digit_values(xor, line, values));
            let model = model.map(|values| Model { values, helpers });
            writer.conclude(match (bounds, model) {
                (Some(CostBounds { lower, id, upper }), model) => {
                    Conclusion::Bounds { lower, id, upper: upper.zip(model) }
                }
                (None, Some(model)) => Conclusion::Sat(model),
                (None, None) => self.contradiction.map_or(Conclusion::None, Conclusion::Unsat),
            });
        }
        self.flush()?;
        *self = Self { bytes_when_finished: self.bytes(), ..Self::default() };
        Ok(())
    }

    /// The constraint that a conclusion cites for its lower bound.
    fn support(&mut self, bounds: CostBounds) -> ConstraintId {
        match (self.contradiction, self.veripb()) {
            (Some(contradiction), _) => contradiction,
            (None, Some(writer)) if bounds.id == ConstraintId::NONE => writer.derive_nothing(),
            (None, _) => bounds.id,
        }
    }
}
