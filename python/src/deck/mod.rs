//! The class `Deck`.

mod source;

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};
use source::Source;
use vsdeck::{ConvergeOptions, RunOptions};

use crate::errors::{self, Failure, listed};
use crate::function::Function;
use crate::job::{self, Job};
use crate::numbers::{array, from_json, named};
use crate::parameters::{Parameters, expressions};
use crate::results::{Results, Simulation};

/// A deck that has passed the checks of names, units and blocks. It never changes.
///
/// Make one with `Deck.load` or `Deck.from_text`. It can be pickled.
#[pyclass(frozen, module = "vsdeck")]
#[derive(Clone)]
pub struct Deck {
    source: Arc<Source>,
    /// The path with which it was checked.
    path: PathBuf,
    checked: vsdeck::Deck,
}

/// The fields of a [`Source`], in their order.
type Pickled = (PathBuf, PathBuf, Option<String>, Parameters, f64);

#[pymethods]
impl Deck {
    /// Reads and checks a file. A mistake raises `DeckError`.
    ///
    /// `parameters` replace the values of Parameters. Text is an expression, such as "2 mm". A
    /// number, or a list or an array of numbers, is in SI.
    #[staticmethod]
    #[pyo3(signature = (path, parameters=None))]
    fn load(py: Python, path: PathBuf, parameters: Option<&Bound<PyAny>>) -> PyResult<Self> {
        Self::new(py, Source::new(path, None, expressions(parameters)?))?.with_warnings(py)
    }

    /// As `load`, for a deck in a string.
    ///
    /// The files that it names are looked for in the current folder.
    #[staticmethod]
    #[pyo3(signature = (text, parameters=None))]
    fn from_text(py: Python, text: String, parameters: Option<&Bound<PyAny>>) -> PyResult<Self> {
        let source = Source::new("deck".into(), Some(text), expressions(parameters)?);
        Self::new(py, source)?.with_warnings(py)
    }

    /// Another deck, with these values of Parameters. The others keep the values they have here.
    fn with_parameters(&self, py: Python, parameters: &Bound<PyAny>) -> PyResult<Self> {
        Self::new(py, self.source.with_parameters(expressions(Some(parameters))?))?
            .with_warnings(py)
    }

    /// Another deck, on a grid that is `factor` times as fine along each axis.
    fn refined(&self, py: Python, factor: f64) -> PyResult<Self> {
        let refinement = self.source.refinement * factor;
        Self::new(py, Source { refinement, ..Source::clone(&self.source) })?.with_warnings(py)
    }

    /// The value of each Parameter, with numbers in SI.
    #[getter]
    fn parameters<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let parameters = self.checked.parameters().into_iter();
        named(py, "Parameter", parameters.map(|(name, value)| Ok((name, from_json(py, &value)?))))
    }

    /// Finds every mistake that can be found without solving, as `vsd check` does.
    fn check(&self, py: Python) -> PyResult<()> {
        let report = self.in_job(py, |deck, _| Ok(deck.preflight()?))?;
        errors::warn(py, &report, &self.file())
    }

    /// Takes all the deck's steps, and gives the `Result` of the last.
    ///
    /// It writes no file, unless `out` names a folder for the dumps and tables of `vsd run`. With
    /// `restart` it goes on from the last complete dump there.
    #[pyo3(signature = (out=None, *, restart=false))]
    fn run(&self, py: Python, out: Option<PathBuf>, restart: bool) -> PyResult<Results> {
        if out.is_some() {
            let mut options = RunOptions::default();
            (options.out, options.restart) = (out, restart);
            return self.run_with_files(py, &options);
        }
        if restart {
            return Err(PyValueError::new_err(
                "a restart needs `out`, the folder of the earlier run",
            ));
        }
        let simulation = self.in_job(py, |deck, job| {
            let mut simulation = deck.start_recording(job.watch())?;
            job.mark_solved();
            simulation.finish(job.watch())?;
            Ok(simulation)
        })?;
        Ok(Results::in_memory(simulation, self.file()))
    }

    /// Solves step 0, and gives a `Simulation` to step further. It writes no file.
    fn simulate<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, Simulation>> {
        let (simulation, interrupt) = self.in_job(py, |deck, job| {
            Ok((deck.start_recording(job.watch())?, job.interrupt.clone()))
        })?;
        Simulation::new(py, Results::in_memory(simulation, self.file()), interrupt)
    }

    /// The names of the electrodes, and their Maxwell capacitance matrix in farads.
    ///
    /// Entry [i, j] is the charge on i for a volt on j, with all others grounded. Where a charge
    /// density depends on Phi, it is the slope of that charge at the deck's potentials for t = 0.
    fn capacitance<'py>(&self, py: Python<'py>) -> PyResult<(Vec<String>, Bound<'py, PyAny>)> {
        let found = self.in_job(py, |deck, job| Ok(deck.capacitance(job.watch())?))?;
        let maxwell = array(py, found.maxwell.concat(), &[found.electrodes.len(); 2])?;
        Ok((found.electrodes, maxwell))
    }

    /// Solves on finer and finer grids, to give each result an error bar.
    ///
    /// Gives what `vsd converge --json` prints, such as `["results"]["energy"]["error"]`.
    #[pyo3(signature = (*, levels=3, ratio=2.0))]
    fn converge<'py>(
        &self,
        py: Python<'py>,
        levels: usize,
        ratio: f64,
    ) -> PyResult<Bound<'py, PyAny>> {
        let mut options = ConvergeOptions::default();
        (options.levels, options.ratio) = (levels, ratio);
        let found = self.in_job(py, move |deck, job| Ok(deck.converge(&options, job.watch())?))?;
        from_json(py, &found.to_json())
    }

    /// The SpaceTimeFunction of this name, as a `Function`.
    fn function(this: &Bound<Self>, name: String) -> PyResult<Function> {
        let (py, deck) = (this.py(), this.get());
        let remake = (this.getattr("function")?.unbind(), name.clone());
        let function = deck.in_job(py, move |deck, _| {
            deck.function(&name).map_err(|error| match deck.function_names() {
                names if names.contains(&name.as_str()) => error.into(),
                names => Failure::UnknownInDeck(
                    error,
                    format!("Of SpaceTimeFunctions, {}.", listed(&names)),
                ),
            })
        })?;
        Ok(Function::of(function, remake))
    }

    fn __repr__(&self) -> String {
        let values =
            self.source.parameters.iter().map(|(name, value)| format!(", {name} = {value}"));
        format!("<vsdeck.Deck {}{}>", self.file(), values.collect::<String>())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Pickled,))> {
        let Source { path, folder, text, parameters, refinement } = Source::clone(&self.source);
        let unpickle = py.get_type::<Self>().getattr("_unpickle")?;
        Ok((unpickle, ((path, folder, text, parameters, refinement),)))
    }

    #[classmethod]
    fn _unpickle(class: &Bound<PyType>, pickled: Pickled) -> PyResult<Self> {
        let (path, folder, text, parameters, refinement) = pickled;
        Self::new(class.py(), Source { path, folder, text, parameters, refinement })
    }
}

impl Deck {
    fn new(py: Python, mut source: Source) -> PyResult<Self> {
        let path = source.current_path();
        job::run(py, &path.clone().to_string_lossy(), move |_| {
            let checked = source.check(&path)?;
            source.text.get_or_insert_with(|| checked.text().to_owned());
            Ok(Self { source: Arc::new(source), path, checked })
        })
    }

    fn with_warnings(self, py: Python) -> PyResult<Self> {
        errors::warn(py, &self.checked.report(), &self.file()).map(|()| self)
    }

    fn file(&self) -> String {
        self.path.to_string_lossy().into_owned()
    }

    /// The deck for one job. It is checked again if its path no longer leads to its folder.
    fn for_job(&self, job: &Job) -> Result<vsdeck::Deck, Failure> {
        let path = self.source.current_path();
        let is_valid = self.path == path || self.path.is_absolute();
        let deck = if is_valid { &self.checked } else { &self.source.check(&path)? };
        Ok(deck.interruptible(&job.interrupt))
    }

    fn in_job<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(vsdeck::Deck, &Job) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<T> {
        let deck = self.clone();
        job::run(py, &self.file(), move |job| work(deck.for_job(job)?, job))
    }

    fn run_with_files(&self, py: Python, options: &RunOptions) -> PyResult<Results> {
        job::run_in_order(py, &self.file(), |job| {
            let run = self.for_job(job)?.run(options, job.watch())?;
            Ok(Results::written(run, self.file())?)
        })
    }
}
