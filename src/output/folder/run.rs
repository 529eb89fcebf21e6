//! The folder that a run writes into.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::file_name::RunFile;
use super::listing::{self, Listing};
use super::lock::lock;
use super::previous::{ResultSet, move_files, new_place_aside, remove_files};
use crate::formats::{Checkpoint, FileError};

/// An output folder, which no other run can open while this value lives.
#[derive(Debug)]
pub(crate) struct OutputFolder {
    path: PathBuf,
    /// What the name of each file starts with.
    deck: String,
    _lock: Option<File>,
}

impl OutputFolder {
    /// Creates and locks the folder. `deck` is the deck's file name without its extension.
    pub(crate) fn open(path: &Path, deck: &str) -> Result<Self, FileError> {
        Ok(Self { _lock: lock(path)?, path: path.to_owned(), deck: deck.to_owned() })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn history_path(&self) -> PathBuf {
        self.file(&RunFile::History)
    }

    /// The history of this deck in a folder that is not open.
    pub(crate) fn history_in(folder: &Path, deck: &str) -> PathBuf {
        folder.join(RunFile::History.file_name(deck))
    }

    pub(crate) fn variable_path(&self, name: &str, dump: u64) -> PathBuf {
        self.file(&RunFile::Variable { name: name.to_owned(), dump })
    }

    pub(crate) fn tracks_path(&self, particles: &str) -> PathBuf {
        self.file(&RunFile::Tracks(particles.to_owned()))
    }

    pub(super) fn file(&self, file: &RunFile) -> PathBuf {
        self.path.join(file.file_name(&self.deck))
    }

    /// Moves the files of this deck's earlier run to `previous/`, to make way for a new one.
    pub(crate) fn move_earlier_run(&self) -> Result<(), FileError> {
        remove_files(&self.path, &self.listing()?.leftovers)?;
        self.results()
            .move_to_previous(|folder| Ok(Listing::of(folder, &self.deck)?.paths(|_| true)))
    }

    /// Call when the run has reached its last step.
    pub(crate) fn mark_finished(&self) -> Result<(), FileError> {
        self.results().mark_finished()
    }

    fn results(&self) -> ResultSet<'_> {
        ResultSet { folder: &self.path, name: &self.deck }
    }

    fn listing(&self) -> Result<Listing<'_>, FileError> {
        Listing::of(&self.path, &self.deck)
    }

    /// The checkpoint of the last dump whose files are all there and intact. A file that may be
    /// intact, but is inaccessible, is an error.
    pub(crate) fn last_complete_dump(&self) -> Result<Option<Checkpoint>, FileError> {
        for number in self.listing()?.checkpoint_numbers() {
            let Some(checkpoint) =
                Checkpoint::open(&self.file(&RunFile::Checkpoint(number)), number)?
            else {
                continue;
            };
            checkpoint.check_format()?;
            let mut is_whole = true;
            for name in checkpoint.variables() {
                let path = self.file(&RunFile::Variable { name: name.clone(), dump: number });
                is_whole &= listing::is_dump_of(&path, &name)?;
            }
            if is_whole {
                return Ok(Some(checkpoint));
            }
        }
        Ok(None)
    }

    /// A folder that does not exist yet, for what one restart sets aside.
    pub(crate) fn new_place_aside(&self) -> PathBuf {
        new_place_aside(&self.path)
    }

    /// Moves the dumps after number `dump` to `place`, or with `None` the whole run. Gives the
    /// number of files that it moved.
    pub(crate) fn set_aside_after(
        &self,
        dump: Option<u64>,
        place: &Path,
    ) -> Result<usize, FileError> {
        let listing = self.listing()?;
        remove_files(&self.path, &listing.leftovers)?;
        let mut files = listing.paths(|file| dump.is_none() || file.dump() > dump);
        if dump.is_some() && !files.is_empty() {
            // The pictures of the tables and the index of an export show the later steps too.
            files.extend(listing.derived(|file| file.dump().is_none()));
        }
        move_files(&self.path, &files, place).map(|()| files.len())
    }
}
