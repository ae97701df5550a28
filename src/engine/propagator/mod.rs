//! Follows a host's trail, offers implied literals, and explains them on request.
//!
//! Invariant: the watches of all rows are right for the trail up to the last settled point, where
//! everything was processed and every offer taken. A host may open a level before that; backtracking
//! then returns to the settled point, and what remains of the trail is processed again.
//!
//! This file is what runs during search. `intake.rs` notes what has changed in the formula, and
//! `setup.rs` turns those changes into rows and matrices.

mod intake;
mod plans;
mod setup;

use self::intake::Intake;
use self::plans::Plans;
use super::assignment::{Assignment, Cause};
use super::basis::Origins;
use super::block::Block;
use super::bounds::Bounds;
use super::settings::Settings;
use super::tableau::Place;
use super::watched::WatchedXors;
use crate::gf2::Kernel;
use crate::proof::{ConstraintId, ParityId, Proof};
use crate::types::{Interrupted, Lit, Statistics, Stop, Value, Var};

/// A point in time, as the lengths of the trail and of the offers.
#[derive(Clone, Copy, Default)]
struct Mark {
    trail: usize,
    offers: usize,
}

pub struct Propagator {
    settings: Settings,
    kernel: Kernel,
    assignment: Assignment,
    trail: Vec<Lit>,
    /// For each open level, when it was opened and the settled point then.
    levels: Vec<(Mark, Mark)>,
    settled: Mark,
    /// How much of the trail the watched rows and the matrices have processed.
    watched_head: usize,
    matrix_head: usize,
    delivered_offers: usize,

    watched: WatchedXors,
    /// Weight bounds, which are processed with the watched rows.
    bounds: Bounds,
    blocks: Vec<Block>,
    unused_blocks: Vec<u32>,
    places: Vec<Place>,
    origins: Origins,
    refutation: Option<ParityId>,

    intake: Intake,
    plans: Plans,
    /// By variable, or empty: the higher, the earlier the host will guess it.
    pub priorities: Vec<u32>,
    is_observed: Vec<bool>,
    observed: Vec<Var>,
    /// The clock and the work at which the next review is due.
    next_review: (u64, u64),
    parts: Vec<ParityId>,

    /// Assignments so far.
    clock: u64,
    /// The counters, without the pivots of the matrices in use, which count their own.
    statistics: Statistics,
    work: u64,
}

#[inline(always)]
fn is_xor(cause: Option<Cause>) -> bool {
    !matches!(cause, None | Some(Cause::Bound(_)))
}

impl Propagator {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            kernel: Kernel::active(),
            assignment: Assignment::default(),
            trail: Vec::new(),
            levels: Vec::new(),
            settled: Mark::default(),
            watched_head: 0,
            matrix_head: 0,
            delivered_offers: 0,
            watched: WatchedXors::default(),
            bounds: Bounds::default(),
            blocks: Vec::new(),
            unused_blocks: Vec::new(),
            places: Vec::new(),
            origins: Origins::default(),
            refutation: None,
            intake: Intake::default(),
            plans: Plans::default(),
            priorities: Vec::new(),
            is_observed: Vec::new(),
            observed: Vec::new(),
            next_review: (0, 0),
            parts: Vec::new(),
            clock: 0,
            statistics: Statistics::default(),
            work: 0,
        }
    }

    /// Takes effect for the components built from now on.
    pub fn configure(&mut self, settings: Settings) {
        self.settings = settings;
    }

    pub fn level(&self) -> usize {
        self.levels.len()
    }

    pub fn value(&self, var: Var) -> Value {
        self.assignment.value(var)
    }

    #[inline]
    pub fn is_observed(&self, var: Var) -> bool {
        self.is_observed[var.index()]
    }

    /// The variables whose assignments must be reported. The list only grows, and names a variable
    /// again only if it was [released](Self::release_unused) in between.
    pub fn observed(&self) -> &[Var] {
        &self.observed
    }

    /// Does nothing if the variable is assigned already.
    #[inline]
    pub fn assign(&mut self, lit: Lit) {
        let value = &mut self.assignment.values[lit.var().index()];
        if *value != Value::Unassigned {
            return;
        }
        *value = lit.is_positive().into();
        self.trail.push(lit);
        self.clock += 1;
        self.bounds.assign(lit);
        if let Place::Slot { block, slot } = self.places[lit.var().index()] {
            self.blocks[block as usize].tableau.assign_slot(slot as usize, lit);
        }
    }

    /// Whether there is nothing left to process or to offer.
    pub fn is_processed(&self) -> bool {
        self.matrix_head == self.trail.len()
            && self.delivered_offers == self.assignment.offers.len()
    }

    fn now(&self) -> Mark {
        Mark { trail: self.trail.len(), offers: self.assignment.offers.len() }
    }

    #[inline]
    pub fn new_level(&mut self) {
        self.settle();
        self.levels.push((self.now(), self.settled));
    }

    /// Moves the settled point to the present, if the whole trail is processed without a conflict and
    /// the host has assigned every offer.
    #[inline]
    fn settle(&mut self) {
        let Assignment { offers, conflict, .. } = &self.assignment;
        let is_taken = |lit: &Lit| self.assignment.is_assigned(lit.var());
        if self.watched_head.min(self.matrix_head) == self.trail.len()
            && conflict.is_none()
            && offers[self.settled.offers..].iter().all(is_taken)
        {
            self.settled = self.now();
        }
    }

    pub fn backtrack(&mut self, level: usize) {
        let Some(&(opened, settled)) = self.levels.get(level) else { return };
        self.levels.truncate(level);
        for lit in self.trail.drain(opened.trail..) {
            self.assignment.values[lit.var().index()] = Value::Unassigned;
            self.bounds.unassign(lit);
            if let Place::Slot { block, slot } = self.places[lit.var().index()] {
                self.blocks[block as usize].tableau.unassign_slot(slot as usize);
            }
        }
        self.assignment.withdraw_offers(opened.offers);
        self.assignment.conflict = None;
        self.rewind(settled);
    }

    fn rewind(&mut self, settled: Mark) {
        self.settled = settled;
        self.watched_head = settled.trail;
        self.matrix_head = settled.trail;
        self.delivered_offers = settled.offers;
    }

    /// The next implied literal that is not assigned yet. After `None` there is either a
    /// [conflict](Self::conflict), or nothing follows until more is assigned.
    #[inline]
    pub fn next_offer(&mut self) -> Option<Lit> {
        self.next_offer_until(u64::MAX)
    }

    /// Like [`Self::next_offer`], but pauses with `None` once [`Self::work`] has reached `limit`;
    /// [`Self::is_processed`] tells. One round of pivots in a huge matrix can take seconds.
    #[inline]
    pub fn next_offer_until(&mut self, limit: u64) -> Option<Lit> {
        loop {
            if let Some(lit) = self.ready_offer() {
                return Some(lit);
            }
            if self.conflict().is_some()
                || self.matrix_head == self.trail.len()
                || self.work >= limit
            {
                return None;
            }
            self.advance(limit);
        }
    }

    /// Like [`Self::next_offer`], but only from those that have been found already.
    #[inline]
    pub fn ready_offer(&mut self) -> Option<Lit> {
        while self.assignment.conflict.is_none() {
            let lit = *self.assignment.offers.get(self.delivered_offers)?;
            self.delivered_offers += 1;
            if !self.assignment.is_assigned(lit.var()) {
                let cause = self.assignment.causes[lit.var().index()];
                self.statistics.xor_propagations += u64::from(is_xor(cause));
                return Some(lit);
            }
        }
        None
    }

    /// Watched rows go first, since they are cheap and their reasons short.
    fn advance(&mut self, limit: u64) {
        let Self { assignment, trail, blocks, places, .. } = self;
        if self.watched_head < trail.len() {
            while assignment.conflict.is_none() && self.watched_head < trail.len() {
                self.watched.process(trail[self.watched_head].var(), assignment);
                self.bounds.process(trail[self.watched_head], assignment);
                self.watched_head += 1;
            }
        } else {
            let head = &mut self.matrix_head;
            let work = &mut self.work;
            self.kernel.run(
                #[inline(always)]
                || {
                    while assignment.conflict.is_none() && *head < trail.len() && *work < limit {
                        let place = places[trail[*head].var().index()];
                        *head += 1;
                        if let Place::Basic { block, .. } | Place::Slot { block, .. } = place
                            && !blocks[block as usize].is_resting
                        {
                            let tableau = &mut blocks[block as usize].tableau;
                            let before = tableau.work;
                            tableau.process(place, places, assignment);
                            *work += tableau.work - before;
                        }
                    }
                },
            );
        }
        self.statistics.xor_conflicts += u64::from(is_xor(self.assignment.conflict));
    }

    #[inline]
    pub fn conflict(&self) -> Option<Cause> {
        let refutation = self.refutation.map(|_| Cause::Refutation);
        let permanent = refutation.or(self.bounds.impossible.map(Cause::Bound));
        permanent.or(self.assignment.conflict)
    }

    /// Why `lit` was offered, if it was.
    #[inline]
    pub fn cause_of_offer(&self, lit: Lit) -> Option<Cause> {
        let is_offered_sign =
            self.assignment.offered_values[lit.var().index()] == lit.is_positive();
        self.assignment.causes[lit.var().index()].filter(|_| is_offered_sign)
    }

    /// Appends the false literals of a row, leaving out the variable that it implied.
    #[inline]
    pub fn false_literals(&self, cause: Cause, implied: Option<Var>, out: &mut Vec<Lit>) {
        match cause {
            Cause::Watched(row) => self.watched.explain(row, implied, &self.assignment, out),
            Cause::Matrix { block, row } => {
                let tableau = &self.blocks[block as usize].tableau;
                if implied.is_none() {
                    out.push(self.assignment.false_literal(tableau.basic(row)));
                }
                tableau.explain(row, out);
            }
            Cause::Bound(bound) => self.bounds.explain(bound, implied, out),
            Cause::Refutation => {}
        }
    }

    /// [`Self::false_literals`], counted as a use of the row.
    #[inline]
    pub fn explain(&mut self, cause: Cause, implied: Option<Var>, out: &mut Vec<Lit>) {
        self.statistics.xor_reasons += u64::from(is_xor(Some(cause)));
        if let Cause::Matrix { block, .. } = cause {
            self.blocks[block as usize].reasons += 1;
        }
        self.false_literals(cause, implied, out);
    }

    /// Derives `clause`, the reason or conflict that `cause` gave, in the proof.
    pub fn prove(&mut self, cause: Cause, clause: &[Lit], proof: &mut Proof) -> ConstraintId {
        if !proof.is_on() {
            return ConstraintId::NONE;
        }
        self.parts.clear();
        match cause {
            Cause::Watched(row) => self.parts.push(self.watched.parity(row)),
            Cause::Matrix { block, .. } => {
                let Block { tableau, basis, .. } = &mut self.blocks[block as usize];
                // The price of a change is known only for VeriPB.
                if proof.veripb().is_some() {
                    basis.review(tableau, &mut self.origins, self.settings.tuning, proof);
                }
                basis.find_parts(clause, &mut self.origins, &mut self.parts);
            }
            Cause::Bound(bound) => return proof.derive(clause, &[self.bounds.id(bound)]),
            Cause::Refutation => {
                return self.prove_refutation(proof, &mut || false).expect("never stopped");
            }
        }
        proof.parity_clause(&self.parts, clause)
    }

    /// An input constraint that propagates as `cause` did, so that it can be a hint by itself.
    #[inline]
    pub fn constraint_of(&self, cause: Cause) -> Option<ConstraintId> {
        if let Cause::Bound(bound) = cause { Some(self.bounds.id(bound)) } else { None }
    }

    pub fn is_refuted(&self) -> bool {
        self.refutation.is_some()
    }

    pub fn prove_refutation(
        &self,
        proof: &mut Proof,
        stop: Stop,
    ) -> Result<ConstraintId, Interrupted> {
        proof.refute(self.refutation.expect("the XORs are refuted"), stop)
    }

    /// The literals that have been assigned so far, each as often as it was.
    pub fn assignments(&self) -> u64 {
        self.clock
    }

    /// Roughly the words that matrices have touched.
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.statistics;
        for block in &self.blocks {
            statistics.pivots += block.tableau.pivots;
            if !block.is_resting && block.tableau.rows() > 0 {
                statistics.matrices += 1;
                statistics.matrix_rows += block.tableau.rows() as u64;
            }
        }
        statistics
    }
}
