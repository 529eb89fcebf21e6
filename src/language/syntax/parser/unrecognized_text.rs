//! Errors for text that does not even begin like a declaration or a field.

use super::state::Parser;
use super::{foreign_loops, foreign_notation};
use crate::diagnostic::codes::text as codes;
use crate::diagnostic::source::{FileId, Span};
use crate::diagnostic::{Diagnostic, excerpt, nearest};
use crate::language::syntax::token::tokens_in;
use crate::language::syntax::{Item, ItemKind, Keyword, Name, Token, TokenKind};

impl Parser<'_> {
    /// Reports consecutive unrecognized items. All those up to the last `}` count as one mistake,
    /// since they are probably a block without its `{`.
    pub(super) fn report_unrecognized(&mut self, unrecognized: &[Span], items: &mut Vec<Item>) {
        let Some(&first) = unrecognized.first() else { return };
        let is_brace = |span: &Span| &self.text[span.range()] == "}";
        let through_brace = unrecognized.iter().rposition(is_brace).map_or(0, |last| last + 1);
        let follows_error =
            items.last().is_some_and(|last| self.skipped_to == Some(last.span.range().end));
        if through_brace > 0 && !(follows_error && is_brace(&first)) {
            self.diagnostics.push(explain_item(self.text, first, Brace::Follows));
        }
        for &span in &unrecognized[through_brace..] {
            self.diagnostics.push(explain_item(self.text, span, Brace::Absent));
        }
        // The block above may have been closed too early.
        if let Some(Item { kind: ItemKind::Block(block), has_mistake, .. }) = items.last_mut()
            && through_brace > 1
        {
            block.is_incomplete = true;
            *has_mistake = true;
        }
        let item =
            |&span| Item { span, doc: None, kind: placeholder(self.text, span), has_mistake: true };
        items.extend(unrecognized.iter().map(item));
    }

    /// Reports a loop among the declarations. Any word in it may have been meant as a new name.
    pub(super) fn foreign_loop(&mut self, span: Span) -> ItemKind {
        let names = names(span.file, tokens(self.text, span));
        let keyword = names.first().map_or(span, |word| word.span);
        self.diagnostics.push(foreign_loops::loop_statement(keyword));
        self.skipped_to = Some(span.range().end);
        ItemKind::Broken { names }
    }
}

/// Keeps the words before any `=`, bracket or brace, since one of them was probably being declared.
pub(super) fn placeholder(text: &str, span: Span) -> ItemKind {
    let head = tokens(text, span).into_iter().take_while(|it| !matches!(it.text, "=" | "(" | "{"));
    ItemKind::Broken { names: names(span.file, head) }
}

fn names<'a>(file: FileId, tokens: impl IntoIterator<Item = Token<'a>>) -> Vec<Name> {
    let words = tokens.into_iter().filter(|token| token.kind == TokenKind::Name);
    words.map(|it| Name { text: it.text.to_owned(), span: Span::new(file, it.range()) }).collect()
}

fn tokens(text: &str, span: Span) -> Vec<Token<'_>> {
    let mut tokens = tokens_in(text, span.range());
    tokens.retain(|token| !token.is_trivia());
    tokens
}

/// The leading words, and an error if the token after them is not part of the language.
fn leading_words<'a>(
    text: &str,
    span: Span,
    tokens: &'a [Token<'a>],
) -> (&'a [Token<'a>], Option<Diagnostic>) {
    let count = tokens.iter().take_while(|token| token.kind == TokenKind::Name).count();
    let foreign = tokens
        .get(count)
        .and_then(|&found| foreign_notation::explain(span.file, text, None, found));
    (&tokens[..count], foreign)
}

/// Whether an unmatched `}` comes after an item, which suggests that it was meant to be in a block.
#[derive(PartialEq)]
enum Brace {
    Follows,
    Absent,
}

fn explain_item(text: &str, span: Span, brace: Brace) -> Diagnostic {
    let tokens = tokens(text, span);
    let (words, foreign) = leading_words(text, span, &tokens);
    if let Some(foreign) = foreign {
        return foreign;
    }
    let first = tokens.first().map_or(span, |token| Span::new(span.file, token.range()));
    let shown = excerpt(&text[first.range()]);
    let error = |message: String| Diagnostic::new(codes::NOT_A_DECLARATION, first, message);
    let keywords = Keyword::ALL.map(Keyword::as_str).into_iter().chain(["Import"]);
    let next = tokens.get(words.len()).map(|token| token.text);
    match (words, next, nearest(&shown, keywords)) {
        ([], Some("}"), _) => Diagnostic::new(codes::UNCLOSED, first, "this `}` closes nothing")
            .label("no block is open here"),
        ([], Some("{"), _) => error("this block has no kind".into())
            .label("expected a kind, such as `Grid`, before this"),
        ([_], Some("="), _) if brace == Brace::Follows => {
            error(format!("`{shown}` is outside any block"))
                .label("a key belongs between `{` and `}`")
        }
        ([_], Some("=" | ":"), _) => error(format!("`{shown}` is declared without a keyword"))
            .label("expected a keyword before this")
            .hint(format!("write `Constant {shown} = ...`, or `Parameter` to allow `--set`"))
            .hint("a formula in the coordinates and `t` is a `SpaceTimeFunction`"),
        ([_], Some("("), _) if tokens.iter().any(|token| token.text == "=") => {
            error(format!("`{shown}` is declared without a keyword"))
                .label("write `Function` before this")
                .fix(Span { end: first.start, ..first }, "Function ")
        }
        ([_, ..], _, None)
            if let Some(error) = foreign_loops::malformed_indices(span.file, &tokens) =>
        {
            error
        }
        ([word, ..], ..) if foreign_loops::is_word(word, "assert") && next != Some("{") => {
            error(format!("expected `{{` after `{shown}`"))
                .hint("write `Assert { condition = a < b; message = \"...\" }`")
        }
        ([_, ..], _, Some(keyword)) => error(format!("unknown keyword `{shown}`"))
            .label(format!("did you mean `{keyword}`?"))
            .fix(first, keyword),
        ([_, _, _, ..], Some("{"), _) => error("a block has a kind and at most one name".into())
            .label("too many words follow this")
            .hint("a name is one word of letters, digits and `_`"),
        ([_, ..], ..) if brace == Brace::Follows => {
            error(format!("expected `{{` to open the block `{shown}`"))
                .label("this block has no `{`")
        }
        ([_, ..], ..) if tokens.iter().any(|token| token.text == "{") => {
            error(format!("expected a name or `{{` after `{shown}`"))
                .hint("a block reads `Kind name { key = value }`; the name is one unquoted word")
        }
        _ => error(format!("expected a declaration or a block, found `{shown}`"))
            .label("not the start of either")
            .hint(
                "a declaration starts with Constant, Parameter, SpaceTimeFunction, Function, \
                 Shape, Output, Field or Import; a block reads `Kind { key = value }`; a comment \
                 starts with `#`",
            ),
    }
}

pub(super) fn explain_field(text: &str, span: Span) -> Diagnostic {
    let tokens = tokens(text, span);
    let (words, foreign) = leading_words(text, span, &tokens);
    if let Some(foreign) = foreign {
        return foreign;
    }
    let at = |token: &Token| Span::new(span.file, token.range());
    let error = |span, message: String| Diagnostic::new(codes::MALFORMED_FIELD, span, message);
    let next = tokens.get(words.len());
    match (words, next) {
        ([first, ..], _) if foreign_loops::is_word(first, "for") => {
            foreign_loops::loop_statement(at(first))
        }
        ([], _) => {
            let first = tokens.first().map_or(span, at);
            error(first, format!("expected a key, found `{}`", excerpt(&text[first.range()])))
                .label("expected `key = value`")
                .hint("several values for one key are a list, as in `[1, 2]`")
        }
        ([first, .., last], Some(Token { text: "=", .. })) => {
            let key = at(first).to(at(last));
            let joined = words.iter().map(|word| word.text).collect::<Vec<_>>().join("_");
            error(key, "a key is one word".into())
                .label(format!("did you mean `{}`?", excerpt(&joined)))
        }
        ([key], Some(found @ Token { text: ":" | "==", .. })) => {
            error(at(found), format!("expected `=` after `{}`", excerpt(key.text)))
                .label("write `=`")
                .fix(at(found), "=")
        }
        ([key, ..], _) => error(at(key), format!("expected `=` after `{}`", excerpt(key.text)))
            .label("a block holds only `key = value`")
            .hint("several values for one key are a list, as in `[a, b]`"),
    }
}
