//! Chooses cubes for clause learning.
//!
//! A short search shows which variables take part in conflicts. Of those, a cube is split on the one
//! whose two values both propagate much, so that both halves are easier.

use super::graph::Graph;
use super::runner::Runner;
use super::search::Searcher;
use super::trail::Reason;
use super::tuning::Tuning;
use crate::proof::Proof;
use crate::search::query::{Callbacks, Query};
use crate::search::splitter::{Outlook, Splitter};
use crate::types::{Interrupted, Lit, Options, Result, Value, Var};

/// The unassigned variables that are tried in each cube.
const CANDIDATES: usize = 64;

struct Lookahead {
    /// It has a level for each assumption.
    graph: Graph,
    /// The most active first.
    variables: Vec<Var>,
    /// By variable, in proportion to the conflicts that it took part in.
    scores: Vec<f64>,
}

/// `None` if the short search answers the query.
pub fn splitter(query: &mut Query, options: &Options) -> Result<Option<Box<dyn Splitter>>> {
    let Query { constraints, assumptions, .. } = *query;
    let tuning = Tuning::of(options);
    let mut runner = Runner::new(options);
    let user = &mut *query.callbacks;
    let callbacks = &mut Callbacks::default();
    callbacks.start_query(u64::MAX);
    let proof = &mut Proof::default();
    let query = &mut Query { constraints, assumptions, proof, callbacks, number: 1 };
    let mut scores = vec![0.0; constraints.vars.len()];
    let mut end = u64::MAX;
    while runner.searcher.work() < end || runner.searcher.graph.engine.is_stale() {
        if user.is_terminated() {
            return Err(Interrupted.into());
        }
        runner.read(query)?;
        if runner.run(query, tuning.warm_up_stretch)?.is_some() {
            return Ok(None);
        }
        // The warm-up is counted from the first conflict, so that set-up does not use it up. Activities
        // forget within a few conflicts, so those of all stretches are added.
        if query.callbacks.conflicts() > 0 {
            end = end.min(runner.searcher.work() + tuning.warm_up);
            let recent = runner.searcher.decisions.order.recent_conflicts();
            for (score, recent) in scores.iter_mut().zip(recent) {
                *score += recent;
            }
        }
    }
    runner.searcher.return_to_root(query.proof);
    let Searcher { mut graph, decisions, .. } = runner.searcher;
    graph.engine_pause = u64::MAX;
    let variables = (0..constraints.vars.len() as u32).map(Var);
    let mut variables = Vec::from_iter(variables.filter(|&var| decisions.is_allowed(var)));
    variables.sort_by(|&a, &b| scores[b.index()].total_cmp(&scores[a.index()]));
    if graph.propagate().is_some() || !assume_all(&mut graph, assumptions) {
        return Ok(None);
    }
    Ok(Some(Box::new(Lookahead { graph, variables, scores })))
}

/// Opens a level for each literal. Stops and returns false at the first conflict.
fn assume_all(graph: &mut Graph, lits: &[Lit]) -> bool {
    for &lit in lits {
        if !assume(graph, lit) {
            return false;
        }
    }
    true
}

/// Opens a level, and returns whether it is free of conflicts.
fn assume(graph: &mut Graph, lit: Lit) -> bool {
    graph.trail.level_starts.push(graph.trail.lits.len());
    graph.engine.new_level();
    match graph.trail.value(lit) {
        Value::Unassigned => graph.trail.assign(lit, Reason::NONE),
        value => return value == Value::True,
    }
    graph.propagate().is_none()
}

impl Lookahead {
    /// How many literals follow from `lit`, or `None` after a conflict.
    fn consequences(&mut self, lit: Lit) -> Option<u64> {
        let level = self.graph.trail.level();
        let known = self.graph.trail.lits.len();
        let is_open = assume(&mut self.graph, lit);
        let count = self.graph.trail.lits.len() - known;
        self.graph.backtrack(level, drop);
        is_open.then_some(count as u64)
    }

    fn choose(&mut self, cube: &[Lit]) -> Outlook {
        let mut best = None;
        let mut tried = 0;
        for index in 0..self.variables.len() {
            let lit = self.variables[index].lit(true);
            if self.graph.trail.value(lit) != Value::Unassigned {
                continue;
            }
            let if_true = self.consequences(lit);
            let if_false = self.consequences(!lit);
            if let (Some(if_true), Some(if_false)) = (if_true, if_false) {
                let score = (if_true * if_false) as f64 * self.scores[lit.var().index()];
                if best.is_none_or(|(best_score, _)| best_score < score) {
                    best = Some((score, lit));
                }
            } else {
                // One value leads to a conflict, so the other holds throughout this cube.
                let implied = lit.negated_if(if_true.is_none());
                if !assume(&mut self.graph, implied) {
                    return Outlook::EMPTY;
                }
            }
            tried += 1;
            if tried >= CANDIDATES && best.is_some() {
                break;
            }
        }
        Outlook::halving(cube, best.map(|(_, lit)| lit))
    }
}

impl Splitter for Lookahead {
    fn look(&mut self, cube: &[Lit]) -> Outlook {
        let level = self.graph.trail.level();
        let is_open = assume_all(&mut self.graph, cube);
        let outlook = if is_open { self.choose(cube) } else { Outlook::EMPTY };
        if self.graph.trail.level() > level {
            self.graph.backtrack(level, drop);
        }
        outlook
    }
}
