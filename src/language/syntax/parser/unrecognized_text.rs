//! Errors for text that does not even begin like a declaration or a block.

use super::state::Parser;
use super::{foreign_loops, foreign_notation, foreign_statements};
use crate::diagnostic::codes::text as codes;
use crate::diagnostic::source::{FileId, Span};
use crate::diagnostic::{Diagnostic, excerpt, nearest};
use crate::language::foreign_words::{self, Role};
use crate::language::syntax::token::tokens_in;
use crate::language::syntax::{Item, ItemKind, Keyword, Name, Token, TokenKind};
use crate::language::wording::suggest;

const BLOCK_FORM: &str = "a block reads `Kind name { key = value; key = value }`";

impl Parser<'_> {
    /// Reports consecutive unrecognized items. All those up to the last `}` count as one mistake,
    /// since they are probably a block without its `{`.
    pub(super) fn report_unrecognized(&mut self, unrecognized: &[Span], items: &mut Vec<Item>) {
        let Some(&first) = unrecognized.first() else { return };
        let is_brace = |span: &Span| &self.text[span.range()] == "}";
        let through_brace = unrecognized.iter().rposition(is_brace).map_or(0, |last| last + 1);
        let (braced, rest) = unrecognized.split_at(through_brace);
        let follows_error =
            items.last().is_some_and(|last| self.skipped_to == Some(last.span.range().end));
        let is_nested = braced.last().is_some_and(|&closer| self.close_open_block(closer, items));
        let is_explained = is_nested || follows_error && is_brace(&first);

        let of_all =
            foreign_statements::other_format(self.file, self.text, first.range().start, "this")
                .or_else(|| block_without_braces(self.text, rest).filter(|_| braced.is_empty()));
        if let Some(error) = of_all {
            self.diagnostics.push(error);
        } else {
            let block = braced.first().filter(|_| !is_explained).map(|&it| (it, Brace::Follows));
            for (span, brace) in block.into_iter().chain(rest.iter().map(|&it| (it, Brace::Absent)))
            {
                if !self.may_be_in_comment(span) {
                    let error = self.explain_item(span, brace, items);
                    self.diagnostics.push(error);
                }
            }
        }
        // The block above may have been closed too early.
        if let Some(Item { kind: ItemKind::Block(block), has_mistake, .. }) = items.last_mut()
            && through_brace > 1
            && !is_nested
        {
            block.is_incomplete = true;
            *has_mistake = true;
        }
        let item =
            |&span| Item { span, doc: None, kind: placeholder(self.text, span), has_mistake: true };
        items.extend(unrecognized.iter().map(item));
    }

    /// Whether a foreign character, such as the `//` of a comment, was reported earlier on this line.
    fn may_be_in_comment(&self, span: Span) -> bool {
        let last = self.diagnostics.last().filter(|it| it.code == codes::FOREIGN_CHARACTER);
        let mark = last.and_then(|it| it.span).filter(|it| it.file == span.file);
        let between = mark.and_then(|it| self.text.get(it.range().end..span.range().start));
        between.is_some_and(|text| text.rfind(['\n', '\r']).is_none())
    }

    /// Reports a loop among the declarations.
    pub(super) fn foreign_loop(&mut self, span: Span) -> ItemKind {
        let first = tokens(self.text, span).into_iter().find(|it| it.kind == TokenKind::Name);
        let keyword = first.map_or(span, |word| self.span(word.range()));
        self.skip(span, foreign_loops::loop_statement(keyword))
    }

    /// Reports one `error` for all the text at `span`. Any word in it may have been meant as a new name.
    pub(super) fn skip(&mut self, span: Span, error: Diagnostic) -> ItemKind {
        self.diagnostics.push(error);
        self.skipped_to = Some(span.range().end);
        ItemKind::Broken { names: names(span.file, tokens(self.text, span)) }
    }

    fn explain_item(&mut self, span: Span, brace: Brace, items: &[Item]) -> Diagnostic {
        let tokens = tokens(self.text, span);
        let first = tokens.first().map_or(span, |token| self.span(token.range()));
        if let Some(error) = foreign_statements::line_comment(self.text, span)
            .or_else(|| block_as_value(span.file, &tokens))
        {
            return error;
        }
        match tokens[..] {
            [Token { kind: TokenKind::Name, .. }, Token { text: "=", .. }, ..]
                if brace == Brace::Absent =>
            {
                self.declared.explain(items, first, &tokens)
            }
            [dollar @ Token { text: "$", .. }, name, Token { text: "=", .. }, ..] => {
                let dollar = self.span(dollar.start..name.start);
                Diagnostic::new(codes::FOREIGN_CHARACTER, dollar, "`$` does not declare a name")
                    .label(format!("write `Constant {} = ...`", name.text))
                    .propose(dollar, "Constant ")
            }
            _ => explain_start(self.text, span, &tokens, brace),
        }
    }
}

/// An error for `Kind(key = ...)`, `name = Kind(key = ...)` or `Kind = { ... }`.
fn block_as_value(file: FileId, tokens: &[Token]) -> Option<Diagnostic> {
    let texts: Vec<_> = tokens.iter().take(6).map(|token| token.text).collect();
    let kind = match texts[..] {
        [_, "(", _, "=", ..] | [_, "=" | ":", "{", _, "=" | ":", ..] => &tokens[0],
        [_, _, "(", _, "=", ..] if tokens[1].is_word() => &tokens[0],
        [_, "=", kind, "(" | "{", _, "="] if kind.starts_with(char::is_uppercase) => &tokens[2],
        _ => return None,
    };
    let message = format!("this is not the form of a block of the kind `{}`", excerpt(kind.text));
    let error = Diagnostic::new(codes::NOT_A_DECLARATION, Span::new(file, kind.range()), message);
    Some(
        error
            .hint(BLOCK_FORM)
            .hint("no `=` or `(` stands before its keys, and the name is optional"),
    )
}

/// An error if the first of the `unrecognized` items is only a block's kind and name, with keys below.
fn block_without_braces(text: &str, unrecognized: &[Span]) -> Option<Diagnostic> {
    let [head, second, ..] = *unrecognized else { return None };
    let is_head =
        |tokens: &[Token]| tokens.iter().all(|it| it.kind == TokenKind::Name || it.text == ":");
    let kind = tokens(text, head);
    let has_key = tokens(text, second).get(1).is_some_and(|token| token.text == "=");
    (has_key && (1..=3).contains(&kind.len()) && is_head(&kind)).then(|| {
        let message = format!("the block `{}` has no braces", excerpt(kind[0].text));
        Diagnostic::new(codes::NOT_A_DECLARATION, head, message)
            .label("expected `{` after this, and `}` after its keys")
            .hint(BLOCK_FORM)
    })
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

pub(super) fn tokens(text: &str, span: Span) -> Vec<Token<'_>> {
    let mut tokens = tokens_in(text, span.range());
    tokens.retain(|token| !token.is_trivia());
    tokens
}

/// The leading words, and an error if the token after them is not part of the language.
pub(super) fn leading_words<'a>(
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

/// The error for an item, by its first words.
fn explain_start(text: &str, span: Span, tokens: &[Token], brace: Brace) -> Diagnostic {
    let (words, foreign) = leading_words(text, span, tokens);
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
        ([_], Some(":"), _) if brace == Brace::Absent => {
            error(format!("`{shown}` is declared without a keyword"))
                .hint(format!("a declaration reads `Constant {shown} = 5 mm`"))
                .hint(BLOCK_FORM)
        }
        ([_], Some("("), _) if tokens.iter().any(|token| token.text == "=") => {
            error(format!("`{shown}` is declared without a keyword"))
                .label("write `Function` before this")
                .fix(Span { end: first.start, ..first }, "Function ")
        }
        ([_, ..], _, None)
            if let Some(error) = foreign_loops::malformed_indices(span.file, tokens) =>
        {
            error
        }
        ([word, ..], ..) if foreign_loops::is_word(word, "assert") && next != Some("{") => {
            error(format!("expected `{{` after `{shown}`"))
                .hint("write `Assert { condition = a < b; message = \"...\" }`")
        }
        ([word, ..], ..) if let Some(foreign) = foreign_words::find(Role::Keyword, word.text) => {
            let error = error(format!("unknown keyword `{shown}`"));
            match words {
                [_, kind, _] => foreign
                    .hint(error)
                    .hint(format!("a declaration has no type: remove `{}`", kind.text)),
                _ => foreign.advise(error, first),
            }
        }
        ([_, ..], _, Some(keyword)) => {
            suggest(error(format!("unknown keyword `{shown}`")), first, &shown, keyword)
        }
        ([_], Some("."), _) => error(format!("`{shown}` is followed by a dot"))
            .hint(format!("a key is set inside its block: {BLOCK_FORM}")),
        ([_, _, _, ..], Some("{"), _) => error("a block has a kind and at most one name".into())
            .label("too many words follow this")
            .hint("a name is one word of letters, digits and `_`"),
        ([_, ..], ..) if brace == Brace::Follows => with_opening_brace(
            error(format!("expected `{{` to open the block `{shown}`")),
            span.file,
            words,
            next,
        ),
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

/// Adds the edit that opens a block, whose first `words` are followed by `next`.
fn with_opening_brace(
    error: Diagnostic,
    file: FileId,
    words: &[Token],
    next: Option<&str>,
) -> Diagnostic {
    // Before an `=`, the last word is the first key.
    let head = &words[..words.len() - usize::from(next == Some("="))];
    let end = head.last().map_or(0, Token::end);
    let edit = Span::new(file, end..end + usize::from(next == Some(":")));
    let error = error.label("this block has no `{`");
    // With a further word or symbol, it is unclear where the keys start.
    match (head.len(), next) {
        (1 | 2, None | Some("=")) => error.fix(edit, " {"),
        _ => error.propose(edit, " {"),
    }
}
