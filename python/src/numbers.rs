//! Arrays and plain values, between Python and Rust.

use std::collections::HashSet;

use numpy::{
    PyArray1, PyArrayDescrMethods, PyArrayDyn, PyArrayMethods, PyUntypedArray,
    PyUntypedArrayMethods,
};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyFloat, PyInt, PyList, PyTuple, PyType};
use pyo3::{IntoPyObjectExt, intern};
use serde_json::Value;

/// The most axes that the crate `numpy` takes.
const MOST_AXES: usize = 32;

/// Call this before anything of the crate `numpy`, which panics if its own import fails. The module
/// is not imported at the start, since the `vsd` command does not need it.
pub fn numpy(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static NUMPY: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(NUMPY.get_or_try_init(py, || py.import("numpy").map(Bound::unbind))?.bind(py))
}

/// Hands `values` over to Python.
pub fn array<'py>(
    py: Python<'py>,
    values: Vec<f64>,
    shape: &[usize],
) -> PyResult<Bound<'py, PyAny>> {
    numpy(py)?;
    Ok(PyArray1::from_vec(py, values).reshape(shape)?.into_any())
}

pub fn vector(py: Python, values: Vec<f64>) -> PyResult<Bound<PyAny>> {
    let shape = [values.len()];
    array(py, values, &shape)
}

/// A `dict` whose `KeyError` lists its names. `kind` says what they name.
pub fn named<'py, T: IntoPyObject<'py>>(
    py: Python<'py>,
    kind: &str,
    entries: impl IntoIterator<Item = PyResult<(String, T)>>,
) -> PyResult<Bound<'py, PyDict>> {
    static NAMED: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let named = NAMED.import(py, "vsdeck._named", "Named")?.call0()?.cast_into::<PyDict>()?;
    named.setattr("_kind", kind)?;
    for entry in entries {
        let (name, value) = entry?;
        named.set_item(name, value)?;
    }
    Ok(named)
}

pub fn from_json<'py>(py: Python<'py>, json: &Value) -> PyResult<Bound<'py, PyAny>> {
    match json {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Bool(truth) => truth.into_bound_py_any(py),
        Value::Number(number) => match number.as_i64() {
            Some(whole) => whole.into_bound_py_any(py),
            None => number.as_f64().into_bound_py_any(py),
        },
        Value::String(text) => text.into_bound_py_any(py),
        Value::Array(entries) => {
            let entries = entries.iter().map(|entry| from_json(py, entry));
            Ok(PyList::new(py, entries.collect::<PyResult<Vec<_>>>()?)?.into_any())
        }
        Value::Object(entries) => {
            let dict = PyDict::new(py);
            for (key, entry) in entries {
                dict.set_item(key, from_json(py, entry)?)?;
            }
            Ok(dict.into_any())
        }
    }
}

/// Any real numbers as aligned 64-bit floats, with no copy if they are that already.
pub fn real_array<'py>(
    name: &str,
    value: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
    let (py, numpy) = (value.py(), numpy(value.py())?);
    let array = match value.cast_exact::<PyUntypedArray>() {
        Ok(array) => array.clone(),
        Err(_) => {
            refuse_decorated(name, value)?;
            numpy.call_method1(intern!(py, "asarray"), (value,))?.cast_into()?
        }
    };
    if !b"biuf".contains(&array.dtype().kind()) {
        let given = match array.ndim() {
            0 => value.repr()?.to_string(),
            _ => format!("an array of dtype {}", array.dtype()),
        };
        return Err(PyTypeError::new_err(format!(
            "`{name}` must be real numbers in SI, not {given}"
        )));
    }
    if array.ndim() > MOST_AXES {
        return Err(PyValueError::new_err(format!("`{name}` has more than {MOST_AXES} axes")));
    }
    match array.cast::<PyArrayDyn<f64>>() {
        Ok(floats) if array.is_aligned() => Ok(floats.clone()),
        _ => Ok(array.call_method1(intern!(py, "astype"), ("float64",))?.cast_into()?),
    }
}

/// Refuses numbers with a unit or a mask, which numpy would drop without a word. They may also lie
/// in lists, or be the `data` or `values` of an xarray or a pandas object.
pub fn refuse_decorated(name: &str, value: &Bound<PyAny>) -> PyResult<()> {
    let py = value.py();
    let mut waiting = vec![value.clone()];
    let mut seen_lists = HashSet::new();
    while let Some(value) = waiting.pop() {
        if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
            if seen_lists.insert(value.as_ptr()) {
                waiting.extend(value.try_iter()?.flatten().filter(|entry| !is_plain(entry)));
            }
            continue;
        }
        refuse_unit_or_mask(name, &value)?;
        for inner in [intern!(py, "data"), intern!(py, "values")] {
            // numpy itself reports an object that cannot give its numbers.
            value.getattr(inner).map_or(Ok(()), |inner| refuse_unit_or_mask(name, &inner))?;
        }
    }
    Ok(())
}

fn is_plain(value: &Bound<PyAny>) -> bool {
    value.is_exact_instance_of::<PyFloat>() || value.is_exact_instance_of::<PyInt>()
}

fn refuse_unit_or_mask(name: &str, value: &Bound<PyAny>) -> PyResult<()> {
    let py = value.py();
    if value.hasattr(intern!(py, "unit"))? || value.hasattr(intern!(py, "units"))? {
        let message =
            format!("`{name}` carries a unit of another library; give plain numbers in SI");
        return Err(PyTypeError::new_err(message));
    }
    if value.is_instance_of::<PyUntypedArray>() && value.hasattr(intern!(py, "mask"))? {
        let message = format!("`{name}` is a masked array; give `{name}.filled(numpy.nan)`");
        return Err(PyTypeError::new_err(message));
    }
    Ok(())
}
