//! What completion knows of the text around the cursor, on both sides of it.

use crate::diagnostic::source::Span;
use crate::editor::analysis::Analysis;
use crate::editor::analysis::context::{SyntaxContext, WordRole, for_each_word};
use crate::editor::analysis::cursor::{BracketKind, Cursor, PLACEHOLDER};
use crate::editor::analysis::visible_names::VisibleNames;
use crate::language::schema::{BlockKind, Key};
use crate::language::symbols::Target;
use crate::language::syntax::{Item, TokenKind, tokenize};
use crate::numerics::grid::CoordinateSystem;

pub(super) struct Request<'a> {
    pub deck: &'a Analysis,
    pub cursor: Cursor<'a>,
    pub visible: VisibleNames<'a>,
    /// The other keys of the block or choice, each with the first token of its value.
    pub given_keys: Vec<(&'static Key, String)>,
    /// The other words in the value of the same key.
    pub listed_words: Vec<String>,
    /// The loop variables and the arguments, innermost first.
    pub locals: Vec<(String, Target)>,
}

impl<'a> Request<'a> {
    pub fn new(deck: &'a Analysis, cursor: Cursor<'a>) -> Self {
        let mut request = Self {
            deck,
            locals: locals(&cursor, &cursor.text[..cursor.word.start], &cursor.context),
            cursor,
            visible: deck.visible(),
            given_keys: Vec::new(),
            listed_words: Vec::new(),
        };
        request.read_whole_item();
        request
    }

    /// Keys may follow the cursor, and a comprehension declares its variable after its entry.
    fn read_whole_item(&mut self) {
        let Cursor { file, text, word, item, context, .. } = &self.cursor;
        let text = [&text[..word.start], PLACEHOLDER, &text[word.end..item.end]].concat();
        for_each_word(*file, &text, item.start..text.len(), |span, role, there| {
            let (found, rest) = (&text[span.range()], &text[span.range().end..]);
            if span.range().start == word.start {
                let all = locals(&self.cursor, &text, there);
                if all.len() > self.locals.len() {
                    self.locals = all;
                }
            } else if there.block_start == context.block_start && role == WordRole::Key {
                self.given_keys.extend(Key::find(context.keys(), found).zip(first_token(rest)));
            } else if there.block_start == context.block_start && there.key == context.key {
                self.listed_words.push(found.to_owned());
            }
        });
    }

    /// The first token of the value that this key has been given. A string has no quotes.
    pub fn given(&self, key: &Key) -> Option<&str> {
        self.given_keys.iter().find(|(given, _)| *given == key).map(|(_, value)| value.as_str())
    }

    pub fn is_local(&self, name: &str) -> bool {
        self.locals.iter().any(|(local, _)| local == name)
    }

    /// Whether the innermost braces are those of this kind of block.
    pub fn is_in(&self, kind: BlockKind) -> bool {
        matches!(self.cursor.context.owner, Some(Target::Block(block)) if block.kind == kind)
    }

    /// The item that the cursor is in or after.
    pub fn item(&self) -> Option<&'a Item> {
        self.deck.item_from(Span::new(self.cursor.file, self.cursor.item.clone()))
    }

    /// Whether this is the word that is being completed.
    pub fn is_at_cursor(&self, word: Span) -> bool {
        word == self.word_span()
    }

    /// Whether the deck has a word with such a meaning, apart from the one at the cursor.
    pub fn is_written(&self, is_wanted: impl Fn(Target) -> bool) -> bool {
        let mut references = self.deck.checked.references.iter();
        references.any(|it| is_wanted(it.target) && !self.is_at_cursor(it.span))
    }

    pub fn word_span(&self) -> Span {
        Span::new(self.cursor.file, self.cursor.word.clone())
    }

    /// How many axes the grid has, if the deck tells.
    pub fn axes(&self) -> Option<usize> {
        self.deck.checked.axes.or(self.is_cylindrical().then_some(2))
    }

    pub fn is_cylindrical(&self) -> bool {
        self.deck.checked.system == CoordinateSystem::Cylindrical
    }

    /// Whether the grid has an axis of this name, or may yet get one.
    pub fn may_have_axis(&self, name: &str) -> bool {
        self.axes().is_none_or(|axes| self.deck.checked.system.axis_names()[..axes].contains(&name))
    }
}

impl Analysis {
    /// The item that starts where `span` does.
    pub(super) fn item_from(&self, span: Span) -> Option<&Item> {
        let items = self.items(span.file);
        items.binary_search_by_key(&span.start, |item| item.span.start).ok().map(|at| &items[at])
    }
}

/// The names in `text` that `context` declares and that are in scope at the cursor.
fn locals(cursor: &Cursor, text: &str, context: &SyntaxContext) -> Vec<(String, Target)> {
    // A clause sees only the variables of the clauses before it.
    let brackets = cursor.brackets.iter().flatten().rev();
    let clause =
        brackets.take_while(|it| it.kind != BracketKind::List).find(|it| it.kind.is_clause());
    let known =
        context.locals().filter(|(name, _)| clause.is_none_or(|it| name.range().start < it.start));
    known.filter_map(|(name, target)| Some((text.get(name.range())?.to_owned(), target))).collect()
}

/// The start of the value in the text that follows a key. `None` if no `=` comes first.
fn first_token(after_key: &str) -> Option<String> {
    let line = after_key.trim_start().strip_prefix('=')?.lines().next().unwrap_or_default();
    let value = line.split(';').next().unwrap_or_default();
    Some(tokenize(value).first().map_or_else(String::new, |token| match token.kind {
        TokenKind::String => token.text.trim_matches('"').to_owned(),
        _ => token.text.to_owned(),
    }))
}
