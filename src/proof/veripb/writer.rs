//! The state of the VeriPB writer, and the pieces that its lines are made of: ids, terms and deletions.
//!
//! Input constraints are cited by their absolute ids and derived ones by relative ids, so the proof
//! can be streamed before the formula is complete.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::units::Units;
use crate::proof::format::Model;
use crate::proof::ids::{ConstraintId, Halves, ParityId};
use crate::proof::loom::Loom;
use crate::proof::memo::Memo;
use crate::proof::sink::Sink;
use crate::proof::strand::Strand;
use crate::types::{Lit, Name, Var};

/// Returns the checker's id for each constraint added, when the host owns the proof.
pub type HostIds = Box<dyn FnMut() -> u64 + Send>;

pub const DELETIONS_PER_LINE: usize = 64;

/// Ends a step that has no hints, and starts the list of the derived constraints that it rests on.
pub const USES: &str = "; % uses";

/// A literal as the term ` 1 ~x7`, with its length in the last byte.
type Term = [u8; 16];

/// The terms of the variable with this name, and of its negation.
pub(super) fn terms_of(Name { prefix, number }: Name) -> [Term; 2] {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(number).as_bytes();
    [&b" 1 "[..], b" 1 ~"].map(|start| {
        let mut term = Term::default();
        let mut len = 0;
        for part in [start, prefix.as_bytes(), digits] {
            term[len..][..part.len()].copy_from_slice(part);
            len += part.len();
        }
        term[15] = len as u8;
        term
    })
}

pub struct VeriPb {
    pub(super) sink: Sink,
    /// The text of each literal. The `declared` variables come first, and then the helpers of a search.
    pub(super) terms: Vec<Term>,
    pub(super) declared: usize,
    pub(super) host_ids: Option<HostIds>,
    /// In a host's proof, the names of a search's helpers are too long for `terms`. They count from here.
    pub(super) first_hosted_helper: Option<u64>,
    derived: u64,
    pub(super) helper_letter: &'static str,
    helpers: u64,
    /// Set in the writer of one thread among several.
    strand: Option<Strand>,
    /// A constraint with a lower serial is not in the open segment of the strand. Without one, it is 0.
    segment_start: u64,
    /// Set in the main writer, once threads have added to its proof.
    pub(in crate::proof) loom: Option<Arc<Loom>>,
    deletions: Vec<ConstraintId>,
    pub(super) units: Units,
    pub(super) parities: Vec<Halves>,
    /// Recent sums of parities; those seen twice have been derived.
    pub(super) sums: Memo<Option<Halves>>,
}

impl VeriPb {
    pub fn new(mut sink: Sink, host_ids: Option<HostIds>) -> Self {
        if host_ids.is_none() {
            sink.end_line("pseudo-Boolean proof version 3.0\n");
        }
        Self::continuing(sink, host_ids, "y")
    }

    /// The writer of one thread. Its helper variables have a letter that the main writer does not use.
    pub fn strand(loom: Arc<Loom>) -> Self {
        let strand = Strand::new(loom);
        Self {
            derived: strand.start(),
            segment_start: strand.start(),
            strand: Some(strand),
            ..Self::continuing(Sink::in_memory(), None, "z")
        }
    }

    fn continuing(sink: Sink, host_ids: Option<HostIds>, helper_letter: &'static str) -> Self {
        Self {
            sink,
            terms: Vec::new(),
            declared: 0,
            host_ids,
            first_hosted_helper: None,
            derived: 0,
            helper_letter,
            helpers: 0,
            strand: None,
            segment_start: 0,
            loom: None,
            deletions: Vec::new(),
            units: Units::default(),
            parities: Vec::new(),
            sums: Memo::default(),
        }
    }

    /// Returns the number before the first of `count` helper variables that are not in use.
    pub(super) fn number_helpers(&mut self, count: u64) -> u64 {
        if let Some(strand) = &self.strand {
            return strand.loom.reserve_helpers(count);
        }
        self.helpers += count;
        self.helpers - count
    }

    /// The serial of the last derived constraint.
    pub fn derived(&self) -> u64 {
        self.derived
    }

    /// Takes note of constraints that another writer's text has derived.
    pub fn count_inserted(&mut self, derived: u64) {
        self.derived += derived;
    }

    /// Deletes those of these serials that are still there.
    pub fn delete_range(&mut self, serials: RangeInclusive<u64>) {
        // A range ends before the id that it names, so there must be a later constraint.
        if *serials.end() == self.derived {
            self.sink.text("rup >= 0");
            let filler = self.end_constraint(";\n");
            self.queue_deletion(filler);
        }
        self.sink.text("del range");
        self.id(ConstraintId::derived(*serials.start()));
        self.id(ConstraintId::derived(serials.end() + 1));
        self.sink.end_line(";\n");
    }

    /// Closes the open segment, if this is the writer of a strand.
    pub fn hand_over(&mut self) {
        if let Some(strand) = &mut self.strand
            && !self.sink.pending().is_empty()
        {
            strand.close_segment(self.sink.pending(), self.derived);
            self.sink.flush();
            self.segment_start = strand.start();
            self.derived = strand.start();
        }
    }

    pub fn give_away(&mut self, id: ConstraintId) -> ConstraintId {
        let (Some(strand), Some(serial)) = (&mut self.strand, id.derived_serial()) else {
            return id;
        };
        self.units.remove(id);
        let common = strand.common_serial(serial);
        strand.release(serial);
        ConstraintId::derived(common)
    }

    /// Takes note that `id` is the clause `unit`, unless a host decides how long that stays.
    pub fn note_unit(&mut self, unit: Lit, id: ConstraintId) {
        if self.host_ids.is_none() && id != ConstraintId::NONE {
            self.units.insert(self.terms[unit.index()], id);
        }
    }

    pub(super) fn known_unit(&self, unit: Lit) -> Option<ConstraintId> {
        self.units.get(self.terms.get(unit.index())?)
    }

    /// The inequalities of a parity that has been derived.
    pub fn halves(&self, parity: ParityId) -> Halves {
        self.parities[parity.index()]
    }

    /// Ends a line that adds a constraint.
    #[inline]
    pub(super) fn end_constraint(&mut self, ending: &str) -> ConstraintId {
        self.sink.end_line(ending);
        self.derived += 1;
        match &mut self.host_ids {
            Some(next) => ConstraintId::hosted(next()),
            None => ConstraintId::derived(self.derived),
        }
    }

    #[inline(always)]
    pub(super) fn id(&mut self, id: ConstraintId) {
        let serial = id.derived_serial();
        self.sink.prefix(b" -", 1 + usize::from(serial.is_some()));
        match serial {
            Some(serial) if serial < self.segment_start => self.leave_gap(serial),
            Some(serial) => self.sink.number(self.derived + 1 - serial),
            None => self.sink.number(id.for_host().0),
        }
    }

    fn leave_gap(&mut self, serial: u64) {
        let strand = self.strand.as_mut().expect("only a strand has segments");
        strand.cite(serial, self.derived, self.sink.pending().len());
    }

    #[inline]
    pub(super) fn term(&mut self, lit: Lit) {
        match self.terms.get(lit.index()) {
            Some(term) => self.sink.prefix(term, term[15].into()),
            None => self.hosted_helper(" 1 ", lit),
        }
    }

    #[inline]
    pub(super) fn literal(&mut self, lit: Lit) {
        match self.terms.get(lit.index()) {
            Some([_, _, name @ .., len]) => self.sink.prefix(name, usize::from(*len) - 2),
            None => self.hosted_helper(" ", lit),
        }
    }

    #[cold]
    fn hosted_helper(&mut self, before: &str, lit: Lit) {
        let first = self.first_hosted_helper.expect("every other variable has a term");
        self.sink.text(before);
        let number = first + (lit.var().index() - self.declared) as u64;
        self.helper_name(if lit.is_positive() { "" } else { "~" }, number);
    }

    /// Writes `before`, and the name of the helper with this number.
    pub(super) fn helper_name(&mut self, before: &str, number: u64) {
        self.sink.text(before);
        // A host with its own proof may well have variables named `y1`.
        self.sink.text(if self.host_ids.is_some() { "xorlib_" } else { self.helper_letter });
        self.sink.number(number);
    }

    pub(super) fn rup(&mut self, clause: &[Lit], hints: &[ConstraintId]) -> ConstraintId {
        self.start_rup(clause);
        self.end_hinted(hints)
    }

    /// Writes the clause as "the opposites of its literals imply 0 >= 1". The checker pays for each word,
    /// and this form has no coefficients.
    #[inline]
    pub(super) fn start_rup(&mut self, clause: &[Lit]) {
        self.sink.text("rup");
        for &lit in clause {
            self.literal(!lit);
        }
        self.sink.text(if clause.is_empty() { " >= 1" } else { " ==> >= 1" });
    }

    /// Ends a `rup` in the plain form, with the terms of `clause`.
    #[inline]
    pub(super) fn end_rup(&mut self, clause: &[Lit], hints: &[ConstraintId]) -> ConstraintId {
        for &lit in clause {
            self.term(lit);
        }
        self.sink.text(" >= 1");
        self.end_hinted(hints)
    }

    /// The opposite of the claim is a hint without being named.
    #[inline]
    pub(super) fn end_hinted(&mut self, hints: &[ConstraintId]) -> ConstraintId {
        if !hints.is_empty() {
            self.sink.text(":");
            for &hint in hints {
                self.id(hint);
            }
        }
        self.end_constraint(";\n")
    }

    /// Ends a step for which the checker finds the premises itself. A comment tells trimming that the
    /// input and `uses` are enough.
    pub(super) fn end_unhinted(&mut self, uses: &[ConstraintId]) -> ConstraintId {
        if self.host_ids.is_some() {
            return self.end_constraint(";\n");
        }
        self.sink.text(USES);
        for &id in uses.iter().filter(|id| id.is_ours()) {
            self.id(id);
        }
        self.end_constraint("\n")
    }

    /// Deletions are collected, so that many of them share a line.
    pub(super) fn queue_deletion(&mut self, id: ConstraintId) {
        self.deletions.push(id);
        if self.deletions.len() >= DELETIONS_PER_LINE {
            self.write_deletions();
        }
    }

    pub(super) fn write_deletions(&mut self) {
        if self.deletions.is_empty() {
            return;
        }
        self.sink.text("del id");
        for index in 0..self.deletions.len() {
            self.id(self.deletions[index]);
        }
        if let Some(strand) = &mut self.strand {
            for serial in self.deletions.iter().filter_map(|id| id.derived_serial()) {
                strand.release(serial);
            }
        }
        self.deletions.clear();
        self.sink.end_line(";\n");
    }

    pub(super) fn write_model(&mut self, Model { values, helpers }: Model) {
        for (var, &value) in (0..).map(Var).zip(values) {
            self.literal(var.lit(value));
        }
        for (name, value) in helpers {
            self.sink.text(if value { " " } else { " ~" });
            self.sink.text(&name);
        }
        if values.is_empty() {
            // The checker takes an empty assignment for a missing one.
            self.sink.text(" x1");
        }
    }
}
