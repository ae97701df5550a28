//! The hints that make the checker compute some variables from the inputs.
//!
//! Reading a hint costs the checker as much as going through dozens of terms. So a *bundle*, which is a sum
//! of gates' clauses, evaluates many gates of one level at once:
//! - The binary clauses of all gates that have one input make those gates false, if that input is.
//! - The long clauses of gates that share all inputs but one make those true that are not false by then, if
//!   the shared inputs are true. Each clause holds with equality there, so their sum has no slack.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::Source;
use super::network::Network;
use crate::detect::Gate;
use crate::engine::{Constraints, InputXor};
use crate::proof::{ConstraintId, Proof};
use crate::types::{Lit, Var};

enum Step {
    /// A hint, which is needed if all these literals are true.
    Hint(Box<[Lit]>, ConstraintId),
    /// The XOR with this place defines the variable.
    Xor(usize, Var),
}

/// Computes some variables, in any assignment.
pub struct Script(Vec<Step>);

/// What the hints of one assignment are made from.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub network: &'a Network,
    pub constraints: &'a Constraints,
    pub assignment: u64,
}

impl Scene<'_> {
    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.network.is_true(lit, self.assignment)
    }
}

/// Makes scripts and runs them, and owns what they have in the proof.
#[derive(Default)]
pub struct Scripts {
    /// By the clauses that each is the sum of.
    bundles: FxHashMap<Vec<ConstraintId>, ConstraintId>,
    /// By the place of a short XOR, and the values that the clause excludes.
    xor_clauses: FxHashMap<(usize, u32), ConstraintId>,
    /// The variables that all scripts so far have computed.
    pub size: usize,
}

impl Scripts {
    /// The script for `wanted`. It takes the variables that `is_given` as assigned already.
    pub fn make(
        &mut self,
        wanted: Vec<Var>,
        is_given: impl Fn(Var) -> bool,
        Scene { network, constraints, .. }: Scene,
        proof: &mut Proof,
    ) -> Script {
        let mut pending = wanted;
        let mut seen = FxHashSet::default();
        let mut cone = Vec::new();
        while let Some(var) = pending.pop() {
            if !is_given(var) && seen.insert(var) {
                cone.push(var);
                pending.extend(network.operands(var, constraints));
            }
        }
        self.size += cone.len();
        let level = |var: &Var| network.levels[var.index()];
        cone.sort_unstable_by_key(|var| (level(var), *var));

        let mut steps = Vec::new();
        for vars in cone.chunk_by(|a, b| level(a) == level(b)) {
            let mut gates = Vec::new();
            for &var in vars {
                match network.definitions.sources[var.index()] {
                    Some(Source::Gate(index)) => gates.push(&network.gates[index as usize]),
                    Some(Source::Xor(index)) => steps.push(Step::Xor(index as usize, var)),
                    _ => {}
                }
            }
            for (when, clauses) in group_clauses(&gates) {
                let ids = clauses.iter().map(|&clause| constraints.clause_id(clause as usize));
                steps.push(Step::Hint(when.into(), self.bundle(ids.collect(), proof)));
            }
        }
        Script(steps)
    }

    fn bundle(&mut self, clauses: Vec<ConstraintId>, proof: &mut Proof) -> ConstraintId {
        if let [only] = clauses[..] {
            return only;
        }
        *self.bundles.entry(clauses).or_insert_with_key(|clauses| {
            let writer = proof.veripb().expect("only VeriPB proofs have a sweep");
            writer.add_up(clauses.iter().map(|&id| (id, 1)))
        })
    }

    /// Appends the hints that `script` needs in this scene.
    pub fn run(
        &mut self,
        script: &Script,
        scene: Scene,
        hints: &mut Vec<ConstraintId>,
        proof: &mut Proof,
    ) {
        for step in &script.0 {
            match *step {
                Step::Hint(ref when, id) => {
                    if when.iter().all(|&lit| scene.is_true(lit)) {
                        hints.push(id);
                    }
                }
                Step::Xor(index, var) => self.cite_xor(index, Some(var), scene, hints, proof),
            }
        }
    }

    /// Appends the hints by which an XOR propagates `defined`. Without one, they show that it is violated.
    pub fn cite_xor(
        &mut self,
        index: usize,
        defined: Option<Var>,
        scene: Scene,
        hints: &mut Vec<ConstraintId>,
        proof: &mut Proof,
    ) {
        let input @ InputXor { xor, parity, .. } = &scene.constraints.xors[index];
        // The assignment that the XOR excludes: the scene's, with the defined variable flipped.
        let excluded = |var: &Var| scene.is_true(var.lit(Some(*var) != defined));
        if input.is_short() {
            let values = xor.vars.iter().fold(0, |bits, var| bits << 1 | u32::from(excluded(var)));
            hints.push(*self.xor_clauses.entry((index, values)).or_insert_with(|| {
                let clause = Vec::from_iter(xor.vars.iter().map(|var| var.lit(!excluded(var))));
                proof.parity_clause(&[*parity], &clause)
            }));
            return;
        }
        // The helpers, and then the defined variable, must spell out this number in binary. One half fixes a
        // run of its zeros, and the other a run of its ones.
        let is_counted = |var: &&Var| scene.is_true(var.lit(true)) | (Some(**var) == defined);
        let number = xor.vars.iter().filter(is_counted).count().saturating_sub(xor.rhs.into());
        let top = xor.vars.len().ilog2();
        let changes = ((number ^ number >> 1) & ((1 << top) - 1)).count_ones() as usize;
        let halves = proof.halves(*parity);
        let turns = [halves.at_least, halves.at_most].into_iter().cycle().skip(number >> top);
        hints.extend(turns.take(1 + changes.max(1)));
    }

    /// Deletes all that it has in the proof. Its scripts must not be run afterwards.
    pub fn forget(&mut self, proof: &mut Proof) {
        let Self { bundles, xor_clauses, .. } = std::mem::take(self);
        for id in bundles.into_values().chain(xor_clauses.into_values()) {
            proof.delete(id);
        }
    }
}

/// Sorts the clauses of `gates` into bundles, each with the literals that are true where it is needed. Those
/// that make gates false come first.
fn group_clauses(gates: &[&Gate]) -> Vec<(Vec<Lit>, Vec<u32>)> {
    let mut by_input: BTreeMap<Lit, Vec<u32>> = BTreeMap::new();
    for gate in gates {
        for (&input, &clause) in gate.inputs.iter().zip(&gate.clauses[1..]) {
            by_input.entry(input).or_default().push(clause);
        }
    }
    let mut by_shared: BTreeMap<Vec<Lit>, Vec<&Gate>> = BTreeMap::new();
    for gate in gates {
        let mut shared = gate.inputs.clone();
        shared.sort_unstable_by_key(|input| (Reverse(by_input[input].len()), *input));
        shared.pop();
        by_shared.entry(shared).or_default().push(gate);
    }
    let falsifying = by_input.into_iter().map(|(input, clauses)| (vec![!input], clauses));
    let satisfying = by_shared.into_iter().map(|(shared, gates)| match gates[..] {
        [only] => (only.inputs.clone(), vec![only.clauses[0]]),
        _ => (shared, gates.iter().map(|gate| gate.clauses[0]).collect()),
    });
    falsifying.chain(satisfying).collect()
}
