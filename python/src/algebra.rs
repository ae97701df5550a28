//! Polynomials from Python, and the names of their variables.

use pyo3::exceptions::{PyKeyError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyString};
use xorlib::algebra::{Source, Translator};
use xorlib::dimacs::Dimacs;

use crate::errors::{exception, out_of_memory};
use crate::literals;
use crate::objects::{self, Object};

/// The argument of `add_polynomial`.
pub enum Polynomial {
    Text(String),
    Monomials(Vec<Vec<i32>>),
}

impl Polynomial {
    pub fn read(argument: &Object) -> PyResult<Self> {
        if let Ok(text) = argument.cast::<PyString>() {
            return Ok(Self::Text(text.to_cow()?.into_owned()));
        }
        let mut monomials = Vec::new();
        for item in argument.try_iter()? {
            let monomial = item?;
            // A 1 could be the constant or the first variable.
            if monomial.is_instance_of::<PyInt>() {
                let message =
                    "a monomial is a list of variables, such as [3]; [] is the constant 1";
                return Err(PyTypeError::new_err(message));
            }
            monomials.try_reserve(1).map_err(out_of_memory)?;
            monomials.push(literals::read(&monomial)?);
        }
        Ok(Self::Monomials(monomials))
    }

    pub fn source(&self) -> PyResult<Source> {
        let source = match self {
            Self::Text(text) => Source::parse_polynomial(text),
            Self::Monomials(monomials) => Source::polynomial(monomials),
        };
        source.map_err(exception)
    }

    /// A list for the checker, which the caller cannot change later: of the text, or of the monomials.
    pub fn copy<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        match self {
            Self::Text(text) => objects::list(py, [Ok(objects::string(py, text)?.into_any())]),
            Self::Monomials(monomials) => {
                objects::list(py, monomials.iter().map(|monomial| objects::ints(py, monomial)))
            }
        }
    }
}

/// Translates `source`, and has `add` take its lines. `largest` is the largest variable so far.
pub fn add_translated(
    translator: &mut Translator,
    source: Source,
    largest: &mut i32,
    add: impl FnOnce(&Dimacs) -> PyResult<()>,
) -> PyResult<Dimacs> {
    // What is refused must not use up helpers, since the checker will not hear of it.
    literals::checked_largest(source.largest_numbered_variable().into())?;
    let dimacs = translator.translate(source, *largest).map_err(exception)?;
    let added = literals::checked_largest(dimacs.largest_variable().into()).and_then(|last| {
        add(&dimacs)?;
        Ok(last)
    });
    if added.is_err() && dimacs.is_translation() {
        translator.forget_helpers();
    }
    *largest = added?.max(*largest);
    Ok(dimacs)
}

pub fn variable<'py>(
    py: Python<'py>,
    translator: &Translator,
    name: &str,
) -> PyResult<Object<'py>> {
    let unknown = || PyKeyError::new_err(format!("no polynomial has a variable named {name}"));
    objects::int(py, translator.variable(name).ok_or_else(unknown)?)
}

/// A dict in the order of the variables.
pub fn names<'py>(py: Python<'py>, translator: &Translator) -> PyResult<Object<'py>> {
    let mut sorted = Vec::from_iter(translator.names());
    sorted.sort_unstable_by_key(|&(_, variable)| variable);
    let names = objects::dict(py)?;
    for (name, variable) in sorted {
        names.set_item(objects::string(py, name)?, objects::int(py, variable)?)?;
    }
    Ok(names)
}
