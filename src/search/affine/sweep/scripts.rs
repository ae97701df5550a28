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

use super::network::Network;
use super::source::Source;
use super::tables::{Claim, Lemmas};
use super::xor_hints::XorHints;
use crate::detect::Gate;
use crate::engine::{Constraints, InputXor};
use crate::proof::{ConstraintId, Proof};
use crate::types::{Lit, Var};

enum Step {
    /// A hint, which is needed if all these literals are true.
    Hint(Box<[Lit]>, ConstraintId),
    /// The XOR with this place defines the variable.
    Xor(usize, Var),
    /// The sum of XORs with this place does.
    Sum(u32, Var),
    /// The function with this place gives its outputs.
    Function(u32),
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

    #[inline]
    fn is_set(&self, var: Var) -> bool {
        self.is_true(var.lit(true))
    }
}

/// Makes scripts and runs them, and owns what they have in the proof.
#[derive(Default)]
pub struct Scripts {
    /// By the clauses that each is the sum of.
    bundles: FxHashMap<Vec<ConstraintId>, ConstraintId>,
    xor_hints: XorHints,
    /// By the places of the sums that have been cited.
    sums: FxHashMap<u32, InputXor>,
    lemmas: Lemmas,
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
                pending.extend(network.definitions.operands(var, constraints));
            }
        }
        self.size += cone.len();
        let level = |var: &Var| network.levels[var.index()];
        cone.sort_unstable_by_key(|var| (level(var), *var));

        let mut steps = Vec::new();
        let mut functions = FxHashSet::default();
        for vars in cone.chunk_by(|a, b| level(a) == level(b)) {
            let mut gates = Vec::new();
            for &var in vars {
                match network.definitions.sources[var.index()] {
                    Some(Source::Gate(index)) => {
                        gates.push(&network.definitions.gates[index as usize]);
                    }
                    Some(Source::Xor(index)) => steps.push(Step::Xor(index as usize, var)),
                    Some(Source::Sum(index)) => steps.push(Step::Sum(index, var)),
                    Some(Source::Table(..)) => {
                        let (_, place) = network.definitions.function_of(var);
                        steps.extend(functions.insert(place).then_some(Step::Function(place)));
                    }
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
                Step::Xor(index, var) => {
                    let input = &scene.constraints.xors[index];
                    self.xor_hints.cite(input, Some(var), |var| scene.is_set(var), hints, proof);
                }
                Step::Sum(index, var) => {
                    let sum = self.sums.entry(index).or_insert_with(|| add_up(index, scene, proof));
                    self.xor_hints.cite(sum, Some(var), |var| scene.is_set(var), hints, proof);
                }
                Step::Function(place) => hints.push(self.lemma(place, scene, proof)),
            }
        }
    }

    pub fn cite_violated_xor(
        &mut self,
        index: usize,
        scene: Scene,
        hints: &mut Vec<ConstraintId>,
        proof: &mut Proof,
    ) {
        let input = &scene.constraints.xors[index];
        self.xor_hints.cite(input, None, |var| scene.is_set(var), hints, proof);
    }

    /// The hint that sets the outputs of the function with this `place`.
    fn lemma(&mut self, place: u32, scene: Scene, proof: &mut Proof) -> ConstraintId {
        let definitions = &scene.network.definitions;
        let function = &definitions.functions[place as usize];
        let values = function.inputs.iter().map(|&var| u32::from(scene.is_set(var)));
        let key = (place, values.fold(0, |bits, value| bits << 1 | value));
        if let Some(&id) = self.lemmas.known.get(&key) {
            return id;
        }
        let lits = |vars: &[Var]| vars.iter().map(|&var| var.lit(scene.is_set(var))).collect();
        let claim = Claim {
            table: &definitions.tables[function.table as usize],
            inputs: lits(&function.inputs),
            outputs: lits(&function.outputs),
        };
        let id = self.lemmas.derive(
            claim,
            scene.constraints,
            &definitions.gates,
            &mut self.xor_hints,
            proof,
        );
        self.lemmas.known.insert(key, id);
        id
    }

    /// What deriving lemmas has taken since the last call.
    pub fn take_visits(&mut self) -> u64 {
        std::mem::take(&mut self.lemmas.visits)
    }

    /// Deletes what its scripts have in the proof. They must not be run afterwards.
    pub fn forget(&mut self, proof: &mut Proof) {
        for id in std::mem::take(&mut self.bundles).into_values() {
            proof.delete(id);
        }
        self.xor_hints.forget(proof);
        self.size = 0;
    }

    /// Deletes all that it has in the proof.
    pub fn retire(mut self, proof: &mut Proof) {
        self.forget(proof);
        self.lemmas.retire(proof);
        for sum in self.sums.into_values() {
            proof.release(sum.parity);
        }
    }
}

/// Registers the sum with this `place` in the proof.
fn add_up(place: u32, scene: Scene, proof: &mut Proof) -> InputXor {
    let sum = &scene.network.definitions.sums[place as usize];
    let parts = sum.parts.iter().map(|&index| scene.constraints.xors[index as usize].parity);
    InputXor {
        xor: sum.xor.clone(),
        parity: proof.sum(parts),
        native_line: None,
        free_switch: None,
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
