//! Reads a formula or a code from a Python file, so that Ctrl-C is noticed and errors keep their type.

use std::io::{self, Read};

use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use xorlib::Solver;
use xorlib::algebra::Source;
use xorlib::dimacs::{Diagnostic, Dimacs, Entry, Kind};

use crate::literals::MAX_VARIABLE;
use crate::objects::{self, Object};

/// A file that does not tell its kind is WCNF if `is_wcnf` or its name says so.
pub fn read(file: &Bound<'_, PyAny>, name: &str, is_wcnf: bool) -> PyResult<Source> {
    let presumed = if is_wcnf { Kind::Wcnf } else { Kind::of_name(name) };
    read_with(file, name, |input| Source::read_without_cubes(input, presumed))
}

pub fn read_with<T>(
    file: &Bound<'_, PyAny>,
    name: &str,
    parse: impl FnOnce(&mut dyn Read) -> Result<T, Diagnostic>,
) -> PyResult<T> {
    let mut input = PythonFile { file, raised: None };
    let content = parse(&mut input);
    if let Some(raised) = input.raised {
        return Err(raised);
    }
    content.map_err(|error| {
        let message = format!("{name}: {error}");
        // A diagnostic has no kind, so only its text tells a lack of memory from a malformed file.
        match error.message.as_str() {
            "out of memory" => PyMemoryError::new_err(message),
            _ => PyValueError::new_err(message),
        }
    })
}

/// What a solver has taken from WCNF files.
#[derive(Default)]
pub struct SoftClauses {
    count: i32,
    /// The sum of their weights; `None` until such a file is read.
    total: Option<u64>,
}

impl SoftClauses {
    pub fn were_read(&self) -> bool {
        self.total.is_some()
    }

    /// Refuses a file whose weights are too large together with the earlier ones.
    pub fn admit(&self, dimacs: &Dimacs, name: &str) -> PyResult<()> {
        if dimacs.kind() != Kind::Wcnf {
            return Ok(());
        }
        let weights = dimacs.entries().map(|entry| match entry {
            Entry::Soft(weight, _) => weight,
            Entry::Hard(_) => 0,
        });
        if self.total.unwrap_or(0) + weights.sum::<u64>() > i64::MAX as u64 {
            let message = format!(
                "{name}: with the earlier ones, its weights add up to more than {}",
                i64::MAX
            );
            return Err(PyValueError::new_err(message));
        }
        Ok(())
    }

    /// Adds all of a file. A soft clause gets a variable beyond those that Python can name.
    pub fn add(&mut self, dimacs: &Dimacs, solver: &mut Solver) -> xorlib::Result<()> {
        if dimacs.kind() == Kind::Wcnf {
            self.total.get_or_insert(0);
        }
        for entry in dimacs.entries() {
            match entry {
                Entry::Hard(line) => solver.add_line(line)?,
                Entry::Soft(weight, literals) => {
                    self.count += 1;
                    solver.add_soft_clause(literals, weight, MAX_VARIABLE as i32 + self.count)?;
                    self.total = self.total.map(|total| total + weight);
                }
            }
        }
        Ok(())
    }
}

/// What was odd about the file, as a list of strings.
pub fn warnings<'py>(py: Python<'py>, dimacs: &Dimacs, name: &str) -> PyResult<Object<'py>> {
    let texts = dimacs.warnings().iter().map(|warning| format!("{name}: {warning}"));
    objects::list(py, texts.map(|text| Ok(objects::string(py, &text)?.into_any())))
}

struct PythonFile<'a, 'py> {
    file: &'a Bound<'py, PyAny>,
    /// What Python raised during a read. The parser would reduce it to a message, so it is kept here.
    raised: Option<PyErr>,
}

impl PythonFile<'_, '_> {
    fn fill(&self, buffer: &mut [u8]) -> PyResult<usize> {
        self.file.py().check_signals()?;
        let size = objects::unsigned(self.file.py(), buffer.len() as u64)?;
        let chunk = objects::call_method(self.file, "read", &[size])?;
        let mut bytes = chunk.cast::<PyBytes>()?.as_bytes();
        Ok(bytes.read(buffer)?)
    }
}

impl Read for PythonFile<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.fill(buffer) {
            Ok(count) => Ok(count),
            Err(raised) => {
                self.raised = Some(raised);
                Err(io::ErrorKind::Other.into())
            }
        }
    }
}
