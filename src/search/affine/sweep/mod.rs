//! Tries all values of the variables that define the rest, one *block* of 512 at a time.
//!
//! Each bit of a vector is a *lane*, and holds one assignment. The first nine inputs vary across the
//! lanes, and the others follow the number of the block. `definitions.rs` chooses the inputs, and
//! `circuit.rs` evaluates the formula on a block. `prover.rs` proves a refutation, on the form of the
//! formula in `network.rs`, with hints from `scripts.rs`.

mod circuit;
mod definitions;
mod network;
mod prover;
mod scripts;

use self::circuit::{Circuit, LANES};
use self::definitions::Definitions;
use self::network::Network;
use self::prover::Prover;
use super::method::{Method, Replay, Step};
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::gf2::{Kernel, bits};
use crate::search::effort::Effort;
use crate::search::query::Query;
use crate::search::splitter::{Outlook, Splitter};
use crate::types::{Bound, Interrupted, Lit, Options, Stop, Value};

/// Most blocks fail after the same few checks, so this many show what one costs.
const SAMPLED_BLOCKS: u64 = 4;

pub struct Sweep {
    /// The first assignment makes all of these false.
    inputs: Vec<Lit>,
    circuit: Circuit,
    definitions: Definitions,
    gates: Vec<Gate>,
    bounds: Vec<Bound>,
    blocks: u64,
    next_block: u64,
    work: u64,
}

impl Sweep {
    /// `None` if it takes too many variables to define the rest.
    pub fn new(
        constraints: &Constraints,
        assumptions: &[Lit],
        gates: &[Gate],
        work: &mut u64,
        stop: Stop,
    ) -> Result<Option<Self>, Interrupted> {
        let Some(found) = Definitions::find(constraints, assumptions, gates, work, stop)? else {
            return Ok(None);
        };
        let inputs = found.inputs.iter();
        let inputs: Vec<_> =
            inputs.map(|&var| var.lit(constraints.phases.get(var) != Value::True)).collect();
        Ok(Some(Self {
            circuit: Circuit::new(constraints, assumptions, gates, &found, &inputs),
            definitions: found,
            gates: gates.to_vec(),
            bounds: constraints.bounds.iter().map(|input| input.bound.clone()).collect(),
            blocks: (1_u64 << inputs.len()).div_ceil(LANES as u64),
            inputs,
            next_block: 0,
            work: 0,
        }))
    }

    #[inline(always)]
    fn search(&mut self, effort: &mut Effort) -> Step {
        let lanes = LANES.min(1 << self.inputs.len().min(16));
        while self.next_block < self.blocks {
            if effort.is_spent() {
                return Step::Paused;
            }
            let survivors = self.circuit.evaluate(self.next_block, &mut effort.work);
            for lane in bits::ones(&survivors).take_while(|&lane| lane < lanes) {
                let model = self.circuit.assignment(lane);
                effort.work += 1 + model.len() as u64 / 8;
                if self.bounds.iter().all(|bound| bound.holds(&model)) {
                    return Step::Model(model);
                }
            }
            self.next_block += 1;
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

    fn into_replay(self: Box<Self>, query: &Query, _: &Options) -> Box<dyn Replay> {
        let network =
            Network::new(self.definitions, self.gates, query.constraints, query.assumptions);
        Box::new(Prover::new(network))
    }
}

/// A cube fixes the last inputs, which change least often, so that it consists of whole blocks.
impl Splitter for Sweep {
    fn look(&mut self, cube: &[Lit]) -> Outlook {
        Outlook::halving(cube, self.inputs.iter().rev().nth(cube.len()).map(|&input| !input))
    }
}
