//! A sweep: a run for each combination of Parameter values, and a table of their results.

mod record;
mod variation;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use record::Progress;
pub use variation::Variation;

use super::deck::{self, CheckedDeck};
use super::events::{Event, Watcher};
use super::root_rank::{on_root, told_once};
use super::run::{self, RunOptions};
use super::run_table::{HistoryColumns, HistoryRow, RunTable};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Error, ErrorKind};
use crate::formats::{Cell, FileError};
use crate::language::{Override, Overrides};
use crate::numerics::parallel::Ranks;
use crate::output::folder::{Study, StudyFolder};

/// What a sweep varies, and where it writes.
///
/// ```
/// let mut options = vsdeck::SweepOptions::default();
/// options.vary = vec!["gap = 1 mm, 2 mm".parse()?, "V0 = 0 : 1 kV : 11".parse()?];
/// # Ok::<(), String>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepOptions {
    /// The Parameters and their values. The last changes fastest.
    pub vary: Vec<Variation>,
    /// The folder for `sweep.csv` and the runs. By default it is `<deck>_sweep` in the current
    /// folder.
    pub out: Option<PathBuf>,
    /// Whether to keep what an earlier sweep in that folder did with the same deck and values.
    pub restart: bool,
    /// How many times finer the grid is made. By default it is the deck's own.
    pub refine: Option<f64>,
}

/// How a sweep went. It displays as the line that `vsd sweep` prints.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// let mut options = vsdeck::SweepOptions::default();
/// # options.out = Some(folder.path().into());
/// options.vary = vec![vsdeck::Variation::new("b", ["1 mm", "1.5 mm"])];
/// let deck = "examples/coaxial_line.vsd";
/// let done: vsdeck::SweepSummary = vsdeck::sweep(deck, &[], &options, vsdeck::print_warnings)?;
/// assert!(done.runs == 2 && done.failed.is_empty() && done.table.exists());
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "some of the runs may have failed"]
pub struct SweepSummary {
    /// How many runs there were.
    pub runs: usize,
    /// How many of them a restart found finished.
    pub kept: usize,
    /// The numbers of those that failed, with the kind of each error. The errors themselves came
    /// in [`Event::RunEnded`].
    pub failed: BTreeMap<usize, ErrorKind>,
    /// The path of `sweep.csv`.
    pub table: PathBuf,
}

/// Checks every combination before it runs any. On several ranks, all take part in each run.
pub(crate) fn sweep(
    path: &Path,
    overrides: &[Override],
    options: &SweepOptions,
    ranks: &Ranks,
    watcher: &mut Watcher,
) -> Result<SweepSummary, Error> {
    let overrides = &deck::refined(overrides.to_vec(), options.refine)
        .map_err(|error| told_once(ranks, error))?;
    let variations = &options.vary;
    let runs = variation::count_runs(variations)
        .map_err(|reason| told_once(ranks, Error::usage(reason)))?;
    let folder =
        &options.out.clone().unwrap_or_else(|| format!("{}_sweep", deck::name_of(path)).into());
    let sweep =
        Sweep { path, overrides, variations, ranks, runs, folder, restart: options.restart };
    let plan = sweep.check_all(watcher)?;
    let files = sweep.open_files(&plan, watcher)?;
    sweep.run_all(files, watcher)
}

/// What the checks found. Only the root rank's is complete.
#[derive(Default)]
struct Plan {
    columns: HistoryColumns,
    /// For each run, whether a restart keeps what the folder holds of it.
    is_kept: Vec<bool>,
}

/// On the root rank.
struct Files {
    table: RunTable,
    folder: StudyFolder,
}

/// What the folder holds of a run. All ranks have the flags, and only the root has the rest.
#[derive(Default)]
struct Earlier {
    is_started: bool,
    is_finished: bool,
    last_row: HistoryRow,
}

struct Sweep<'a> {
    path: &'a Path,
    overrides: &'a Overrides,
    variations: &'a [Variation],
    ranks: &'a Ranks,
    runs: usize,
    folder: &'a Path,
    restart: bool,
}

impl Sweep<'_> {
    fn load(&self, run: usize) -> Result<CheckedDeck, Error> {
        let overrides = self.overrides.and(&variation::combination(self.variations, run));
        CheckedDeck::load(self.path, overrides).map_err(|error| told_once(self.ranks, error))
    }

    /// Such as `gap = 2 mm, V0 = 1 kV`.
    fn describe(&self, run: usize, deck: &CheckedDeck) -> String {
        let describe = |Override { name, expression }| {
            let value = deck.checked.readable_value(&name).filter(|_| !deck.checked.has_errors());
            format!("{name} = {}", value.unwrap_or(expression))
        };
        let values = variation::combination(self.variations, run).into_iter().map(describe);
        values.collect::<Vec<_>>().join(", ")
    }

    /// Checks every combination. One that is finished need not be laid on its grid again.
    fn check_all(&self, watcher: &mut Watcher) -> Result<Plan, Error> {
        let mut plan = Plan::default();
        for run in 0..self.runs {
            let deck = self.load(run)?;
            let refuse = |error| self.nothing_was_run(error, run, &deck);
            deck.verdict().map_err(|error| refuse(told_once(self.ranks, error)))?;
            // The warnings of one combination are nearly always those of all.
            if run == 0 {
                watcher.warn(&deck.report());
            }
            let earlier = self.earlier(run, &deck)?;
            if earlier.is_finished {
                plan.columns.add(earlier.last_row.iter().map(|(name, _)| name));
            } else {
                let stepper = deck.prepare(self.ranks).map_err(refuse)?;
                plan.columns.add(stepper.history.iter().map(|column| &column.name));
            }
            plan.is_kept.push(earlier.is_started);
            watcher.tell(Event::Progress { done: run + 1, total: self.runs });
            watcher.stop_all_if_cancelled(self.ranks)?;
        }
        Ok(plan)
    }

    fn earlier(&self, run: usize, deck: &CheckedDeck) -> Result<Earlier, Error> {
        if !self.restart || deck.checked.has_errors() {
            return Ok(Earlier::default());
        }
        let read = || record::read(self.folder, run, record::fingerprint(deck));
        let progress = on_root(self.ranks, read)?.unwrap_or(Progress::None);
        Ok(Earlier {
            is_started: self.ranks.any(!matches!(progress, Progress::None)),
            is_finished: self.ranks.any(matches!(progress, Progress::Finished(_))),
            last_row: if let Progress::Finished(row) = progress { row } else { Vec::new() },
        })
    }

    fn nothing_was_run(&self, error: Error, run: usize, deck: &CheckedDeck) -> Error {
        if error.is_silent() {
            return error;
        }
        let values = self.describe(run, deck);
        error.with_note(format!("Nothing was run: the deck fails its checks with {values}."))
    }

    /// Moves earlier results out of the way, and starts the table.
    fn open_files(&self, plan: &Plan, watcher: &mut Watcher) -> Result<Option<Files>, Error> {
        let names: Vec<_> = self.variations.iter().map(|it| it.name.as_str()).collect();
        let mut aside = None;
        let files = on_root(self.ranks, || {
            let folder = StudyFolder::open(Study::Sweep, self.folder)?;
            if self.restart {
                aside = folder.set_aside_all_but(|run| plan.is_kept.get(run) == Some(&true))?;
            } else {
                folder.move_earlier_study()?;
            }
            let (path, own) = (Study::Sweep.table_path(self.folder), ["sweep.run", "sweep.failed"]);
            Ok(Files { table: RunTable::create(&path, &names, &plan.columns, &own)?, folder })
        })?;
        if let Some(place) = aside {
            watcher.tell(Event::Note(&format!(
                "warning: the runs that were made with another deck, other values or another \
                 release cannot be kept, and moved to `{}`",
                place.display()
            )));
        }
        Ok(files)
    }

    fn run_all(
        &self,
        mut files: Option<Files>,
        watcher: &mut Watcher,
    ) -> Result<SweepSummary, Error> {
        let (mut kept, mut failed) = (0, BTreeMap::new());
        for run in 0..self.runs {
            let deck = self.load(run)?;
            let earlier = self.earlier(run, &deck)?;
            if earlier.is_finished {
                kept += 1;
                self.add_row(&mut files, run, &deck, Some(&earlier.last_row))?;
                continue;
            }
            let values = &self.describe(run, &deck);
            watcher.tell(Event::RunStarted { run, runs: self.runs, values });
            let last_row = self.run_one(run, &deck, earlier.is_started, watcher);
            watcher.tell(Event::RunEnded { run, error: last_row.as_ref().err() });
            self.add_row(&mut files, run, &deck, last_row.as_ref().ok())?;
            failed.extend(last_row.err().map(|error| (run, error.kind())));
            if run + 1 < self.runs && watcher.is_cancelled(self.ranks) {
                return Err(self.stop_after(run, &mut files));
            }
        }
        if failed.is_empty() {
            on_root(self.ranks, || files.map_or(Ok(()), |files| files.folder.mark_finished()))?;
        }
        Ok(SweepSummary {
            runs: self.runs,
            kept,
            failed,
            table: Study::Sweep.table_path(self.folder),
        })
    }

    /// Completes the table with the later runs that a restart has kept.
    fn stop_after(&self, run: usize, files: &mut Option<Files>) -> Error {
        let completed = (run + 1..self.runs).filter(|_| self.restart).try_for_each(|later| {
            let deck = self.load(later)?;
            match self.earlier(later, &deck)? {
                Earlier { is_finished: false, .. } => Ok(()),
                Earlier { last_row, .. } => self.add_row(files, later, &deck, Some(&last_row)),
            }
        });
        let note = format!(
            "Stopped after run_{run}; sweep.csv holds the runs so far, and --restart does the rest."
        );
        let cancelled = Error::silent(ErrorKind::Cancelled).with_note(note);
        completed.err().unwrap_or(told_once(self.ranks, cancelled))
    }

    /// Gives the last row of the run's history. With `restart` it goes on from its last dump.
    fn run_one(
        &self,
        run: usize,
        deck: &CheckedDeck,
        restart: bool,
        watcher: &mut Watcher,
    ) -> Result<HistoryRow, Error> {
        // The deck may have been edited since it was checked.
        deck.verdict().map_err(|error| told_once(self.ranks, error))?;
        let fingerprint = if self.ranks.is_root() { record::fingerprint(deck) } else { 0 };
        on_root(self.ranks, || record::write(self.folder, run, fingerprint, None))?;
        let options = RunOptions { out: Some(StudyFolder::run_path(self.folder, run)), restart };
        let (summary, stepper) = run::run(deck, &options, self.ranks, watcher)?;
        if summary.was_cancelled {
            return Err(Error::silent(ErrorKind::Cancelled));
        }
        let row = stepper.history_row().map(|(name, cell)| (name.to_owned(), cell)).collect();
        on_root(self.ranks, || record::write(self.folder, run, fingerprint, Some(&row)))?;
        Ok(row)
    }

    /// `last_row` is `None` if the run failed.
    fn add_row(
        &self,
        files: &mut Option<Files>,
        run: usize,
        deck: &CheckedDeck,
        last_row: Option<&HistoryRow>,
    ) -> Result<(), Error> {
        let combination = variation::combination(self.variations, run);
        // A number is given in SI, and a list or a string as it was typed.
        let varied = combination.iter().map(|Override { name, expression }| {
            deck.checked.number(name).map_or(Cell::Text(expression), Cell::Number)
        });
        let own = [run as u64, u64::from(last_row.is_none())].map(Cell::Count);
        let add = |files: &mut Files| -> Result<(), FileError> {
            files.table.add(&varied.collect::<Vec<_>>(), last_row.map_or(&[], |row| row), &own)
        };
        on_root(self.ranks, || files.as_mut().map_or(Ok(()), add)).map(drop)
    }
}

impl fmt::Display for SweepSummary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}, ", counted(self.runs, "run"))?;
        if self.kept > 0 {
            write!(formatter, "{} kept from before, ", self.kept)?;
        }
        write!(formatter, "{} failed; the table is {}", self.failed.len(), self.table.display())
    }
}
