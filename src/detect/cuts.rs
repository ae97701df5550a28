//! Finds the XORs that take several gates, such as three ANDs or four NANDs.
//!
//! A *cut* of a gate is a set of variables further down the circuit that determines its output. Each
//! gate gets a few cuts of at most three variables from those of its inputs, with the output's truth
//! table. Where that table is a parity, the output and the cut form an XOR.
//!
//! Clauses do not say which way a circuit runs: a variable can be the output of several gates, and
//! gates can form cycles. So there is no order of gates to follow, and they are all read in rounds.

use crate::types::{Interrupted, Lit, Stop, Var, Xor, poll_rarely};

/// Enough for a sum of three variables that is written as an OR of its four cases.
pub const MAX_INPUTS: usize = 4;
const MAX_LEAVES: usize = 3;
/// Only the smallest cuts of a variable are kept, so that the work for each gate is bounded.
const MAX_CUTS: usize = 5;
/// Each round finds the cuts that are at least one gate deeper. Four NANDs are three deep.
const ROUNDS: usize = 4;

/// The table of each leaf, and of the parity of the first one, two and three.
const PROJECTIONS: [u8; MAX_LEAVES] = [0xaa, 0xcc, 0xf0];
const PARITIES: [u8; MAX_LEAVES] = [0xaa, 0x66, 0x96];

const NO_OUTPUT: u32 = u32::MAX;

pub struct Gate {
    /// `None` if the output is the constant true.
    pub output: Option<Var>,
    inputs: [Var; MAX_INPUTS],
    size: u8,
    /// Bit n is the output when input i has the value of bit i of n.
    table: u16,
}

impl Gate {
    pub fn new(output: Option<Var>, vars: impl Iterator<Item = Var>, table: u16) -> Self {
        let mut inputs = [Var::default(); MAX_INPUTS];
        let mut size = 0;
        for (input, var) in inputs.iter_mut().zip(vars) {
            *input = var;
            size += 1;
        }
        Self { output, inputs, size, table }
    }

    pub fn of_clause(clause: &[Lit]) -> Self {
        let falsifying = clause.iter().rfold(0, |row, lit| 2 * row + u32::from(!lit.is_positive()));
        Self::new(None, clause.iter().map(|lit| lit.var()), !(1 << falsifying))
    }

    fn inputs(&self) -> &[Var] {
        &self.inputs[..self.size.into()]
    }
}

#[derive(Clone, Copy, Default)]
struct Cut {
    /// Sorted.
    leaves: [Var; MAX_LEAVES],
    size: u8,
    table: u8,
}

impl Cut {
    fn trivial(var: Var) -> Self {
        Self { leaves: [var; MAX_LEAVES], size: 1, table: PROJECTIONS[0] }
    }

    fn leaves(&self) -> &[Var] {
        &self.leaves[..self.size.into()]
    }

    /// The leaves of both, if they are few enough.
    fn joined(mut self, other: &Cut) -> Option<Cut> {
        for &leaf in other.leaves() {
            let size = usize::from(self.size);
            let position = self.leaves().iter().take_while(|&&known| known < leaf).count();
            if self.leaves().get(position) != Some(&leaf) {
                if size == MAX_LEAVES {
                    return None;
                }
                self.leaves.copy_within(position..size, position + 1);
                self.leaves[position] = leaf;
                self.size += 1;
            }
        }
        Some(self)
    }

    /// The same function, over the leaves of `larger`.
    fn table_over(&self, larger: &Cut) -> u8 {
        let projection = |leaf: Var| larger.leaves().iter().position(|&other| other == leaf);
        let leaves = self.leaves.map(|leaf| projection(leaf).map_or(0, |at| PROJECTIONS[at]));
        compose(self.table.into(), &leaves[..self.size.into()])
    }

    /// Whether the table is the parity of the leaves (false) or its negation (true).
    fn parity(&self) -> Option<bool> {
        let parity = PARITIES[usize::from(self.size) - 1];
        (self.table == parity || self.table == !parity).then_some(self.table != parity)
    }
}

/// The table of the function `table` when its arguments have the tables `arguments`.
fn compose(table: u16, arguments: &[u8]) -> u8 {
    match arguments {
        [] => 0_u8.wrapping_sub(table as u8 & 1),
        [rest @ .., last] => {
            compose(table, rest) & !last | compose(table >> (1 << rest.len()), rest) & last
        }
    }
}

/// The cuts of one variable, smallest first.
#[derive(Clone, Default)]
struct Cuts {
    cuts: [Cut; MAX_CUTS],
    count: usize,
    /// The step at which the last one was added.
    changed: usize,
}

impl Cuts {
    fn as_slice(&self) -> &[Cut] {
        &self.cuts[..self.count]
    }

    fn insert(&mut self, cut: Cut, step: usize) {
        let position = self.as_slice().iter().take_while(|known| known.size <= cut.size).count();
        if position < MAX_CUTS && self.as_slice().iter().all(|known| known.leaves() != cut.leaves())
        {
            self.cuts.copy_within(position..MAX_CUTS - 1, position + 1);
            self.cuts[position] = cut;
            self.count = MAX_CUTS.min(self.count + 1);
            self.changed = step;
        }
    }
}

struct Circuit {
    /// Where each variable is in `outputs`, if it is the output of a gate.
    places: Vec<u32>,
    outputs: Vec<Cuts>,
}

/// Adds the XORs of at most `max_size` variables to `xors`.
pub fn find_xors(
    gates: &[Gate],
    variables: usize,
    max_size: usize,
    xors: &mut Vec<Xor>,
    stop: Stop,
) -> Result<(), Interrupted> {
    let mut circuit = Circuit::new(gates, variables);
    // For each gate, when it was last read, and its smallest cut with a parity. A larger one would
    // give the sum of that XOR and of others further down.
    let mut readings: Vec<(Option<usize>, Option<Cut>)> = vec![(None, None); gates.len()];
    let mut found = Vec::new();
    for round in 0..ROUNDS {
        for (index, (gate, (read, best))) in gates.iter().zip(&mut readings).enumerate() {
            let step = round * gates.len() + index;
            poll_rarely(step, stop)?;
            if read.is_some_and(|read| !circuit.has_changed(gate, read)) {
                continue;
            }
            *read = Some(step);
            circuit.choose(gate, &mut [Cut::default(); MAX_INPUTS], 0, Cut::default(), &mut found);
            for cut in found.drain(..) {
                if cut.parity().is_some() && best.is_none_or(|best| cut.size < best.size) {
                    *best = Some(cut);
                }
                if let Some(output) = gate.output {
                    circuit.outputs[circuit.places[output.index()] as usize].insert(cut, step);
                }
            }
        }
    }
    let found = gates.iter().zip(readings).filter_map(|(gate, (_, best))| {
        let cut = best?;
        let is_negated = cut.parity()?;
        let vars = cut.leaves().iter().copied().chain(gate.output).collect();
        Some(Xor::cancelling(vars, is_negated ^ gate.output.is_none()))
    });
    xors.extend(found.filter(|xor| (2..=max_size).contains(&xor.vars.len())));
    Ok(())
}

impl Circuit {
    fn new(gates: &[Gate], variables: usize) -> Self {
        let mut places = vec![NO_OUTPUT; variables];
        let mut outputs = Vec::new();
        for output in gates.iter().filter_map(|gate| gate.output) {
            if places[output.index()] == NO_OUTPUT {
                places[output.index()] = outputs.len() as u32;
                outputs.push(Cuts::default());
            }
        }
        Self { places, outputs }
    }

    fn cuts(&self, var: Var) -> Option<&Cuts> {
        self.outputs.get(self.places[var.index()] as usize)
    }

    /// Whether an input of `gate` has gained a cut since `step`.
    fn has_changed(&self, gate: &Gate, step: usize) -> bool {
        gate.inputs().iter().any(|&var| self.cuts(var).is_some_and(|cuts| cuts.changed > step))
    }

    /// Tries each cut for the inputs from number `input` on; `joined` has the leaves of those before.
    fn choose(
        &self,
        gate: &Gate,
        chosen: &mut [Cut; MAX_INPUTS],
        input: usize,
        joined: Cut,
        found: &mut Vec<Cut>,
    ) {
        let Some(&var) = gate.inputs().get(input) else {
            if gate.output.is_none_or(|output| !joined.leaves().contains(&output)) {
                let mut arguments = [0; MAX_INPUTS];
                for at in 0..input {
                    arguments[at] = chosen[at].table_over(&joined);
                }
                found.push(Cut { table: compose(gate.table, &arguments[..input]), ..joined });
            }
            return;
        };
        let deeper = self.cuts(var).map_or(&[][..], Cuts::as_slice);
        for cut in std::iter::once(&Cut::trivial(var)).chain(deeper) {
            if let Some(joined) = joined.joined(cut) {
                chosen[input] = *cut;
                self.choose(gate, chosen, input + 1, joined, found);
            }
        }
    }
}
