//! Literals from Python's iterables and buffers.

use pyo3::buffer::{Element, PyUntypedBuffer};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyList};

use crate::errors::out_of_memory;

/// The largest variable that pycryptosat takes. The library allows more, but in Python a model is a
/// tuple with an entry for each variable up to the largest, which at this size already takes 2 GB.
pub const MAX_VARIABLE: u64 = (1 << 28) - 1;

/// Signal handlers run after this many clauses, so that Ctrl-C can stop a long `add_clauses`.
const BATCH: usize = 1 << 14;

pub fn checked(literal: i64) -> PyResult<i32> {
    match literal.unsigned_abs() {
        0 => Err(PyValueError::new_err("0 is not a literal")),
        1..=MAX_VARIABLE => Ok(literal as i32),
        _ => Err(PyValueError::new_err(format!(
            "the literal {literal} is beyond the largest variable, {MAX_VARIABLE}"
        ))),
    }
}

/// Like [`checked`], for the largest of any number of variables, which is 0 if there are none.
pub fn checked_largest(variable: i64) -> PyResult<i32> {
    if variable == 0 { Ok(0) } else { checked(variable) }
}

#[inline]
fn literal(item: &Bound<'_, PyAny>) -> PyResult<i32> {
    if !item.is_exact_instance_of::<PyInt>() && !item.is_instance_of::<PyInt>() {
        let kind = item.get_type().name()?;
        return Err(PyTypeError::new_err(format!("a literal must be an int, not {kind}")));
    }
    checked(item.extract()?)
}

/// An iterable may be longer than fits into memory, and `Vec::push` would then end the process.
#[inline]
fn push(literals: &mut Vec<i32>, literal: i32) -> PyResult<()> {
    literals.try_reserve(1).map_err(out_of_memory)?;
    literals.push(literal);
    Ok(())
}

/// Replaces the content of `literals` by what `convert` makes of each item. Like pycryptosat, it
/// raises the error of the first bad item, whatever is wrong with later ones.
fn read_into(
    iterable: &Bound<'_, PyAny>,
    literals: &mut Vec<i32>,
    convert: impl Fn(&Bound<'_, PyAny>) -> PyResult<i32>,
) -> PyResult<()> {
    literals.clear();
    // Most clauses are lists, for which an iterator object would cost more than the literals.
    if let Ok(list) = iterable.cast_exact::<PyList>() {
        for item in list {
            push(literals, convert(&item)?)?;
        }
    } else {
        for item in iterable.try_iter()? {
            push(literals, convert(&item?)?)?;
        }
    }
    Ok(())
}

pub fn read(iterable: &Bound<'_, PyAny>) -> PyResult<Vec<i32>> {
    let mut literals = Vec::new();
    read_into(iterable, &mut literals, literal)?;
    Ok(literals)
}

/// Reads the variables of literals: in a projection, pyapproxmc ignores the signs.
pub fn read_variables(iterable: &Bound<'_, PyAny>) -> PyResult<Vec<i32>> {
    let mut variables = Vec::new();
    read_into(iterable, &mut variables, |item| Ok(literal(item)?.abs()))?;
    Ok(variables)
}

/// Reads assumptions, none of which may be beyond the `largest` variable. That is asked for each
/// one, because a generator may add constraints while it is read.
pub fn read_assumptions(
    iterable: &Bound<'_, PyAny>,
    largest: impl Fn() -> PyResult<i32>,
) -> PyResult<Vec<i32>> {
    let mut assumptions = Vec::new();
    read_into(iterable, &mut assumptions, |item| {
        let assumption = literal(item)?;
        if assumption.abs() > largest()? {
            let message = format!("the assumption {assumption} is on a variable of no constraint");
            return Err(PyValueError::new_err(message));
        }
        Ok(assumption)
    })?;
    Ok(assumptions)
}

/// Passes each clause of an iterable or a buffer to `add`.
pub fn for_each_clause(
    clauses: &Bound<'_, PyAny>,
    mut add: impl FnMut(&[i32]) -> PyResult<()>,
) -> PyResult<()> {
    let mut count = 0;
    let mut add = |clause: &[i32]| {
        count += 1;
        if count % BATCH == 0 {
            clauses.py().check_signals()?;
        }
        add(clause)
    };
    if let Some(words) = read_buffer(clauses)? {
        // pycryptosat skips the empty clauses of a buffer.
        for clause in words.split(|&word| word == 0).filter(|clause| !clause.is_empty()) {
            add(clause)?;
        }
        return Ok(());
    }
    let mut clause = Vec::new();
    for item in clauses.try_iter()? {
        read_into(&item?, &mut clause, literal)?;
        add(&clause)?;
    }
    Ok(())
}

pub fn read_xor(iterable: &Bound<'_, PyAny>, rhs: &Bound<'_, PyAny>) -> PyResult<(Vec<i32>, bool)> {
    let rhs = rhs.cast::<PyBool>().map_err(|_| PyTypeError::new_err("rhs must be a bool"))?;
    let mut variables = Vec::new();
    read_into(iterable, &mut variables, xor_variable)?;
    Ok((variables, rhs.is_true()))
}

fn xor_variable(item: &Bound<'_, PyAny>) -> PyResult<i32> {
    match literal(item) {
        // Only in an XOR does pycryptosat raise ValueError for an int beyond 64 bits.
        Err(error) if error.is_instance_of::<PyOverflowError>(item.py()) => {
            Err(PyValueError::new_err("a variable is too large"))
        }
        Ok(negative @ ..0) => {
            let message = format!("an XOR takes variables, not the negated literal {negative}");
            Err(PyValueError::new_err(message))
        }
        result => result,
    }
}

pub fn read_bound(iterable: &Bound<'_, PyAny>, k: i64) -> PyResult<(Vec<i32>, usize)> {
    let bound = usize::try_from(k).map_err(|_| PyValueError::new_err("k must be at least 0"))?;
    Ok((read(iterable)?, bound))
}

/// The clauses in a buffer, each ended by 0, or `None` if `object` is no buffer.
fn read_buffer(object: &Bound<'_, PyAny>) -> PyResult<Option<Vec<i32>>> {
    let buffer = match PyUntypedBuffer::get(object) {
        Err(error) if error.is_instance_of::<PyTypeError>(object.py()) => return Ok(None),
        buffer => buffer?,
    };
    let format = buffer.format().to_string_lossy();
    let words = match (&*format, buffer.item_size(), buffer.dimensions()) {
        ("i" | "l", 4, 1) => words::<i32>(object.py(), &buffer)?,
        ("l" | "q", 8, 1) => words::<i64>(object.py(), &buffer)?,
        (_, _, dimensions) => {
            return Err(PyValueError::new_err(format!(
                "a buffer of clauses must have 1 dimension and the format 'i', 'l' or 'q', \
                 not {dimensions} and '{format}'"
            )));
        }
    };
    if words.last().is_some_and(|&word| word != 0) {
        return Err(PyValueError::new_err("the last clause in the buffer is not ended by 0"));
    }
    Ok(Some(words))
}

fn words<T: Element + Default + Into<i64>>(
    py: Python<'_>,
    buffer: &PyUntypedBuffer,
) -> PyResult<Vec<i32>> {
    // An empty buffer is valid even if its address is misaligned, which `as_typed` would refuse.
    if buffer.item_count() == 0 {
        return Ok(Vec::new());
    }
    let typed = buffer.as_typed::<T>().ok().filter(|typed| typed.is_c_contiguous());
    let typed = typed.ok_or_else(|| {
        PyValueError::new_err("a buffer of clauses must be contiguous and aligned")
    })?;
    let mut items = Vec::new();
    items.try_reserve_exact(typed.item_count()).map_err(out_of_memory)?;
    items.resize(typed.item_count(), T::default());
    typed.copy_to_slice(py, &mut items)?;
    let mut words = Vec::new();
    words.try_reserve_exact(items.len()).map_err(out_of_memory)?;
    for item in items {
        let word = item.into();
        words.push(if word == 0 { 0 } else { checked(word)? });
    }
    Ok(words)
}
