//! The native methods of `xorlib.Counter`. Their comments are Python's docstrings.

use std::path::PathBuf;

use parking_lot::{Mutex, MutexGuard};
use pyo3::exceptions::{PyRuntimeError, PyTimeoutError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use xorlib::ErrorKind;
use xorlib::algebra::Translator;
use xorlib::dimacs::Dimacs;

use crate::algebra::{self, Polynomial};
use crate::errors::exception;
use crate::limits::Limits;
use crate::objects::{self, Object};
use crate::watch::Watch;
use crate::{input, literals};

#[pyclass(frozen, subclass, module = "xorlib._native")]
pub struct Counter(Mutex<State>);

#[derive(Default)]
struct State {
    counter: xorlib::Counter,
    translator: Translator,
    /// The largest variable so far. A new name gets the next one.
    variables: i32,
}

impl State {
    /// The counter, for a constraint on `literals`.
    fn using(&mut self, literals: &[i32]) -> &mut xorlib::Counter {
        for literal in literals {
            self.variables = self.variables.max(literal.abs());
        }
        &mut self.counter
    }
}

impl Counter {
    /// Locks the counter, or raises if another call has it. Do not hold the lock while iterating
    /// over an argument: that runs the user's Python code, which may call this counter again.
    fn state(&self) -> PyResult<MutexGuard<'_, State>> {
        let busy = || PyRuntimeError::new_err("the counter is in use by another call");
        self.0.try_lock().ok_or_else(busy)
    }
}

#[pymethods]
impl Counter {
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn new(_args: &Bound<'_, PyTuple>, _kwargs: Option<&Bound<'_, PyDict>>) -> Self {
        Self(Mutex::default())
    }

    fn _reset(
        &self,
        verbosity: i32,
        epsilon: f64,
        delta: f64,
        options: Vec<(String, i64)>,
    ) -> PyResult<()> {
        if verbosity < 0 {
            return Err(PyValueError::new_err("verbosity must be at least 0"));
        }
        let mut counter = xorlib::Counter::new();
        counter.set_tolerance(Some(epsilon), Some(delta)).map_err(exception)?;
        for (name, value) in options {
            counter.set_option(&name, value).map_err(exception)?;
        }
        *self.state()? = State { counter, ..State::default() };
        Ok(())
    }

    /// Returns the projection of the file, and the warnings.
    fn _read<'py>(&self, file: &Object<'py>, name: &str) -> PyResult<Bound<'py, PyTuple>> {
        let py = file.py();
        let source = input::read(file, name, false)?;
        let State { counter, translator, variables } = &mut *self.state()?;
        let dimacs = translator.translate(source, *variables).map_err(exception)?;
        let added = add_file(py, counter, &dimacs, name);
        match added {
            Ok(_) => *variables = dimacs.largest_variable().max(*variables),
            Err(_) => translator.forget_helpers(),
        }
        added
    }

    /// The count is a factor times a power of 2. Returns the bytes of the factor, least significant
    /// first, then the exponent, and whether the count is exact.
    fn _count<'py>(
        &self,
        py: Python<'py>,
        projection: Option<&Bound<'_, PyAny>>,
        certificate: Option<PathBuf>,
        time_limit: Option<f64>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let limit = Limits::default().overridden(None, time_limit, None)?.time;
        let projection = projection.map(literals::read_variables).transpose()?;
        let counter = &mut self.state()?.counter;
        let watch = Watch::default();
        counter.set_projection(projection.as_deref()).map_err(exception)?;
        counter.set_certificate(certificate);
        counter.set_terminate(Some(watch.terminate(limit)));
        let count = py.detach(|| counter.count());
        watch.finish()?;
        let count = count.map_err(|error| match error.kind() {
            ErrorKind::Interrupted => PyTimeoutError::new_err("the count ran out of time"),
            _ => exception(error),
        })?;
        let factor = objects::bytes(py, &count.factor())?;
        let exponent = objects::unsigned(py, count.exponent())?;
        let is_exact = objects::optional_bool(py, Some(count.is_exact()));
        objects::tuple(py, &[factor, exponent, is_exact])
    }

    /// Add a clause: an iterable of nonzero ints, at least one of which must be true.
    fn add_clause(&self, clause: &Bound<'_, PyAny>) -> PyResult<()> {
        let clause = literals::read(clause)?;
        self.state()?.using(&clause).add_clause(&clause).map_err(exception)
    }

    /// Add an iterable of clauses, or a flat buffer of 32- or 64-bit integers in which 0 ends each.
    fn add_clauses(&self, clauses: &Bound<'_, PyAny>) -> PyResult<()> {
        literals::for_each_clause(clauses, |clause| {
            self.state()?.using(clause).add_clause(clause).map_err(exception)
        })
    }

    /// Add the constraint that the XOR of the variables in `xor_clause` is the bool `rhs`.
    fn add_xor_clause(
        &self,
        xor_clause: &Bound<'_, PyAny>,
        rhs: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let (variables, rhs) = literals::read_xor(xor_clause, rhs)?;
        self.state()?.using(&variables).add_xor(&variables, rhs).map_err(exception)
    }

    /// Add the constraint that at most `k` of `lits` are true. Each occurrence counts.
    fn add_atmost(&self, lits: &Bound<'_, PyAny>, k: i64) -> PyResult<()> {
        let (lits, bound) = literals::read_bound(lits, k)?;
        self.state()?.using(&lits).add_at_most(&lits, bound).map_err(exception)
    }

    /// Add the constraint that a polynomial over GF(2) is 0, as `Solver.add_polynomial` does.
    fn add_polynomial(&self, polynomial: &Object) -> PyResult<()> {
        let source = Polynomial::read(polynomial)?.source()?;
        let State { counter, translator, variables } = &mut *self.state()?;
        algebra::add_translated(translator, source, variables, |dimacs| {
            counter.add_dimacs(dimacs).map_err(exception)
        })?;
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
}

/// Returns the projection of the file, and the warnings.
fn add_file<'py>(
    py: Python<'py>,
    counter: &mut xorlib::Counter,
    dimacs: &Dimacs,
    name: &str,
) -> PyResult<Bound<'py, PyTuple>> {
    // The result is made first, so that no file is added whose projection is then lost.
    let projection = match dimacs.projection() {
        Some(variables) => objects::ints(py, variables)?,
        None => py.None().into_bound(py),
    };
    let result = objects::tuple(py, &[projection, input::warnings(py, dimacs, name)?])?;
    counter.add_dimacs(dimacs).map_err(exception)?;
    Ok(result)
}
