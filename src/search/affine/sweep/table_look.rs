//! The look for a sweep through tables. It costs several times as much as the look at gates and XORs, so it
//! is a step of its own, which the schedule lets wait until a query has proved hard. While the inputs that it
//! has found are many, it offers further *rounds* of looking for fewer, each at a higher price.

use std::sync::Arc;

use super::choice::{Chooser, MAX_INPUTS, Progress};
use super::circuit::LANES;
use super::closure::Closure;
use super::definitions::Definitions;
use super::tables::{Table, find_tables, may_have_tables};
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::types::{Interrupted, Lit, Stop};

/// Fitted to measured times. The literals stand for finding tables, and the variables for choosing inputs.
const WORK_PER_LITERAL: u64 = 8;
const WORK_PER_VARIABLE: u64 = 128;

/// Visits to tables cost more than those to gates and XORs.
const VISITS_PER_WORK: u64 = 5;

/// Finding tables may take this many times the price, which it does only for equations of large S-boxes.
const MAX_OVERDRAFT: u64 = 8;

/// Another method is held up for a round only if it expects this many times the price.
const WORK_PER_PRICE: f64 = 64.0;

/// Nearly every key that is found at all is found in the first round. For the later ones, the schedule is asked
/// for this many times the price, so that a formula without a short key loses only a few percent.
const LATER_MARKUP: u64 = 16;

const MAX_ROUNDS: u32 = 4;
const PRICE_GROWTH: u64 = 4;

/// After the second round, it goes on only while it makes headway, and has come down to this many inputs.
const PROMISING_INPUTS: usize = 64;

pub struct TableLook {
    gates: Vec<Gate>,
    tables: Arc<[Table]>,
    progress: Progress,
    rounds: u32,
    /// Whether another round could find fewer inputs.
    has_hope: bool,
    /// One more than a new sweep may have.
    inputs_to_beat: usize,
    /// The work that the next round should take.
    price: u64,
}

impl TableLook {
    /// `None` if there can be no tables, or if the sweep without them has only one block.
    pub fn new(
        constraints: &Constraints,
        assumptions: &[Lit],
        gates: &[Gate],
        plain_inputs: Option<usize>,
    ) -> Option<Self> {
        let is_short = plain_inputs.is_some_and(|inputs| 1 << inputs <= LANES as u64);
        if is_short || !may_have_tables(constraints, assumptions, gates) {
            return None;
        }
        let lengths = constraints.unabsorbed_clauses().map(|(_, clause)| clause.len());
        let literals = lengths.sum::<usize>() + constraints.xor_literals;
        Some(Self {
            gates: gates.to_vec(),
            tables: Arc::default(),
            progress: Progress::default(),
            rounds: 0,
            has_hope: true,
            inputs_to_beat: plain_inputs.unwrap_or(MAX_INPUTS + 1),
            price: WORK_PER_LITERAL * literals as u64
                + WORK_PER_VARIABLE * constraints.vars.len() as u64,
        })
    }

    /// The price of the next round, if it is worth that. `searching` is the work that the best method so far
    /// expects, if there is one.
    pub fn price(&self, searching: Option<f64>) -> Option<u64> {
        let markup = if self.rounds == 0 { 1 } else { LATER_MARKUP };
        let is_worth_it = searching.is_none_or(|work| work > WORK_PER_PRICE * self.price as f64);
        (self.has_hope && is_worth_it).then_some(markup * self.price)
    }

    /// One round. Returns its result if that has fewer inputs than all before it.
    pub fn run(
        &mut self,
        constraints: &Constraints,
        assumptions: &[Lit],
        work: &mut u64,
        stop: Stop,
    ) -> Result<Option<Definitions>, Interrupted> {
        let allowance = VISITS_PER_WORK * self.price;
        if self.rounds == 0 {
            let limit = MAX_OVERDRAFT * allowance;
            let mut visits = 0;
            let tables =
                find_tables(constraints, assumptions, &self.gates, limit, &mut visits, stop);
            *work += visits / VISITS_PER_WORK;
            self.tables = tables?.into();
        }
        let before = self.progress.fewest();
        let found = self.choose(constraints, assumptions, allowance, work, stop)?;
        let fewest = self.progress.fewest();
        self.has_hope &= self.rounds == 0 || fewest < before && fewest <= PROMISING_INPUTS;
        self.has_hope &= self.rounds + 1 < MAX_ROUNDS;
        self.inputs_to_beat = self.inputs_to_beat.min(fewest);
        self.rounds += 1;
        self.price *= PRICE_GROWTH;
        Ok(found)
    }

    fn choose(
        &mut self,
        constraints: &Constraints,
        assumptions: &[Lit],
        allowance: u64,
        work: &mut u64,
        stop: Stop,
    ) -> Result<Option<Definitions>, Interrupted> {
        if self.tables.is_empty() {
            self.has_hope = false;
            return Ok(None);
        }
        let mut closure = Closure::new(constraints, assumptions, &self.gates, &self.tables);
        let chooser = Chooser::new(&mut closure, &mut self.progress, stop);
        self.has_hope = chooser.lower_bound() < self.inputs_to_beat;
        let chosen = if self.has_hope { chooser.choose_among_tables(allowance) } else { Ok(()) };
        let better = self.progress.best.as_ref().filter(|best| best.len() < self.inputs_to_beat);
        let found =
            better.map(|inputs| Definitions::new(inputs, &mut closure, self.tables.clone()));
        *work += closure.visits / VISITS_PER_WORK;
        chosen.map(|()| found)
    }
}
