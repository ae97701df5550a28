//! The engine as a host solver sees it: users' literals, and a check of every contract.

mod events;
mod hints;
mod lemmas;
mod logging;
mod search;

use std::io::Write;

use rustc_hash::FxHashMap;

pub use self::events::{Event, Explanation};
use self::hints::HintMender;
use self::lemmas::Lemmas;
use crate::engine::{Formula, Propagator, Settings};
use crate::proof::{ConstraintId, Halves, Ledger, ParityId};
use crate::types::{Error, Lit, Result, Statistics, Value};

/// Gaussian elimination for a CDCL solver, the *host*.
///
/// The host adds its clauses and XORs, then reports its trail and asks what follows. Literals are
/// nonzero `i32` as in DIMACS. A call that breaks its contract returns an error and changes nothing.
///
/// ```
/// use xorlib::{Engine, Event};
///
/// let mut engine = Engine::new();
/// engine.add_xor(&[1, 2, 3, 4], true)?;
/// engine.add_xor(&[2, 3, 5], true)?;
/// engine.new_level()?;
/// engine.assign(&[1, 4])?;
/// let mut events = Vec::new();
/// engine.propagate(|event| events.push(event))?;
/// assert_eq!(events, [Event::Implied(-5)]);
/// assert!(matches!(engine.reason(-5)?.clause, [-5, -1, -4] | [-5, -4, -1]));
/// # Ok::<(), xorlib::Error>(())
/// ```
pub struct Engine {
    formula: Formula,
    propagator: Propagator,
    terminate: Option<Box<dyn FnMut() -> bool + Send>>,
    /// How many XORs the propagator has been prepared for.
    prepared_xors: usize,
    is_prepared: bool,
    has_unprepared_xor: bool,
    needed_variables: Vec<i32>,

    levels: Vec<u32>,
    /// Literals fixed above level 0, which are assigned again after each backtrack.
    fixed: Vec<Lit>,
    /// The XOR that the last checked assignment violates, with the clause that says so.
    violation: Option<(ParityId, Vec<Lit>)>,

    lemmas: Lemmas,
    hint_mender: HintMender,
    /// Reasons and conflicts of level 0 that are in the proof, but that the host has not fetched.
    unfetched: FxHashMap<Vec<Lit>, ConstraintId>,
    ledger: Ledger,
    /// The id of the explanation in `exported`. A host that traces its clauses will report that
    /// explanation as a new clause, and this id is kept until then.
    untraced_explanation: Option<ConstraintId>,

    clause: Vec<Lit>,
    exported: Vec<i32>,
    scratch_values: Vec<Value>,
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl Engine {
    /// An engine with no constraints, at level 0.
    pub fn new() -> Self {
        let formula = Formula::default();
        Self {
            propagator: Propagator::new(Settings::new(&formula.options, false)),
            formula,
            terminate: None,
            prepared_xors: 0,
            is_prepared: false,
            has_unprepared_xor: false,
            needed_variables: Vec::new(),
            levels: Vec::new(),
            fixed: Vec::new(),
            violation: None,
            lemmas: Lemmas::default(),
            hint_mender: HintMender::default(),
            unfetched: FxHashMap::default(),
            ledger: Ledger::default(),
            untraced_explanation: None,
            clause: Vec::new(),
            exported: Vec::new(),
            scratch_values: Vec::new(),
        }
    }

    /// Sets one of [`OPTIONS`](crate::OPTIONS), before the engine is first prepared.
    pub fn set_option(&mut self, name: &str, value: i64) -> Result<()> {
        self.formula.set_option(name, value)
    }

    /// Writes the whole proof to `output`. Call it before the first constraint.
    pub fn set_proof(&mut self, output: impl Write + Send + 'static) -> Result<()> {
        let outputs = self.formula.outputs_mut()?;
        outputs.proof = Some(Box::new(output));
        outputs.host_ids = None;
        Ok(())
    }

    /// Writes the formula as OPB to `output`. Call it before the first constraint.
    pub fn set_formula(&mut self, output: impl Write + Send + 'static) -> Result<()> {
        self.formula.outputs_mut()?.formula = Some(Box::new(output));
        Ok(())
    }

    /// For a host that writes VeriPB itself. The engine's steps go to `output`, in whole lines and
    /// before the call that made them returns; `next_id` is asked for the id of each new constraint.
    pub fn set_host_proof(
        &mut self,
        output: impl Write + Send + 'static,
        next_id: impl FnMut() -> u64 + Send + 'static,
    ) -> Result<()> {
        let outputs = self.formula.outputs_mut()?;
        outputs.proof = Some(Box::new(output));
        outputs.host_ids = Some(Box::new(next_id));
        Ok(())
    }

    /// Polled during detection and elimination. When it returns true, the call fails with
    /// [`Interrupted`](crate::ErrorKind::Interrupted), and can be repeated.
    pub fn set_terminate(&mut self, terminate: Option<Box<dyn FnMut() -> bool + Send>>) {
        self.terminate = terminate;
    }

    /// Hands over an input clause for detection, and returns its id in the proof.
    pub fn add_clause(&mut self, literals: &[i32]) -> Result<ConstraintId> {
        let id = self.formula.add_clause(literals)?;
        self.is_prepared = false;
        if let [literal] = *literals
            && id != ConstraintId::NONE
        {
            self.hint_mender.note_clause(self.formula.import(&[literal])?, id);
        }
        self.formula.proof.status()?;
        Ok(id)
    }

    /// Adds the constraint that the XOR of `literals` is `rhs`. The host must return to level 0
    /// before it propagates again.
    pub fn add_xor(&mut self, literals: &[i32], rhs: bool) -> Result<()> {
        self.add_native_xor(literals, rhs, None)
    }

    /// [`add_xor`](Self::add_xor) for a host with its own proof. `at_least` and `at_most` are its
    /// ids for the halves of `sum of the variables - even terms = 0 or 1`.
    pub fn add_xor_with_ids(
        &mut self,
        literals: &[i32],
        rhs: bool,
        at_least: ConstraintId,
        at_most: ConstraintId,
    ) -> Result<()> {
        if [at_least, at_most].iter().any(|id| id.0 == 0 || id.0 >> 62 != 0) {
            return Err(Error::argument("constraint ids are from 1 to 2^62 - 1"));
        }
        self.add_native_xor(literals, rhs, Some(Halves { at_least, at_most }))
    }

    fn add_native_xor(&mut self, literals: &[i32], rhs: bool, ids: Option<Halves>) -> Result<()> {
        self.formula.add_xor(literals, rhs, ids)?;
        self.is_prepared = false;
        self.has_unprepared_xor = true;
        self.formula.proof.status()
    }

    /// The variables whose assignments the host must report, and which it must not eliminate.
    /// Later calls only append to the list.
    pub fn variables(&mut self) -> Result<&[i32]> {
        self.prepare()?;
        let vars = &self.formula.constraints.vars;
        let new = &self.propagator.observed()[self.needed_variables.len()..];
        self.needed_variables.extend(new.iter().map(|&var| vars.number(var) as i32));
        Ok(&self.needed_variables)
    }

    /// The counters so far.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.formula.statistics();
        statistics += self.propagator.statistics();
        statistics
    }

    /// Takes in new constraints if the host is at level 0; above it, new clauses can wait.
    #[inline]
    fn prepare(&mut self) -> Result<()> {
        if self.is_prepared {
            return Ok(());
        }
        if self.propagator.level() == 0 {
            return self.rebuild();
        }
        if self.has_unprepared_xor {
            return Err(Error::state("an XOR was added: backtrack to level 0 first"));
        }
        Ok(())
    }

    fn rebuild(&mut self) -> Result<()> {
        self.formula.open()?;
        self.formula.check_memory_for_search()?;
        self.grow();
        let terminate = &mut self.terminate;
        let stop = &mut || terminate.as_mut().is_some_and(|terminate| terminate());
        self.formula.detect(stop)?;
        let Formula { constraints, proof, options, .. } = &mut self.formula;
        let assist = options.assist();
        self.propagator.configure(Settings::new(options, assist));
        self.propagator.absorb(constraints, stop)?;
        for input in &constraints.xors[self.prepared_xors..] {
            for &var in &input.xor.vars {
                // A host may branch on any variable, and a matrix from which that variable had been
                // eliminated could not propagate the decision. So none stays hidden.
                self.propagator.expose(var);
                if !assist || input.native_line.is_some() {
                    self.propagator.observe(var);
                }
            }
        }
        self.prepared_xors = constraints.xors.len();
        let outcome = self.propagator.prepare(constraints, proof, stop);
        if proof.is_hosted() {
            proof.flush()?;
        }
        outcome?;
        self.is_prepared = true;
        self.has_unprepared_xor = false;
        Ok(())
    }

    /// Sizes all that is kept per variable, so that search does not allocate.
    fn grow(&mut self) {
        let variables = self.formula.constraints.vars.len();
        if variables > self.levels.len() {
            self.propagator.grow(variables);
            self.levels.resize(variables, 0);
            self.scratch_values.resize(variables, Value::Unassigned);
            self.clause.reserve(variables);
            self.exported.reserve(variables);
            self.fixed.reserve(variables);
        }
    }
}
