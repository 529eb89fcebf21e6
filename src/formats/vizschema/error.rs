//! Why a file cannot be read, and the wording that those messages share.

use crate::formats::h5;

/// Why a file cannot be used. Each message is worded to follow the file's name: "is empty".
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Unusable {
    /// The file does not open, or what it holds is invalid.
    #[error("{0}")]
    Contents(String),
    /// The variable that was asked for is not there, or none was asked for and there are several.
    #[error("{0}")]
    Choice(String),
}

impl From<hdf5::Error> for Unusable {
    fn from(error: hdf5::Error) -> Self {
        Self::Contents(h5::unreadable(&error))
    }
}

impl From<h5::OpenError> for Unusable {
    fn from(error: h5::OpenError) -> Self {
        Self::Contents(error.to_string())
    }
}

/// A name from a file, quoted and of a bounded length.
pub(super) fn quoted(name: &str) -> String {
    let shown: String = name.trim_start_matches('/').chars().take(60).collect();
    format!("`{}`", shown.replace(char::is_control, " "))
}
