//! Takes in what is new in the formula, at a cost that follows the change.
//!
//! Variables that occur only in XORs are left to the engine, which eliminates them. So a clause of a
//! recovered XOR is *held back* from the search until all its variables are used elsewhere too.

use rustc_hash::FxHashMap;

use super::search::Searcher;
use super::tuning::WORK_PER_TICK;
use crate::engine::{Constraints, Propagator};
use crate::search::feed::{Clauses, Feed};
use crate::search::query::{Outcome, Query};
use crate::types::{Interrupted, Lit, Value, Var};

/// The work of attaching one clause, fitted to measured times.
const WORK_PER_CLAUSE: u64 = 12;

/// A client that keeps asking about hidden variables spoils a plan with each query. After this many in a row,
/// no variable is hidden any more.
const MAX_SPOILT_PLANS: u32 = 3;

/// Ends a list of waiting clauses.
const END: u32 = u32::MAX;

#[derive(Default)]
pub struct Input {
    pub feed: Feed,
    attached_clauses: usize,
    attached_bounds: usize,
    /// The last query whose assumptions are attached.
    attached_query: u64,
    /// A clause that is held back waits for one hidden variable. These lists, linked through
    /// `next_waiting`, have the clauses that wait for each.
    first_waiting: Vec<u32>,
    next_waiting: Vec<u32>,
    /// Clauses whose variable has been exposed since.
    woken: Vec<u32>,
    read_phases: usize,
    read_arrivals: usize,
    /// The plans that have gone stale since the last new XOR.
    spoilt_plans: u32,
    /// Preferred phases that the search has yet to get.
    phases: FxHashMap<Var, Value>,
}

impl Input {
    /// Tells `engine` of the changes, without acting on any.
    pub fn read(&mut self, query: &mut Query, engine: &mut Propagator) -> Result<(), Interrupted> {
        let Self { feed, first_waiting, next_waiting, woken, .. } = self;
        let mut wake = |var: Var| {
            let Some(first) = first_waiting.get_mut(var.index()) else { return };
            let mut clause = std::mem::replace(first, END);
            while clause != END {
                woken.push(clause);
                clause = next_waiting[clause as usize];
            }
        };
        let was_planned = !engine.is_stale();
        feed.read(query, engine, Clauses::Unabsorbed, &mut wake)?;
        let constraints = query.constraints;
        if self.read_arrivals < constraints.arrivals.len() {
            self.read_arrivals = constraints.arrivals.len();
            self.spoilt_plans = 0;
        } else if was_planned && engine.is_stale() {
            self.spoilt_plans += 1;
        }
        if self.spoilt_plans == MAX_SPOILT_PLANS {
            self.spoilt_plans += 1;
            for &var in constraints.active_xors().flat_map(|(_, input)| &input.xor.vars) {
                if engine.expose(var) {
                    wake(var);
                }
            }
        }
        for (var, value) in query.constraints.phases.changes(&mut self.read_phases) {
            self.phases.insert(var, value);
            if engine.expose(var) {
                wake(var);
            }
        }
        Ok(())
    }

    pub fn cost_of_attaching(&self, constraints: &Constraints) -> u64 {
        let clauses = constraints.clauses.len() - self.attached_clauses + self.woken.len();
        WORK_PER_CLAUSE * clauses as u64
    }

    /// Gives `searcher` all that was read. Returns an outcome if a clause is false at level 0.
    pub fn attach(
        &mut self,
        query: &mut Query,
        searcher: &mut Searcher,
    ) -> Result<Option<Outcome>, Interrupted> {
        if self.attached_query == query.number && self.woken.is_empty() {
            return Ok(None);
        }
        let constraints = query.constraints;
        searcher.return_to_root(query.proof);
        searcher.grow(query);
        searcher.graph.ticks += self.cost_of_attaching(constraints) / WORK_PER_TICK;
        self.first_waiting.resize(constraints.vars.len(), END);
        self.next_waiting.resize(constraints.clauses.len(), END);

        let mut clause = Vec::new();
        self.woken.sort_unstable();
        for index in std::mem::take(&mut self.woken) {
            if !self.attach_clause(index as usize, &mut clause, query, searcher) {
                return Ok(Some(Outcome::refuted()));
            }
        }
        while self.attached_clauses < constraints.clauses.len() {
            if self.attached_clauses % 4096 == 4095 {
                query.poll()?;
            }
            self.attached_clauses += 1;
            if !self.attach_clause(self.attached_clauses - 1, &mut clause, query, searcher) {
                return Ok(Some(Outcome::refuted()));
            }
        }
        let Searcher { decisions, graph, .. } = searcher;
        for input in &constraints.bounds[self.attached_bounds..] {
            for &(lit, _) in &input.bound.terms {
                decisions.weigh(&[!lit]);
            }
        }
        self.attached_bounds = constraints.bounds.len();
        graph.engine.attach_bounds(constraints);
        for lit in query.assumptions {
            decisions.allow(lit.var());
        }
        for (var, value) in self.phases.drain() {
            decisions.allow(var);
            decisions.prefer(var, value);
        }
        decisions.allow_observed(&graph.engine);
        searcher.sweep_if_due(query.proof);
        self.attached_query = query.number;
        Ok(None)
    }

    /// Returns false if the clause is false at level 0. `clause` is scratch space.
    fn attach_clause(
        &mut self,
        index: usize,
        clause: &mut Vec<Lit>,
        query: &mut Query,
        searcher: &mut Searcher,
    ) -> bool {
        let Searcher { graph, decisions, certifier, .. } = searcher;
        let input = query.constraints.clauses.get(index);
        if let Some(hidden) = input.iter().find(|lit| !graph.engine.is_exposed(lit.var())) {
            let first = &mut self.first_waiting[hidden.var().index()];
            self.next_waiting[index] = std::mem::replace(first, index as u32);
            return true;
        }
        for lit in input {
            decisions.allow(lit.var());
        }
        clause.clear();
        clause.extend_from_slice(input);
        clause.sort_unstable();
        clause.dedup();
        let is_tautology = clause.windows(2).any(|pair| pair[0] == !pair[1]);
        if is_tautology || clause.iter().any(|&lit| graph.trail.value(lit) == Value::True) {
            return true;
        }
        let id = query.constraints.clause_id(index);
        let id = certifier.remove_false_literals(&graph.trail, clause, id, query.proof);
        match clause[..] {
            [] => return false,
            [unit] => searcher.fix(unit, id),
            _ => {
                decisions.weigh(clause);
                graph.clauses.add(clause, 0, id);
            }
        }
        true
    }
}
