//! Writes Python's values for Parameters as the expressions that `--set` takes.

use std::path::{Path, PathBuf};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList, PyString, PyTuple};

use crate::errors::DeckError;
use crate::numbers::{numpy, real_array, refuse_decorated};

/// This bounds the recursion, since a list can hold itself.
const DEEPEST_LIST: usize = 32;

/// The name and the expression of each Parameter.
pub type Parameters = Vec<(String, String)>;

pub fn expressions(given: Option<&Bound<PyAny>>) -> PyResult<Parameters> {
    let Some(given) = given else { return Ok(Vec::new()) };
    let usage = |_| PyTypeError::new_err(r#"give Parameters in a dict, such as {"gap": "2 mm"}"#);
    let entry = |item: PyResult<Bound<PyAny>>| {
        let (name, value): (String, Bound<PyAny>) = item?.extract().map_err(usage)?;
        let Expression { text, is_plain } = expression(&name, &value, 0)?;
        Ok((name, if is_plain { text + " in SI" } else { text }))
    };
    given.call_method0("items").map_err(usage)?.try_iter()?.map(entry).collect()
}

struct Expression {
    text: String,
    /// Whether it was made of numbers alone. Where any of it is text, the units are the user's.
    is_plain: bool,
}

fn expression(name: &str, value: &Bound<PyAny>, depth: usize) -> PyResult<Expression> {
    let number = |text| Ok(Expression { text, is_plain: true });
    let other = |text| Ok(Expression { text, is_plain: false });
    if let Ok(text) = value.cast::<PyString>() {
        return other(text.to_cow()?.into_owned());
    }
    if let Ok(truth) = value.cast::<PyBool>() {
        return other(truth.is_true().to_string());
    }
    if value.is_exact_instance_of::<PyInt>() {
        return number(value.to_string());
    }
    if value.is_exact_instance_of::<PyFloat>() {
        return number(finite(name, value.extract()?)?);
    }
    if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        return list(name, value, depth);
    }
    if value.hasattr("__fspath__")? {
        let path = std::path::absolute(value.extract::<PathBuf>()?)?;
        return other(quoted(&path));
    }
    refuse_decorated(name, value)?;
    let array = numpy(value.py())?.call_method1("asarray", (value,))?;
    let kind: char = array.getattr("dtype")?.getattr("kind")?.extract()?;
    let plain = match kind {
        'b' | 'i' | 'u' | 'U' => array,
        _ => real_array(name, value)?.into_any(),
    };
    expression(name, &plain.call_method0("tolist")?, depth)
}

fn list(name: &str, value: &Bound<PyAny>, depth: usize) -> PyResult<Expression> {
    if depth == DEEPEST_LIST {
        return Err(DeckError::new_err(format!("the lists of `{name}` are nested too deeply")));
    }
    let entries = value.try_iter()?.map(|entry| expression(name, &entry?, depth + 1));
    let entries = entries.collect::<PyResult<Vec<_>>>()?;
    let texts: Vec<_> = entries.iter().map(|entry| entry.text.as_str()).collect();
    let is_plain = entries.iter().all(|entry| entry.is_plain);
    Ok(Expression { text: format!("[{}]", texts.join(", ")), is_plain })
}

/// With all its digits.
fn finite(name: &str, number: f64) -> PyResult<String> {
    if !number.is_finite() {
        return Err(DeckError::new_err(format!("`{name}` must be finite, not {number}")));
    }
    Ok(format!("{number:?}"))
}

/// As a deck writes the name of a file.
pub fn quoted(path: &Path) -> String {
    format!("\"{}\"", path.display())
}
