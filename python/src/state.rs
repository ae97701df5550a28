//! A solver, with what pycryptosat's interface remembers around it.

use std::collections::HashSet;
use std::time::Instant;

use pyo3::exceptions::{PyRuntimeWarning, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use xorlib::Answer;
use xorlib::algebra::{Source, Translator};
use xorlib::dimacs::Dimacs;

use crate::algebra;
use crate::audit::{self, Audit};
use crate::errors::{exception, out_of_memory};
use crate::input::SoftClauses;
use crate::limits::Limits;
use crate::objects::{self, Object};
use crate::watch::{Interrupt, Watch};

#[derive(Default)]
pub struct State {
    pub solver: xorlib::Solver,
    pub limits: Limits,
    /// The largest variable so far.
    pub variables: i32,
    /// Whether a constraint was added or a solve begun, after which options are refused.
    pub is_used: bool,
    /// The negations of the assumptions that failed in the last solve.
    pub conflict: Vec<i32>,
    /// The id of the process that opened the proof or the formula, until they are finished. A forked
    /// child sees another id than its own here, and so leaves the files alone when it frees the solver.
    pub writer: Option<u32>,
    /// Set if answers are checked.
    pub audit: Option<Audit>,
    pub soft_clauses: SoftClauses,
    pub translator: Translator,
}

/// A call that adds a constraint on some literals, with its other argument.
#[derive(Clone, Copy)]
pub enum Addition {
    Clause,
    Xor(bool),
    AtMost(usize),
}

impl State {
    #[inline]
    pub fn add(&mut self, py: Python<'_>, literals: &[i32], addition: Addition) -> PyResult<()> {
        let solver = &mut self.solver;
        let mut add = || {
            let added = match addition {
                Addition::Clause => solver.add_clause(literals),
                Addition::Xor(rhs) => solver.add_xor(literals, rhs),
                Addition::AtMost(bound) => solver.add_at_most(literals, bound),
            };
            added.map_err(exception)
        };
        if let Some(audit) = &self.audit {
            let (method, number) = match addition {
                Addition::Clause => ("add_clause", 0),
                Addition::Xor(rhs) => ("add_xor_clause", rhs.into()),
                Addition::AtMost(bound) => ("add_atmost", bound as i64),
            };
            audit.note(method, objects::ints(py, literals)?, number, add)?;
        } else {
            add()?;
        }
        for literal in literals {
            self.variables = self.variables.max(literal.abs());
        }
        self.is_used = true;
        Ok(())
    }

    /// Adds a file or a polynomial, and returns its translation. If answers are checked, `for_checker` must
    /// have the name of the method, and what it was given.
    pub fn add_source(
        &mut self,
        py: Python<'_>,
        source: Source,
        name: &str,
        for_checker: Option<(&str, Object)>,
    ) -> PyResult<Dimacs> {
        let Self { solver, audit, soft_clauses, translator, variables, is_used, .. } = self;
        let in_use = i64::from(*variables);
        algebra::add_translated(translator, source, variables, |dimacs| {
            soft_clauses.admit(dimacs, name)?;
            *is_used = true;
            let mut add = || py.detach(|| soft_clauses.add(dimacs, solver)).map_err(exception);
            match (audit, for_checker) {
                (None, _) => add(),
                (Some(audit), Some((method, items))) => audit.note(method, items, in_use, add),
                (Some(_), None) => Err(PyValueError::new_err("the checker must read it too")),
            }
        })
    }

    /// Returns false if the query is interrupted already.
    pub fn begin_query(&mut self, py: Python<'_>, interrupt: &Interrupt) -> PyResult<bool> {
        self.is_used = true;
        self.conflict.clear();
        // An easy query would be answered without a look at the request.
        if interrupt.is_requested() {
            return Ok(false);
        }
        if let Some(audit) = &mut self.audit {
            audit.find_checker(py)?;
        }
        Ok(true)
    }

    pub fn warn_of_thread_failure(&self, py: Python<'_>) -> PyResult<()> {
        let Some(cause) = self.solver.thread_failure() else { return Ok(()) };
        warn(py, &format!("search went on with one thread: {cause}"))
    }

    /// Whether there is a model, or `None` after a limit or an interrupt. Other threads run meanwhile.
    pub fn solve(
        &mut self,
        py: Python<'_>,
        assumptions: &[i32],
        limits: Limits,
        interrupt: &Interrupt,
    ) -> PyResult<Option<bool>> {
        if !self.begin_query(py, interrupt)? {
            interrupt.clear();
            return Ok(None);
        }
        let start = Instant::now();
        let solver = &mut self.solver;
        let watch = Watch::default();
        solver.set_terminate(Some(interrupt.or(watch.terminate(limits.time))));
        solver.limit_conflicts(limits.conflicts);
        let has_warned = solver.thread_failure().is_some();
        let answer = py.detach(|| solver.solve(assumptions));
        if answer == Ok(Answer::Unknown) {
            interrupt.clear();
        }
        watch.clone().finish()?;
        if !has_warned {
            self.warn_of_thread_failure(py)?;
        }
        match answer.map_err(exception)? {
            Answer::Sat => {
                if let Some(audit) = &self.audit {
                    audit.confirm_model(self.model(py)?.into_any(), assumptions)?;
                }
                Ok(Some(true))
            }
            Answer::Unknown => Ok(None),
            Answer::Unsat => {
                let conflict = self.find_conflict(assumptions)?;
                if let Some(audit) = &self.audit {
                    let time_left = || limits.time.map(|time| time.saturating_sub(start.elapsed()));
                    let terminate = interrupt.or(watch.terminate(time_left()));
                    let Some(proof) = audit::prove(py, &mut self.solver, terminate)? else {
                        interrupt.clear();
                        watch.finish()?;
                        return Ok(None);
                    };
                    let is_verbose = limits.is_verbose;
                    if !audit.confirm_refutation(py, &proof, &conflict, is_verbose, time_left())? {
                        return Ok(None);
                    }
                }
                self.conflict = conflict;
                Ok(Some(false))
            }
        }
    }

    /// Solves, and returns the pair of the answer and its model.
    pub fn answer<'py>(
        &mut self,
        py: Python<'py>,
        assumptions: &[i32],
        limits: Limits,
        interrupt: &Interrupt,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let answer = self.solve(py, assumptions, limits, interrupt)?;
        let model = match answer {
            Some(true) => self.model(py)?.into_any(),
            _ => py.None().into_bound(py),
        };
        objects::tuple(py, &[objects::optional_bool(py, answer), model])
    }

    /// The model of the last solve, which must have found one.
    pub fn model<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        // The library refuses 0 as a variable, which gives the None that a model starts with.
        objects::tuple_from_fn(py, self.variables as usize + 1, |variable| {
            objects::optional_bool(py, self.solver.value(variable as i32).ok())
        })
    }

    /// The negations of the assumptions that have failed, each once.
    pub fn find_conflict(&self, assumptions: &[i32]) -> PyResult<Vec<i32>> {
        let mut seen = HashSet::new();
        let mut conflict = Vec::new();
        for &assumption in assumptions {
            if self.solver.failed(assumption).map_err(exception)? {
                seen.try_reserve(1).map_err(out_of_memory)?;
                conflict.try_reserve(1).map_err(out_of_memory)?;
                let is_new = seen.insert(assumption);
                if is_new {
                    conflict.push(-assumption);
                }
            }
        }
        Ok(conflict)
    }

    pub fn finish_proof(&mut self) -> PyResult<()> {
        match self.writer.take() {
            Some(_) => self.solver.finish_proof().map_err(exception),
            None => Ok(()),
        }
    }
}

fn warn(py: Python<'_>, message: &str) -> PyResult<()> {
    let message = objects::string(py, message)?.into_any();
    let category = py.get_type::<PyRuntimeWarning>().into_any();
    objects::call_method(&objects::import(py, "warnings")?, "warn", &[message, category])?;
    Ok(())
}

impl Drop for State {
    /// Concludes a proof that the user did not finish, just as Python flushes a file that is freed.
    fn drop(&mut self) {
        if self.writer != Some(std::process::id()) {
            return;
        }
        if let Err(error) = self.finish_proof() {
            Python::try_attach(|py| {
                // The solver may be freed while another exception propagates, which must survive.
                let pending = PyErr::take(py);
                error.write_unraisable(py, None);
                if let Some(pending) = pending {
                    pending.restore(py);
                }
            });
        }
    }
}
