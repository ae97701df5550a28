//! `Solver(check=True)`: keeps the calls that add constraints, and gathers the evidence for an answer.
//! `xorlib/_checking.py` passes both to the independent checker.
//!
//! The files of a proof have no names, so nothing is left behind however the process ends.

use std::fmt::Display;
use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyList;
use xorlib::{ErrorKind, Solver, Terminate};

use crate::errors::exception;
use crate::objects::{self, Object};

pub struct Audit {
    /// Each is the name of a method, a list and a number.
    calls: Py<PyList>,
    has_found_checker: bool,
}

/// Calls a function of `xorlib._checking`.
fn call<'py>(py: Python<'py>, name: &str, arguments: &[Object<'py>]) -> PyResult<Object<'py>> {
    objects::call_method(&objects::import(py, "xorlib._checking")?, name, arguments)
}

fn check_error(py: Python<'_>, cause: impl Display) -> PyErr {
    let error = objects::string(py, &cause.to_string())
        .and_then(|message| call(py, "CheckError", &[message.into_any()]));
    error.map_or_else(|failure| failure, PyErr::from_value)
}

fn seconds(py: Python<'_>, time_left: Option<Duration>) -> PyResult<Object<'_>> {
    objects::float(py, time_left.map_or(f64::INFINITY, |time| time.as_secs_f64()))
}

impl Audit {
    pub fn new(py: Python<'_>) -> PyResult<Self> {
        let calls = objects::list(py, [])?.cast_into::<PyList>()?.unbind();
        Ok(Self { calls, has_found_checker: false })
    }

    /// Notes a call if `add` succeeds. No Python code runs, so Ctrl-C cannot come between the two.
    pub fn note(
        &self,
        method: &str,
        items: Object<'_>,
        number: i64,
        add: impl FnOnce() -> PyResult<()>,
    ) -> PyResult<()> {
        let py = items.py();
        let calls = self.calls.bind(py);
        let call = [objects::string(py, method)?.into_any(), items, objects::int(py, number)?];
        calls.append(objects::tuple(py, &call)?)?;
        let added = add();
        if added.is_err() {
            calls.del_item(calls.len() - 1)?;
        }
        added
    }

    /// Raises if there is no checker, so that no search is in vain.
    pub fn find_checker(&mut self, py: Python<'_>) -> PyResult<()> {
        if !self.has_found_checker {
            call(py, "find_veripb", &[])?;
            self.has_found_checker = true;
        }
        Ok(())
    }

    pub fn confirm_model(&self, model: Object<'_>, assumptions: &[i32]) -> PyResult<()> {
        let py = model.py();
        let calls = self.calls.bind(py).clone().into_any();
        call(py, "confirm_model", &[calls, model, objects::ints(py, assumptions)?])?;
        Ok(())
    }

    /// `claim` is a tuple as `minimize` makes it. Returns false if only its model was verified, for lack
    /// of a `proof` or of time.
    pub fn confirm_minimum(
        &self,
        claim: Object<'_>,
        costs: Option<&[(i32, u64)]>,
        assumptions: &[i32],
        proof: Option<&File>,
        is_verbose: bool,
        time_left: Option<Duration>,
    ) -> PyResult<bool> {
        let py = claim.py();
        let pair = |&(literal, weight): &(i32, u64)| {
            Ok(objects::tuple(py, &[objects::int(py, literal)?, objects::unsigned(py, weight)?])?
                .into_any())
        };
        let none = || Ok(py.None().into_bound(py));
        let arguments = [
            self.calls.bind(py).clone().into_any(),
            costs.map_or_else(none, |costs| objects::list(py, costs.iter().map(pair)))?,
            objects::ints(py, assumptions)?,
            claim,
            proof.map_or_else(none, |proof| objects::int(py, proof.as_raw_fd()))?,
            objects::optional_bool(py, Some(is_verbose)),
            seconds(py, time_left)?,
        ];
        call(py, "confirm_minimum", &arguments)?.is_truthy()
    }

    /// Returns false if `time_left` runs out first.
    pub fn confirm_refutation(
        &self,
        py: Python<'_>,
        proof: &File,
        conflict: &[i32],
        is_verbose: bool,
        time_left: Option<Duration>,
    ) -> PyResult<bool> {
        let arguments = [
            self.calls.bind(py).clone().into_any(),
            objects::int(py, proof.as_raw_fd())?,
            objects::ints(py, conflict)?,
            objects::optional_bool(py, Some(is_verbose)),
            seconds(py, time_left)?,
        ];
        call(py, "confirm_refutation", &arguments)?.is_truthy()
    }
}

/// The proof of the solver's last answer, or `None` if its own callback or `terminate` has stopped that.
pub fn prove(
    py: Python<'_>,
    solver: &mut Solver,
    mut terminate: Terminate,
) -> PyResult<Option<Arc<File>>> {
    let (folder, max_bytes): (PathBuf, u64) = call(py, "room", &[])?.extract()?;
    let whole = Arc::new(unnamed_file(py, &folder)?);
    let trimmed = Arc::new(unnamed_file(py, &folder)?);
    let proof = py.detach(|| -> xorlib::Result<_> {
        solver.prove_within(whole.clone(), max_bytes)?;
        // After a failure to trim, the whole proof still stands.
        match xorlib::trim_proof(&whole, &*trimmed, &mut terminate) {
            Ok(true) => Ok(trimmed),
            Err(error) if error.kind() == ErrorKind::Interrupted => Err(error),
            Ok(false) | Err(_) => Ok(whole),
        }
    });
    match proof {
        Ok(proof) => Ok(Some(proof)),
        Err(error) => match error.kind() {
            ErrorKind::Interrupted => Ok(None),
            ErrorKind::Limit => Err(exception(error)),
            _ => Err(check_error(py, error)),
        },
    }
}

fn unnamed_file(py: Python<'_>, folder: &Path) -> PyResult<File> {
    tempfile::tempfile_in(folder).map_err(|cause| {
        check_error(py, format_args!("cannot create a proof in {}: {cause}", folder.display()))
    })
}
