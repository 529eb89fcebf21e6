//! Why an STL file cannot be read.

use std::io;

pub(super) const MAX_FILE_BYTES: u64 = 1 << 30;

/// Why a file gave no triangles. Each message reads well after "cannot read FILE: ".
#[derive(Debug, thiserror::Error)]
pub(crate) enum StlError {
    #[error("there is no such file")]
    NotFound,
    #[error("it is not an ordinary file")]
    NotAFile,
    #[error("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)]
    TooLarge,
    #[error("it is neither binary STL nor text that starts with `solid`")]
    NotStl,
    #[error(
        "its header claims {claimed} triangles, but its size is that of {held}, so it is cut short or is not STL"
    )]
    WrongCount { claimed: usize, held: usize },
    #[error("line {line} should have {expected}")]
    Malformed { line: usize, expected: &'static str },
    #[error("it is cut short, in the middle of a facet")]
    CutShort,
    #[error("triangle {0} has a coordinate that is not finite")]
    NotFinite(usize),
    #[error("it holds no triangles")]
    Empty,
    #[error("{0}")]
    Io(io::Error),
}

impl From<io::Error> for StlError {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::NotFound { Self::NotFound } else { Self::Io(error) }
    }
}
