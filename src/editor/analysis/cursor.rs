//! What a word typed at the cursor would be, and the brackets that it would stand in.
//!
//! At the cursor there may be no word yet, so a placeholder name is put there and the text is parsed
//! again. rust-analyzer completes in the same way (see `completions` in its `ide-completion` crate).

use std::ops::Range;

use super::context::{SyntaxContext, WordRole, for_each_word_in, is_argument_list};
use crate::diagnostic::source::FileId;
use crate::language::syntax::{Item, Rule, SyntaxNode, Token, TokenKind, concrete_tree, tokenize};

pub(super) const PLACEHOLDER: &str = "placeholder";

pub(super) struct Cursor<'a> {
    pub file: FileId,
    /// The whole file.
    pub text: &'a str,
    pub offset: usize,
    /// The word, number, string or comment that is being typed.
    pub typed: Option<Token<'a>>,
    /// That token, or else a word that starts at the cursor. Empty if there is neither.
    pub word: Range<usize>,
    /// The role of a name in the place of `word`.
    pub role: WordRole,
    pub context: SyntaxContext,
    /// The item that the cursor is in or after, up to the end of the cursor's line at least.
    pub item: Range<usize>,
    /// Those within the value of the innermost key or declaration, outermost first. `None` where
    /// no value stands: in the unit that a declaration states, and at the variable of an index.
    pub brackets: Option<Vec<Bracket<'a>>>,
    /// The tokens of the item on each side of `word`, without comments and line breaks.
    pub before: Vec<Token<'a>>,
    pub after: Vec<Token<'a>>,
}

/// A part of a formula that is open at the cursor.
pub(super) struct Bracket<'a> {
    pub kind: BracketKind<'a>,
    /// Where it starts; for a call, where the function's name does.
    pub start: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BracketKind<'a> {
    Parentheses,
    List,
    Index,
    Call {
        function: &'a str,
        argument: usize,
    },
    /// What follows `in`.
    LoopList,
    /// What follows the `if` of a comprehension.
    LoopCondition,
}

impl BracketKind<'_> {
    /// Whether it is a clause of a loop, which has no closing symbol of its own.
    pub fn is_clause(self) -> bool {
        matches!(self, Self::LoopList | Self::LoopCondition)
    }
}

impl<'a> Cursor<'a> {
    /// Only the text from the start of an item up to the cursor is parsed. What follows the cursor
    /// is often not meant to go with it, and the grammar recovers from brackets that are left open.
    pub fn at(file: FileId, text: &'a str, items: &[Item], offset: usize) -> Option<Self> {
        let earlier = &items[..items.partition_point(|item| item.span.range().start < offset)];
        let item = earlier.last().map_or(0..0, |item| item.span.range());
        let item = item.start..item.end.max(line_end(text, offset));
        let tokens = tokenize(&text[item.clone()]).into_iter();
        let mut before: Vec<_> =
            tokens.map(|token| Token { start: item.start + token.start, ..token }).collect();
        let mut after = before.split_off(before.partition_point(|token| token.start < offset));
        let typed = before.pop_if(|last| is_being_typed(last, offset));
        let starts_here = after.first().is_some_and(|it| it.start == offset && it.is_word());
        let word = typed.or_else(|| starts_here.then(|| after.remove(0)));
        let word = word.map_or(offset..offset, |token| token.range());
        before.retain(|token| !token.is_trivia());
        after.retain(|token| !token.is_trivia());

        let patched = format!("{}{PLACEHOLDER}", &text[..word.start]);
        let tree = concrete_tree(&patched, item.start..patched.len());
        let mut found = None;
        for_each_word_in(file, &patched, &tree, |span, role, context| {
            if span.range().end == patched.len() {
                found = Some((role, context.clone()));
            }
        });
        let (role, context) = found?;
        let brackets = brackets_at(text, &tree, word.start);
        Some(Self { file, text, offset, typed, word, role, context, item, brackets, before, after })
    }

    /// Whether this symbol is the next token.
    pub fn precedes(&self, symbol: &str) -> bool {
        self.after.first().is_some_and(|next| next.text == symbol)
    }

    /// The next token, if it is on the cursor's line.
    pub fn next_on_line(&self) -> Option<&Token<'a>> {
        self.after.first().filter(|next| next.start < line_end(self.text, self.offset))
    }
}

fn line_end(text: &str, offset: usize) -> usize {
    text[offset..].find(['\n', '\r']).map_or(text.len(), |length| offset + length)
}

/// Whether a character typed at `offset` would become part of a token that starts before it.
fn is_being_typed(token: &Token, offset: usize) -> bool {
    let may_grow = token.is_word()
        || matches!(token.kind, TokenKind::Number | TokenKind::Comment | TokenKind::OpenString);
    offset < token.end() + usize::from(may_grow)
}

/// Follows the tree down to the word at `offset`.
fn brackets_at<'a>(text: &'a str, tree: &SyntaxNode, offset: usize) -> Option<Vec<Bracket<'a>>> {
    let inner = |node: &SyntaxNode| node.children.iter().position(|it| it.range.contains(&offset));
    let (mut parent, mut brackets, mut is_in_indices) = (tree, Vec::new(), false);
    while let Some(index) = inner(parent) {
        let (node, previous) = (&parent.children[index], parent.children[..index].last());
        let mut start = node.range.start;
        // The loose rules give a clause no node, and leave its parts after its `variable in`.
        let binding = parent.children[..index].iter().rfind(|it| it.rule == Rule::loose_binding);
        brackets.extend(
            binding.map(|it| Bracket { kind: BracketKind::LoopList, start: it.range.start }),
        );
        let kind = match (node.rule, previous) {
            (Rule::annotation | Rule::loose_annotation, _) => return None,
            (Rule::field | Rule::loose_field, _) => {
                brackets.clear();
                is_in_indices = false;
                None
            }
            (Rule::loose_value, _) if parent.rule == Rule::loose_item => {
                is_in_indices = text[start..].starts_with('[');
                None
            }
            (Rule::loose_group, None) if is_in_indices && brackets.is_empty() => None,
            (_, Some(name)) if is_argument_list(node) => {
                start = name.range.start;
                let argument = inner(node).unwrap_or_default();
                Some(BracketKind::Call { function: &text[name.range.clone()], argument })
            }
            (Rule::group, _) => Some(BracketKind::Parentheses),
            (Rule::loose_group, _) if text[start..].starts_with('(') => {
                Some(BracketKind::Parentheses)
            }
            (Rule::index, _) => Some(BracketKind::Index),
            (Rule::loose_group, Some(name)) if name.rule == Rule::name => Some(BracketKind::Index),
            (Rule::list | Rule::loose_group, _) => Some(BracketKind::List),
            (Rule::binding, _) => Some(BracketKind::LoopList),
            (Rule::if_clause, _) => Some(BracketKind::LoopCondition),
            _ => None,
        };
        brackets.extend(kind.map(|kind| Bracket { kind, start }));
        parent = node;
    }
    (!is_in_indices || !brackets.is_empty()).then_some(brackets)
}
