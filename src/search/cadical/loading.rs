//! Hands CaDiCaL what is new in the formula, at a cost that follows what has changed.

use super::bridge::{Bridge, Session};
use super::shim::Shim;
use crate::engine::Constraints;
use crate::search::query::Query;
use crate::search::tape::Origin;
use crate::types::{Lit, Result};

/// Literals handed to CaDiCaL between two polls.
const BATCH: usize = 1 << 16;

/// CaDiCaL's counters leave loading out. This is fitted to measured times.
const WORK_PER_LITERAL: u64 = 8;

/// How much of the formula CaDiCaL has.
#[derive(Default)]
pub struct Loaded {
    clauses: usize,
    arrivals: usize,
    /// By XOR: whether it has its clauses. An XOR arrives again each time it stops being dormant.
    has_xor: Vec<bool>,
    literals: usize,
}

fn literal_count(constraints: &Constraints) -> usize {
    constraints.clauses.literal_count() + constraints.expanded.literals
}

impl Loaded {
    pub fn cost_of_rest(&self, constraints: &Constraints) -> u64 {
        WORK_PER_LITERAL * (literal_count(constraints) - self.literals) as u64
    }

    /// Adds the new variables and clauses, and the clauses of the new short XORs.
    pub fn add_rest(
        &mut self,
        shim: &mut Shim,
        bridge: &mut Bridge,
        query: &mut Query,
    ) -> Result<()> {
        let constraints = query.constraints;
        self.literals = literal_count(constraints);
        self.has_xor.resize(constraints.xors.len(), false);
        bridge.number_new_variables(&constraints.vars);
        let mut batch = Vec::new();
        loop {
            batch.clear();
            let is_last = self.fill(&mut batch, bridge, query);
            shim.add(&mut Session::new(bridge, query), constraints.vars.len(), &batch)?;
            if is_last {
                return Ok(());
            }
            query.poll()?;
        }
    }

    /// Returns whether `batch` has had room for all that is left.
    fn fill(&mut self, batch: &mut Vec<i32>, bridge: &mut Bridge, query: &mut Query) -> bool {
        let constraints = query.constraints;
        while batch.len() < BATCH {
            if self.clauses < constraints.clauses.len() {
                let clause = constraints.clauses.get(self.clauses);
                let id = constraints.clause_id(self.clauses);
                bridge.announce(clause, Origin::Input(self.clauses as u32), id);
                push_clause(batch, clause, bridge);
                self.clauses += 1;
            } else if let Some(&index) = constraints.arrivals.get(self.arrivals) {
                self.push_xor(batch, index as usize, bridge, query);
                self.arrivals += 1;
            } else {
                return true;
            }
        }
        false
    }

    fn push_xor(
        &mut self,
        batch: &mut Vec<i32>,
        index: usize,
        bridge: &mut Bridge,
        query: &mut Query,
    ) {
        let input = &query.constraints.xors[index];
        let is_wanted =
            input.native_line.is_some() && input.is_short() && input.free_switch.is_none();
        if !is_wanted || self.has_xor[index] {
            return;
        }
        self.has_xor[index] = true;
        input.xor.visit_clauses(|clause| {
            let id = query.proof.parity_clause(&[input.parity], clause);
            bridge.announce(clause, Origin::Xor(index as u32), id);
            push_clause(batch, clause, bridge);
        });
    }
}

fn push_clause(batch: &mut Vec<i32>, clause: &[Lit], bridge: &Bridge) {
    batch.extend(clause.iter().map(|&lit| bridge.export(lit)));
    batch.push(0);
}
