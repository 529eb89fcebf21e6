//! A checked deck, and the jobs that it can be given.

use std::fmt;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::{Function, History, Simulation};
use crate::diagnostic::source::Sources;
use crate::diagnostic::{Diagnostic, Error, ErrorKind, Message, Report};
use crate::language;
use crate::language::schema::BlockKind;
use crate::language::symbols::SymbolKind;
use crate::language::syntax::Keyword;
use crate::numerics::linear::Interrupt;
use crate::numerics::parallel::Ranks;
use crate::study::capacitance::{Capacitance, capacitance};
use crate::study::converge::{ConvergeOptions, Convergence, converge};
use crate::study::deck::{CheckedDeck, overrides, refined};
use crate::study::events::{Event, Watcher};
use crate::study::preflight::preflight;
use crate::study::run::{RunOptions, run};
use crate::study::summary::Summary;

/// A deck that has passed the checks of names, units and blocks.
///
/// ```
/// let deck = vsdeck::Deck::load("examples/coaxial_line.vsd", &[("a", "0.5 mm")])?;
/// assert!(deck.preflight()?.is_empty());
/// assert!(deck.show()?.contains("Grid"));
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone)]
pub struct Deck {
    pub(super) inner: CheckedDeck,
}

/// A run that has ended, at its last step, by its `stop_when`, or because it was cancelled.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// let mut options = vsdeck::RunOptions::default();
/// options.out = Some(folder.path().into());
/// let deck = vsdeck::Deck::load("examples/coaxial_line.vsd", &[])?;
/// let run: vsdeck::Run = deck.run(&options, vsdeck::print_warnings)?;
/// assert_eq!(run.simulation.history("energy"), Some(run.summary.energy));
/// assert!(run.summary.folder.join("coaxial_line_history.csv").exists());
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Run {
    /// What it did and found.
    pub summary: Summary,
    /// The fields and particles of the step at which it ended.
    pub simulation: Simulation<'static>,
}

impl Run {
    /// Reads the history that the run wrote, with the rows from before a restart.
    pub fn read_history(&self) -> Result<History, Error> {
        History::read(&self.summary.folder, &self.simulation.deck_name())
    }
}

impl Deck {
    /// Reads and checks a file. `parameters` replace the values of Parameters, as `--set` does:
    /// each is a name and an expression, such as `("gap", "2 mm")`.
    pub fn load(path: impl AsRef<Path>, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        Self::load_refined(path, parameters, 1.0)
    }

    /// As [`load`](Self::load), on a grid that is `factor` times as fine, as `--refine` makes it.
    pub fn load_refined(
        path: impl AsRef<Path>,
        parameters: &[(&str, &str)],
        factor: f64,
    ) -> Result<Self, Error> {
        Self::accept(CheckedDeck::load(
            path.as_ref(),
            refined(overrides(parameters), Some(factor))?,
        )?)
    }

    /// As [`load`](Self::load), for a deck in memory. The files that it names are looked for in
    /// the current folder, and the names of its results start with `deck`.
    pub fn from_text(text: &str, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        Self::from_text_at("deck", text, parameters, 1.0)
    }

    /// As [`load_refined`](Self::load_refined), as if the file at `path` held `text`. That file is
    /// not read, and need not exist.
    pub fn from_text_at(
        path: impl AsRef<Path>,
        text: &str,
        parameters: &[(&str, &str)],
        factor: f64,
    ) -> Result<Self, Error> {
        let mut sources = Sources::default();
        let root = sources.add(path.as_ref(), text);
        Self::accept(CheckedDeck::check(
            sources,
            root,
            refined(overrides(parameters), Some(factor))?,
        ))
    }

    /// The same deck, whose solves end within an iteration once `interrupt` is raised. The job
    /// then fails with an error of the kind [`Cancelled`](ErrorKind::Cancelled).
    ///
    /// ```
    /// let interrupt = vsdeck::Interrupt::default();
    /// let deck = vsdeck::Deck::load("examples/coaxial_line.vsd", &[])?.interruptible(&interrupt);
    /// interrupt.raise();
    /// assert_eq!(deck.start().unwrap_err().kind(), vsdeck::ErrorKind::Cancelled);
    /// # Ok::<(), vsdeck::Error>(())
    /// ```
    pub fn interruptible(&self, interrupt: &Interrupt) -> Self {
        let mut deck = self.clone();
        deck.inner.interrupt = interrupt.clone();
        deck
    }

    /// The same deck on a grid that is `factor` times as fine as this one's. Any positive factor
    /// will do.
    ///
    /// ```
    /// let deck = vsdeck::Deck::from_text(
    ///     "Grid { lower = [0]; upper = [1]; cells = [10] }
    ///      Dirichlet { surface = other_faces; value = x }",
    ///     &[],
    /// )?;
    /// let phi = deck.refined(1.5)?.start()?.field("Phi").expect("every deck has a potential");
    /// assert_eq!(phi.values.len(), 16);
    /// # Ok::<(), vsdeck::Error>(())
    /// ```
    pub fn refined(&self, factor: f64) -> Result<Self, Error> {
        Self::accept(self.inner.refined(factor)?)
    }

    fn accept(inner: CheckedDeck) -> Result<Self, Error> {
        inner.verdict().map(|()| Self { inner })
    }

    /// What the checks warned of.
    pub fn warnings(&self) -> Vec<Message> {
        self.report().messages().to_vec()
    }

    /// The same warnings, for a terminal or as JSON.
    pub fn report(&self) -> Report {
        self.inner.report()
    }

    /// The text of the deck's own file, as it was read.
    pub fn text(&self) -> &str {
        self.inner.text()
    }

    /// The other files that it imports or names.
    pub fn files(&self) -> Vec<PathBuf> {
        self.inner.other_files()
    }

    /// The name and the value of each Parameter, with numbers in SI.
    pub fn parameters(&self) -> Vec<(String, serde_json::Value)> {
        let checked = &self.inner.checked;
        let with_value = |name: &str| (name.to_owned(), checked.parameter_json(name));
        checked.names_of(Keyword::Parameter).map(with_value).collect()
    }

    /// The names of the SpaceTimeFunctions.
    pub fn function_names(&self) -> Vec<&str> {
        self.inner.checked.names_of(Keyword::SpaceTimeFunction).collect()
    }

    /// The name of each Table, and a line on what was read from its file: the rows, the columns and
    /// their ranges. `vsd check --verbose` prints these.
    pub fn tables(&self) -> Vec<(String, String)> {
        let checked = &self.inner.checked;
        let described =
            |name: &String| Some((name.clone(), checked.table_named(name)?.description()?));
        let tables =
            checked.symbols.iter().filter(|it| it.kind == SymbolKind::Block(BlockKind::Table));
        tables.filter_map(|symbol| described(&symbol.name)).collect()
    }

    /// Finds all else that can be found without solving, as `vsd check` does. It lays the deck on
    /// its grid, reads its data files and evaluates step 0. The report, or the error, also holds
    /// the deck's own [`warnings`](Self::warnings).
    pub fn preflight(&self) -> Result<Report, Error> {
        let checked = &self.inner.checked;
        let mut diagnostics = checked.diagnostics.clone();
        diagnostics.extend(checked.model.iter().flat_map(|model| preflight(model, &checked.graph)));
        let has_errors = diagnostics.iter().any(Diagnostic::is_error);
        let report = self.inner.report_of(diagnostics);
        if has_errors { Err(Error::reported(ErrorKind::Deck, report)) } else { Ok(report) }
    }

    /// The deck as one file, with every value evaluated and every default filled in, as `vsd show`
    /// prints it.
    pub fn show(&self) -> Result<String, Error> {
        let text = language::show(&self.inner.checked, &self.inner.sources);
        // A deck's strings cannot hold every path, so make sure that the result is a deck.
        let mut sources = Sources::default();
        let root = sources.add("<shown deck>", text.as_str());
        let again = CheckedDeck::check(sources, root, Vec::new());
        again
            .verdict()
            .map_err(|error| error.with_reason("this deck cannot be written as one file"))?;
        Ok(text)
    }

    /// Compiles the SpaceTimeFunction of this name. In a cylindrical deck its coordinates come in
    /// the order `z`, `r`.
    pub fn function(&self, name: &str) -> Result<Function, Error> {
        let checked = &self.inner.checked;
        let unknown =
            |diagnostic| Error::reported(ErrorKind::Usage, self.inner.report_of(vec![diagnostic]));
        let (formula, _) = checked.function(name).map_err(unknown)?;
        let seed = checked.settings.as_ref().map_or(0, |settings| settings.random_seed);
        Ok(Function::new(checked.graph.clone(), formula.root, seed, checked.system))
    }

    /// As [`start`](Self::start), for a simulation that lives no longer than the deck.
    pub fn simulate(&self) -> Result<Simulation<'_>, Error> {
        self.start()
    }

    /// Lays the deck on its grid and solves step 0. No file is written. The simulation may outlive
    /// the deck, and may be sent to another thread.
    pub fn start(&self) -> Result<Simulation<'static>, Error> {
        let mut stepper = self.inner.prepare(&Ranks::alone())?;
        stepper.start().map_err(|error| self.inner.error(error))?;
        Ok(Simulation::new(stepper, &self.inner))
    }

    /// As [`start`](Self::start), for a simulation that keeps the rows of its history. `watch` is
    /// given the warnings so far, even if step 0 fails. See [`History`] for an example.
    pub fn start_recording(
        &self,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Simulation<'static>, Error> {
        let watcher = &mut Watcher::new(&mut watch);
        let mut stepper = self.inner.prepare(&Ranks::alone())?;
        self.inner.pass_on_warnings(&stepper.context, watcher);
        watcher.stop_if_cancelled()?;
        let started = stepper.start();
        self.inner.pass_on_warnings(&stepper.context, watcher);
        started.map_err(|error| self.inner.error(error))?;
        Ok(Simulation::new(stepper, &self.inner).recording())
    }

    /// Takes all the deck's steps and writes its dumps and its history, as `vsd run` does. If
    /// `watch` cancels it, the run writes a dump of the current step and returns `Ok`, with
    /// [`Summary::was_cancelled`] set.
    pub fn run(
        &self,
        options: &RunOptions,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Run, Error> {
        let (summary, stepper) =
            run(&self.inner, options, &Ranks::alone(), &mut Watcher::new(&mut watch))?;
        Ok(Run { summary, simulation: Simulation::new(stepper, &self.inner) })
    }

    /// The Maxwell matrix of the named electrodes, with the permittivity at t = 0.
    pub fn capacitance(
        &self,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Capacitance, Error> {
        capacitance(&self.inner, &Ranks::alone(), &mut Watcher::new(&mut watch))
    }

    /// Solves the deck on its own grid and on finer ones, and gives each result an error bar, as
    /// `vsd converge` does. No file is written. See [`Convergence`] for an example.
    pub fn converge(
        &self,
        options: &ConvergeOptions,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Convergence, Error> {
        converge(&self.inner, options, &Ranks::alone(), &mut Watcher::new(&mut watch))
    }
}

impl fmt::Debug for Deck {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Deck").finish_non_exhaustive()
    }
}
