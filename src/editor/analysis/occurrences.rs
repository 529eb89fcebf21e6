//! The other places in a file where the word at the cursor stands with the same meaning.

use super::Analysis;
use super::word::{Category, Word};
use crate::diagnostic::source::{FileId, Span};

pub(crate) struct Occurrence {
    pub span: Span,
    pub is_declaration: bool,
}

impl Analysis {
    pub fn occurrences(&self, file: FileId, offset: usize) -> Vec<Occurrence> {
        let Some(word) = self.word_at(file, offset) else { return Vec::new() };
        let (category, declared) = (self.category(word.meaning), self.declaration(word.meaning));
        if category == Category::Keyword {
            return Vec::new();
        }
        // The words of the language have no declaration, and are told apart by their spelling.
        let ignores_case = matches!(category, Category::Block | Category::Key | Category::Choice);
        let spelling = self.sources.snippet(word.span);
        let is_same = |other: &&Word| {
            let text = self.sources.snippet(other.span);
            (text == spelling || ignores_case && text.eq_ignore_ascii_case(spelling))
                && self.category(other.meaning) == category
                && self.declaration(other.meaning) == declared
        };
        let occurrence =
            |it: &Word| Occurrence { span: it.span, is_declaration: Some(it.span) == declared };
        self.words(file).iter().filter(is_same).map(occurrence).collect()
    }
}
