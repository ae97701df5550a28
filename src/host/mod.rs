//! The engine as a host solver sees it: users' literals, and a check of every contract.
//!
//! This file takes the input, `planning.rs` gives it to the propagator, and `search.rs` follows the host's
//! trail. `lending.rs` runs our own searches with work that the host lends, and `logging.rs` writes the
//! host's steps into the proof.

mod borrower;
mod effort;
mod events;
mod hints;
mod lemmas;
mod lending;
mod logging;
mod planning;
mod search;
mod violation;

use std::io::Write;

use rustc_hash::FxHashMap;

use self::borrower::Borrower;
pub use self::events::{Event, Explanation, Finding, Repayment};
use self::hints::HintMender;
use self::lemmas::Lemmas;
use self::violation::Violation;
use crate::engine::{Formula, Propagator, Settings};
use crate::proof::{ConstraintId, Halves, Ledger};
use crate::search::Callbacks;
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
    callbacks: Callbacks,
    /// Made by the first loan.
    borrower: Option<Borrower>,
    /// How many XORs the propagator has been prepared for.
    prepared_xors: usize,
    is_prepared: bool,
    has_unprepared_native: bool,
    /// The host's work when the propagator last planned, if it has to earn its plans.
    work_at_last_plan: u64,
    needed_variables: Vec<i32>,

    levels: Vec<u32>,
    /// Literals fixed above level 0, which are assigned again after each backtrack.
    fixed: Vec<Lit>,
    /// What the last checked assignment violates.
    violation: Option<Violation>,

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
            callbacks: Callbacks::default(),
            borrower: None,
            prepared_xors: 0,
            is_prepared: false,
            has_unprepared_native: false,
            work_at_last_plan: 0,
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

    /// Polled during detection, elimination and loans. When it returns true, the call fails with
    /// [`Interrupted`](crate::ErrorKind::Interrupted), and can be repeated.
    pub fn set_terminate(&mut self, terminate: Option<Box<dyn FnMut() -> bool + Send>>) {
        self.callbacks.terminate = terminate;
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
        check_host_id(at_least)?;
        check_host_id(at_most)?;
        self.add_native_xor(literals, rhs, Some(Halves { at_least, at_most }))
    }

    fn add_native_xor(&mut self, literals: &[i32], rhs: bool, ids: Option<Halves>) -> Result<()> {
        self.formula.add_xor(literals, rhs, ids)?;
        self.note_native()
    }

    /// Adds the constraint that at most `bound` of `literals` are true, each occurrence counted. It
    /// propagates like an XOR, and the host must return to level 0 before it propagates again.
    pub fn add_at_most(&mut self, literals: &[i32], bound: usize) -> Result<()> {
        self.formula.add_bound(literals, bound, None)?;
        self.note_native()
    }

    /// [`add_at_most`](Self::add_at_most) for a host with its own proof. `id` is its constraint
    /// `~l1 + ... + ~ln >= n - bound`.
    pub fn add_at_most_with_id(
        &mut self,
        literals: &[i32],
        bound: usize,
        id: ConstraintId,
    ) -> Result<()> {
        check_host_id(id)?;
        self.formula.add_bound(literals, bound, Some(id))?;
        self.note_native()
    }

    fn note_native(&mut self) -> Result<()> {
        self.is_prepared = false;
        self.has_unprepared_native = true;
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
        if let Some(borrower) = &self.borrower {
            statistics += borrower.statistics();
            statistics.work += self.propagator.planning_work();
        }
        statistics
    }
}

fn check_host_id(id: ConstraintId) -> Result<()> {
    if id.0 == 0 || id.0 >> 62 != 0 {
        return Err(Error::argument("constraint ids are from 1 to 2^62 - 1"));
    }
    Ok(())
}
