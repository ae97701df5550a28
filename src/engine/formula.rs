//! Takes in the input: checks it, stores it as [`Constraints`], and tells the proof of it.

use super::constraints::{Constraints, InputBound};
use crate::detect::Findings;
use crate::proof::{ConstraintId, CostBounds, Halves, Outputs, ParityId, Proof};
use crate::types::{
    Bound, Error, Interrupted, Lit, Objective, Options, ProofFormat, Result, Search, Statistics,
    Stop, Xor, can_allocate, check_literals,
};

#[derive(Default)]
pub struct Formula {
    pub constraints: Constraints,
    pub proof: Proof,
    pub options: Options,
    outputs: Outputs,
    /// The outputs have been handed to `proof`.
    is_open: bool,
    are_options_fixed: bool,
    native_literals: usize,
    checked_bytes: usize,
    restated_clauses: usize,
    imported: Vec<Lit>,
}

fn bytes_for_search(constraints: &Constraints, native_literals: usize) -> usize {
    let Constraints { vars, clauses, .. } = constraints;
    400 * vars.len() + 64 * clauses.len() + 12 * (clauses.literal_count() + native_literals)
}

impl Formula {
    pub fn set_option(&mut self, name: &str, value: i64) -> Result<()> {
        let mut options = self.options.clone();
        options.set(name, value)?;
        if self.are_options_fixed {
            return Err(Error::state(format!("option '{name}' must be set before search begins")));
        }
        if options.proof_format() != self.options.proof_format() {
            self.outputs_mut()?;
        }
        self.options = options;
        self.proof.limit_size(self.options.max_proof_bytes());
        Ok(())
    }

    pub fn fix_options(&mut self) {
        self.are_options_fixed = true;
    }

    pub fn outputs_mut(&mut self) -> Result<&mut Outputs> {
        if self.is_open {
            let message = "the proof must be set up before the first clause, XOR or search";
            return Err(Error::state(message));
        }
        Ok(&mut self.outputs)
    }

    pub fn open(&mut self) -> Result<()> {
        if !self.is_open {
            let format = self.options.proof_format();
            if self.outputs.host_ids.is_some() && format == ProofFormat::Drat {
                return Err(Error::state("a host's own proof stream must be in the VeriPB format"));
            }
            self.proof = Proof::new(std::mem::take(&mut self.outputs), format);
            self.proof.limit_size(self.options.max_proof_bytes());
            self.is_open = true;
        }
        Ok(())
    }

    /// Translates `literals`, adding their new variables; if one is invalid, adds none.
    pub fn import(&mut self, literals: &[i32]) -> Result<&[Lit]> {
        check_literals(literals)?;
        self.imported.clear();
        self.imported.try_reserve(literals.len())?;
        for &literal in literals {
            self.imported.push(self.constraints.vars.import(literal)?);
        }
        self.proof.declare(&self.constraints.vars);
        Ok(&self.imported)
    }

    pub fn add_clause(&mut self, literals: &[i32]) -> Result<ConstraintId> {
        self.proof.admit_input()?;
        self.constraints.clauses.reserve(literals.len())?;
        self.constraints.clause_ids.try_reserve(1)?;
        self.import(literals)?;
        self.open()?;
        self.constraints.clauses.push(&self.imported);
        let id = self.proof.input_clause(&self.constraints.vars, &self.imported);
        if self.proof.is_on() {
            self.constraints.clause_ids.push(id);
        }
        Ok(id)
    }

    pub fn add_xor(&mut self, literals: &[i32], rhs: bool, halves: Option<Halves>) -> Result<()> {
        check_literals(literals)?;
        self.open()?;
        self.proof.admit_native("native XORs")?;
        if halves.is_some() != self.proof.is_hosted() {
            return Err(Error::state(
                "an XOR comes with constraint ids exactly when the host owns the proof",
            ));
        }
        self.constraints.xors.try_reserve(1)?;
        self.constraints.arrivals.try_reserve(1)?;
        let xor = Xor::from_literals(self.import(literals)?, rhs);
        let logged = self.proof.input_xor(&self.constraints.vars, &xor, halves);
        self.constraints.push_xor(xor, logged.parity, Some(logged.line));
        self.native_literals += literals.len();
        Ok(())
    }

    pub fn add_at_most(&mut self, literals: &[i32], limit: usize) -> Result<()> {
        self.add_bound(literals, limit, None)
    }

    /// `host_id` is the bound's id in the host's proof, if the host owns that.
    pub fn add_bound(
        &mut self,
        literals: &[i32],
        limit: usize,
        host_id: Option<ConstraintId>,
    ) -> Result<()> {
        check_literals(literals)?;
        if literals.len() > i32::MAX as usize {
            return Err(Error::limit(format!("a bound has more than {} literals", i32::MAX)));
        }
        self.open()?;
        self.proof.admit_native("weight bounds")?;
        if host_id.is_some() != self.proof.is_hosted() {
            return Err(Error::state(
                "a bound comes with a constraint id exactly when the host owns the proof",
            ));
        }
        self.constraints.bounds.try_reserve(1)?;
        let bound = Bound::at_most(self.import(literals)?, limit);
        let id = self.proof.input_bound(&self.constraints.vars, &self.imported, limit);
        self.constraints.bounds.push(InputBound { bound, id: host_id.unwrap_or(id) });
        self.native_literals += literals.len();
        Ok(())
    }

    /// Searches cite input clauses, but a host that owns the proof does not tell their ids. So each is derived
    /// once more. That waits for an XOR or a bound, since no search takes up a formula of clauses alone.
    pub fn restate_hosted_clauses(&mut self) {
        let Constraints { clauses, clause_ids, xors, bounds, .. } = &mut self.constraints;
        let is_plain = xors.is_empty() && bounds.is_empty();
        let is_search_forced = self.options.search() != Search::Auto;
        if !self.proof.is_hosted() || is_plain && !is_search_forced {
            return;
        }
        for (index, id) in clause_ids.iter_mut().enumerate().skip(self.restated_clauses) {
            *id = self.proof.derive(clauses.get(index), &[]).for_host();
        }
        self.restated_clauses = clause_ids.len();
    }

    /// A formula without outputs that has the same options, variables, phases, native XORs and bounds, and
    /// the first `clauses` clauses.
    pub fn copy_input(&self, clauses: usize) -> Result<Self> {
        let original = &self.constraints;
        let mut constraints = Constraints {
            vars: original.vars.clone(),
            bounds: original.bounds.clone(),
            phases: original.phases.clone(),
            ..Constraints::default()
        };
        for clause in original.clauses.iter().take(clauses) {
            constraints.clauses.reserve(clause.len())?;
            constraints.clauses.push(clause);
        }
        for input in original.xors.iter().filter(|input| input.native_line.is_some()) {
            constraints.push_native(input.xor.clone(), ParityId::NONE);
        }
        let mut options = self.options.clone();
        options.expects_proof = false;
        Ok(Self {
            constraints,
            options,
            native_literals: self.native_literals,
            is_open: true,
            ..Self::default()
        })
    }

    /// A copy of the input that goes on with the proof. [`Self::take_proof_back`] must follow.
    pub fn lend_proof(&mut self) -> Result<Self> {
        let mut copy = self.copy_input(self.constraints.clauses.len())?;
        copy.constraints.clause_ids = self.constraints.clause_ids.clone();
        let natives = self.constraints.xors.iter().filter(|input| input.native_line.is_some());
        for (copied, native) in copy.constraints.xors.iter_mut().zip(natives) {
            copied.parity = native.parity;
        }
        self.proof.declare(&self.constraints.vars);
        copy.proof = std::mem::take(&mut self.proof);
        Ok(copy)
    }

    pub fn take_proof_back(&mut self, borrower: Self) {
        self.proof = borrower.proof;
        self.proof.undeclare_beyond(&self.constraints.vars);
    }

    /// Adds a bound that is no part of the input, and that the proof has as `id`.
    pub fn add_derived_bound(&mut self, bound: Bound, id: ConstraintId) {
        self.native_literals += bound.terms.len();
        self.constraints.bounds.push(InputBound { bound, id });
    }

    /// A copy of `original` for another search, which writes to a `proof` of its own. `halves` are the
    /// input's inequalities for each native XOR, if there is a proof.
    pub fn copy_of(
        original: &Constraints,
        halves: &[Halves],
        options: Options,
        mut proof: Proof,
    ) -> Result<Self> {
        let Constraints { vars, clauses, clause_ids, xor_literals, bounds, phases, .. } = original;
        let mut copy =
            Self { options, native_literals: *xor_literals, is_open: true, ..Self::default() };
        copy.require_memory(bytes_for_search(original, *xor_literals))?;

        let clause_ids = if proof.is_on() { clause_ids.clone() } else { Vec::new() };
        let keeps_recovered = copy.options.max_xor_size() > 0;
        let detector = if keeps_recovered { original.detector.clone() } else { Default::default() };
        copy.constraints = Constraints {
            vars: vars.clone(),
            clauses: clauses.clone(),
            clause_ids,
            bounds: bounds.clone(),
            phases: phases.clone(),
            detector,
            ..Constraints::default()
        };
        proof.declare(&original.vars);
        let mut halves = halves.iter().copied();
        for input in &original.xors {
            let parity = match input.native_line {
                Some(_) => proof.adopt_parity(&input.xor, halves.next().unwrap_or_default()),
                None if keeps_recovered => proof.implied_parity(&input.xor),
                None => continue,
            };
            if input.free_switch.is_none() {
                copy.constraints.push_xor(input.xor.clone(), parity, input.native_line);
            }
        }
        Ok(Self { proof, ..copy })
    }

    /// Refuses if the memory that the new constraints will need is not there.
    pub fn check_memory_for_search(&mut self) -> Result<()> {
        self.require_memory(bytes_for_search(&self.constraints, self.native_literals))
    }

    fn require_memory(&mut self, needed: usize) -> Result<()> {
        let growth = needed - self.checked_bytes;
        if !can_allocate(growth) {
            return Err(Error::limit(format!(
                "out of memory: search needs {} MiB more",
                growth >> 20
            )));
        }
        self.checked_bytes = needed;
        Ok(())
    }

    /// Finds the canonical XORs among the clauses added since the last call. Call [`Self::open`]
    /// first.
    pub fn scan(&mut self, stop: Stop) -> std::result::Result<(), Interrupted> {
        self.fix_options();
        self.proof.seal();
        self.proof.declare(&self.constraints.vars);
        let Constraints { clauses, detector, .. } = &mut self.constraints;
        let mut found = Vec::new();
        let first = detector.scanned_clauses();
        let outcome =
            detector.scan(clauses, self.options.max_xor_size(), stop, |xor| found.push(xor));
        let Constraints { clauses, detector, .. } = &self.constraints;
        let encoding = (first..clauses.len()).filter(|&clause| detector.is_canonical(clause));
        let with_id = |clause| (clauses.get(clause), self.constraints.clause_id(clause));
        let parities = self.proof.scanned_parities(&found, encoding.map(with_id));
        for (xor, parity) in found.into_iter().zip(parities) {
            self.constraints.push_xor(xor, parity, None);
        }
        outcome
    }

    /// Finds the XORs of every kind, at a cost that follows the clauses added since the last call.
    pub fn detect(&mut self, stop: Stop) -> std::result::Result<(), Interrupted> {
        self.scan(stop)?;
        let Constraints { vars, clauses, detector, .. } = &self.constraints;
        let max_size = self.options.max_xor_size();
        let mut findings = detector.recover_recent(clauses, vars.len(), max_size, stop)?;
        detector.drop_lone_equivalences(&mut findings);
        self.adopt(findings);
        Ok(())
    }

    /// Adds the XORs of `findings` that are new.
    pub fn adopt(&mut self, findings: Findings) {
        let mut found = Vec::new();
        self.constraints.detector.adopt(findings, |xor| found.push(xor));
        for xor in found {
            let parity = self.proof.implied_parity(&xor);
            self.constraints.push_xor(xor, parity, None);
        }
    }

    pub fn finish_proof(&mut self, model: Option<&[bool]>) -> Result<()> {
        self.conclude(model, None)
    }

    /// Ends the formula file with `objective`, and the proof with `bounds` on it.
    pub fn finish_with_bounds(
        &mut self,
        objective: &Objective,
        bounds: CostBounds,
        model: Option<&[bool]>,
    ) -> Result<()> {
        self.open()?;
        self.proof.input_objective(&self.constraints.vars, objective);
        self.conclude(model, Some(bounds))
    }

    fn conclude(&mut self, model: Option<&[bool]>, bounds: Option<CostBounds>) -> Result<()> {
        self.open()?;
        self.proof.declare(&self.constraints.vars);
        let xors = self.constraints.xors.iter();
        let natives = xors.filter_map(|input| Some((&input.xor, input.native_line?)));
        self.proof.finish(model, bounds, natives)
    }

    pub fn statistics(&self) -> Statistics {
        let Constraints { vars, clauses, xors, native_xors, bounds, .. } = &self.constraints;
        Statistics {
            variables: vars.len() as u64,
            clauses: clauses.len() as u64,
            native_xors: *native_xors as u64,
            recovered_xors: (xors.len() - native_xors) as u64,
            native_bounds: bounds.len() as u64,
            proof_bytes: self.proof.bytes(),
            ..Statistics::default()
        }
    }
}
