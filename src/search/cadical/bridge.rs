//! Answers CaDiCaL's callbacks: from the engine when it asks what the XORs imply, and into the proof
//! or onto the tape when it reports a clause. Literals are translated here, as CaDiCaL has its own numbering.

use std::collections::VecDeque;

use super::callbacks::{Counters, Listener, Verdict};
use crate::engine::{Cause, Propagator};
use crate::proof::{ConstraintId, Ledger};
use crate::search::lemmas::Lemma;
use crate::search::query::Query;
use crate::search::tape::{Full, Origin, Tape};
use crate::types::{Lit, Result, Var, VarMap};

/// About a millisecond of pivoting.
const ENGINE_WORK_PER_POLL: u64 = 1 << 21;

#[derive(Default)]
pub struct Bridge {
    pub engine: Option<Propagator>,
    /// CaDiCaL's number for each variable, and back.
    numbers: Vec<i32>,
    vars: Vec<Var>,
    ledger: Ledger,
    /// Never set beside a proof or an engine.
    pub tape: Option<Tape>,
    /// The ids of the clauses that CaDiCaL is about to trace as original: input and explanations.
    arriving: VecDeque<ConstraintId>,
    /// The clause of the failed assumptions.
    pub core: Option<ConstraintId>,
    /// The clauses that CaDiCaL has offered to other searches. Their ids are still its own.
    pub offered: Vec<Lemma>,
    /// The [work](Self::work) at which CaDiCaL's turn ends.
    pub pause_at: u64,
    reported_conflicts: u64,
    clause: Vec<Lit>,
    exported: Vec<i32>,
}

impl Bridge {
    /// Keeps the user's order of variables, which CaDiCaL's first decisions follow.
    pub fn number_new_variables(&mut self, map: &VarMap) {
        let known = self.vars.len();
        self.vars.extend(map.in_user_order(known));
        self.numbers.resize(map.len(), 0);
        for (index, var) in self.vars.iter().enumerate().skip(known) {
            self.numbers[var.index()] = index as i32 + 1;
        }
    }

    pub fn export(&self, lit: Lit) -> i32 {
        let number = self.numbers[lit.var().index()];
        if lit.is_positive() { number } else { -number }
    }

    /// Returns `None` if CaDiCaL has yet to get the variable.
    pub fn try_export(&self, lit: Lit) -> Option<i32> {
        (lit.var().index() < self.numbers.len()).then(|| self.export(lit))
    }

    /// Call it for each clause that CaDiCaL is about to be given. `id` is the clause in the proof.
    pub fn announce(&mut self, clause: &[Lit], origin: Origin, id: ConstraintId) {
        if id != ConstraintId::NONE {
            self.arriving.push_back(id);
        }
        note(&mut self.tape, |tape| tape.announce(origin, clause));
    }

    pub fn model(&self, values: &[bool]) -> Vec<bool> {
        let mut model: Vec<bool> = self.numbers.iter().map(|&n| values[n as usize - 1]).collect();
        if let Some(engine) = &self.engine {
            engine.extend_model(&mut model);
        }
        model
    }

    /// The work of CaDiCaL and its engine so far. CaDiCaL's ticks leave out analysis and simplification,
    /// so those are estimated from the number of conflicts.
    pub fn work(&self, counters: Counters) -> u64 {
        let Counters { conflicts, decisions, propagations, ticks, .. } = counters;
        let engine =
            self.engine.as_ref().map_or(0, |engine| engine.work() / 8 + engine.planning_work());
        ticks + propagations + 8 * decisions + 1000 * conflicts + engine
    }

    pub fn report_conflicts(&mut self, counters: Counters, query: &mut Query) {
        let reported = std::mem::replace(&mut self.reported_conflicts, counters.conflicts);
        query.callbacks.count_conflicts(counters.conflicts - reported);
    }

    fn import_clause(&mut self, literals: &[i32]) {
        self.clause.clear();
        self.clause.extend(literals.iter().map(|&literal| import(&self.vars, literal)));
    }

    fn engine(&mut self) -> &mut Propagator {
        self.engine.as_mut().expect("CaDiCaL only asks a propagator that was connected")
    }
}

/// Adds to the tape if there is one, and drops it once it is full.
fn note(tape: &mut Option<Tape>, add: impl FnOnce(&mut Tape) -> std::result::Result<(), Full>) {
    if let Some(open) = tape
        && add(open).is_err()
    {
        *tape = None;
    }
}

fn import(vars: &[Var], literal: i32) -> Lit {
    vars[literal.unsigned_abs() as usize - 1].lit(literal > 0)
}

/// The bridge during one call into CaDiCaL.
pub struct Session<'a, 'q> {
    pub bridge: &'a mut Bridge,
    pub query: &'a mut Query<'q>,
}

impl<'a, 'q> Session<'a, 'q> {
    pub fn new(bridge: &'a mut Bridge, query: &'a mut Query<'q>) -> Self {
        Self { bridge, query }
    }

    fn explain(&mut self, cause: Cause, implied: Option<Lit>) -> &[i32] {
        let bridge = &mut *self.bridge;
        let engine = bridge.engine.as_mut().expect("a cause comes from the engine");
        bridge.clause.clear();
        bridge.clause.extend(implied);
        engine.explain(cause, implied.map(Lit::var), &mut bridge.clause);
        if self.query.proof.is_on() {
            bridge.arriving.push_back(engine.prove(cause, &bridge.clause, self.query.proof));
        }
        let mut exported = std::mem::take(&mut bridge.exported);
        exported.clear();
        exported.extend(bridge.clause.iter().map(|&lit| bridge.export(lit)));
        bridge.exported = exported;
        &bridge.exported
    }
}

impl Listener for Session<'_, '_> {
    fn poll(&mut self, counters: Counters) -> Verdict {
        self.bridge.report_conflicts(counters, self.query);
        if self.query.poll().is_err() {
            Verdict::Stop
        } else if self.bridge.work(counters) >= self.bridge.pause_at {
            Verdict::Pause
        } else {
            Verdict::Continue
        }
    }

    fn learn(&mut self, clause: &[i32]) {
        self.bridge.import_clause(clause);
        self.query.learned(&self.bridge.clause);
    }

    fn assign(&mut self, literals: &[i32]) {
        if let Some(engine) = &mut self.bridge.engine {
            for &literal in literals {
                engine.assign(import(&self.bridge.vars, literal));
            }
        }
    }

    fn new_level(&mut self) {
        self.bridge.engine().new_level();
    }

    fn backtrack(&mut self, level: usize) {
        self.bridge.engine().backtrack(level);
    }

    fn next_offer(&mut self) -> Option<i32> {
        let engine = self.bridge.engine();
        // A review may put to rest the matrices behind earlier offers. That is safe at level 0, where CaDiCaL asks
        // for each reason at once, and so will not ask for one later.
        if engine.level() == 0 && engine.is_review_due() {
            engine.review();
        }
        // After the user has asked to stop, nothing more is offered. That cannot lead to a wrong model,
        // since `is_model` still checks every row.
        while !self.query.callbacks.has_stopped() {
            let offer = engine.next_offer_until(engine.work() + ENGINE_WORK_PER_POLL);
            if offer.is_some() || engine.is_processed() || engine.conflict().is_some() {
                return offer.map(|lit| self.bridge.export(lit));
            }
            self.query.callbacks.should_stop();
        }
        None
    }

    fn reason(&mut self, literal: i32) -> &[i32] {
        let lit = import(&self.bridge.vars, literal);
        let cause = self.bridge.engine().cause_of_offer(lit);
        self.explain(cause.expect("CaDiCaL asks only about open offers"), Some(lit))
    }

    fn conflict(&mut self) -> Option<&[i32]> {
        let cause = self.bridge.engine().conflict()?;
        Some(self.explain(cause, None))
    }

    fn is_model(&mut self) -> bool {
        let engine = self.bridge.engine();
        assert!(engine.next_offer().is_none(), "a model leaves nothing to imply");
        engine.conflict().is_none()
    }

    fn original(&mut self, number: i64, size: usize) {
        if let Some(id) = self.bridge.arriving.pop_front() {
            self.bridge.ledger.bind(number, id, size);
        }
        note(&mut self.bridge.tape, |tape| tape.note_original(number, size));
    }

    fn derived(&mut self, number: i64, clause: &[i32], chain: &[i64], is_core: bool) -> Result<()> {
        let bridge = &mut *self.bridge;
        bridge.import_clause(clause);
        let failed_query = is_core.then_some(self.query.number);
        note(&mut bridge.tape, |tape| {
            tape.note_derived(number, &bridge.clause, chain, failed_query)
        });
        if self.query.proof.is_on() {
            bridge.ledger.derive(self.query.proof, number, &bridge.clause, chain)?;
            if is_core {
                bridge.core = bridge.ledger.unbind(number);
            }
        }
        Ok(())
    }

    fn offer(&mut self, number: i64, clause: &[i32], glue: u32) -> Result<()> {
        let bridge = &mut *self.bridge;
        let has_proof = self.query.proof.is_on();
        let id = if has_proof { bridge.ledger.id(number)? } else { ConstraintId::NONE };
        bridge.import_clause(clause);
        bridge.offered.push(Lemma { clause: bridge.clause.clone(), glue, id });
        Ok(())
    }

    fn deleted(&mut self, number: i64) {
        self.bridge.ledger.delete(self.query.proof, number);
    }

    fn weakened(&mut self, number: i64, is_weakened: bool) {
        self.bridge.ledger.set_weakened(number, is_weakened);
    }
}
