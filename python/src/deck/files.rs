//! Tells whether the files that a deck names are still those that it was checked with.

use std::path::{Path, PathBuf, absolute};
use std::time::UNIX_EPOCH;

/// A file's size, and the nanoseconds from 1970 to its last change.
type Version = (u64, u128);

/// The absolute path of each file, and its version unless it is missing.
pub type Versions = Vec<(PathBuf, Option<Version>)>;

pub fn versions(files: Vec<PathBuf>) -> Versions {
    let with_version = |file: PathBuf| (absolute(&file).unwrap_or(file.clone()), version(&file));
    files.into_iter().map(with_version).collect()
}

/// A file that has gone is not among them. Whatever needs to read it again will say so.
pub fn changed(versions: &Versions) -> Vec<&Path> {
    let has_changed =
        |(file, old): &&(PathBuf, _)| version(file).is_some_and(|new| Some(new) != *old);
    versions.iter().filter(has_changed).map(|(file, _)| file.as_path()).collect()
}

fn version(file: &Path) -> Option<Version> {
    let metadata = file.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_nanos()))
}

/// It is empty if the folder has been removed.
pub fn working_folder() -> PathBuf {
    std::env::current_dir().unwrap_or_default()
}
