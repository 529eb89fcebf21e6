//! Moves earlier results out of the way of new ones.
//!
//! Finished results go to `previous/`, and replace what was there. Results that were never finished
//! go to `previous/unfinished/` if `previous/` is in use, so that failed runs cannot push out the
//! last good one.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::formats::error::{FileContext, FileError};
use crate::formats::staged::create_folder;

pub(super) const PREVIOUS: &str = "previous";

/// Within `previous/`, for results that were never finished.
const UNFINISHED: &str = "unfinished";

/// Holds a numbered folder for each restart that could not keep all that it found.
const SET_ASIDE: &str = "set_aside";

/// One set of results in a folder: a deck's run, a sweep or an optimisation.
pub(super) struct ResultSet<'a> {
    pub folder: &'a Path,
    /// Tells this set from others in the same folder.
    pub name: &'a str,
}

impl ResultSet<'_> {
    /// `files_in` lists the set's files in any folder, relative to that folder.
    pub(super) fn move_to_previous(
        &self,
        files_in: impl Fn(&Path) -> Result<Vec<PathBuf>, FileError>,
    ) -> Result<(), FileError> {
        let (previous, earlier) = (self.folder.join(PREVIOUS), files_in(self.folder)?);
        if !earlier.is_empty() {
            let are_finished = !self.keep_marker().exists();
            let target = if are_finished { previous.clone() } else { previous.join(UNFINISHED) };
            create_folder(&target)?;
            // While this marker exists, the target holds part of the set that is being moved. So a
            // move that was interrupted is continued, and what it has moved is not removed.
            let moving = target.join(format!(".{}.moving", self.name));
            if !moving.exists() {
                remove_files(&target, &files_in(&target)?)?;
                File::create(&moving).trying_to("write", &moving)?;
            }
            move_files(self.folder, &earlier, &target)?;
            fs::remove_file(&moving).trying_to("remove", &moving)?;
        }
        if previous.is_dir() && !files_in(&previous)?.is_empty() {
            File::create(self.keep_marker()).trying_to("write", &self.keep_marker())?;
        }
        Ok(())
    }

    /// Allows these results to replace those in `previous/` when they are moved.
    pub(super) fn mark_finished(&self) -> Result<(), FileError> {
        let marker = self.keep_marker();
        if marker.exists() { fs::remove_file(&marker).trying_to("remove", &marker) } else { Ok(()) }
    }

    /// While this file exists, the results in `previous/` must not be replaced.
    fn keep_marker(&self) -> PathBuf {
        self.folder.join(PREVIOUS).join(format!(".{}.keep", self.name))
    }
}

/// A folder that does not exist yet, for what one restart sets aside.
pub(super) fn new_place_aside(folder: &Path) -> PathBuf {
    let mut places = (1_u64..).map(|number| folder.join(SET_ASIDE).join(number.to_string()));
    places.find(|place| !place.exists()).unwrap_or_default()
}

/// Moves files, given relative to `from`, to the same places under `to`.
pub(super) fn move_files(from: &Path, files: &[PathBuf], to: &Path) -> Result<(), FileError> {
    for file in files {
        let (source, target) = (from.join(file), to.join(file));
        create_folder(target.parent().unwrap_or(to))?;
        fs::rename(&source, target).trying_to("move", &source)?;
        remove_emptied_folders(from, file);
    }
    Ok(())
}

pub(super) fn remove_files(folder: &Path, files: &[PathBuf]) -> Result<(), FileError> {
    for file in files {
        fs::remove_file(folder.join(file)).trying_to("remove", &folder.join(file))?;
        remove_emptied_folders(folder, file);
    }
    Ok(())
}

fn remove_emptied_folders(folder: &Path, gone: &Path) {
    for parent in gone.ancestors().skip(1).filter(|parent| !parent.as_os_str().is_empty()) {
        // This fails, as it should, while the folder holds anything.
        let _ = fs::remove_dir(folder.join(parent));
    }
}
