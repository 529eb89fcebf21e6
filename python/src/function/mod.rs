//! The class `Function`. It binds its `arguments`, and fills an `output` on a `grid` or at
//! `scattered` points.

mod arguments;
mod grid;
mod output;
mod scattered;

use std::sync::{Arc, Mutex};

use arguments::{Argument, broadcast_shape};
use grid::{Grid, GridKernel};
use numpy::ndarray::ArrayViewD;
use output::{Output, SpareMemory};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use vsdeck::Interrupt;

use crate::errors::{self, Failure, lock, without_panic};
use crate::job;

/// Fewer points take less time than a hand-over to other threads, or than compiling for a grid.
const FEW_POINTS: usize = 4096;

/// What the diagnostics call the text of a formula.
const FILE: &str = "function";

/// A formula of x, y, z and t, compiled to machine code.
///
/// `Function("1 kV * sin(x / 1 mm)")` checks one expression, and `Deck.function` gives a deck's.
///
/// Call it with numbers or arrays in SI, as in `f(x=positions, t=1e-9)`. They broadcast as in
/// numpy, and what is left out is 0. A function of a cylindrical deck takes z, r and t. Numbers
/// give a float, and arrays an array of float64, with NaN or an infinity where there is no value.
#[pyclass(frozen, module = "vsdeck")]
pub struct Function {
    formula: vsdeck::Function,
    /// What to call, and with which text, to make this function again.
    remake: (Py<PyAny>, String),
    /// That of the last call on a grid.
    grid_kernel: Mutex<Option<GridKernel>>,
    spare: Arc<SpareMemory>,
}

#[pymethods]
impl Function {
    #[new]
    fn new(py: Python, expression: String) -> PyResult<Self> {
        let remake = (py.get_type::<Self>().into_any().unbind(), expression.clone());
        let formula = job::run(py, FILE, move |_| Ok(vsdeck::Function::from_text(&expression)?))?;
        errors::warn(py, formula.report(), FILE)?;
        Ok(Self::of(formula, remake))
    }

    #[pyo3(signature = (*positional, **named))]
    fn __call__<'py>(
        &self,
        positional: &Bound<'py, PyTuple>,
        named: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = positional.py();
        let arguments = arguments::bind(&self.formula, positional, named)?;
        if let [Some(x), Some(y), Some(z), Some(t)] = arguments.each_ref().map(Argument::number) {
            return here(py, || Ok(self.formula.value([x, y, z], t)))?.into_bound_py_any(py);
        }
        let views = arguments.each_ref().map(Argument::view);
        let mut output = Output::new(broadcast_shape(&self.formula, &views)?, &self.spare)?;
        let (shape, values) = output.parts();
        if values.len() < FEW_POINTS {
            let never = Interrupt::default();
            here(py, || scattered::fill(&self.formula, &views, shape, values, &never))?;
        } else {
            job::run_in_order(py, FILE, |job| self.fill(&views, shape, values, &job.cancel))?;
        }
        output.into_array(py)
    }

    fn __repr__(&self) -> String {
        format!("<vsdeck.Function {}>", self.remake.1)
    }

    fn __reduce__(&self) -> (&Py<PyAny>, (&str,)) {
        (&self.remake.0, (&self.remake.1,))
    }
}

impl Function {
    pub fn of(formula: vsdeck::Function, remake: (Py<PyAny>, String)) -> Self {
        Self { formula, remake, grid_kernel: Mutex::default(), spare: Arc::default() }
    }

    fn fill(
        &self,
        arguments: &[ArrayViewD<f64>; 4],
        shape: &[usize],
        values: &mut [f64],
        cancel: &Interrupt,
    ) -> Result<(), Failure> {
        // The kernel is taken out while in use, so that a call on another thread need not wait.
        let kernel = Grid::of(arguments, shape).and_then(|grid| {
            let kept = lock(&self.grid_kernel).take();
            GridKernel::for_grid(grid, &self.formula, kept)
        });
        let Some(mut kernel) = kernel else {
            return scattered::fill(&self.formula, arguments, shape, values, cancel);
        };
        kernel.fill(values, cancel)?;
        *lock(&self.grid_kernel) = Some(kernel);
        Ok(())
    }
}

/// Does short work on the calling thread.
fn here<T>(py: Python, work: impl FnOnce() -> Result<T, Failure>) -> PyResult<T> {
    without_panic(work).map_err(|failure| failure.exception(py, FILE, false))
}
