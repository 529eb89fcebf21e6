//! A deck's errors and warnings, as other programs see them.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::json::to_json;
use super::source::Sources;
use super::terminal::render;
use super::wording::counted;
use super::{Diagnostic, in_source_order};

/// Errors and warnings about a deck, with the text that they point into. It displays as `vsd`
/// prints them, without colour.
///
/// ```
/// let error = vsdeck::Deck::from_text("Constant gap = 1 mm + 1 V", &[]).unwrap_err();
/// let report = error.report();
/// assert!(report.render(false).contains("1 mm + 1 V"));
/// assert_eq!(report.to_json()[0]["severity"], "error");
/// ```
#[derive(Clone, Default)]
pub struct Report {
    diagnostics: Vec<Diagnostic>,
    sources: Arc<Sources>,
    messages: OnceLock<Vec<Message>>,
}

/// One error or warning about a deck.
///
/// ```
/// let error = vsdeck::Deck::from_text("Constant gap = 2*widht", &[]).unwrap_err();
/// let message: &vsdeck::Message = &error.messages()[0];
/// assert!(message.is_error && message.text.contains("widht"));
/// assert_eq!(message.place, Some(("deck".into(), 1, 18)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// The stable code that `vsd explain` takes, such as `E0401`.
    pub code: &'static str,
    /// Whether this is an error and not a warning.
    pub is_error: bool,
    /// What is wrong, in one line.
    pub text: String,
    /// What to change.
    pub hints: Vec<String>,
    /// The file, the line and the column, both counted from 1.
    pub place: Option<(PathBuf, usize, usize)>,
}

impl Report {
    pub(crate) fn new(diagnostics: Vec<Diagnostic>, sources: impl Into<Arc<Sources>>) -> Self {
        Self { diagnostics, sources: sources.into(), messages: OnceLock::new() }
    }

    /// Whether there is nothing to report.
    pub fn is_empty(&self) -> bool {
        self.diagnostics.is_empty()
    }

    /// Each error and warning, ordered by place.
    pub fn messages(&self) -> &[Message] {
        self.messages.get_or_init(|| {
            let mut all: Vec<_> = self.diagnostics.iter().map(|it| self.message(it)).collect();
            all.sort_by(|one, other| one.place.cmp(&other.place));
            all
        })
    }

    /// A report for each error and warning, ordered by place.
    pub fn each(&self) -> impl Iterator<Item = Self> {
        let alone = |found: &Diagnostic| Self::new(vec![found.clone()], self.sources.clone());
        in_source_order(&self.diagnostics).into_iter().map(alone)
    }

    /// The first 20 with their lines of the deck, for a terminal. `colour` adds ANSI codes.
    pub fn render(&self, colour: bool) -> String {
        render(&self.diagnostics, &self.sources, colour)
    }

    /// How many there are in words, such as `2 errors, 1 warning`.
    pub fn count_in_words(&self) -> String {
        let errors = self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        match (errors, self.diagnostics.len() - errors) {
            (0, 0) => "no mistakes found".to_owned(),
            (errors, 0) => counted(errors, "error"),
            (errors, warnings) => {
                format!("{}, {}", counted(errors, "error"), counted(warnings, "warning"))
            }
        }
    }

    /// An object for each error and warning, as `vsd check --json` lists them.
    pub fn to_json(&self) -> Vec<serde_json::Value> {
        to_json(&self.diagnostics, &self.sources)
    }

    /// The same, where a diagnostic with no place has the `deck` that was checked as its file.
    pub fn to_json_in(&self, deck: &Path) -> Vec<serde_json::Value> {
        let mut all = self.to_json();
        for diagnostic in all.iter_mut().filter(|it| it["file"].is_null()) {
            diagnostic["file"] = deck.to_string_lossy().into();
        }
        all
    }

    fn message(&self, diagnostic: &Diagnostic) -> Message {
        Message {
            code: diagnostic.code.id,
            is_error: diagnostic.is_error(),
            text: diagnostic.message.clone(),
            hints: diagnostic.hints.clone(),
            place: diagnostic.span.map(|span| {
                let position = self.sources.position(span.file, span.start);
                (self.sources.path(span.file).to_owned(), position.line, position.column)
            }),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(render(&self.diagnostics, &self.sources, false).trim_end())
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_list().entries(self.messages()).finish()
    }
}
