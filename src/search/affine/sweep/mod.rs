//! Tries all values of the variables that define the rest, one *block* of 512 at a time.
//!
//! Each bit of a vector is a *lane*, and holds one assignment. The first nine inputs vary across the
//! lanes, and the others follow the number of the block.
//!
//! Gates, XORs and the groups of constraints that `tables/` finds each define variables. `closure.rs` follows
//! them, `choice.rs` looks for the inputs, and `definitions.rs` has the result. `compiler.rs` makes a program of
//! that, which `circuit.rs` runs on a block. `prover.rs` proves a refutation, on the form of the formula in
//! `network.rs`, with hints from `scripts.rs`.

mod choice;
mod circuit;
mod closure;
mod compiler;
mod definitions;
mod elimination;
mod lists;
mod lookahead;
mod network;
mod pacer;
mod prover;
mod rules;
mod scripts;
mod source;
mod table_look;
mod tables;
mod xor_hints;

use std::sync::Arc;

use self::choice::{Chooser, MAX_INPUTS, Progress};
use self::circuit::{Circuit, LANES};
use self::closure::Closure;
use self::compiler::compile;
use self::definitions::Definitions;
use self::network::Network;
use self::prover::Prover;
pub use self::table_look::TableLook;
use super::later::LaterClauses;
use super::method::{Method, Replay, Step};
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::gf2::{Kernel, bits};
use crate::search::effort::Effort;
use crate::search::query::Query;
use crate::search::splitter::{Outlook, Splitter};
use crate::types::{Bound, Interrupted, Lit, Options, Stop, Value};

/// Occurrences of variables that the choice of inputs visits for one unit of work.
const VISITS_PER_WORK: u64 = 8;

/// Most blocks fail after the same few checks, so this many show what one costs.
const SAMPLED_BLOCKS: u64 = 4;

pub struct Sweep {
    /// The first assignment makes all of these false.
    inputs: Vec<Lit>,
    circuit: Circuit,
    definitions: Definitions,
    bounds: Vec<Bound>,
    blocks: u64,
    next_block: u64,
    /// The first lane of that block that may be a model.
    next_lane: usize,
    later: LaterClauses,
    work: u64,
}

impl Sweep {
    /// `None` if it takes too many variables to define the rest. This looks for tables whatever that costs.
    pub fn new(
        constraints: &Constraints,
        assumptions: &[Lit],
        gates: &[Gate],
        work: &mut u64,
        stop: Stop,
    ) -> Result<Option<Self>, Interrupted> {
        let mut sweep = Self::without_tables(constraints, assumptions, gates, work, stop)?;
        let Some(mut look) =
            TableLook::new(constraints, assumptions, gates, sweep.as_ref().map(Self::inputs))
        else {
            return Ok(sweep);
        };
        loop {
            sweep =
                Self::through_tables(&mut look, constraints, assumptions, work, stop)?.or(sweep);
            if look.price(sweep.as_ref().map(Self::most_work)).is_none() {
                return Ok(sweep);
            }
        }
    }

    /// The same by gates and XORs alone. A [`TableLook`] may follow.
    pub fn without_tables(
        constraints: &Constraints,
        assumptions: &[Lit],
        gates: &[Gate],
        work: &mut u64,
        stop: Stop,
    ) -> Result<Option<Self>, Interrupted> {
        let mut closure = Closure::new(constraints, assumptions, gates, &[]);
        let mut progress = Progress::default();
        let chosen = Chooser::new(&mut closure, &mut progress, stop).choose_without_tables();
        let inputs = progress.best.filter(|inputs| inputs.len() <= MAX_INPUTS);
        let found = inputs.map(|inputs| Definitions::new(&inputs, &mut closure, Arc::default()));
        *work += closure.visits / VISITS_PER_WORK;
        chosen.map(|()| found.map(|found| Self::of(found, constraints, assumptions)))
    }

    /// What the next round of `look` finds, if that has fewer inputs than all before.
    pub fn through_tables(
        look: &mut TableLook,
        constraints: &Constraints,
        assumptions: &[Lit],
        work: &mut u64,
        stop: Stop,
    ) -> Result<Option<Self>, Interrupted> {
        let found = look.run(constraints, assumptions, work, stop)?;
        Ok(found.map(|found| Self::of(found, constraints, assumptions)))
    }

    pub fn inputs(&self) -> usize {
        self.inputs.len()
    }

    /// The work that it takes if no block ends early.
    fn most_work(&self) -> f64 {
        self.blocks as f64 * self.circuit.most_work() as f64
    }

    fn of(definitions: Definitions, constraints: &Constraints, assumptions: &[Lit]) -> Self {
        let inputs = definitions.inputs.iter();
        let inputs: Vec<_> =
            inputs.map(|&var| var.lit(constraints.phases.get(var) != Value::True)).collect();
        let determined = definitions.sources.iter().map(Option::is_some).collect();
        let program = compile(constraints, assumptions, &definitions);
        Self {
            circuit: Circuit::new(program, constraints, &definitions.sources, &inputs),
            later: LaterClauses::new(constraints, determined),
            definitions,
            bounds: constraints.bounds.iter().map(|input| input.bound.clone()).collect(),
            blocks: (1_u64 << inputs.len()).div_ceil(LANES as u64),
            inputs,
            next_block: 0,
            next_lane: 0,
            work: 0,
        }
    }

    #[inline(always)]
    fn search(&mut self, effort: &mut Effort) -> Step {
        let lanes = LANES.min(1 << self.inputs.len().min(16));
        while self.next_block < self.blocks {
            if effort.is_spent() {
                return Step::Paused;
            }
            let survivors = self.circuit.evaluate(self.next_block, &mut effort.work);
            let open = self.next_lane..lanes;
            for lane in bits::ones(&survivors).filter(|lane| open.contains(lane)) {
                let model = self.circuit.assignment(lane);
                let mut visited = 0;
                let is_model = self.later.accept(&model, &mut visited)
                    && self.bounds.iter().all(|bound| bound.holds(&model));
                effort.work += 1 + model.len() as u64 / 8 + visited / 4;
                if is_model {
                    self.next_lane = lane;
                    return Step::Model(model);
                }
            }
            self.next_block += 1;
            self.next_lane = 0;
            effort.nodes += lanes as u64;
            effort.leaves += 1;
        }
        Step::Refuted
    }
}

impl Method for Sweep {
    fn run(&mut self, kernel: Kernel, effort: &mut Effort) -> Step {
        let step = kernel.run(
            #[inline(always)]
            || self.search(effort),
        );
        self.work += effort.work;
        step
    }

    fn remaining_work(&self) -> f64 {
        (self.blocks - self.next_block) as f64 * self.work as f64 / self.next_block.max(1) as f64
    }

    fn is_sampling(&self) -> bool {
        self.next_block < SAMPLED_BLOCKS
    }

    fn later_clauses(&mut self) -> Option<&mut LaterClauses> {
        Some(&mut self.later)
    }

    fn into_replay(self: Box<Self>, query: &Query, _: &Options) -> Box<dyn Replay> {
        let network = Network::new(self.definitions, query.constraints, query.assumptions);
        Box::new(Prover::new(network))
    }
}

/// A cube fixes the last inputs, which change least often, so that it consists of whole blocks.
impl Splitter for Sweep {
    fn look(&mut self, cube: &[Lit]) -> Outlook {
        Outlook::halving(cube, self.inputs.iter().rev().nth(cube.len()).map(|&input| !input))
    }
}
