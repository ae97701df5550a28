//! The files of the proof and the formula.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{exception, file_exception};

/// A file that only the process which opened it writes: a forked child would mix its lines in.
struct Output {
    file: File,
    owner: u32,
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if std::process::id() != self.owner {
            return Err(io::Error::other("the file belongs to the process that made this solver"));
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A file that is open for writing, but has not been emptied yet, so that a refusal loses nothing.
struct Opened<'a> {
    path: &'a Path,
    file: File,
    /// The device and inode of a regular file. A pipe or a device has `None`.
    identity: Option<(u64, u64)>,
}

impl<'a> Opened<'a> {
    fn new(path: &'a Path) -> PyResult<Self> {
        let opened = File::options().write(true).create(true).truncate(false).open(path);
        let file = opened.map_err(|error| file_exception(error, path))?;
        let metadata = file.metadata().map_err(|error| file_exception(error, path))?;
        let identity = metadata.is_file().then(|| (metadata.dev(), metadata.ino()));
        Ok(Self { path, file, identity })
    }

    fn emptied(self) -> PyResult<Output> {
        if self.identity.is_some() {
            self.file.set_len(0).map_err(|error| file_exception(error, self.path))?;
        }
        Ok(Output { file: self.file, owner: std::process::id() })
    }
}

/// Gives `solver` its outputs. Neither is emptied unless both can be written.
pub fn attach(
    solver: &mut xorlib::Solver,
    proof: Option<&Path>,
    formula: Option<&Path>,
) -> PyResult<()> {
    let proof = proof.map(Opened::new).transpose()?;
    let formula = formula.map(Opened::new).transpose()?;
    let identity = |opened: &Option<Opened>| opened.as_ref()?.identity;
    if identity(&proof).is_some() && identity(&proof) == identity(&formula) {
        return Err(PyValueError::new_err("the proof and the formula cannot be the same file"));
    }
    if let Some(proof) = proof {
        solver.set_proof(proof.emptied()?).map_err(exception)?;
    }
    if let Some(formula) = formula {
        solver.set_formula(formula.emptied()?).map_err(exception)?;
    }
    Ok(())
}
