//! The native half of `xorlib.distance`. Whatever the user has passed arrives here as a file.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use xorlib::distance::{self, Options, Pauli, Progress, Side};
use xorlib::{ErrorKind, codes};

use crate::errors::exception;
use crate::input;
use crate::limits::Limits;
use crate::objects::{self, Object};
use crate::watch::Watch;

/// The content of one file.
#[pyclass(frozen, module = "xorlib._native")]
pub struct Description(codes::Description);

#[pymethods]
impl Description {
    #[new]
    fn new(file: &Object<'_>, name: &str) -> PyResult<Self> {
        input::read_with(file, name, |input| codes::Description::read(input)).map(Self)
    }

    /// The text of a Stim circuit, or None.
    fn circuit<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        match &self.0 {
            codes::Description::Circuit(text) => Ok(objects::string(py, text)?.into_any()),
            _ => Ok(py.None().into_bound(py)),
        }
    }

    /// For each error of a witness, its number in the written-out model and its text. Empty for a code.
    fn errors<'py>(&self, py: Python<'py>, witness: Vec<usize>) -> PyResult<Object<'py>> {
        let errors = match &self.0 {
            codes::Description::ErrorModel(model) => &model.errors[..],
            _ => &[],
        };
        let pair = |error: &codes::Fault| {
            let index = objects::unsigned(py, error.index as u64)?;
            let text = objects::string(py, &error.to_string())?.into_any();
            Ok(objects::tuple(py, &[index, text])?.into_any())
        };
        objects::list(py, witness.iter().filter_map(|&place| errors.get(place)).map(pair))
    }
}

#[pyclass(frozen, module = "xorlib._native")]
pub struct Code(distance::Code);

#[pymethods]
impl Code {
    #[new]
    fn new(
        py: Python<'_>,
        first: &Description,
        z_checks: Option<&Description>,
        logicals: Option<&Description>,
        side: &str,
    ) -> PyResult<Self> {
        let side = match side {
            "x" => Side::X,
            "z" => Side::Z,
            _ => Side::Both,
        };
        let z_checks = z_checks.map(|description| &description.0);
        let logicals = logicals.map(|description| &description.0);
        let code = py.detach(|| distance::Code::described(&first.0, z_checks, logicals, side));
        code.map(Self).map_err(exception)
    }

    /// `certificate` is a folder and the most bytes that it may take. Returns both bounds, the word, the
    /// number of nodes, and of the certificate either whether it is written, or why that failed.
    fn search<'py>(
        &self,
        py: Python<'py>,
        threads: usize,
        seed: u64,
        time_limit: Option<f64>,
        certificate: Option<(PathBuf, u64)>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let limit = Limits::default().overridden(None, time_limit, None)?.time;
        let watch = Watch::default();
        let (certificate, certificate_limit) = certificate.unzip();
        let options = Options {
            threads,
            seed,
            terminate: Some(watch.terminate(limit)),
            progress: progress.map(|callback| listener(callback, watch.clone())),
            certificate,
            certificate_limit,
            ..Options::default()
        };
        let distance = py.detach(|| self.0.distance(options));
        watch.finish()?;
        let distance = distance.map_err(exception)?;
        let certified = match &distance.certificate {
            Some(Err(error)) if distance.is_exact() && error.kind() != ErrorKind::Interrupted => {
                objects::string(py, &error.to_string())?.into_any()
            }
            outcome => objects::optional_bool(py, Some(matches!(outcome, Some(Ok(()))))),
        };
        let lower = objects::unsigned(py, distance.lower as u64)?;
        let word = word(py, &distance.witness, &distance.paulis)?;
        objects::tuple(py, &[lower, word, objects::unsigned(py, distance.nodes)?, certified])
    }

    /// Formulas that all have no model exactly if the distance is above `weight`.
    fn questions(&self, py: Python<'_>, weight: usize) -> PyResult<Vec<Question>> {
        let questions = py.detach(|| self.0.questions(weight)).map_err(exception)?;
        Ok(questions.into_iter().map(Question).collect())
    }
}

#[pyclass(frozen, module = "xorlib._native")]
pub struct Question(distance::Question);

#[pymethods]
impl Question {
    /// As DIMACS with `x` and `k` lines.
    fn text<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let mut text = Vec::new();
        self.0.write(&mut text)?;
        objects::bytes(py, &text)
    }

    /// The word that a model stands for.
    fn lift<'py>(&self, py: Python<'py>, true_literals: Vec<i32>) -> PyResult<Object<'py>> {
        let lifted = self.0.lift(&true_literals).map_err(exception)?;
        word(py, &lifted.witness, &lifted.paulis)
    }
}

/// A list of indices, and a string that has the Pauli of each or is empty.
fn word<'py>(py: Python<'py>, indices: &[usize], paulis: &[Pauli]) -> PyResult<Object<'py>> {
    let indices =
        objects::list(py, indices.iter().map(|&index| objects::unsigned(py, index as u64)))?;
    let letters = objects::string(py, &String::from_iter(paulis.iter().map(Pauli::to_string)))?;
    Ok(objects::tuple(py, &[indices, letters.into_any()])?.into_any())
}

/// Passes progress to Python. What that raises stops the search.
fn listener(callback: Py<PyAny>, watch: Watch) -> distance::Report {
    Box::new(move |progress| {
        if !watch.has_raised()
            && let Some(Err(raised)) = Python::try_attach(|py| tell(callback.bind(py), progress))
        {
            watch.keep(raised);
        }
    })
}

fn tell(callback: &Object<'_>, progress: &Progress) -> PyResult<()> {
    let py = callback.py();
    let lower = objects::unsigned(py, progress.lower as u64)?;
    let upper = objects::unsigned(py, progress.upper as u64)?;
    let seconds_left = match progress.remaining {
        Some(time) => objects::float(py, time.as_secs_f64())?,
        None => py.None().into_bound(py),
    };
    callback.call1(objects::tuple(py, &[lower, upper, seconds_left])?)?;
    Ok(())
}
