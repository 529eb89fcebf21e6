//! Binds the arguments of a call to a function's variables, and finds the shape of its result.

use numpy::ndarray::{ArrayViewD, aview0};
use numpy::{PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyString, PyTuple};
use vsdeck::Function;

use crate::numbers::real_array;

pub enum Argument<'py> {
    Number(f64),
    Array(PyReadonlyArrayDyn<'py, f64>),
}

impl<'py> Argument<'py> {
    fn new(name: &str, value: &Bound<'py, PyAny>) -> PyResult<Self> {
        if value.is_instance_of::<PyFloat>() || value.is_instance_of::<PyInt>() {
            return value.extract().map(Self::Number);
        }
        let array = real_array(name, value)?.try_readonly()?;
        Ok(if array.ndim() == 0 { Self::Number(array.as_array()[[]]) } else { Self::Array(array) })
    }

    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Array(_) => None,
        }
    }

    pub fn view(&self) -> ArrayViewD<'_, f64> {
        match self {
            Self::Number(number) => aview0(number).into_dyn(),
            Self::Array(array) => array.as_array(),
        }
    }
}

/// The argument for each variable. It is 0 for one that is left out.
pub fn bind<'py>(
    function: &Function,
    positional: &Bound<'py, PyTuple>,
    named: Option<&Bound<'py, PyDict>>,
) -> PyResult<[Argument<'py>; 4]> {
    let mut arguments = [const { None }; 4];
    let mut in_order = variables(function);
    for value in positional {
        let (number, name) =
            in_order.next().ok_or_else(|| refusal(function, "has too many arguments"))?;
        arguments[number] = Some(Argument::new(name, &value)?);
    }
    for (key, value) in named.into_iter().flatten() {
        let key = key.cast::<PyString>()?.to_str()?;
        let unknown = || refusal(function, &format!("has no argument `{key}`"));
        let (number, name) =
            variables(function).find(|&(_, name)| name == key).ok_or_else(unknown)?;
        if arguments[number].replace(Argument::new(name, &value)?).is_some() {
            return Err(refusal(function, &format!("is given `{name}` twice")));
        }
    }
    refuse_misplaced(function, positional.len(), &arguments)?;
    Ok(arguments.map(|argument| argument.unwrap_or(Argument::Number(0.0))))
}

/// The number and the name of each variable.
fn variables(function: &Function) -> impl Iterator<Item = (usize, &'static str)> + use<> {
    function.variables().into_iter().enumerate().filter_map(|(number, name)| Some((number, name?)))
}

/// `drive(times)` would give its times to `x`, and quietly evaluate at t = 0. So a call is refused
/// if an argument without a name has no effect, while a later variable that has one is left out.
fn refuse_misplaced(
    function: &Function,
    unnamed: usize,
    given: &[Option<Argument>; 4],
) -> PyResult<()> {
    let is_used = function.depends_on();
    let idle = variables(function).take(unnamed).find(|&(number, _)| !is_used[number]);
    let missed =
        variables(function).find(|&(number, _)| is_used[number] && given[number].is_none());
    let Some(((_, idle), (_, missed))) = idle.zip(missed) else { return Ok(()) };
    Err(PyTypeError::new_err(format!(
        "an argument without a name is taken for `{idle}`, but this function depends on \
         `{missed}` and not on `{idle}`; name the arguments, as in f({missed}=...)"
    )))
}

fn refusal(function: &Function, problem: &str) -> PyErr {
    let names: Vec<_> = variables(function).map(|(_, name)| name).collect();
    PyTypeError::new_err(format!("this function {problem}: it takes {}", names.join(", ")))
}

/// By numpy's rule: shapes are aligned at their last axes, and a length of 1 fits any other.
pub fn broadcast_shape(
    function: &Function,
    arguments: &[ArrayViewD<f64>; 4],
) -> PyResult<Vec<usize>> {
    let mut shape = vec![1; arguments.iter().map(|it| it.ndim()).max().unwrap_or(0)];
    for argument in arguments {
        for (common, &own) in shape.iter_mut().rev().zip(argument.shape().iter().rev()) {
            if *common == 1 {
                *common = own;
            } else if own != 1 && own != *common {
                return Err(misfit(function, arguments));
            }
        }
    }
    Ok(shape)
}

fn misfit(function: &Function, arguments: &[ArrayViewD<f64>; 4]) -> PyErr {
    let arrays = variables(function).filter(|&(number, _)| arguments[number].ndim() > 0);
    let shapes: Vec<_> = arrays
        .map(|(number, name)| format!("`{name}` has {}", tuple(arguments[number].shape())))
        .collect();
    PyValueError::new_err(format!(
        "the shapes do not broadcast together: {}; for a grid, give each its own axis, as \
         `numpy.ix_` does",
        shapes.join(", ")
    ))
}

/// As Python writes a shape.
pub fn tuple(shape: &[usize]) -> String {
    let lengths: Vec<_> = shape.iter().map(usize::to_string).collect();
    format!("({}{})", lengths.join(", "), if shape.len() == 1 { "," } else { "" })
}
