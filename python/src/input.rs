//! Reads a formula from a Python file, so that Ctrl-C is noticed and errors keep their type.

use std::io::{self, Read};

use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use xorlib::dimacs::Dimacs;

use crate::objects::{self, Object};

pub fn read(file: &Bound<'_, PyAny>, name: &str) -> PyResult<Dimacs> {
    let mut input = PythonFile { file, raised: None };
    let dimacs = Dimacs::read_knf(&mut input);
    if let Some(raised) = input.raised {
        return Err(raised);
    }
    dimacs.map_err(|error| {
        let message = format!("{name}: {error}");
        // A diagnostic has no kind, so only its text tells a lack of memory from a malformed file.
        match error.message.as_str() {
            "out of memory" => PyMemoryError::new_err(message),
            _ => PyValueError::new_err(message),
        }
    })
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
