//! Forgets clauses. Among XORs, learned clauses are long and soon stale, so few are kept.
//!
//! A *reduction* comes every so many conflicts. A *sweep* comes between queries, for clients whose
//! queries have few conflicts, but leave switches and satisfied clauses behind.

use std::cmp::Reverse;

use super::decide::Decisions;
use super::graph::Graph;
use super::tuning::Tuning;
use crate::proof::Proof;
use crate::types::{Lit, Value};

/// Clauses of at most this glue stay for good.
const CORE_GLUE: u32 = 2;
/// One in this many of the other unused clauses is kept.
const KEPT_ONE_IN: usize = 4;

pub struct Reduction {
    tuning: &'static Tuning,
    next_conflicts: u64,
    /// How many literals were fixed when satisfied clauses were last removed.
    simplified_root: usize,
    ticks_at_sweep: u64,
}

impl Reduction {
    pub fn new(tuning: &'static Tuning) -> Self {
        Self {
            tuning,
            next_conflicts: tuning.reduction_interval,
            simplified_root: 0,
            ticks_at_sweep: 0,
        }
    }

    pub fn is_due(&self, conflicts: u64) -> bool {
        conflicts >= self.next_conflicts
    }

    pub fn reduce(&mut self, graph: &mut Graph, conflicts: u64, proof: &mut Proof) {
        self.mark_satisfied(graph);
        mark_unused(graph);
        collect(graph, proof);
        // A reduction touches every clause, so a large formula gets fewer of them.
        let Tuning { reduction_interval, reduction_growth, .. } = self.tuning;
        let interval = reduction_interval + reduction_growth * conflicts.isqrt();
        self.next_conflicts = conflicts + interval + graph.clauses.infos.len() as u64 / 64;
    }

    pub fn is_sweep_due(&self, graph: &Graph) -> bool {
        let size = graph.clauses.infos.len() + graph.clauses.watches.len() / 8;
        (graph.engine.has_leftovers() || graph.trail.fixed() > self.simplified_root)
            && graph.ticks - self.ticks_at_sweep >= self.tuning.work_per_swept_clause * size as u64
    }

    /// Needs level 0, and a unit clause for each literal there.
    pub fn sweep(&mut self, graph: &mut Graph, decisions: &mut Decisions, proof: &mut Proof) {
        graph.report_to_engine();
        graph.engine.release_unused(|var| decisions.forbid(var));
        self.mark_satisfied(graph);
        for index in 0..graph.clauses.infos.len() {
            let lits = graph.clauses.lits(graph.clauses.infos[index].start);
            // Only a learned clause can have a variable that was released.
            if !lits.iter().all(|lit| decisions.is_allowed(lit.var())) {
                graph.clauses.infos[index].is_garbage = true;
            }
        }
        collect(graph, proof);
        self.ticks_at_sweep = graph.ticks;
    }

    fn mark_satisfied(&mut self, graph: &mut Graph) {
        let Graph { trail, clauses, .. } = graph;
        if self.simplified_root == trail.fixed() {
            return;
        }
        self.simplified_root = trail.fixed();
        let is_fixed_true =
            |&lit: &Lit| trail.value(lit) == Value::True && trail.origin(lit.var()).level == 0;
        for index in 0..clauses.infos.len() {
            let clause = clauses.infos[index].start;
            let lits = clauses.lits(clause);
            if lits.iter().any(is_fixed_true) && !trail.is_reason(clause, lits) {
                clauses.infos[index].is_garbage = true;
            }
        }
    }
}

fn mark_unused(graph: &mut Graph) {
    let Graph { trail, clauses, .. } = graph;
    let mut candidates = Vec::new();
    for index in 0..clauses.infos.len() {
        let clause = clauses.infos[index].start;
        let lits = clauses.lits(clause);
        let size = lits.len();
        let is_reason = trail.is_reason(clause, lits);
        let info = &mut clauses.infos[index];
        if is_reason || info.is_garbage {
            continue;
        }
        if info.grace > 0 {
            info.grace -= 1;
        } else if info.glue > CORE_GLUE {
            candidates.push((info.glue, size, Reverse(index)));
        }
    }
    if !candidates.is_empty() {
        let kept = candidates.len() / KEPT_ONE_IN;
        candidates.select_nth_unstable(kept);
        for &(_, _, Reverse(index)) in &candidates[kept..] {
            clauses.infos[index].is_garbage = true;
        }
    }
}

fn collect(graph: &mut Graph, proof: &mut Proof) {
    let Graph { trail, clauses, ticks, .. } = graph;
    for info in clauses.infos.iter().filter(|info| info.is_garbage) {
        proof.delete(info.id);
    }
    clauses.collect(|watched, old, new| {
        for lit in watched {
            let reason = &mut trail.origins[lit.var().index()].reason;
            if *reason == old.into() {
                *reason = new.into();
            }
        }
    });
    *ticks += 4 * clauses.infos.len() as u64;
}
