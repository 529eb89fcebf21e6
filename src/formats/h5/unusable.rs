//! Why a file cannot be read, and the wording that those messages share.

use std::fmt::Display;
use std::path::Path;

use super::file::{OpenError, unreadable};
use crate::diagnostic::codes::files;
use crate::diagnostic::source::Span;
use crate::diagnostic::{Code, Diagnostic};

/// How many names a message lists.
const MAX_NAMES: usize = 8;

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

impl Unusable {
    /// For what is wrong with one object of the file. `reason` follows its name and a comma.
    pub(in crate::formats) fn of(path: &str, reason: impl Display) -> Self {
        Self::Contents(format!("has {}, {reason}", quoted(path)))
    }
}

impl From<hdf5::Error> for Unusable {
    fn from(error: hdf5::Error) -> Self {
        Self::Contents(unreadable(&error))
    }
}

impl From<OpenError> for Unusable {
    fn from(error: OpenError) -> Self {
        Self::Contents(error.to_string())
    }
}

/// A file that a deck reads data from.
#[derive(Clone, Copy)]
pub(crate) struct InputFile<'a> {
    pub path: &'a Path,
    /// Of the file's name.
    pub span: Span,
}

impl InputFile<'_> {
    /// A diagnostic whose message is the file's name followed by `text`.
    pub fn about(self, code: &'static Code, text: &str) -> Diagnostic {
        Diagnostic::new(code, self.span, format!("`{}` {text}", self.path.display()))
    }

    pub fn unusable(self, error: Unusable) -> Diagnostic {
        match error {
            Unusable::Contents(text) => self.about(files::UNUSABLE_FILE, &text),
            Unusable::Choice(text) => {
                self.about(files::UNCLEAR_VARIABLE, &text).hint("pick one with `dataset = \"...\"`")
            }
        }
    }
}

/// A name from a file, quoted and of a bounded length.
pub(in crate::formats) fn quoted(name: &str) -> String {
    let shown: String = name.trim_start_matches('/').chars().take(60).collect();
    format!("`{}`", shown.replace(char::is_control, " "))
}

pub(in crate::formats) fn listed(names: &[impl AsRef<str>]) -> String {
    let shown: Vec<_> = names.iter().take(MAX_NAMES).map(|name| quoted(name.as_ref())).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Worded to follow the name of a mesh.
pub(in crate::formats) fn too_many_dimensions(count: usize) -> String {
    let in_words = if count == 4 { "four".to_owned() } else { count.to_string() };
    format!(
        "has {in_words} dimensions, and a {count}-D mesh cannot be read; save a slice of at most three"
    )
}
