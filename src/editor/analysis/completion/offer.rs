//! One entry of the list that completion gives.

use crate::diagnostic::source::Span;
use crate::editor::analysis::Analysis;
use crate::editor::analysis::word::{Category, WordMeaning};
use crate::language::symbols::Target;

pub(crate) struct Completion {
    pub word: String,
    pub category: Category,
    /// Markdown, or empty.
    pub help: String,
    /// What is inserted, if that is more than the word.
    pub text: Option<String>,
    /// What is inserted instead by an editor that has tab stops.
    pub snippet: Option<Snippet>,
    /// The text that goes, where that may not be what an editor takes for the word at the cursor.
    pub replaces: Option<Span>,
    /// The Import that the word needs, with its place.
    pub import: Option<(Span, String)>,
}

/// Text with tab stops.
#[derive(Default)]
pub(crate) struct Snippet {
    pub parts: Vec<SnippetPart>,
}

pub(crate) enum SnippetPart {
    Text(String),
    /// A tab stop, with a sample to type over.
    Stop(String),
}

impl Completion {
    pub(super) fn new(word: &str, category: Category) -> Self {
        let (word, help) = (word.to_owned(), String::new());
        Self { word, category, help, text: None, snippet: None, replaces: None, import: None }
    }
}

impl Snippet {
    /// The same text for an editor with no tab stops.
    pub(super) fn with_samples(&self) -> String {
        let parts = self.parts.iter();
        parts.map(|(SnippetPart::Text(text) | SnippetPart::Stop(text))| text.as_str()).collect()
    }

    pub(super) fn text(&mut self, text: impl Into<String>) -> &mut Self {
        self.parts.push(SnippetPart::Text(text.into()));
        self
    }

    pub(super) fn stop(&mut self, sample: impl Into<String>) -> &mut Self {
        self.parts.push(SnippetPart::Stop(sample.into()));
        self
    }
}

impl Analysis {
    pub(super) fn offer(&self, word: &str, meaning: WordMeaning) -> Completion {
        let help = self.help(word, meaning);
        Completion { help, ..Completion::new(word, self.category(meaning)) }
    }

    pub(super) fn offer_target(&self, word: &str, target: Target) -> Completion {
        self.offer(word, WordMeaning::Target(target))
    }
}
