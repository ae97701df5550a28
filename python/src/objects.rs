//! Makes Python objects, and raises MemoryError if there is no room for one.
//!
//! PyO3's own conversions panic in that case, which reaches the user as a `PanicException` that
//! `except Exception` does not catch. So every result, apart from None and the bools, is made here.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyList, PyString, PyTuple};

pub type Object<'py> = Bound<'py, PyAny>;

pub fn optional_bool(py: Python<'_>, value: Option<bool>) -> Object<'_> {
    match value {
        Some(value) => PyBool::new(py, value).to_owned().into_any(),
        None => py.None().into_bound(py),
    }
}

pub fn int(py: Python<'_>, value: impl Into<i64>) -> PyResult<Object<'_>> {
    // SAFETY: the call returns a new reference, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyLong_FromLongLong(value.into())) }
}

pub fn unsigned(py: Python<'_>, value: u64) -> PyResult<Object<'_>> {
    // SAFETY: the call returns a new reference, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyLong_FromUnsignedLongLong(value)) }
}

pub fn float(py: Python<'_>, value: f64) -> PyResult<Object<'_>> {
    // SAFETY: the call returns a new reference, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyFloat_FromDouble(value)) }
}

pub fn string<'py>(py: Python<'py>, text: &str) -> PyResult<Bound<'py, PyString>> {
    PyString::from_bytes(py, text.as_bytes())
}

pub fn bytes<'py>(py: Python<'py>, content: &[u8]) -> PyResult<Object<'py>> {
    let bytes = PyBytes::new_with(py, content.len(), |buffer| {
        buffer.copy_from_slice(content);
        Ok(())
    })?;
    Ok(bytes.into_any())
}

pub fn dict(py: Python<'_>) -> PyResult<Object<'_>> {
    // SAFETY: the call returns a new reference, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyDict_New()) }
}

pub fn list<'py>(
    py: Python<'py>,
    items: impl IntoIterator<Item = PyResult<Object<'py>>>,
) -> PyResult<Object<'py>> {
    // SAFETY: the call returns a new reference, or null with an exception set.
    let list = unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyList_New(0)) }?;
    let list = list.cast_into::<PyList>()?;
    for item in items {
        list.append(item?)?;
    }
    Ok(list.into_any())
}

pub fn ints<'py>(py: Python<'py>, values: &[i32]) -> PyResult<Object<'py>> {
    list(py, values.iter().map(|&value| int(py, value)))
}

/// A tuple that has `item(index)` at each index. `item` must run no Python code, which could find
/// the tuple while it still has gaps.
pub fn tuple_from_fn<'py>(
    py: Python<'py>,
    length: usize,
    item: impl Fn(usize) -> Object<'py>,
) -> PyResult<Bound<'py, PyTuple>> {
    // SAFETY: the call returns a new reference, or null with an exception set.
    let tuple = unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyTuple_New(length as isize)) }?;
    for index in 0..length {
        let item = item(index).into_ptr();
        // SAFETY: nobody else has the tuple yet, and the index is within it, so the call cannot fail.
        // It takes over the reference to the item.
        unsafe { ffi::PyTuple_SetItem(tuple.as_ptr(), index as isize, item) };
    }
    Ok(tuple.cast_into()?)
}

pub fn tuple<'py>(py: Python<'py>, items: &[Object<'py>]) -> PyResult<Bound<'py, PyTuple>> {
    tuple_from_fn(py, items.len(), |index| items[index].clone())
}

pub fn import<'py>(py: Python<'py>, module: &str) -> PyResult<Object<'py>> {
    Ok(py.import(string(py, module)?)?.into_any())
}

pub fn call_method<'py>(
    object: &Object<'py>,
    name: &str,
    arguments: &[Object<'py>],
) -> PyResult<Object<'py>> {
    let method = object.getattr(string(object.py(), name)?)?;
    method.call1(tuple(object.py(), arguments)?)
}
