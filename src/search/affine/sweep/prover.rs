//! Proves that every assignment of the inputs fails a check.
//!
//! The assignments are the leaves of a tree over the inputs, each false first. A failed check closes the node
//! at its depth, by a *lemma*: one of the inputs that are false on the path is true. The inputs that are true
//! on the path follow from earlier lemmas, each of which is deleted when its second branch is closed too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::network::{Check, Network};
use super::scripts::{Scene, Script, Scripts};
use crate::proof::{ConstraintId, Proof};
use crate::search::affine::method::Replay;
use crate::search::cdcl::Progress;
use crate::search::query::Query;
use crate::types::{Interrupted, Lit, Var};

/// Scripts are made anew once they have computed this many variables in all, which bounds their memory.
const MAX_SCRIPTED_VARIABLES: usize = 1 << 20;

/// Fitted to measured times, with the checker's share taken as in the rival's proof.
const WORK_PER_HINT: u64 = 3;
const OPERANDS_PER_WORK: usize = 8;

pub struct Prover {
    network: Network,
    /// The first assignment that is not refuted, and the first that is not among the network's lanes.
    next: u64,
    evaluated: u64,
    /// One for each input that is true on the path.
    lemmas: Vec<ConstraintId>,
    /// What the assumptions say of the variables that depend on no input, once that is derived.
    constants: Option<ConstraintId>,
    scripts: Scripts,
    by_check: FxHashMap<usize, Script>,
    hints: Vec<ConstraintId>,
    clause: Vec<Lit>,
    work: u64,
}

impl Prover {
    pub fn new(network: Network) -> Self {
        Self {
            network,
            next: 0,
            evaluated: 0,
            lemmas: Vec::new(),
            constants: None,
            scripts: Scripts::default(),
            by_check: FxHashMap::default(),
            hints: Vec::new(),
            clause: Vec::new(),
            work: 0,
        }
    }

    /// Appends the hints that compute `wanted`, which depend on no input, from the units and assumptions.
    fn cite_constants(&mut self, wanted: Vec<Var>, query: &mut Query) {
        let constraints = query.constraints;
        for (index, clause) in constraints.clauses.iter().enumerate() {
            if let &[unit] = clause
                && self.network.definitions.is_fixed_true(unit)
            {
                self.hints.push(constraints.clause_id(index));
            }
        }
        let scene = Scene { network: &self.network, constraints, assignment: self.next };
        let script = self.scripts.make(wanted, |_| false, scene, query.proof);
        self.scripts.run(&script, scene, &mut self.hints, query.proof);
    }

    /// Derives, as one constraint, the constants that any other variable or check reads. It is `NONE` if
    /// they are all assumptions.
    fn derive_constants(&mut self, query: &mut Query) -> ConstraintId {
        let constraints = query.constraints;
        let network = &self.network;
        let varying = network.definitions.order.iter().filter(|&&var| !network.is_constant(var));
        let checks = network.checks.iter().filter(|(_, depth)| *depth > 0);
        let read = (varying.flat_map(|&var| network.definitions.operands(var, constraints)))
            .chain(checks.flat_map(|(check, _)| check.operands(constraints)));
        let assumed = FxHashSet::from_iter(query.assumptions.iter().map(|lit| lit.var()));
        let mut vars =
            Vec::from_iter(read.filter(|var| network.is_constant(*var) && !assumed.contains(var)));
        vars.sort_unstable();
        vars.dedup();
        if vars.is_empty() {
            return ConstraintId::NONE;
        }
        let value = |var: &Var| var.lit(network.is_true(var.lit(true), self.next));
        let lits = Vec::from_iter(vars.iter().map(value));
        self.hints.clear();
        self.cite_constants(vars, query);
        let writer = query.proof.veripb().expect("only VeriPB proofs have a sweep");
        writer.derive_all(query.assumptions, &lits, &self.hints)
    }

    /// Fills the hints that lead from the lemmas to the operands of the check with this `place`.
    fn cite_operands(&mut self, place: usize, query: &mut Query) {
        let constraints = query.constraints;
        let (check, depth) = self.network.checks[place];
        if depth == 0 {
            self.hints.clear();
            self.cite_constants(check.operands(constraints), query);
            return;
        }
        if self.constants.is_none() {
            self.constants = Some(self.derive_constants(query));
        }
        self.hints.clear();
        self.hints.extend(self.constants.filter(|&id| id != ConstraintId::NONE));
        self.hints.extend(&self.lemmas);
        if self.scripts.size > MAX_SCRIPTED_VARIABLES && !self.by_check.contains_key(&place) {
            self.by_check.clear();
            self.scripts.forget(query.proof);
        }
        let network = &self.network;
        let scene = Scene { network, constraints, assignment: self.next };
        let script = self.by_check.entry(place).or_insert_with(|| {
            let is_constant = |var| network.is_constant(var);
            self.scripts.make(check.operands(constraints), is_constant, scene, query.proof)
        });
        self.scripts.run(script, scene, &mut self.hints, query.proof);
    }

    /// Derives the lemma of the next assignment, which fails the check with this `place`.
    fn derive_lemma(&mut self, place: usize, query: &mut Query) -> ConstraintId {
        self.cite_operands(place, query);
        let constraints = query.constraints;
        let (check, depth) = self.network.checks[place];
        let scene = Scene { network: &self.network, constraints, assignment: self.next };
        match check {
            Check::Xor(index) => {
                self.scripts.cite_violated_xor(index, scene, &mut self.hints, query.proof);
            }
            Check::Clause(index) => self.hints.push(constraints.clause_id(index)),
            Check::Bound(index) => self.hints.push(constraints.bounds[index].id),
            Check::Assumption(_) => {}
        }
        let path = self.network.inputs[..depth].iter().map(|input| input.lit(true));
        self.clause.clear();
        self.clause.extend(query.assumptions.iter().map(|&lit| !lit));
        self.clause.extend(path.filter(|&input| !scene.is_true(input)));
        self.work += WORK_PER_HINT * (self.hints.len() + self.clause.len()) as u64;
        self.work += self.scripts.take_visits() / OPERANDS_PER_WORK as u64;
        query.proof.derive(&self.clause, &self.hints)
    }
}

impl Replay for Prover {
    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Progress, Interrupted> {
        let end = self.work + budget;
        while self.work < end {
            if self.next >= self.evaluated {
                let operands = self.network.evaluate(self.next, query.constraints);
                self.work += (operands / OPERANDS_PER_WORK) as u64;
                self.evaluated = (self.next | 63) + 1;
            }
            let Some(place) = self.network.failure(self.next) else { return Ok(Progress::Stuck) };
            let lemma = self.derive_lemma(place, query);
            // The check has failed at the first assignment below its node, or an earlier one would have
            // closed that node.
            let (_, depth) = self.network.checks[place];
            let below = self.network.inputs.len() - depth;
            let closed = (self.next >> below).trailing_ones() as usize;
            for spent in self.lemmas.drain(self.lemmas.len() - closed..) {
                query.proof.delete(spent);
            }
            if closed == depth {
                return Ok(Progress::Proved(Some(lemma)));
            }
            self.lemmas.push(lemma);
            self.next += 1 << below;
        }
        Ok(Progress::Paused)
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn retire(self: Box<Self>, proof: &mut Proof) {
        for id in self.lemmas.into_iter().chain(self.constants) {
            proof.delete(id);
        }
        self.scripts.retire(proof);
    }
}
