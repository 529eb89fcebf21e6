//! The class `Deck`.

mod files;
mod source;

use std::path::PathBuf;
use std::sync::Arc;

use files::{Versions, changed, working_folder};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};
use source::Source;
use vsdeck::{ConvergeOptions, RunOptions};

use crate::errors::{self, Failure};
use crate::function::Function;
use crate::job::{self, Job, Notice};
use crate::numbers::{array, from_json, named};
use crate::parameters::{Parameters, expressions};
use crate::results::{Results, Simulation};

/// A deck that has passed the checks of names, units and blocks.
///
/// Make one with `Deck.load` or `Deck.from_text`. It can be pickled.
#[pyclass(frozen, module = "vsdeck")]
#[derive(Clone)]
pub struct Deck {
    source: Arc<Source>,
    /// The path with which it was checked.
    path: PathBuf,
    /// The working folder at that time.
    folder: PathBuf,
    checked: vsdeck::Deck,
}

/// The fields of a [`Source`], in their order.
type Pickled = (PathBuf, PathBuf, Option<String>, Parameters, f64, Versions);

#[pymethods]
impl Deck {
    /// Reads and checks a file. A mistake raises `DeckError`.
    ///
    /// `parameters` replace the values of Parameters. Text is an expression, such as "2 mm". A
    /// number, or a list or an array of numbers, is in SI.
    #[staticmethod]
    #[pyo3(signature = (path, parameters=None))]
    fn load(py: Python, path: PathBuf, parameters: Option<&Bound<PyAny>>) -> PyResult<Self> {
        Self::new(py, Source::new(path, None, expressions(parameters)?))
    }

    /// As `load`, for a deck in a string.
    ///
    /// The files that it names are looked for in the current folder.
    #[staticmethod]
    #[pyo3(signature = (text, parameters=None))]
    fn from_text(py: Python, text: String, parameters: Option<&Bound<PyAny>>) -> PyResult<Self> {
        let source = Source::new("deck".into(), Some(text), expressions(parameters)?);
        Self::new(py, source)
    }

    /// Another deck, with these values of Parameters. The others keep the values they have here.
    fn with_parameters(&self, py: Python, parameters: &Bound<PyAny>) -> PyResult<Self> {
        Self::new(py, self.source.with_parameters(expressions(Some(parameters))?))
    }

    /// Another deck, on a grid that is `factor` times as fine along each axis.
    fn refined(&self, py: Python, factor: f64) -> PyResult<Self> {
        let refinement = self.source.refinement * factor;
        Self::new(py, Source { refinement, ..Source::clone(&self.source) })
    }

    /// The value of each Parameter, with numbers in SI. That of a face or a block is `None`.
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
        if let Some(out) = out {
            let mut options = RunOptions::default();
            // Another thread may change the working folder during the run.
            (options.out, options.restart) = (Some(std::path::absolute(out)?), restart);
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
                names => Failure::unknown_in_deck(error, "SpaceTimeFunction", &name, &names),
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
        let Source { path, folder, text, parameters, refinement, versions } =
            Source::clone(&self.source);
        let unpickle = py.get_type::<Self>().getattr("_unpickle")?;
        Ok((unpickle, ((path, folder, text, parameters, refinement, versions),)))
    }

    #[classmethod]
    fn _unpickle(class: &Bound<PyType>, pickled: Pickled) -> PyResult<Self> {
        let (path, folder, text, parameters, refinement, versions) = pickled;
        Self::checked(
            class.py(),
            Source { path, folder, text, parameters, refinement, versions },
            |_, _| (),
        )
    }
}

impl Deck {
    fn new(py: Python, source: Source) -> PyResult<Self> {
        let deck = Self::checked(py, source, Source::remember)?;
        errors::warn(py, &deck.checked.report(), &deck.file()).map(|()| deck)
    }

    fn checked(
        py: Python,
        mut source: Source,
        then: fn(&mut Source, &vsdeck::Deck),
    ) -> PyResult<Self> {
        let (path, folder) = (source.current_path(), working_folder());
        job::run(py, &path.clone().to_string_lossy(), move |_: &Job| {
            let checked = source.check(&path)?;
            then(&mut source, &checked);
            Ok(Self { source: Arc::new(source), path, folder, checked })
        })
    }

    fn file(&self) -> String {
        self.path.to_string_lossy().into_owned()
    }

    /// The deck for one job. It is checked again if its files have changed, so that all jobs and
    /// all copies agree, or if its relative paths now lead elsewhere.
    fn for_job(&self, job: &Job) -> Result<vsdeck::Deck, Failure> {
        let changed = changed(&self.source.versions);
        let has_moved = working_folder() != self.folder
            && self.checked.files().iter().any(|file| file.is_relative());
        if changed.is_empty() && !has_moved {
            return Ok(self.checked.interruptible(&job.interrupt));
        }
        let deck = self.source.check(&self.source.current_path())?;
        if let Some(file) = changed.first() {
            job.tell(Notice::Note(format!(
                "warning: `{}` has changed since this deck was made, and is read as it is now",
                file.display()
            )));
            job.tell(Notice::Warnings(deck.report()));
        }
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
