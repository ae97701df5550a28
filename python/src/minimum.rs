//! `Solver.minimize`: the search, its callback, and the check of what it has found.
//!
//! `xorlib/_minimum.py` prepares the arguments, and makes a `Minimum` of each tuple that it gets from here.

use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use xorlib::{Answer, Improvement, Minimum, Terminate};

use crate::audit;
use crate::errors::exception;
use crate::limits::Limits;
use crate::objects::{self, Object};
use crate::state::State;
use crate::watch::{Interrupt, Watch};

pub struct Request<'a> {
    /// Literals with their weights; `None` for the soft clauses that were read.
    pub costs: Option<&'a [(i32, u64)]>,
    pub assumptions: &'a [i32],
    pub limits: Limits,
    pub callback: Option<Py<PyAny>>,
}

/// A [`Minimum`], less what could not be checked.
#[derive(Clone, Copy)]
struct Found {
    answer: Answer,
    lower: u64,
    upper: Option<u64>,
}

impl From<Minimum> for Found {
    fn from(Minimum { answer, lower, upper, .. }: Minimum) -> Self {
        Self { answer, lower, upper }
    }
}

impl Found {
    fn has_model(self) -> Option<bool> {
        (self.answer != Answer::Unknown).then_some(self.answer == Answer::Sat)
    }

    fn without_lower_bound(self) -> Self {
        let answer = if self.upper.is_some() { Answer::Sat } else { Answer::Unknown };
        Self { answer, lower: 0, ..self }
    }

    /// Whether there is a model, the two bounds, and `model`.
    fn to_python<'py>(self, py: Python<'py>, model: Option<Object<'py>>) -> PyResult<Object<'py>> {
        let none = || py.None().into_bound(py);
        let upper = self.upper.map(|upper| objects::unsigned(py, upper)).transpose()?;
        let fields = [
            objects::optional_bool(py, self.has_model()),
            objects::unsigned(py, self.lower)?,
            upper.unwrap_or_else(none),
            model.unwrap_or_else(none),
        ];
        Ok(objects::tuple(py, &fields)?.into_any())
    }
}

/// Returns what was found, and the exception that ended the search or None. The caller raises that.
pub fn minimize<'py>(
    py: Python<'py>,
    state: &mut State,
    mut request: Request,
    interrupt: &Interrupt,
) -> PyResult<Bound<'py, PyTuple>> {
    let watch = Watch::default();
    let mut found = Found { answer: Answer::Unknown, lower: 0, upper: None };
    let mut is_stopped = true;
    if state.begin_query(py, interrupt)? {
        let start = Instant::now();
        state.solver.set_terminate(Some(interrupt.or(watch.terminate(request.limits.time))));
        let minimum = search(py, state, &mut request, &watch)?;
        found = minimum.into();
        is_stopped = !minimum.is_optimal() && minimum.answer != Answer::Unsat;
        let time_left = || request.limits.time.map(|limit| limit.saturating_sub(start.elapsed()));
        let terminate = interrupt.or(watch.terminate(time_left()));
        if !confirm(py, state, &request, found, terminate, time_left)? {
            found = found.without_lower_bound();
            is_stopped = true;
        }
    }
    if is_stopped {
        interrupt.clear();
    }
    if found.answer == Answer::Unsat {
        state.conflict = state.find_conflict(request.assumptions)?;
    }
    let model = found.upper.map(|_| state.model(py)).transpose()?.map(Bound::into_any);
    let raised =
        watch.finish().err().map_or_else(|| py.None(), |raised| raised.into_value(py).into());
    objects::tuple(py, &[found.to_python(py, model)?, raised.into_bound(py)])
}

fn search(
    py: Python<'_>,
    state: &mut State,
    request: &mut Request,
    watch: &Watch,
) -> PyResult<Minimum> {
    let solver = &mut state.solver;
    let callback = request.callback.take();
    solver.set_improvement(
        callback.map(|callback| improvement(callback, state.variables, watch.clone())),
    );
    solver.limit_conflicts(request.limits.conflicts);
    let has_warned = solver.thread_failure().is_some();
    let Request { costs, assumptions, .. } = *request;
    let minimum = py.detach(|| match costs {
        Some(costs) => solver.minimize_with(costs, assumptions),
        None => solver.minimize(assumptions),
    });
    solver.set_improvement(None);
    if !has_warned {
        state.warn_of_thread_failure(py)?;
    }
    minimum.map_err(exception)
}

/// What `callback` raises stops the search, as what a signal handler raises does.
fn improvement(callback: Py<PyAny>, variables: i32, watch: Watch) -> Improvement {
    Box::new(move |minimum, true_literals| {
        if watch.has_raised() {
            return;
        }
        Python::try_attach(|py| {
            let call = || {
                let model = true_literals.map(|literals| model_of(py, literals, variables));
                let found = Found::from(minimum).to_python(py, model.transpose()?)?;
                callback.bind(py).call1(objects::tuple(py, &[found])?)
            };
            if let Err(raised) = call() {
                watch.keep(raised);
            }
        });
    })
}

/// `true_literals` are in the order of their variables.
fn model_of<'py>(py: Python<'py>, true_literals: &[i32], variables: i32) -> PyResult<Object<'py>> {
    let model = objects::tuple_from_fn(py, variables as usize + 1, |variable| {
        let place = true_literals.binary_search_by_key(&(variable as i32), |literal| literal.abs());
        let is_true = place.is_ok_and(|place| true_literals[place] > 0);
        objects::optional_bool(py, (variable > 0).then_some(is_true))
    })?;
    Ok(model.into_any())
}

/// If answers are checked, has the model and both bounds verified. Returns false if only the model was,
/// because the proof or its check was stopped.
fn confirm(
    py: Python<'_>,
    state: &mut State,
    request: &Request,
    found: Found,
    mut terminate: Terminate,
    time_left: impl Fn() -> Option<Duration>,
) -> PyResult<bool> {
    let Some(audit) = &state.audit else { return Ok(true) };
    let needs_proof = found.answer == Answer::Unsat || found.lower > 0;
    let mut proof = None;
    if needs_proof && !terminate() {
        proof = audit::prove(py, &mut state.solver, terminate)?;
    }
    let mut assumptions = request.assumptions.to_vec();
    if found.answer == Answer::Unsat {
        assumptions =
            Vec::from_iter(state.find_conflict(&assumptions)?.iter().map(|literal| -literal));
    }
    let model = found.upper.map(|_| state.model(py)).transpose()?.map(Bound::into_any);
    let claim = found.to_python(py, model)?;
    let is_verbose = request.limits.is_verbose;
    let proof = proof.as_deref();
    let is_proved = audit.confirm_minimum(
        claim,
        request.costs,
        &assumptions,
        proof,
        is_verbose,
        time_left(),
    )?;
    Ok(is_proved || !needs_proof)
}
