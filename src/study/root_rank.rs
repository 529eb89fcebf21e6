//! How a job of many runs leaves its own files and its messages to the root rank.

use crate::diagnostic::{Error, ErrorKind};
use crate::formats::FileError;
use crate::numerics::parallel::Ranks;

/// Works on files on the root rank alone, and fails on every rank if that does.
pub(super) fn on_root<T>(
    ranks: &Ranks,
    work: impl FnOnce() -> Result<T, FileError>,
) -> Result<Option<T>, Error> {
    let done = ranks.is_root().then(work).transpose();
    let has_failed = ranks.any(done.is_err());
    let done = done.map_err(|error| Error::new(ErrorKind::Run, error))?;
    if has_failed { Err(Error::silent(ErrorKind::Run)) } else { Ok(done) }
}

/// For an error that every rank has: only the root keeps the words.
pub(super) fn told_once(ranks: &Ranks, error: Error) -> Error {
    if ranks.is_root() { error } else { Error::silent(error.kind()) }
}
