//! The classes `Result` and `Simulation`.

mod state;

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use state::{SharedState, State};
use vsdeck::{Interrupt, PlotOptions, Run, Summary};

use crate::errors::Failure;
use crate::numbers::{array, from_json, named, vector};

/// The fields, particles and numbers of a run's last step, in SI.
///
/// Each array and dict that it gives is a new one, and belongs to the caller.
#[pyclass(frozen, subclass, name = "Result", module = "vsdeck")]
pub struct Results(Arc<SharedState>);

impl Results {
    pub fn in_memory(simulation: vsdeck::Simulation<'static>, file: String) -> Self {
        Self(SharedState::new(simulation, None, file))
    }

    pub fn written(run: Run, file: String) -> Result<Self, vsdeck::Error> {
        let written = (run.read_history()?, run.summary);
        Ok(Self(SharedState::new(run.simulation, Some(written), file)))
    }

    fn read_summary(&self, py: Python) -> PyResult<Summary> {
        self.0.read(py, |State { simulation, written, .. }, _| match written {
            Some((_, summary)) => Ok(summary.clone()),
            None => solved(simulation.summary()),
        })
    }
}

/// The API gives `None` only after a failed step, and then no read is started.
fn solved<T>(value: Option<T>) -> Result<T, Failure> {
    value.ok_or_else(|| Failure::Panic("a solved step has no results".into()))
}

fn columns<'py>(
    py: Python<'py>,
    columns: impl IntoIterator<Item = (impl ToString, Vec<f64>)>,
) -> PyResult<Bound<'py, PyDict>> {
    let column = |(name, values): (_, _)| Ok((ToString::to_string(&name), vector(py, values)?));
    named(py, "column", columns.into_iter().map(column))
}

#[pymethods]
impl Results {
    /// The value of each of the deck's Outputs.
    #[getter]
    fn outputs<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let outputs = self.0.read(py, |state, _| solved(state.simulation.outputs()))?;
        named(py, "Output", outputs.into_iter().map(|output| Ok((output.name, output.value))))
    }

    /// An array for each column of the history, such as "time", "anode.charge" or an Output.
    #[getter]
    fn history<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let history = self.0.read(py, |state, _| match &state.written {
            Some((history, _)) => Ok(history.clone()),
            None => solved(state.simulation.recorded_history()),
        })?;
        columns(py, history.columns)
    }

    /// What `vsd run --json` prints, such as the largest field and whether the grid resolves it.
    #[getter]
    fn summary<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        from_json(py, &self.read_summary(py)?.to_json())
    }

    /// The positions of the nodes: an array for each axis of the grid.
    #[getter]
    fn coordinates<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let axes = self.0.read(py, |state, _| Ok(state.simulation.coordinates()))?;
        PyTuple::new(
            py,
            axes.into_iter().map(|axis| vector(py, axis)).collect::<PyResult<Vec<_>>>()?,
        )
    }

    /// The number of the step, from 0.
    #[getter]
    fn step(&self, py: Python) -> PyResult<u64> {
        self.0.read(py, |state, _| Ok(state.simulation.step()))
    }

    /// The time of the step.
    #[getter]
    fn time(&self, py: Python) -> PyResult<f64> {
        self.0.read(py, |state, _| Ok(state.simulation.time()))
    }

    /// A field such as "Phi", "nodalE" or a Field, whether or not the deck dumps it.
    ///
    /// The array has an axis for each of the grid's. A vector has one more, for its 3 components.
    /// Values lie at the `coordinates`, except that each component of "ElectricField", "D" and
    /// "invEps" lies half a cell further along its own axis. "nodalE" is the field at the nodes.
    fn field<'py>(&self, py: Python<'py>, name: String) -> PyResult<Bound<'py, PyAny>> {
        let field = self.0.read(py, move |State { simulation, .. }, _| {
            let unknown = || Failure::unknown_result("field", &name, &simulation.field_names());
            simulation.field(&name).ok_or_else(unknown)
        })?;
        array(py, field.values, field.shape.strip_suffix(&[1]).unwrap_or(&field.shape))
    }

    /// The particles of a block, in the order of their numbers.
    ///
    /// There is an array for each of "x", "y", "z", "vx", "vy", "vz", "particle" and "stopped_by".
    fn particles<'py>(&self, py: Python<'py>, name: String) -> PyResult<Bound<'py, PyDict>> {
        let particles = self.0.read(py, move |State { simulation, .. }, _| {
            let unknown =
                || Failure::unknown_result("Particles block", &name, &simulation.particle_names());
            simulation.particles(&name).ok_or_else(unknown)
        })?;
        columns(py, particles)
    }

    /// Draws a field or a block's particles as `vsd plot` does, and gives the path of the PNG file.
    ///
    /// The options are those of `vsd plot`, such as `slice="y=2mm"`, `range="0:5kV"`,
    /// `mirror="r"` or `log=True`.
    #[pyo3(signature = (
        name, path=None, *, slice=None, component=None, line=None, window=None, range=None,
        mirror=None, x=None, y=None, log=false, stretch=false,
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
    fn plot(
        &self,
        py: Python,
        name: String,
        path: Option<PathBuf>,
        slice: Option<String>,
        component: Option<String>,
        line: Option<String>,
        window: Option<String>,
        range: Option<String>,
        mirror: Option<String>,
        x: Option<String>,
        y: Option<String>,
        log: bool,
        stretch: bool,
    ) -> PyResult<PathBuf> {
        let split =
            |list: String| list.split_terminator(',').map(|it| it.trim().to_owned()).collect();
        let mut options = PlotOptions::default();
        (options.out, options.slice, options.component, options.line) =
            (path, slice, component, line);
        (options.window, options.mirror) = (Vec::from_iter(window), mirror.map(split));
        (options.range, options.x, options.y) = (range, x, Vec::from_iter(y));
        (options.log, options.stretch) = (log, stretch);
        self.0.read(py, move |State { simulation, .. }, job| {
            let names = [simulation.field_names(), simulation.particle_names()].concat();
            if !names.contains(&name.as_str()) {
                return Err(Failure::unknown_result("field or Particles block", &name, &names));
            }
            Ok(simulation.plot(&name, &options, job.watch())?)
        })
    }

    fn __str__(&self, py: Python) -> PyResult<String> {
        Ok(self.read_summary(py)?.to_string())
    }

    fn __repr__(this: &Bound<Self>) -> PyResult<String> {
        Ok(format!("<vsdeck.{} of {}>", this.get_type().name()?, this.get().0.file))
    }

    fn __reduce__(&self) -> PyResult<()> {
        Err(PyTypeError::new_err(
            "a result holds a whole solver, and cannot be pickled; pass on what you need of it, \
             such as `result.outputs` or `result.field(\"Phi\")`",
        ))
    }
}

/// A run that the caller steps. It has all that a `Result` has, for its current step.
///
/// After a step has failed, or while another thread is in `advance`, any use raises `RunError`.
#[pyclass(frozen, extends = Results, module = "vsdeck")]
pub struct Simulation {
    interrupt: Interrupt,
}

impl Simulation {
    /// `interrupt` ends the solves of the simulation in `results`.
    pub fn new(py: Python, results: Results, interrupt: Interrupt) -> PyResult<Bound<Self>> {
        Bound::new(py, PyClassInitializer::from(results).add_subclass(Self { interrupt }))
    }
}

#[pymethods]
impl Simulation {
    /// Takes this many steps, even past the deck's last or its `stop_when`.
    ///
    /// After Ctrl-C the simulation finishes the step that it is at, and can go on from there.
    #[pyo3(signature = (steps=1))]
    fn advance(this: &Bound<Self>, steps: i64) -> PyResult<()> {
        let backwards = |_| {
            PyValueError::new_err(format!("cannot take {steps} steps: time only goes forwards"))
        };
        this.as_super().get().0.advance(this.py(), steps.try_into().map_err(backwards)?)
    }

    /// Whether the deck's `number_of_steps` is reached, or its `stop_when` holds at this step.
    #[getter]
    fn is_finished(this: &Bound<Self>) -> PyResult<bool> {
        this.as_super().get().0.read(this.py(), |state, _| Ok(state.simulation.is_finished()))
    }
}

impl Drop for Simulation {
    /// Ends a step that Ctrl-C has left to the background.
    fn drop(&mut self) {
        self.interrupt.raise();
    }
}
