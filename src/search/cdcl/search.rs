//! The search loop: propagate, and then do the first thing that is due.

use super::analyze::Analysis;
use super::certify::Certifier;
use super::decide::Decisions;
use super::graph::{Graph, Source};
use super::reduce::Reduction;
use super::restart::Restarts;
use super::trail::Reason;
use super::tuning::{ENGINE_WORDS_PER_WORK, Tuning, WORK_PER_TICK};
use crate::engine::Settings;
use crate::proof::{ConstraintId, Proof};
use crate::search::feed::Feed;
use crate::search::lemmas::{Lemma, Mailbox};
use crate::search::query::{Outcome, Query, has_helper};
use crate::types::{Interrupted, Lit, Options, Statistics, Value};

pub struct Searcher {
    pub graph: Graph,
    pub decisions: Decisions,
    pub certifier: Certifier,
    analysis: Analysis,
    restarts: Restarts,
    reduction: Reduction,
    pub mailbox: Mailbox,
    tuning: &'static Tuning,
    pub conflicts: u64,
    pub shared_clauses: u64,
    /// Backtracking saves phases once `conflicts` has reached this.
    saves_phases_from: u64,
}

impl Searcher {
    pub fn new(settings: Settings, options: &Options) -> Self {
        let tuning = Tuning::of(options);
        Self {
            graph: Graph::new(settings),
            decisions: Decisions::new(options),
            certifier: Certifier::default(),
            analysis: Analysis::default(),
            restarts: Restarts::default(),
            reduction: Reduction::new(tuning),
            tuning,
            mailbox: Mailbox::default(),
            conflicts: 0,
            shared_clauses: 0,
            saves_phases_from: 0,
        }
    }

    /// Makes room for the variables that are new in `query`.
    pub fn grow(&mut self, query: &Query) {
        let vars = &query.constraints.vars;
        self.graph.grow(vars.len());
        self.decisions.grow(vars);
        self.certifier.grow(vars.len());
        self.analysis.grow(vars.len());
    }

    pub fn work(&self) -> u64 {
        let engine = &self.graph.engine;
        WORK_PER_TICK * self.graph.ticks
            + engine.work() / ENGINE_WORDS_PER_WORK
            + engine.planning_work()
    }

    pub fn conflicts_with_long_reasons(&self) -> u64 {
        self.analysis.conflicts_with_long_reasons
    }

    /// The mean number of decision levels in its learned clauses, beside that of the conflict.
    pub fn usual_glue(&self) -> f64 {
        (self.restarts.usual_glue - 1.0).max(0.0)
    }

    /// Continues the query until [`Self::work`] reaches `end`.
    pub fn search(
        &mut self,
        query: &mut Query,
        feed: &mut Feed,
        end: u64,
    ) -> Result<Option<Outcome>, Interrupted> {
        let mut next_poll = self.graph.ticks;
        loop {
            if let Some(conflict) = self.graph.propagate() {
                if self.graph.trail.level() == 0 {
                    return Ok(Some(self.refute(conflict, query.proof)));
                }
                self.learn(conflict, query)?;
                continue;
            }
            self.graph.ticks += 4;
            let graph = &mut self.graph;
            if graph.ticks >= next_poll || graph.engine.work() >= graph.engine_pause {
                next_poll = graph.ticks + self.tuning.ticks_per_poll;
                graph.engine_pause = graph.engine.work() + self.tuning.engine_work_per_poll;
                query.poll()?;
                if self.work() >= end {
                    return Ok(None);
                }
                self.graph.engine.earn_matrices(self.graph.ticks);
            }
            if self.graph.trail.level() == 0 {
                self.tidy_root(query);
            }
            if self.graph.engine.is_stale() {
                if let Some(refuted) = self.plan(query, feed)? {
                    return Ok(Some(refuted));
                }
            } else if !self.graph.engine.is_processed() {
                continue;
            } else if self.restarts.is_due(self.tuning) {
                self.restart(query.assumptions.len());
            } else if self.reduction.is_due(self.conflicts) {
                self.reduction.reduce(&mut self.graph, self.conflicts, query.proof);
            } else if let Some(outcome) = self.decide(query) {
                return Ok(Some(outcome));
            }
        }
    }

    pub fn start_query(&mut self, proof: &mut Proof) {
        self.saves_phases_from = self.conflicts + self.tuning.steady_conflicts;
        self.return_to_root(proof);
    }

    pub fn return_to_root(&mut self, proof: &mut Proof) {
        self.backtrack(0);
        self.certifier.certify_root(&mut self.graph, proof);
    }

    /// Has the engine plan what has changed. Returns an outcome if that refutes the formula.
    pub fn plan(
        &mut self,
        query: &mut Query,
        feed: &mut Feed,
    ) -> Result<Option<Outcome>, Interrupted> {
        self.return_to_root(query.proof);
        self.grow(query);
        self.graph.report_to_engine();
        self.graph.engine.earn_matrices(self.graph.ticks);
        let refuted = feed.plan(query, &mut self.graph.engine)?;
        self.decisions.allow_observed(&self.graph.engine);
        Ok(refuted)
    }

    /// Drops what earlier queries needed and later ones will not. Needs level 0, and a planned engine.
    pub fn sweep_if_due(&mut self, proof: &mut Proof) {
        if self.reduction.is_sweep_due(&self.graph) {
            self.certifier.certify_root(&mut self.graph, proof);
            self.reduction.sweep(&mut self.graph, &mut self.decisions, proof);
        }
    }

    /// Lets the engine notice fixed variables and review its matrices.
    fn tidy_root(&mut self, query: &mut Query) {
        // Units that elimination has found are passed on to the other searches. Those that follow from
        // clauses are not, since every search finds them by its own propagation.
        let trail = &self.graph.trail;
        let new = self.certifier.uncertified_root(trail).iter().copied();
        let eliminated: Vec<Lit> =
            new.filter(|lit| trail.origin(lit.var()).reason == Reason::ENGINE).collect();
        self.certifier.certify_root(&mut self.graph, query.proof);
        for unit in eliminated {
            self.pass_on(&[unit], 0, self.certifier.units[unit.var().index()], query);
        }
        let engine = &mut self.graph.engine;
        engine.count_fixed_variables();
        if !engine.is_stale() && engine.is_review_due() {
            engine.review();
        }
    }

    fn refute(&mut self, conflict: Source, proof: &mut Proof) -> Outcome {
        self.certifier.certify_root(&mut self.graph, proof);
        self.certifier.certify(&mut self.graph, &[], conflict, None, proof);
        Outcome::refuted()
    }

    fn learn(&mut self, conflict: Source, query: &mut Query) -> Result<(), Interrupted> {
        self.conflicts += 1;
        let (glue, jump) =
            self.analysis.analyze(&mut self.graph, &mut self.decisions.order, conflict);
        let learned = std::mem::take(&mut self.analysis.learned);
        let id = self.certifier.certify(&mut self.graph, &learned, conflict, None, query.proof);
        query.learned(&learned);
        self.pass_on(&learned, glue - 1, id, query);
        self.backtrack(jump);
        if let [unit] = learned[..] {
            self.fix(unit, id);
        } else {
            let clause = self.graph.clauses.add(&learned, glue, id);
            self.graph.clauses.note_use(clause);
            self.graph.trail.assign(learned[0], clause.into());
        }
        self.analysis.learned = learned;
        self.decisions.order.decay();
        self.restarts.record(glue);
        query.callbacks.count_conflicts(1);
        if query.callbacks.conflicts_left() == 0 { Err(Interrupted) } else { Ok(()) }
    }

    fn pass_on(&mut self, clause: &[Lit], glue: u32, id: ConstraintId, query: &mut Query) {
        if self.mailbox.wants(clause.len(), glue) && !has_helper(clause, query.constraints) {
            self.mailbox.outgoing.push(Lemma::copy_of(clause, glue, id, query.proof));
        }
    }

    /// Assigns `unit` at level 0, where `id` is its clause in the proof.
    pub fn fix(&mut self, unit: Lit, id: ConstraintId) {
        self.certifier.units[unit.var().index()] = id;
        self.graph.trail.assign(unit, Reason::NONE);
    }

    fn restart(&mut self, assumptions: usize) {
        self.restarts.restarted();
        if self.graph.engine.is_review_due() {
            // The engine can review its matrices only at level 0.
            self.backtrack(0);
            return;
        }
        // Levels that would be decided again in the same order are kept.
        let trail = &self.graph.trail;
        let Some(next) = self.decisions.best_unassigned(trail) else { return };
        let order = &self.decisions.order;
        let is_kept =
            |&&start: &&usize| order.activity(trail.lits[start].var()) > order.activity(next.var());
        let kept = trail.level_starts.iter().skip(assumptions).take_while(is_kept).count();
        self.backtrack((assumptions + kept) as u32);
    }

    /// Opens a level, unless the query is answered.
    fn decide(&mut self, query: &mut Query) -> Option<Outcome> {
        let trail = &mut self.graph.trail;
        let assumption = query.assumptions.get(trail.level() as usize).copied();
        let Some(lit) = assumption.or_else(|| self.decisions.best_unassigned(trail)) else {
            return Some(Outcome::Sat(self.model()));
        };
        if trail.value(lit) == Value::False {
            return Some(self.fail(lit, query.proof));
        }
        trail.level_starts.push(trail.lits.len());
        self.graph.engine.new_level();
        if trail.value(lit) == Value::Unassigned {
            self.decisions.count += 1;
            trail.assign(lit, Reason::NONE);
        }
        None
    }

    fn model(&mut self) -> Vec<bool> {
        let Graph { trail, engine, ticks, .. } = &mut self.graph;
        self.decisions.save_phases(&trail.lits);
        let mut model: Vec<bool> =
            trail.values.iter().step_by(2).map(|&v| v == Value::True).collect();
        *ticks += (trail.lits.len() + model.len() / 16) as u64;
        *ticks += engine.extend_model(&mut model);
        model
    }

    /// The outcome when `assumption` is false under the earlier ones.
    fn fail(&mut self, assumption: Lit, proof: &mut Proof) -> Outcome {
        let failed = self.analysis.failed_assumptions(&self.graph, assumption);
        let (hints, spent) = self.certifier.hints_for_failure(&mut self.graph, &failed, proof);
        Outcome::Unsat { failed, hints, spent }
    }

    fn backtrack(&mut self, level: u32) {
        let trail = &self.graph.trail;
        let Some(&start) = trail.level_starts.get(level as usize) else { return };
        if self.conflicts >= self.saves_phases_from {
            self.decisions.save_phases(&trail.lits[start..]);
        }
        self.graph.backtrack(level, |var| self.decisions.order.insert(var));
    }

    /// Deletes what it has derived from the proof. Units stay, as later steps may propagate them.
    pub fn retire(mut self, proof: &mut Proof) {
        for info in &self.graph.clauses.infos {
            proof.delete(info.id);
        }
        self.mailbox.discard(proof);
        self.certifier.forget_reasons(proof);
        self.graph.engine.release_plans(proof);
    }

    pub fn statistics(&self) -> Statistics {
        Statistics {
            conflicts: self.conflicts,
            decisions: self.decisions.count,
            shared_clauses: self.shared_clauses,
            ..self.graph.engine.statistics()
        }
    }
}
