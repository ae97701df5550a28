//! Proves what a function of a table gives for some values of its inputs.
//!
//! Unit propagation need not get the outputs from minimised clauses or implicit equations. So each value of the
//! inputs gets a *lemma* when it first comes up, which as one hint sets all outputs. It is derived output by
//! output: a small search over the table's constraints refutes the opposite value, with a step for each leaf.

use rustc_hash::{FxHashMap, FxHashSet};

use super::table::Table;
use crate::detect::Gate;
use crate::engine::Constraints;
use crate::proof::{ConstraintId, Proof};
use crate::search::affine::sweep::xor_hints::XorHints;
use crate::types::{Lit, Value, Var};

#[derive(Clone, Copy)]
enum Reason {
    Clause(u32),
    Xor(u32),
    /// A derived clause, over the premises and the literal that it implies.
    Derived(ConstraintId),
}

#[derive(Default)]
pub struct Lemmas {
    /// By the place of a function, and the values of its inputs.
    pub known: FxHashMap<(u32, u32), ConstraintId>,
    /// By variable. All are unassigned between two lemmas.
    values: Vec<Value>,
    /// The literals that its searches have read.
    pub visits: u64,
}

/// That `outputs` are true if `inputs` are, by the constraints of `table`.
pub struct Claim<'a> {
    pub table: &'a Table,
    pub inputs: Vec<Lit>,
    pub outputs: Vec<Lit>,
}

impl Lemmas {
    pub fn derive(
        &mut self,
        Claim { table, inputs, outputs }: Claim,
        constraints: &Constraints,
        gates: &[Gate],
        xor_hints: &mut XorHints,
        proof: &mut Proof,
    ) -> ConstraintId {
        self.values.resize(constraints.vars.len(), Value::Unassigned);
        let mut search = Search {
            constraints,
            columns: &table.columns,
            members: Vec::new(),
            values: &mut self.values,
            premises: Vec::new(),
            trail: Vec::new(),
            xor_hints,
            proof,
            visits: &mut self.visits,
        };
        for &lit in table.fixed.iter().chain(&inputs) {
            search.assume(lit);
        }
        let given = search.premises.clone();
        search.gather_members(table, gates);
        let mut steps = Vec::new();
        for &output in &outputs {
            steps.push(search.refute_with(!output));
            search.assume(output);
        }
        for lit in &search.premises {
            search.values[lit.var().index()] = Value::Unassigned;
        }
        if let [only] = steps[..] {
            return only;
        }
        let writer = proof.veripb().expect("only VeriPB proofs have a sweep");
        let lemma = writer.derive_all(&given, &outputs, &steps);
        for step in steps {
            proof.delete(step);
        }
        lemma
    }

    pub fn retire(self, proof: &mut Proof) {
        for id in self.known.into_values() {
            proof.delete(id);
        }
    }
}

struct Search<'a> {
    constraints: &'a Constraints,
    columns: &'a [Var],
    /// The constraints of the table that the inputs leave open.
    members: Vec<Reason>,
    values: &'a mut [Value],
    /// The literals that are assumed, and those that follow from them.
    premises: Vec<Lit>,
    trail: Vec<(Lit, Reason)>,
    xor_hints: &'a mut XorHints,
    proof: &'a mut Proof,
    visits: &'a mut u64,
}

/// What a constraint says under the values so far.
enum Verdict {
    Nothing,
    Implies(Lit),
    Violated,
}

impl Search<'_> {
    fn is_open(&self, var: Var) -> bool {
        self.values[var.index()] == Value::Unassigned
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.var().index()] == lit.is_positive().into()
    }

    fn assume(&mut self, lit: Lit) {
        self.values[lit.var().index()] = lit.is_positive().into();
        self.premises.push(lit);
    }

    fn imply(&mut self, lit: Lit, reason: Reason) {
        self.values[lit.var().index()] = lit.is_positive().into();
        self.trail.push((lit, reason));
    }

    fn gather_members(&mut self, table: &Table, gates: &[Gate]) {
        let of_products = table.products.iter().flat_map(|&index| &gates[index as usize].clauses);
        for &index in of_products.chain(&table.clauses) {
            *self.visits += 2;
            if !self.constraints.clauses.get(index as usize).iter().any(|&lit| self.is_true(lit)) {
                self.members.push(Reason::Clause(index));
            }
        }
        self.members.extend(table.xors.iter().copied().map(Reason::Xor));
    }

    /// Derives that `lit` and the premises are not all true. No row may agree with them.
    fn refute_with(&mut self, lit: Lit) -> ConstraintId {
        let start = self.trail.len();
        self.assume(lit);
        let conflict = loop {
            if let Some(conflict) = self.propagate() {
                break conflict;
            }
            let open = self.columns.iter().find(|&&var| self.is_open(var));
            let guess = open.expect("values that make no row violate a constraint").lit(false);
            let refutation = self.refute_with(guess);
            self.imply(!guess, Reason::Derived(refutation));
        };
        let hints = self.explain(conflict);
        let clause = Vec::from_iter(self.premises.iter().map(|&premise| !premise));
        let id = self.proof.derive(&clause, &hints);
        for (implied, reason) in self.trail.drain(start..) {
            self.values[implied.var().index()] = Value::Unassigned;
            if let Reason::Derived(spent) = reason {
                self.proof.delete(spent);
            }
        }
        self.premises.pop();
        self.values[lit.var().index()] = Value::Unassigned;
        id
    }

    /// Returns a constraint that is violated, if it comes to one.
    fn propagate(&mut self) -> Option<Reason> {
        loop {
            let before = self.trail.len();
            for place in 0..self.members.len() {
                let member = self.members[place];
                *self.visits += 4;
                match self.judge(member) {
                    Verdict::Nothing => {}
                    Verdict::Implies(lit) => self.imply(lit, member),
                    Verdict::Violated => return Some(member),
                }
            }
            if self.trail.len() == before {
                return None;
            }
        }
    }

    fn judge(&self, member: Reason) -> Verdict {
        match member {
            Reason::Clause(index) => {
                let clause = self.constraints.clauses.get(index as usize).iter().copied();
                let mut possible = clause.filter(|&lit| !self.is_true(!lit));
                match possible.next() {
                    None => Verdict::Violated,
                    Some(lit) if self.is_true(lit) => Verdict::Nothing,
                    Some(lit) if possible.all(|other| other == lit) => Verdict::Implies(lit),
                    Some(_) => Verdict::Nothing,
                }
            }
            Reason::Xor(index) => {
                let xor = &self.constraints.xors[index as usize].xor;
                let mut open = xor.vars.iter().filter(|&&var| self.is_open(var));
                let is_off =
                    || xor.vars.iter().fold(xor.rhs, |sum, var| sum ^ self.is_true(var.lit(true)));
                match (open.next(), open.next()) {
                    (None, _) if is_off() => Verdict::Violated,
                    (Some(var), None) => Verdict::Implies(var.lit(is_off())),
                    _ => Verdict::Nothing,
                }
            }
            Reason::Derived(_) => Verdict::Nothing,
        }
    }

    /// The hints that lead from the premises to `conflict`.
    fn explain(&mut self, conflict: Reason) -> Vec<ConstraintId> {
        let constraints = self.constraints;
        let mut needed = FxHashSet::default();
        let mut used = Vec::new();
        let implied = self.trail.iter().rev().map(|&(lit, reason)| (Some(lit.var()), reason));
        for (var, reason) in [(None, conflict)].into_iter().chain(implied) {
            if var.is_some_and(|var| !needed.contains(&var)) {
                continue;
            }
            used.push((var, reason));
            match reason {
                Reason::Clause(index) => {
                    needed.extend(
                        constraints.clauses.get(index as usize).iter().map(|lit| lit.var()),
                    );
                }
                Reason::Xor(index) => needed.extend(&constraints.xors[index as usize].xor.vars),
                Reason::Derived(_) => {}
            }
        }
        *self.visits += 32 * used.len() as u64;
        let mut hints = Vec::new();
        for (var, reason) in used.into_iter().rev() {
            match reason {
                Reason::Clause(index) => hints.push(constraints.clause_id(index as usize)),
                Reason::Xor(index) => {
                    let is_set = |var: Var| self.values[var.index()] == Value::True;
                    let input = &constraints.xors[index as usize];
                    self.xor_hints.cite(input, var, is_set, &mut hints, self.proof);
                }
                Reason::Derived(id) => hints.push(id),
            }
        }
        hints
    }
}
