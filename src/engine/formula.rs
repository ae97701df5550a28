//! The input so far: variables, clauses, native and recovered XORs, weight bounds, and the proof about them.

use crate::detect::{Detector, Findings};
use crate::proof::{ConstraintId, Halves, Outputs, ParityId, Proof};
use crate::types::{
    Bound, ClauseStore, Error, Interrupted, Lit, Options, Phases, ProofFormat, Result, Statistics,
    Stop, Var, VarMap, Xor, can_allocate, check_literal,
};

pub struct InputXor {
    pub xor: Xor,
    pub parity: ParityId,
    /// Its line in the written formula, if it was added natively.
    pub native_line: Option<u64>,
    /// Set while the XOR is dormant: nothing else uses this variable of it, which can therefore make
    /// it hold, and no search needs to look at it.
    pub free_switch: Option<Var>,
}

pub struct InputBound {
    pub bound: Bound,
    pub id: ConstraintId,
}

/// Everything that a search reads. It only grows, so readers keep their place by counting.
#[derive(Default)]
pub struct Constraints {
    pub vars: VarMap,
    pub clauses: ClauseStore,
    /// Empty without a proof.
    clause_ids: Vec<ConstraintId>,
    pub xors: Vec<InputXor>,
    /// The place in `xors` of each XOR that was added, or that stopped being dormant.
    pub arrivals: Vec<u32>,
    pub native_xors: usize,
    pub bounds: Vec<InputBound>,
    pub detector: Detector,
    pub phases: Phases,
}

impl Constraints {
    pub fn clause_id(&self, clause: usize) -> ConstraintId {
        self.clause_ids.get(clause).copied().unwrap_or_default()
    }

    pub fn is_satisfied_by(&self, model: &[bool]) -> bool {
        self.clauses.iter().all(|clause| clause.iter().any(|lit| lit.is_true_in(model)))
            && self.xors.iter().all(|input| input.native_line.is_none() || input.xor.holds(model))
            && self.bounds.iter().all(|input| input.bound.holds(model))
    }

    /// Whether anything was added other than as a clause.
    pub fn has_native(&self) -> bool {
        self.native_xors > 0 || !self.bounds.is_empty()
    }
}

fn push_xor(
    xors: &mut Vec<InputXor>,
    arrivals: &mut Vec<u32>,
    (xor, parity): (Xor, ParityId),
    native_line: Option<u64>,
) {
    arrivals.push(xors.len() as u32);
    xors.push(InputXor { xor, parity, native_line, free_switch: None });
}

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
    imported: Vec<Lit>,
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
        Ok(())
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
            self.is_open = true;
        }
        Ok(())
    }

    /// Translates `literals`, adding their new variables; if one is invalid, adds none.
    pub fn import(&mut self, literals: &[i32]) -> Result<&[Lit]> {
        literals.iter().try_for_each(|&literal| check_literal(literal))?;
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
        literals.iter().try_for_each(|&literal| check_literal(literal))?;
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
        let Constraints { xors, arrivals, .. } = &mut self.constraints;
        push_xor(xors, arrivals, (xor, logged.parity), Some(logged.line));
        self.constraints.native_xors += 1;
        self.native_literals += literals.len();
        Ok(())
    }

    pub fn add_at_most(&mut self, literals: &[i32], limit: usize) -> Result<()> {
        literals.iter().try_for_each(|&literal| check_literal(literal))?;
        if literals.len() > i32::MAX as usize {
            return Err(Error::limit(format!("a bound has more than {} literals", i32::MAX)));
        }
        self.open()?;
        self.proof.admit_native("weight bounds")?;
        self.constraints.bounds.try_reserve(1)?;
        let bound = Bound::at_most(self.import(literals)?, limit);
        let id = self.proof.input_bound(&self.constraints.vars, &self.imported, limit);
        self.constraints.bounds.push(InputBound { bound, id });
        self.native_literals += literals.len();
        Ok(())
    }

    /// Refuses if the memory that the new constraints will need is not there.
    pub fn check_memory_for_search(&mut self) -> Result<()> {
        let Constraints { vars, clauses, .. } = &self.constraints;
        let needed = 400 * vars.len()
            + 64 * clauses.len()
            + 12 * (clauses.literal_count() + self.native_literals);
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
        self.are_options_fixed = true;
        self.proof.seal();
        self.proof.declare(&self.constraints.vars);
        let Constraints { clauses, detector, xors, arrivals, .. } = &mut self.constraints;
        detector.scan(clauses, self.options.max_xor_size(), stop, |xor| {
            let parity = self.proof.encoded_parity(&xor);
            push_xor(xors, arrivals, (xor, parity), None);
        })
    }

    /// Finds the XORs of every kind, at a cost that follows the clauses added since the last call.
    pub fn detect(&mut self, stop: Stop) -> std::result::Result<(), Interrupted> {
        self.scan(stop)?;
        let Constraints { vars, clauses, detector, .. } = &self.constraints;
        let max_size = self.options.max_xor_size();
        let findings = detector.recover_recent(clauses, vars.len(), max_size, stop)?;
        self.adopt(findings);
        Ok(())
    }

    /// Adds the XORs of `findings` that are new.
    pub fn adopt(&mut self, findings: Findings) {
        let Constraints { detector, xors, arrivals, .. } = &mut self.constraints;
        detector.adopt(findings, |xor| {
            let parity = self.proof.implied_parity(&xor);
            push_xor(xors, arrivals, (xor, parity), None);
        });
    }

    pub fn finish_proof(&mut self, model: Option<&[bool]>) -> Result<()> {
        self.open()?;
        self.proof.declare(&self.constraints.vars);
        let xors = self.constraints.xors.iter();
        self.proof.finish(model, xors.filter_map(|input| Some((&input.xor, input.native_line?))))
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
