//! A CDCL search of our own, for problems that XORs dominate.
//!
//! CaDiCaL stores and watches every reason that a propagator gives, and drowns in them. Here an XOR
//! reason is read from its row during analysis and then forgotten.

mod analyze;
mod certify;
mod clauses;
mod input;
mod order;
mod propagate;
mod reduce;
mod restart;
mod trail;

use self::analyze::Analysis;
use self::certify::Certifier;
use self::clauses::Clauses;
use self::input::Input;
use self::order::Order;
use self::propagate::Conflict;
use self::restart::Restarts;
use self::trail::{Reason, Trail};
use super::query::{ENGINE_WORK_PER_POLL, Outcome, Query};
use crate::engine::{Propagator, Settings, Shape};
use crate::types::{Interrupted, Lit, Statistics, Value};

/// Work between two polls of the terminate callback, each well under a millisecond.
const TICKS_PER_POLL: u64 = 1 << 14;

/// Undoing more levels than this throws away much solved ground, so the values are remembered.
const FAR_JUMP: u32 = 200;

pub struct Builtin {
    engine: Propagator,
    stress: bool,
    input: Input,
    clauses: Clauses,
    trail: Trail,
    /// How much of the trail the clauses and the engine have seen.
    clause_head: usize,
    engine_head: usize,

    order: Order,
    is_decidable: Vec<bool>,
    decidable_variables: usize,
    /// A decision makes a variable true if this is positive. It starts as the weight of the clauses
    /// that would satisfy, and follows models and far jumps. Saving phases on every backtrack is
    /// slower here, as it loses the bias of cardinality constraints.
    phases: Vec<f32>,
    analysis: Analysis,
    certifier: Certifier,
    restarts: Restarts,

    next_reduction: u64,
    /// How much of the root trail the last reduction knew.
    simplified_root: usize,

    conflicts: u64,
    decisions: u64,
    /// Roughly the cache lines touched outside the matrices.
    ticks: u64,
    next_engine_poll: u64,
}

impl Builtin {
    pub fn new(settings: Settings) -> Self {
        Self {
            engine: Propagator::new(settings),
            stress: settings.stress,
            input: Input::default(),
            clauses: Clauses::default(),
            trail: Trail::default(),
            clause_head: 0,
            engine_head: 0,
            order: Order::default(),
            is_decidable: Vec::new(),
            decidable_variables: 0,
            phases: Vec::new(),
            analysis: Analysis::default(),
            certifier: Certifier::default(),
            restarts: Restarts::default(),
            next_reduction: if settings.stress { 5 } else { 300 },
            simplified_root: 0,
            conflicts: 0,
            decisions: 0,
            ticks: 0,
            next_engine_poll: 0,
        }
    }

    /// All work so far, in about the unit of CaDiCaL's ticks.
    pub fn work(&self) -> u64 {
        self.ticks + self.engine.work() / 8
    }

    pub fn shape(&self) -> Shape {
        self.engine.shape()
    }

    /// Whether XORs take part in a good share of the conflicts.
    pub fn is_driven_by_xors(&self) -> bool {
        4 * self.engine.reasons() >= self.conflicts
    }

    /// Continues the query that `prepare` began, until [`Self::work`] reaches `limit`.
    pub fn search(
        &mut self,
        query: &mut Query,
        limit: u64,
    ) -> Result<Option<Outcome>, Interrupted> {
        if !self.input.is_attached
            && let Some(refuted) = self.attach(query)?
        {
            return Ok(Some(refuted));
        }
        let mut next_poll = self.ticks;
        loop {
            if let Some(conflict) = self.propagate() {
                if self.trail.level() == 0 {
                    self.certify_root(query.proof);
                    if query.proof.is_on() {
                        self.certify(&[], conflict, None, query.proof);
                    }
                    return Ok(Some(Outcome::refuted()));
                }
                self.learn(conflict, query);
                continue;
            }
            self.ticks += 4;
            if self.ticks >= next_poll || self.engine.work() >= self.next_engine_poll {
                next_poll = self.ticks + if self.stress { 16 } else { TICKS_PER_POLL };
                self.next_engine_poll =
                    self.engine.work() + if self.stress { 16 } else { ENGINE_WORK_PER_POLL };
                query.poll()?;
                if self.work() >= limit {
                    return Ok(None);
                }
            }
            if self.trail.level() == 0
                && let Some(refuted) = self.tidy_root(query)?
            {
                return Ok(Some(refuted));
            }
            if !self.engine.is_processed() {
                continue;
            }
            if self.restarts.is_due(self.stress) {
                self.restart(query.assumptions.len());
            } else if self.is_reduction_due() {
                self.reduce(query.proof);
            } else if let Some(outcome) = self.decide(query) {
                return Ok(Some(outcome));
            }
        }
    }

    fn learn(&mut self, conflict: Conflict, query: &mut Query) {
        self.conflicts += 1;
        query.callbacks.count_conflicts(1);
        let (glue, jump) = self.analyze(conflict);
        let learned = std::mem::take(&mut self.analysis.learned);
        let mut id = Default::default();
        if query.proof.is_on() {
            id = self.certify(&learned, conflict, None, query.proof);
        }
        query.learned(&learned);
        self.backtrack(jump);
        if let [unit] = learned[..] {
            self.certifier.units[unit.var().index()] = id;
            self.trail.assign(unit, Reason::NONE);
        } else {
            let clause = self.clauses.add(&learned, glue, id);
            self.note_use(clause);
            self.trail.assign(learned[0], clause.into());
        }
        self.analysis.learned = learned;
        self.order.decay();
        self.restarts.record(glue);
    }

    /// Lets the engine drop fixed variables and review its matrices.
    fn tidy_root(&mut self, query: &mut Query) -> Result<Option<Outcome>, Interrupted> {
        self.certify_root(query.proof);
        self.engine.count_fixed_variables();
        if self.engine.is_stale() {
            let refuted = query.prepare(&mut self.engine, usize::MAX)?;
            self.decide_observed_variables();
            return Ok(refuted);
        }
        if self.engine.is_review_due() {
            self.engine.review();
        }
        Ok(None)
    }

    fn restart(&mut self, assumptions: usize) {
        self.restarts.restarted();
        if self.engine.is_review_due() {
            return self.backtrack(0);
        }
        // Levels that would be decided again in the same order are kept.
        let Some(next) = self.best_unassigned() else { return };
        let is_kept = |&&start: &&usize| {
            self.order.activity(self.trail.lits[start].var()) > self.order.activity(next.var())
        };
        let decided = self.trail.level_starts.iter().skip(assumptions);
        self.backtrack((assumptions + decided.take_while(is_kept).count()) as u32);
    }

    fn best_unassigned(&mut self) -> Option<Lit> {
        // With everything assigned, emptying the heap would only mean filling it again.
        while self.trail.lits.len() < self.decidable_variables {
            let var = self.order.peek()?;
            let lit = var.lit(self.phases[var.index()] > 0.0);
            if self.trail.value(lit) == Value::Unassigned {
                return Some(lit);
            }
            self.order.pop();
        }
        None
    }

    /// Opens a level, unless the query is answered.
    fn decide(&mut self, query: &mut Query) -> Option<Outcome> {
        let assumption = query.assumptions.get(self.trail.level() as usize).copied();
        let Some(lit) = assumption.or_else(|| self.best_unassigned()) else {
            return Some(Outcome::Sat(self.model()));
        };
        if self.trail.value(lit) == Value::False {
            return Some(self.fail(lit, query));
        }
        self.trail.level_starts.push(self.trail.lits.len());
        self.engine.new_level();
        if self.trail.value(lit) == Value::Unassigned {
            self.decisions += 1;
            self.trail.assign(lit, Reason::NONE);
        }
        None
    }

    fn save_phases(&mut self, start: usize) {
        for lit in &self.trail.lits[start..] {
            self.phases[lit.var().index()] = if lit.is_positive() { 1.0 } else { -1.0 };
        }
    }

    fn model(&mut self) -> Vec<bool> {
        self.save_phases(0);
        let mut model: Vec<bool> =
            self.trail.values.iter().step_by(2).map(|&v| v == Value::True).collect();
        self.engine.extend_model(&mut model);
        model
    }

    fn fail(&mut self, assumption: Lit, query: &mut Query) -> Outcome {
        let failed = self.failed_assumptions(assumption);
        let origin = self.trail.origin(assumption.var());
        let mut hints = Vec::new();
        if origin.level == 0 {
            hints.push(self.certifier.units[assumption.var().index()]);
        } else if origin.reason != Reason::NONE && query.proof.is_on() {
            let reason = self.reason_of(!assumption);
            self.collect_hints(&failed, reason, Some(!assumption), query.proof);
            hints.clone_from(&self.certifier.hints);
        }
        Outcome::Unsat { failed, hints, spent: std::mem::take(&mut self.certifier.spent) }
    }

    fn backtrack(&mut self, level: u32) {
        let Some(&start) = self.trail.level_starts.get(level as usize) else { return };
        let is_far = self.trail.level() - level > FAR_JUMP;
        self.trail.level_starts.truncate(level as usize);
        if is_far {
            self.save_phases(start);
        }
        for lit in self.trail.lits.drain(start..) {
            self.trail.values[lit.index()] = Value::Unassigned;
            self.trail.values[(!lit).index()] = Value::Unassigned;
            self.order.insert(lit.var());
        }
        (self.clause_head, self.engine_head) = (start, start);
        self.engine.backtrack(level as usize);
    }

    pub fn statistics(&self) -> Statistics {
        Statistics {
            conflicts: self.conflicts,
            decisions: self.decisions,
            ..self.engine.statistics()
        }
    }
}
