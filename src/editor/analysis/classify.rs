//! Finds the meaning of every word in the user's files.

use rustc_hash::FxHashMap;

use super::Analysis;
use super::context::{SyntaxContext, WordRole, for_each_word};
use super::visible_names::VisibleNames;
use super::word::{Category, Word, WordMeaning};
use crate::diagnostic::source::{FileId, Span};
use crate::language::is_unit;
use crate::language::library::Module;
use crate::language::schema::results::{ELECTRODE_RESULTS, RESULTS, ResultWord};
use crate::language::schema::{BlockSchema, Choice, Key, Type};
use crate::language::symbols::{SymbolKind, Target, with_ids};
use crate::language::syntax::Keyword;
use crate::numerics::grid::CoordinateSystem;

impl Analysis {
    pub fn categories(&self, file: FileId) -> impl Iterator<Item = (Span, Category)> {
        self.words(file).iter().map(|word| (word.span, self.category(word.meaning)))
    }

    pub(super) fn category(&self, meaning: WordMeaning) -> Category {
        match meaning {
            WordMeaning::Keyword(_)
            | WordMeaning::ImportKeyword
            | WordMeaning::ClauseWord
            | WordMeaning::Truth => Category::Keyword,
            WordMeaning::Module(_) => Category::Module,
            WordMeaning::Target(Target::Symbol(id)) => match self.checked.symbols[id].kind {
                kind if kind.is_callable() => Category::Function,
                SymbolKind::Declared(Keyword::Constant) => Category::Constant,
                _ => Category::Variable,
            },
            WordMeaning::Target(Target::Argument(_) | Target::LoopVariable(_)) => {
                Category::Argument
            }
            WordMeaning::Target(
                Target::Builtin(_) | Target::Function(_) | Target::ShapeOperation(_),
            ) => Category::Function,
            WordMeaning::Target(Target::Unit) => Category::Unit,
            WordMeaning::Target(Target::Coordinate | Target::Result(_)) => Category::Variable,
            WordMeaning::Target(Target::Block(_)) => Category::Block,
            WordMeaning::Target(Target::Key(_) | Target::Member(_)) => Category::Key,
            WordMeaning::Target(Target::Choice(_)) => Category::Choice,
        }
    }

    pub(super) fn user_files(&self) -> impl Iterator<Item = FileId> {
        self.checked.files.iter().filter(|file| file.module.is_none()).map(|file| file.id)
    }

    /// The words that mean something, in source order.
    pub(super) fn words(&self, file: FileId) -> &[Word] {
        let all = self.words.get_or_init(|| {
            let symbols = with_ids(&self.checked.symbols);
            let known = (self.checked.references.iter().map(|found| (found.span, found.target)))
                .chain(symbols.map(|(id, symbol)| (symbol.span, Target::Symbol(id))))
                .collect();
            let visible = self.visible();
            self.user_files().map(|file| (file, self.find_words(file, &known, &visible))).collect()
        });
        all.get(&file).map_or(&[], Vec::as_slice)
    }

    pub(super) fn word_at(&self, file: FileId, offset: usize) -> Option<Word> {
        let words = self.words(file);
        let before = &words[..words.partition_point(|word| word.span.start as usize <= offset)];
        before.last().filter(|word| word.span.touches(offset)).copied()
    }

    pub(super) fn visible(&self) -> VisibleNames<'_> {
        VisibleNames::new(&self.checked.symbols)
    }

    /// The coordinates of the deck, and the time.
    pub(super) fn variables(&self) -> &'static [&'static str] {
        match self.checked.system {
            CoordinateSystem::Cartesian => &["x", "y", "z", "t"],
            CoordinateSystem::Cylindrical => &["z", "r", "t"],
        }
    }

    fn find_words(
        &self,
        file: FileId,
        known: &FxHashMap<Span, Target>,
        visible: &VisibleNames,
    ) -> Vec<Word> {
        let mut words = Vec::new();
        let text = self.sources.text(file);
        for_each_word(file, text, 0..text.len(), |span, role, context| {
            let meaning = (known.get(&span).copied().map(WordMeaning::Target))
                .or_else(|| self.guess(span, role, context, visible));
            words.extend(meaning.map(|meaning| Word { span, meaning }));
        });
        words
    }

    /// The meaning of a word that the checker did not resolve, usually because of an error near it.
    fn guess(
        &self,
        span: Span,
        role: WordRole,
        context: &SyntaxContext,
        visible: &VisibleNames,
    ) -> Option<WordMeaning> {
        let word = self.sources.snippet(span);
        let declared = || {
            let local = context.locals().find(|&(at, _)| self.sources.snippet(at) == word);
            local.map(|(_, target)| target).or_else(|| visible.value(word))
        };
        let choice = || Choice::find(context.accepts?.choices(), word).map(Target::Choice);
        let variable = || {
            let coordinate = self.variables().contains(&word).then_some(Target::Coordinate);
            coordinate.or_else(|| ResultWord::find(RESULTS, word).map(Target::Result))
        };
        let target = match role {
            WordRole::ItemStart if word.eq_ignore_ascii_case("Import") => {
                return Some(WordMeaning::ImportKeyword);
            }
            WordRole::ItemStart => match Keyword::from_word(word) {
                Some(keyword) => return Some(WordMeaning::Keyword(keyword)),
                None => BlockSchema::find(word).map(Target::Block),
            },
            WordRole::Module => return Module::find(word).map(WordMeaning::Module),
            WordRole::NewName => None,
            WordRole::NewArgument => Some(Target::Argument(span)),
            WordRole::NewLoopVariable => Some(Target::LoopVariable(span)),
            WordRole::ClauseWord => return Some(WordMeaning::ClauseWord),
            WordRole::Member => ResultWord::find(ELECTRODE_RESULTS, word).map(Target::Member),
            WordRole::Key => Key::find(context.keys(), word).map(Target::Key),
            WordRole::Function => visible.function(word),
            WordRole::Unit | WordRole::UnitOrValue if is_unit(word) => Some(Target::Unit),
            WordRole::Unit | WordRole::UnitOrValue => declared().or_else(variable),
            WordRole::Value if context.accepts.is_none_or(takes_names) => {
                declared().or_else(choice).or_else(variable)
            }
            WordRole::Value | WordRole::Choice => choice().or_else(declared).or_else(variable),
        };
        target.map(WordMeaning::Target)
    }
}

/// Whether the user's names mean anything in a value of this type.
fn takes_names(accepts: &Type) -> bool {
    match accepts {
        Type::Choice(_) => false,
        Type::List(entry, _) | Type::Several(entry) => takes_names(entry),
        _ => true,
    }
}
