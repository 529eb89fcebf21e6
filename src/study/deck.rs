//! A deck as the jobs take it: its text, the values given to its Parameters, and what the checker
//! made of them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::events::Watcher;
use crate::diagnostic::source::{FileId, Sources};
use crate::diagnostic::{Diagnostic, Error, ErrorKind, Report};
use crate::formats::RunInfo;
use crate::language::syntax::Expr;
use crate::language::{self, Checked, Override, Overrides};
use crate::model::Model;
use crate::numerics::linear::Interrupt;
use crate::numerics::parallel::Ranks;
use crate::setup::context::RunContext;
use crate::setup::error::{SimulationError, agree};
use crate::simulation::Stepper;

/// It may have errors: see [`verdict`](Self::verdict).
#[derive(Clone)]
pub(crate) struct CheckedDeck {
    pub sources: Arc<Sources>,
    pub checked: Arc<Checked>,
    /// What reading and checking took, which counts towards the time of a run.
    pub load_time: Duration,
    root: FileId,
    pub overrides: Overrides,
    /// Ends the solves of every job on this deck.
    pub interrupt: Interrupt,
}

/// Reads a deck's own file.
pub(crate) fn read(path: &Path) -> Result<(Sources, FileId), Error> {
    language::read(path).map_err(|unreadable| {
        Error::reported(ErrorKind::Deck, Report::new(vec![unreadable], Sources::default()))
    })
}

/// The public API takes the values of Parameters as pairs of a name and an expression.
pub(crate) fn overrides(parameters: &[(&str, &str)]) -> Vec<Override> {
    let to_override = |&(name, expression): &(&str, &str)| Override {
        name: name.into(),
        expression: expression.into(),
    };
    parameters.iter().map(to_override).collect()
}

/// Adds the factor of `--refine` to the values of Parameters.
pub(crate) fn refined(parameters: Vec<Override>, factor: Option<f64>) -> Result<Overrides, Error> {
    let refinement = factor.unwrap_or(1.0);
    if !(refinement.is_finite() && refinement > 0.0) {
        return Err(Error::usage(format!(
            "--refine must be a positive number, not {refinement}; 2 gives twice the cells along \
             each axis, and 0.5 half"
        )));
    }
    Ok(Overrides { parameters, refinement })
}

/// Fails if the checker found an error. The error holds the warnings too.
pub(crate) fn verdict(checked: &Checked, sources: &Arc<Sources>) -> Result<(), Error> {
    if !checked.has_errors() {
        return Ok(());
    }
    let kind = if checked.bad_override { ErrorKind::Usage } else { ErrorKind::Deck };
    Err(Error::reported(kind, Report::new(checked.diagnostics.clone(), sources.clone())))
}

/// A deck's file name without its extension, which starts the name of each of its outputs.
pub(crate) fn name_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl CheckedDeck {
    pub(crate) fn load(path: &Path, overrides: impl Into<Overrides>) -> Result<Self, Error> {
        let (sources, root) = read(path)?;
        Ok(Self::check(sources, root, overrides))
    }

    pub(crate) fn check(sources: Sources, root: FileId, overrides: impl Into<Overrides>) -> Self {
        Self::with_outputs(sources, root, overrides.into(), Vec::new())
    }

    /// `outputs` are the names and formulas of further Outputs, which come from options.
    pub(crate) fn with_outputs(
        mut sources: Sources,
        root: FileId,
        overrides: Overrides,
        outputs: Vec<(String, Expr)>,
    ) -> Self {
        let started = Instant::now();
        let checked = language::check_with_outputs(&mut sources, root, &overrides, outputs);
        Self {
            sources: Arc::new(sources),
            checked: Arc::new(checked),
            load_time: started.elapsed(),
            root,
            overrides,
            interrupt: Interrupt::default(),
        }
    }

    /// Checks the same text again, on a grid that is `factor` times as fine as this one's. The files
    /// that it names are read again.
    pub(crate) fn refined(&self, factor: f64) -> Result<Self, Error> {
        let Overrides { parameters, refinement } = self.overrides.clone();
        let mut sources = Sources::default();
        let root = sources.add(self.sources.path(self.root), self.text());
        let deck = Self::check(sources, root, refined(parameters, Some(refinement * factor))?);
        Ok(Self { interrupt: self.interrupt.clone(), ..deck })
    }

    /// # Panics
    /// If the deck has been cloned.
    pub(crate) fn checked_mut(&mut self) -> &mut Checked {
        Arc::get_mut(&mut self.checked).expect("a deck is changed only before it is shared")
    }

    /// That of the deck's own file.
    pub(crate) fn text(&self) -> &str {
        self.sources.text(self.root)
    }

    /// The files that it imports, apart from the library's, and its data files.
    pub(crate) fn other_files(&self) -> Vec<PathBuf> {
        let imports =
            self.checked.files.iter().filter(|it| it.module.is_none() && it.id != self.root);
        let imports = imports.map(|file| self.sources.path(file.id).to_owned());
        let files: BTreeSet<_> = imports.chain(self.checked.data_files(&self.sources)).collect();
        files.into_iter().collect()
    }

    pub(crate) fn verdict(&self) -> Result<(), Error> {
        verdict(&self.checked, &self.sources)
    }

    /// All that the checker found.
    pub(crate) fn report(&self) -> Report {
        self.report_of(self.checked.diagnostics.clone())
    }

    pub(crate) fn report_of(&self, diagnostics: Vec<Diagnostic>) -> Report {
        Report::new(diagnostics, self.sources.clone())
    }

    /// Tells `watcher` of the warnings that have come up in `context`.
    pub(crate) fn pass_on_warnings(&self, context: &RunContext, watcher: &mut Watcher) {
        let warnings = context.take_warnings();
        if !warnings.is_empty() {
            watcher.warn(&self.report_of(warnings));
        }
    }

    pub(crate) fn error(&self, error: impl Into<SimulationError>) -> Error {
        error.into().with_sources(&self.sources)
    }

    pub(crate) fn name(&self) -> String {
        name_of(self.sources.path(self.root))
    }

    /// The model of a deck that has no errors.
    pub(crate) fn model(&self) -> Result<&Arc<Model>, SimulationError> {
        self.checked.model.as_ref().ok_or_else(|| {
            let file = self.sources.path(self.root).display();
            let message = format!(
                "`{file}` has no blocks, so there is nothing to solve; `vsd new NAME` writes a \
                 deck to start from"
            );
            SimulationError::message(ErrorKind::Deck, message)
        })
    }

    /// Lays a deck that has no errors on its grid. If that fails, it does so on all ranks.
    pub(crate) fn prepare(&self, ranks: &Ranks) -> Result<Stepper, Error> {
        let prepare = |model| Stepper::prepare(model, &self.checked.graph, ranks.clone());
        let prepared = agree(ranks, self.model().and_then(prepare));
        let mut stepper = prepared.map_err(|error| self.error(error))?;
        stepper.context.interrupt = self.interrupt.clone();
        Ok(stepper)
    }

    /// What a dump records of the deck.
    pub(crate) fn run_info(&self) -> RunInfo {
        let path = self.sources.path(self.root);
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        RunInfo {
            deck_path: absolute.to_string_lossy().into_owned(),
            deck_text: self.text().to_owned(),
            overrides: self.overrides.parameters.iter().map(Override::to_string).collect(),
            refinement: Some(self.overrides.refinement).filter(|&factor| factor != 1.0),
        }
    }
}
