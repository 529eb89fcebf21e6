//! Finds the other files of the run that wrote a file.

use std::path::{Path, PathBuf};

use crate::formats::{Catalog, Header};
use crate::output::folder::StudyFolder;

/// The first runs of a sweep may have failed before they wrote anything.
const SEARCHED_RUNS: usize = 1000;

/// The paths that the file `<deck>_<ending>` of the same run may have, the likeliest first.
pub(super) fn beside(file: &Path, ending: &str) -> impl Iterator<Item = PathBuf> {
    let name = file.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let decks = name.rmatch_indices('_').map(|(end, _)| &name[..end]);
    decks.map(move |deck| file.with_file_name(format!("{deck}_{ending}")))
}

/// The header of the run that wrote a table; for a sweep or an optimisation, that of one of its runs.
pub(super) fn header_beside(table: &Path) -> Option<Header> {
    let sweep = table.parent().filter(|_| table.ends_with("sweep.csv"));
    let of_sweep = sweep
        .into_iter()
        .flat_map(|sweep| (0..SEARCHED_RUNS).map(move |run| StudyFolder::run_path(sweep, run)));
    let best =
        table.ends_with("optimize.csv").then(|| StudyFolder::best_path(&table.with_file_name("")));
    let in_runs = of_sweep.chain(best).filter_map(|run| run.read_dir().ok()).flatten().flatten();
    let mut files = beside(table, "0.restart").chain(in_runs.map(|file| file.path()));
    files.find_map(|path| Catalog::open(&path).ok()?.header())
}
