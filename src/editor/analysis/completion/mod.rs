//! The words that may stand at the cursor.
//!
//! `request` gathers what is around the cursor, and `operand` works out what is `expected` there.
//! `schema_words` offers blocks, keys and choices, with the text that `snippets` writes for them.
//! `names` offers what a formula may use, as judged by `symbol_facts`, and `imports` adds the
//! library's other names. `units` and `files` offer those.

mod expected;
mod files;
mod imports;
mod names;
mod offer;
mod operand;
mod request;
mod schema_words;
mod snippets;
mod symbol_facts;
#[cfg(test)]
mod tests;
mod units;

pub(crate) use offer::{Completion, Snippet, SnippetPart};

use super::Analysis;
use super::context::WordRole;
use super::cursor::Cursor;
use crate::diagnostic::source::FileId;
use crate::language::schema::results::ELECTRODE_RESULTS;
use crate::language::symbols::Target;
use crate::language::syntax::TokenKind;
use request::Request;

impl Analysis {
    /// The likeliest come first. The editor narrows them to what has been typed.
    pub fn completions(&self, file: FileId, offset: usize) -> Vec<Completion> {
        let cursor = Cursor::at(file, self.sources.text(file), self.items(file), offset);
        cursor.map(|cursor| Request::new(self, cursor).completions()).unwrap_or_default()
    }
}

impl Request<'_> {
    fn completions(&self) -> Vec<Completion> {
        match self.cursor.typed {
            Some(token) if matches!(token.kind, TokenKind::String | TokenKind::OpenString) => {
                self.file_names(token).unwrap_or_default()
            }
            Some(token) if !token.is_word() => Vec::new(),
            _ => self.words(),
        }
    }

    fn words(&self) -> Vec<Completion> {
        match self.cursor.role {
            WordRole::NewName
            | WordRole::NewArgument
            | WordRole::NewLoopVariable
            | WordRole::ClauseWord => Vec::new(),
            WordRole::Member if self.follows_electrode() => {
                let members = ELECTRODE_RESULTS.iter();
                members.map(|it| self.deck.offer_target(it.word, Target::Member(it))).collect()
            }
            WordRole::Member => Vec::new(),
            WordRole::ItemStart => self.item_starts(),
            WordRole::Module => self.modules(),
            WordRole::Key => self.keys(),
            WordRole::Unit => self.units(),
            WordRole::UnitOrValue => self.units().into_iter().chain(self.values()).collect(),
            WordRole::Value | WordRole::Choice | WordRole::Function => {
                self.values().into_iter().chain(self.volumes()).collect()
            }
        }
    }
}
