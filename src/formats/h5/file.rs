//! Opens and creates files.

use std::fs::{self, TryLockError};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use hdf5::{File, MinorErrorCode};

use crate::formats::error::{BriefError, FileContext, FileError};
use crate::formats::staged::Staged;

const SIGNATURE: &[u8; 8] = b"\x89HDF\r\n\x1a\n";

/// An HDF5 file that is being written, whose errors name its destination.
pub(in crate::formats) struct H5Writer {
    file: File,
    destination: PathBuf,
}

impl H5Writer {
    pub fn create(staged: &Staged) -> Result<Self, FileError> {
        let destination = staged.destination().to_owned();
        // The format of HDF5 1.8 is the oldest with attributes long enough for a deck. Without a
        // sieve buffer, a failed write is reported at once, and not lost when its dataset closes.
        // Nobody else knows the hidden name, so it needs no lock, which some file systems lack.
        let file = File::with_options()
            .with_fapl(|access| access.libver_v18().sieve_buf_size(0).file_locking(false))
            .create(staged.temporary())
            .trying_to("write", &destination)?;
        Ok(Self { file, destination })
    }

    pub fn write<T>(&self, action: impl FnOnce(&File) -> hdf5::Result<T>) -> Result<T, FileError> {
        action(&self.file).trying_to("write", &self.destination)
    }

    pub fn close(self) -> Result<(), FileError> {
        self.file.close().trying_to("write", &self.destination)
    }
}

/// Why a file did not open. Each message is worded to follow the file's name.
#[derive(Debug, thiserror::Error)]
pub(crate) enum OpenError {
    #[error("does not exist")]
    Missing,
    /// The file itself is bad, so trying again will not help.
    #[error("{0}")]
    Damaged(String),
    /// The file may be intact, but cannot be read now.
    #[error("{0}")]
    Inaccessible(String),
}

/// Whether a file is meant to be HDF5, by its extension or else by its first bytes.
pub(crate) fn seems_hdf5(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    let mut start = [0; SIGNATURE.len()];
    ["h5", "hdf5"].iter().any(|known| extension.eq_ignore_ascii_case(known))
        || path.is_file()
            && fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *SIGNATURE
}

/// Opens a file for reading, also on a file system that has no locks.
pub(crate) fn open(path: &Path) -> Result<File, OpenError> {
    let damaged = |reason: &str| OpenError::Damaged(reason.to_owned());
    let failed = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => OpenError::Missing,
        _ => OpenError::Inaccessible(format!("cannot be opened: {error}")),
    };
    let size = match fs::metadata(path).map_err(failed)? {
        // Opening a pipe would wait for ever.
        found if !found.is_file() => return Err(damaged("is a folder or a device, not a file")),
        found if found.len() == 0 => return Err(damaged("is empty")),
        found => found.len(),
    };
    if let Ok(file) = File::open(path) {
        return Ok(file);
    }
    if let Err(TryLockError::WouldBlock) = fs::File::open(path).map_err(failed)?.try_lock_shared() {
        let reason = "is being written by another program; close it there first";
        return Err(OpenError::Inaccessible(reason.to_owned()));
    }
    let unlocked = File::with_options().with_fapl(|access| access.file_locking(false)).open(path);
    unlocked.map_err(|error| classify_error(&error, size))
}

fn classify_error(error: &hdf5::Error, size: u64) -> OpenError {
    // HDF5 quotes `errno` when a system call failed, and not when the contents are bad.
    let is_system_error = error.to_string().contains("errno");
    if error.contains_minor(MinorErrorCode::Truncated) {
        OpenError::Damaged(format!("is truncated: it ends early, after {size} bytes"))
    } else if is_system_error {
        OpenError::Inaccessible(format!("cannot be opened: {}", error.reason()))
    } else if error.contains_minor(MinorErrorCode::NotHdf5) {
        OpenError::Damaged("is not an HDF5 file".to_owned())
    } else {
        OpenError::Damaged(unreadable(error))
    }
}

/// What to say of a file, after its name, when HDF5 fails on what it holds.
pub(super) fn unreadable(error: &hdf5::Error) -> String {
    format!("is damaged, or in a form that cannot be read: {}", error.reason())
}

/// Opens a file of a run. `None` if it is missing or damaged, and an error if it is inaccessible.
pub(crate) fn open_if_sound(path: &Path) -> Result<Option<File>, FileError> {
    match open(path) {
        Ok(file) => Ok(Some(file)),
        Err(OpenError::Missing | OpenError::Damaged(_)) => Ok(None),
        Err(OpenError::Inaccessible(text)) => {
            Err(FileError::new("read", path, format!("it {text}")))
        }
    }
}

/// Looks for a file that the file `own` refers to, in the same folders as HDF5 and in the same
/// order. `variable` is the environment's list of other folders.
pub(super) fn find_referred(name: &str, own: &Path, variable: &str) -> Option<PathBuf> {
    let source = Path::new(name);
    if source.is_absolute() && source.exists() {
        return Some(source.to_owned());
    }
    let name = source.file_name().filter(|_| source.is_absolute()).map_or(source, Path::new);
    let folder_of = |path: std::io::Result<PathBuf>| Some(path.ok()?.parent()?.to_owned());
    let beside = folder_of(std::path::absolute(own)).unwrap_or_default();
    let prefixes = std::env::var(variable).unwrap_or_default();
    let prefixes = prefixes.replace("${ORIGIN}", &beside.to_string_lossy());
    let given = prefixes.split_terminator(':').map(PathBuf::from);
    let folders = given.chain([beside, PathBuf::new()]).chain(folder_of(own.canonicalize()));
    folders.map(|folder| folder.join(name)).find(|path| path.exists())
}
