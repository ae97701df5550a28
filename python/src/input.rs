//! Reads a formula from a Python file, so that Ctrl-C is noticed and errors keep their type.

use std::io::{self, Read};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use xorlib::dimacs::Dimacs;

pub fn read(file: &Bound<'_, PyAny>, name: &str) -> PyResult<Dimacs> {
    let mut input = PythonFile { file, raised: None };
    let dimacs = Dimacs::read_knf(&mut input);
    if let Some(raised) = input.raised {
        return Err(raised);
    }
    dimacs.map_err(|error| PyValueError::new_err(format!("{name}: {error}")))
}

pub fn warnings(dimacs: &Dimacs, name: &str) -> Vec<String> {
    dimacs.warnings().iter().map(|warning| format!("{name}: {warning}")).collect()
}

struct PythonFile<'a, 'py> {
    file: &'a Bound<'py, PyAny>,
    /// What Python raised during a read. The parser would reduce it to a message, so it is kept here.
    raised: Option<PyErr>,
}

impl PythonFile<'_, '_> {
    fn fill(&self, buffer: &mut [u8]) -> PyResult<usize> {
        self.file.py().check_signals()?;
        let chunk = self.file.call_method1("read", (buffer.len(),))?;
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
