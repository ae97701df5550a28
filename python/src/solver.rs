//! The native methods of `xorlib.Solver`. Their comments are Python's docstrings.

use std::path::PathBuf;

use parking_lot::{Mutex, MutexGuard};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::algebra::{self, Polynomial};
use crate::audit::Audit;
use crate::errors::exception;
use crate::limits::Limits;
use crate::minimum::{self, Request};
use crate::objects::{self, Object};
use crate::state::{Addition, State};
use crate::watch::{Interrupt, Watch};
use crate::{input, literals, outputs};

/// The most that the library's option `threads` takes. pycryptosat has no maximum, so a larger
/// argument is lowered to this, and not refused.
const MAX_THREADS: i32 = 1024;

#[pyclass(frozen, subclass, module = "xorlib._native")]
pub struct Solver {
    state: Mutex<State>,
    /// It is outside the lock, which a solve holds for as long as it runs.
    interrupt: Interrupt,
}

impl Solver {
    /// Locks the state, or raises if another call has it. Do not hold the lock while iterating
    /// over an argument: that runs the user's Python code, which may call this solver again.
    fn state(&self) -> PyResult<MutexGuard<'_, State>> {
        self.state
            .try_lock()
            .ok_or_else(|| PyRuntimeError::new_err("the solver is in use by another call"))
    }
}

#[pymethods]
impl Solver {
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn new(_args: &Bound<'_, PyTuple>, _kwargs: Option<&Bound<'_, PyDict>>) -> Self {
        Self { state: Mutex::default(), interrupt: Interrupt::default() }
    }

    fn _reset(
        &self,
        verbose: Option<i32>,
        time_limit: Option<f64>,
        confl_limit: Option<i64>,
        threads: i32,
    ) -> PyResult<()> {
        let limits = Limits::default().overridden(verbose, time_limit, confl_limit)?;
        if threads < 1 {
            return Err(PyValueError::new_err("threads must be at least 1"));
        }
        let mut state = self.state()?;
        state.finish_proof()?;
        *state = State::default();
        state.limits = limits;
        self.interrupt.clear();
        let threads = threads.min(MAX_THREADS);
        state.solver.set_option("threads", threads.into()).map_err(exception)
    }

    /// Call it before the first constraint.
    fn _check_answers(&self, py: Python<'_>) -> PyResult<()> {
        let mut state = self.state()?;
        state.audit = Some(Audit::new(py)?);
        state.solver.expect_proof();
        Ok(())
    }

    fn _is_checked(&self) -> PyResult<bool> {
        Ok(self.state()?.audit.is_some())
    }

    /// With a `value` of `None`, it only checks that options can still be set.
    fn _set_option(&self, name: &str, value: Option<i64>) -> PyResult<()> {
        let mut state = self.state()?;
        if state.is_used {
            let message = "options must be set before the first constraint and the first solve";
            return Err(PyRuntimeError::new_err(message));
        }
        if state.audit.is_some() && name == "proof-format" && value == Some(1) {
            return Err(PyValueError::new_err("check=True cannot check a DRAT proof"));
        }
        if let Some(value) = value {
            state.solver.set_option(name, value).map_err(exception)?;
        }
        Ok(())
    }

    fn _write_to(
        &self,
        py: Python<'_>,
        proof: Option<PathBuf>,
        formula: Option<PathBuf>,
    ) -> PyResult<()> {
        let state = &mut *self.state()?;
        // Opening a named pipe waits for its reader, which may be another thread.
        py.detach(|| outputs::attach(&mut state.solver, proof.as_deref(), formula.as_deref()))?;
        state.writer = Some(std::process::id());
        Ok(())
    }

    /// Makes models reach up to `variable`, unless that is 0.
    fn _declare(&self, variable: i64) -> PyResult<()> {
        let variable = literals::checked_largest(variable)?;
        let mut state = self.state()?;
        state.variables = state.variables.max(variable);
        state.is_used = true;
        Ok(())
    }

    /// Returns the warnings. If answers are checked, `lines` must be what the checker has read.
    #[pyo3(signature = (file, name, wcnf = false, lines = None))]
    fn _read<'py>(
        &self,
        file: &Object<'py>,
        name: &str,
        wcnf: bool,
        lines: Option<Object<'py>>,
    ) -> PyResult<Object<'py>> {
        let source = input::read(file, name, wcnf)?;
        let for_checker = lines.map(|lines| ("read", lines));
        let dimacs = self.state()?.add_source(file.py(), source, name, for_checker)?;
        input::warnings(file.py(), &dimacs, name)
    }

    fn _has_read_wcnf(&self) -> PyResult<bool> {
        Ok(self.state()?.soft_clauses.were_read())
    }

    /// Without `costs`, the soft clauses count. `limits` are the last three arguments of `solve`.
    fn _minimize<'py>(
        &self,
        costs: Option<(Object<'py>, Vec<u64>)>,
        assumptions: &Object<'py>,
        limits: (Option<i32>, Option<f64>, Option<i64>),
        callback: Option<Py<PyAny>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let py = assumptions.py();
        let (verbose, time_limit, confl_limit) = limits;
        let limits = self.state()?.limits.overridden(verbose, time_limit, confl_limit)?;
        let costs = match costs {
            Some((lits, weights)) => {
                Some(Vec::from_iter(literals::read(&lits)?.into_iter().zip(weights)))
            }
            None => None,
        };
        let largest = costs.iter().flatten().map(|(literal, _)| literal.abs()).max().unwrap_or(0);
        let known = || Ok(self.state()?.variables.max(largest));
        let assumptions = literals::read_assumptions(assumptions, known)?;
        self._declare(largest.into())?;
        let request =
            Request { costs: costs.as_deref(), assumptions: &assumptions, limits, callback };
        minimum::minimize(py, &mut *self.state()?, request, &self.interrupt)
    }

    /// Returns each cube with its share of the work, and the options for solving them. Raises
    /// TimeoutError after `time_limit` seconds.
    #[pyo3(signature = (assumptions, count, time_limit = None))]
    fn _cubes<'py>(
        &self,
        py: Python<'py>,
        assumptions: Vec<i32>,
        count: usize,
        time_limit: Option<f64>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let limit = Limits::default().overridden(None, time_limit, None)?.time;
        let solver = &mut self.state()?.solver;
        let watch = Watch::default();
        solver.set_terminate(Some(watch.terminate(limit)));
        let cubes = py.detach(|| solver.cubes(&assumptions, count));
        watch.finish()?;
        let plan = cubes.map_err(exception)?;
        let cubes = objects::list(py, plan.cubes.iter().map(|cube| cube_with_share(py, cube)))?;
        let options = objects::dict(py)?;
        for (name, value) in plan.options {
            options.set_item(objects::string(py, name)?, objects::int(py, value)?)?;
        }
        objects::tuple(py, &[cubes, options])
    }

    /// Like `solve`, for a cube of `_cubes`, which may have helper variables.
    fn _solve_cube<'py>(
        &self,
        py: Python<'py>,
        cube: Vec<i32>,
        time_limit: f64,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let mut state = self.state()?;
        let limits = state.limits.overridden(None, Some(time_limit), None)?;
        state.answer(py, &cube, limits, &self.interrupt)
    }

    /// Add a clause: an iterable of nonzero ints, at least one of which must be true.
    fn add_clause(&self, clause: &Bound<'_, PyAny>) -> PyResult<()> {
        let literals = literals::read(clause)?;
        self.state()?.add(clause.py(), &literals, Addition::Clause)
    }

    /// Add an iterable of clauses, or a flat buffer of 32- or 64-bit integers in which 0 ends each.
    ///
    /// After a bad clause in an iterable, those before it stay. A bad buffer adds nothing.
    /// Empty clauses in a buffer are skipped.
    fn add_clauses(&self, clauses: &Bound<'_, PyAny>) -> PyResult<()> {
        literals::for_each_clause(clauses, |clause| {
            self.state()?.add(clauses.py(), clause, Addition::Clause)
        })
    }

    /// Add the constraint that the XOR of the variables in `xor_clause` is the bool `rhs`.
    fn add_xor_clause(
        &self,
        xor_clause: &Bound<'_, PyAny>,
        rhs: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let (variables, rhs) = literals::read_xor(xor_clause, rhs)?;
        self.state()?.add(xor_clause.py(), &variables, Addition::Xor(rhs))
    }

    /// Add the constraint that at most `k` of `lits` are true. Each occurrence counts.
    fn add_atmost(&self, lits: &Bound<'_, PyAny>, k: i64) -> PyResult<()> {
        let (literals, bound) = literals::read_bound(lits, k)?;
        self.state()?.add(lits.py(), &literals, Addition::AtMost(bound))
    }

    /// Add the constraint that a polynomial over GF(2) is 0.
    ///
    /// It is a string such as `"x1*x2 + K[3] + 1"` or `"a*b = c"`, or an iterable of monomials, each an
    /// iterable of variables: `[[1, 2], [3], []]`, where `[]` is the constant 1.
    ///
    /// The name `x7` is variable 7, unless that has another name already. Any other name, `x0` too,
    /// gets the next free number, which `variable` tells. The helpers for products never show.
    fn add_polynomial(&self, polynomial: &Object) -> PyResult<()> {
        let py = polynomial.py();
        let polynomial = Polynomial::read(polynomial)?;
        let source = polynomial.source()?;
        let mut state = self.state()?;
        let copy = state.audit.is_some().then(|| polynomial.copy(py)).transpose()?;
        let for_checker = copy.map(|copy| ("add_polynomial", copy));
        state.add_source(py, source, "the polynomial", for_checker)?;
        Ok(())
    }

    /// Return the variable that has this name in a polynomial, or raise KeyError.
    fn variable<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Object<'py>> {
        algebra::variable(py, &self.state()?.translator, name)
    }

    /// Return a dict of the names in all polynomials so far, with their variables.
    fn names<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        algebra::names(py, &self.state()?.translator)
    }

    /// Have every later solve try each of `literals` first, when it decides on that variable.
    ///
    /// This is no constraint: a model may still make them false. Other variables keep the phases
    /// that they were given. A new variable counts for `nb_vars`, and has a value in each model.
    fn set_phases(&self, literals: &Bound<'_, PyAny>) -> PyResult<()> {
        let literals = literals::read(literals)?;
        let mut state = self.state()?;
        for literal in literals {
            state.solver.set_phase(literal).map_err(exception)?;
            state.variables = state.variables.max(literal.abs());
        }
        Ok(())
    }

    /// Undo `set_phases` for the variables of `literals`.
    fn clear_phases(&self, literals: &Bound<'_, PyAny>) -> PyResult<()> {
        let literals = literals::read(literals)?;
        let mut state = self.state()?;
        for literal in literals {
            state.solver.clear_phase(literal).map_err(exception)?;
        }
        Ok(())
    }

    /// Make the running solve return `(None, None)`. Any thread or signal handler may call this.
    ///
    /// If no solve is running, or it finds its answer first, the next one is stopped instead. The
    /// solve after the stopped one runs as usual.
    fn interrupt(&self) {
        self.interrupt.request();
    }

    /// Take back an `interrupt` that has not stopped a solve yet.
    fn clear_interrupt(&self) {
        self.interrupt.clear();
    }

    /// Solve, with the literals in `assumptions` true for this call alone.
    ///
    /// Returns `(True, model)`, where `model[v]` is the value of variable `v` and `model[0]` is
    /// None; `(False, None)` if there is no model; or `(None, None)` once `time_limit` seconds
    /// have passed, `confl_limit` conflicts were met, or `interrupt` was called. A limit of None
    /// is that of the constructor.
    ///
    /// With `check=True`, an answer that cannot be verified raises `CheckError`, and with `verbose`
    /// a long check prints its progress on standard error.
    ///
    /// Other threads run meanwhile. After Ctrl-C the solver can be used again, and so it can after
    /// the MemoryError for a model that does not fit.
    #[pyo3(
        signature = (assumptions = Assumptions(None), verbose = None, time_limit = None, confl_limit = None),
        text_signature = "($self, assumptions=(), verbose=None, time_limit=None, confl_limit=None)"
    )]
    fn solve<'py>(
        &self,
        py: Python<'py>,
        assumptions: Assumptions<'py>,
        verbose: Option<i32>,
        time_limit: Option<f64>,
        confl_limit: Option<i64>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        // pycryptosat reports a bad limit before it looks at the assumptions.
        let limits = self.state()?.limits.overridden(verbose, time_limit, confl_limit)?;
        let assumptions = match assumptions.0 {
            Some(iterable) => {
                literals::read_assumptions(&iterable, || Ok(self.state()?.variables))?
            }
            None => Vec::new(),
        };
        self.state()?.answer(py, &assumptions, limits, &self.interrupt)
    }

    /// Return whether there is a model, or None after an interrupt or a limit of the constructor.
    fn is_satisfiable(&self, py: Python<'_>) -> PyResult<Option<bool>> {
        let mut state = self.state()?;
        let limits = state.limits;
        state.solve(py, &[], limits, &self.interrupt)
    }

    /// Return the negations of the assumptions that made the last solve fail.
    ///
    /// They form a clause that the constraints imply. It is empty if no assumption was needed,
    /// and after any other answer.
    fn get_conflict<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        objects::ints(py, &self.state()?.conflict)
    }

    /// Return the largest variable so far.
    fn nb_vars<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        objects::int(py, self.state()?.variables)
    }

    /// Return the counters so far, such as `conflicts` and `proof-bytes`, by name.
    fn statistics<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let statistics = self.state()?.solver.statistics();
        let counters = objects::dict(py)?;
        for (name, value) in statistics.named() {
            counters.set_item(objects::string(py, name)?, objects::unsigned(py, value)?)?;
        }
        Ok(counters)
    }

    /// Conclude the proof and the formula, and close their files.
    ///
    /// The conclusion is BOUNDS after `minimize` without assumptions, UNSAT if the constraints were
    /// refuted, SAT if the last model of `solve` still stands, and otherwise none.
    /// The solver stays usable, and writes nothing more.
    fn finish_proof(&self, py: Python<'_>) -> PyResult<()> {
        let state = &mut *self.state()?;
        py.detach(|| state.finish_proof())
    }
}

fn cube_with_share<'py>(py: Python<'py>, cube: &xorlib::Cube) -> PyResult<Object<'py>> {
    let literals = objects::ints(py, &cube.literals)?;
    let share = objects::float(py, cube.share)?;
    Ok(objects::tuple(py, &[literals, share])?.into_any())
}

/// The first argument of `solve`, not yet read, or `None` if it was left out. A plain `Option` would
/// treat Python's None as left out too, which pycryptosat refuses.
struct Assumptions<'py>(Option<Bound<'py, PyAny>>);

impl<'py> FromPyObject<'_, 'py> for Assumptions<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(Some(object.to_owned())))
    }
}
