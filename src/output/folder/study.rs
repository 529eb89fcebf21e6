//! The folder of a sweep or an optimisation: its table, and a folder for each run that it keeps.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::listing::{Listing, deck_names};
use super::lock::lock;
use super::previous::{PREVIOUS, ResultSet, move_files, new_place_aside};
use crate::formats::error::{FileContext, FileError};

/// In the folder of each run of a sweep: how far that run has got.
const RECORD: &str = "sweep.json";

/// The folder of the one run that an optimisation keeps.
const BEST: &str = "best";

#[derive(Clone, Copy)]
pub(crate) enum Study {
    Sweep,
    Optimization,
}

/// No other job can open the folder while this value lives.
pub(crate) struct StudyFolder {
    study: Study,
    path: PathBuf,
    _lock: Option<File>,
}

impl StudyFolder {
    /// Creates and locks the folder.
    pub(crate) fn open(study: Study, path: &Path) -> Result<Self, FileError> {
        Ok(Self { study, _lock: lock(path)?, path: path.to_owned() })
    }

    pub(crate) fn run_path(folder: &Path, run: usize) -> PathBuf {
        folder.join(format!("run_{run}"))
    }

    pub(crate) fn record_path(folder: &Path, run: usize) -> PathBuf {
        Self::run_path(folder, run).join(RECORD)
    }

    pub(crate) fn best_path(folder: &Path) -> PathBuf {
        folder.join(BEST)
    }

    pub(crate) fn has_history(folder: &Path, run: usize) -> Result<bool, FileError> {
        Ok(!deck_names(&Self::run_path(folder, run))?.is_empty())
    }

    /// Moves all of an earlier study of this kind to `previous/`.
    pub(crate) fn move_earlier_study(&self) -> Result<(), FileError> {
        self.results().move_to_previous(|folder| {
            let runs = self.study.files_of_runs(folder, |_| true)?;
            Ok([self.study.table_files(folder), runs].concat())
        })
    }

    /// Makes way for the restart of a sweep: sets its table aside, and the runs that it does not
    /// keep. Gives the place, if there were any such runs.
    pub(crate) fn set_aside_all_but(
        &self,
        is_kept: impl Fn(usize) -> bool,
    ) -> Result<Option<PathBuf>, FileError> {
        let is_stale = |name: &str| !run_number(name).is_some_and(&is_kept);
        let runs = self.study.files_of_runs(&self.path, is_stale)?;
        let place = new_place_aside(&self.path);
        move_files(&self.path, &self.study.table_files(&self.path), &place)?;
        move_files(&self.path, &runs, &place)?;
        Ok((!runs.is_empty()).then_some(place))
    }

    /// Call when the study has succeeded.
    pub(crate) fn mark_finished(&self) -> Result<(), FileError> {
        self.results().mark_finished()
    }

    fn results(&self) -> ResultSet<'_> {
        ResultSet { folder: &self.path, name: self.study.table() }
    }
}

impl Study {
    pub(crate) fn table_path(self, folder: &Path) -> PathBuf {
        folder.join(self.table())
    }

    fn table(self) -> &'static str {
        match self {
            Self::Sweep => "sweep.csv",
            Self::Optimization => "optimize.csv",
        }
    }

    fn is_run(self, name: &str) -> bool {
        match self {
            Self::Sweep => run_number(name).is_some(),
            Self::Optimization => name == BEST,
        }
    }

    /// The table and its picture, where they exist, relative to the folder.
    fn table_files(self, folder: &Path) -> Vec<PathBuf> {
        let mut files = vec![Path::new(self.table()).with_extension("png"), self.table().into()];
        files.retain(|file| folder.join(file).is_file());
        files
    }

    /// The files of the wanted runs, of any deck, relative to the folder.
    fn files_of_runs(
        self,
        folder: &Path,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<PathBuf>, FileError> {
        let mut files = Vec::new();
        for entry in fs::read_dir(folder).trying_to("list", folder)? {
            let name = PathBuf::from(entry.trying_to("list", folder)?.file_name());
            if !name.to_str().is_some_and(|name| self.is_run(name) && is_wanted(name)) {
                continue;
            }
            // The record goes first, so that it never vouches for a run that is partly moved.
            files.extend(Some(name.join(RECORD)).filter(|record| folder.join(record).is_file()));
            // Release 0.1 kept an earlier sweep's runs in each run's own `previous/`.
            let runs = [name.join(PREVIOUS), name].into_iter();
            for run in runs.filter(|run| folder.join(run).is_dir()) {
                for deck in deck_names(&folder.join(&run))? {
                    let listing = Listing::of(&folder.join(&run), &deck)?;
                    let found = [listing.paths(|_| true), listing.leftovers].concat();
                    files.extend(found.into_iter().map(|file| run.join(file)));
                }
            }
        }
        Ok(files)
    }
}

fn run_number(name: &str) -> Option<usize> {
    name.strip_prefix("run_")?.parse().ok()
}
