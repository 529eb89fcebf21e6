//! The text as a flat list of tokens, for the formatter, the editor and syntax error messages.

use std::ops::Range;

use super::grammar::{Pair, Rule, pairs_at};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Name,
    Number,
    String,
    /// A quote and the rest of its line.
    OpenString,
    Truth,
    Not,
    /// `for`, `in` or `if` where it is no name. Only the formatter tells these apart.
    ClauseWord,
    /// A binary operator or a sign.
    Operator,
    Comment,
    Newline,
    /// Any other one character: a bracket, a separator, or one that the language lacks.
    Symbol,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub start: usize,
}

impl<'a> Token<'a> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn range(&self) -> Range<usize> {
        self.start..self.end()
    }

    /// Whether it is a comment, a line break or a line continuation.
    pub fn is_trivia(&self) -> bool {
        matches!(self.kind, TokenKind::Comment | TokenKind::Newline) || self.text == "\\"
    }

    /// Whether it is a name or a reserved word.
    pub fn is_word(&self) -> bool {
        self.kind == TokenKind::Name || self.text.starts_with(|c: char| c.is_ascii_alphabetic())
    }

    /// Whether an operator after this token would be a binary one.
    pub fn ends_value(&self) -> bool {
        use TokenKind::{Name, Number, String, Truth};
        matches!(self.kind, Name | Number | String | Truth)
            || matches!(self.text, ")" | "]" | "}" | "%")
    }

    fn from_pair(pair: Pair<'a>) -> Self {
        let kind = match pair.as_rule() {
            Rule::name => TokenKind::Name,
            Rule::number => TokenKind::Number,
            Rule::string => TokenKind::String,
            Rule::open_string => TokenKind::OpenString,
            Rule::truth => TokenKind::Truth,
            Rule::not => TokenKind::Not,
            Rule::comment => TokenKind::Comment,
            Rule::newline_token => TokenKind::Newline,
            Rule::other => TokenKind::Symbol,
            _ => TokenKind::Operator,
        };
        Self { kind, text: pair.as_str(), start: pair.range().start }
    }
}

/// Everything in the text but its spaces.
pub(crate) fn tokenize(text: &str) -> Vec<Token<'_>> {
    tokens_in(text, 0..text.len())
}

pub(super) fn tokens_in(text: &str, range: Range<usize>) -> Vec<Token<'_>> {
    pairs_at(Rule::tokens, &text[..range.end], range.start).map(Token::from_pair).collect()
}

/// The first token from `offset` on that is not trivia.
pub(super) fn next_token(text: &str, offset: usize) -> Option<Token<'_>> {
    let mut pairs = pairs_at(Rule::next_token, text, offset);
    pairs.find(|pair| pair.as_rule() != Rule::comment).map(Token::from_pair)
}

/// Whether a declaration could have this name.
pub(crate) fn is_name(text: &str) -> bool {
    matches!(tokenize(text)[..], [Token { kind: TokenKind::Name, text: name, .. }] if name == text)
}

/// A string token without its quotes.
pub(super) fn unquoted(string: &str) -> &str {
    let mut characters = string.chars();
    characters.next();
    characters.next_back();
    characters.as_str()
}
