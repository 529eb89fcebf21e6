//! Definitions, references and renaming.

use rustc_hash::FxHashMap;

use super::Analysis;
use super::word::{Category, WordMeaning};
use crate::diagnostic::source::{FileId, Sources, Span};
use crate::language::symbols::Target;
use crate::language::syntax::is_name;

impl Analysis {
    /// Where the name at the cursor is declared, or the start of the file that an Import names.
    pub fn definition(&self, file: FileId, offset: usize) -> Option<Span> {
        let start_of = |file| Span::new(file, 0..0);
        match self.word_at(file, offset).map(|word| word.meaning) {
            Some(WordMeaning::Module(module)) => {
                let loaded = self.checked.files.iter().find(|file| file.module == Some(module));
                loaded.map(|file| start_of(file.id))
            }
            Some(meaning) => self.declaration(meaning),
            None => {
                let mut imports = self.imports.iter().filter(|import| import.span.file == file);
                imports.find(|import| import.name.span.touches(offset))?.file.map(start_of)
            }
        }
    }

    /// Each place in the user's files that means the same as the name at the cursor.
    pub fn references(&self, file: FileId, offset: usize) -> Vec<Span> {
        let Some(declared) = self.definition(file, offset) else { return Vec::new() };
        let words = self.user_files().flat_map(|file| self.words(file));
        let same = words.filter(|word| self.declaration(word.meaning) == Some(declared));
        same.map(|word| word.span).collect()
    }

    /// The name at the cursor, if it is declared in one of the user's files.
    pub fn renamable(&self, file: FileId, offset: usize) -> Result<Span, String> {
        let word = self.word_at(file, offset).ok_or("there is no declared name here")?;
        match self.declaration(word.meaning) {
            Some(declared) if self.user_files().any(|file| file == declared.file) => Ok(word.span),
            _ => Err(format!("`{}` is part of the language", self.sources.snippet(word.span))),
        }
    }

    /// Tries a new name on a copy of the deck, and refuses it if the deck would mean anything else.
    pub fn check_rename(&self, file: FileId, offset: usize, name: &str) -> Result<(), String> {
        if !is_name(name) {
            return Err(format!("`{name}` cannot be a name"));
        }
        let renamed = self.with_replaced(&self.references(file, offset), name)?;
        let count = |deck: &Self, code| {
            deck.diagnostics().iter().filter(|found| found.is_error() && found.code == code).count()
        };
        let mut codes: Vec<_> = renamed.diagnostics().iter().map(|found| found.code).collect();
        codes.sort_by_key(|code| code.id);
        codes.dedup();
        if let Some(code) =
            codes.into_iter().find(|code| count(&renamed, *code) > count(self, *code))
        {
            Err(format!("`{name}` would bring an error: {}", code.title))
        } else if renamed.bindings() != self.bindings() {
            Err(format!("`{name}` already means something else where it would be used"))
        } else {
            Ok(())
        }
    }

    pub(super) fn declaration(&self, meaning: WordMeaning) -> Option<Span> {
        match meaning {
            WordMeaning::Target(Target::Symbol(id)) => Some(self.checked.symbols[id].span),
            WordMeaning::Target(Target::Argument(span) | Target::LoopVariable(span)) => Some(span),
            _ => None,
        }
    }

    /// The deck with `text` in place of each of `spans`, which are in source order.
    fn with_replaced(&self, spans: &[Span], text: &str) -> Result<Self, String> {
        let mut sources = Sources::default();
        for (path, &file) in self.sources.loaded() {
            let old = self.sources.text(file);
            let mut new = String::new();
            let mut copied = 0;
            for span in spans.iter().filter(|span| span.file == file) {
                new.extend([&old[copied..span.start as usize], text]);
                copied = span.end as usize;
            }
            sources.set_unsaved(path, new + &old[copied..]);
        }
        let root = sources.load(self.sources.path(self.root)).map_err(|error| error.to_string())?;
        Ok(Self::new(sources, root))
    }

    /// For each word in turn, its category and the index of the word that declares it. A rename that
    /// keeps the meaning of the deck leaves this list unchanged.
    fn bindings(&self) -> Vec<(Category, Option<usize>)> {
        let words = || self.user_files().flat_map(|file| self.words(file));
        let numbers: FxHashMap<_, _> = words().map(|word| word.span).zip(0..).collect();
        let number = |meaning| numbers.get(&self.declaration(meaning)?).copied();
        words().map(|word| (self.category(word.meaning), number(word.meaning))).collect()
    }
}
