//! What a sweep records of each run, so that a restart can tell whether the run is finished and
//! whether it still belongs to the deck.

use std::hash::BuildHasher;
use std::path::Path;

use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::formats::error::FileContext;
use crate::formats::staged::create_folder;
use crate::formats::{Cell, FileError, Staged};
use crate::language::syntax::{TokenKind, tokenize};
use crate::language::{self, Inventory};
use crate::output::folder::StudyFolder;
use crate::study::deck::CheckedDeck;
use crate::study::run_table::HistoryRow;

/// What a folder holds of one run of a sweep.
pub(super) enum Progress {
    /// Nothing, or the results of another deck or other values.
    None,
    /// The run was stopped, or failed.
    Started,
    /// With the last row of its history.
    Finished(HistoryRow),
}

#[derive(Serialize, Deserialize)]
struct Record {
    fingerprint: u64,
    last_row: Option<Vec<(String, StoredCell)>>,
}

#[derive(Serialize, Deserialize)]
enum StoredCell {
    Count(u64),
    /// JSON has no NaN, so a number is kept as its bits.
    Bits(u64),
}

/// Changes with anything that could change a run's results, and not with comments. The shown deck
/// has every value, and the inventory has the contents of data files and the release.
pub(super) fn fingerprint(deck: &CheckedDeck) -> u64 {
    let shown = language::show(&deck.checked, &deck.sources);
    let tokens = tokenize(&shown).into_iter().filter(|token| !token.is_trivia());
    // Paths are shown in full, and would change when a project is moved.
    let words = tokens.map(|token| match token.kind {
        TokenKind::String => token.text.rsplit(['/', '\\']).next().unwrap_or_default(),
        _ => token.text,
    });
    let inventory = Inventory::of(&deck.checked, &deck.sources).map(|it| it.to_json());
    let refinement = deck.overrides.refinement.to_bits();
    FxBuildHasher.hash_one((deck.name(), words.collect::<Vec<_>>(), inventory, refinement))
}

/// A record that is damaged, or comes from another release, counts as none.
pub(super) fn read(folder: &Path, run: usize, fingerprint: u64) -> Result<Progress, FileError> {
    let path = StudyFolder::record_path(folder, run);
    if !path.exists() {
        return Ok(Progress::None);
    }
    let record = serde_json::from_slice::<Record>(&std::fs::read(&path).trying_to("read", &path)?);
    let Some(record) = record.ok().filter(|record| record.fingerprint == fingerprint) else {
        return Ok(Progress::None);
    };
    let restore = |(name, cell)| match cell {
        StoredCell::Count(count) => (name, Cell::Count(count)),
        StoredCell::Bits(bits) => (name, Cell::Number(f64::from_bits(bits))),
    };
    Ok(match record.last_row {
        Some(row) if StudyFolder::has_history(folder, run)? => {
            Progress::Finished(row.into_iter().map(restore).collect())
        }
        _ => Progress::Started,
    })
}

/// `last_row` is `None` for a run that is starting.
pub(super) fn write(
    folder: &Path,
    run: usize,
    fingerprint: u64,
    last_row: Option<&HistoryRow>,
) -> Result<(), FileError> {
    let store = |(name, cell): &(String, Cell)| match *cell {
        Cell::Count(count) => Some((name.clone(), StoredCell::Count(count))),
        Cell::Number(number) => Some((name.clone(), StoredCell::Bits(number.to_bits()))),
        Cell::Text(_) => None,
    };
    let last_row = last_row.map(|row| row.iter().filter_map(store).collect());
    create_folder(&StudyFolder::run_path(folder, run))?;
    Staged::write(&StudyFolder::record_path(folder, run), |file| {
        Ok(serde_json::to_writer(file, &Record { fingerprint, last_row })?)
    })
}
