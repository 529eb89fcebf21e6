//! Turns pest's pairs into the syntax tree, and matches of the recovery rules into diagnostics.
//!
//! `item`, `expression` and `operand` build the tree, and call each other as the grammar's rules
//! do. `syntax_error`, `unrecognized_text`, `foreign_notation` and `foreign_loops` write the
//! error messages.

mod doc_comments;
mod expression;
mod foreign_loops;
mod foreign_notation;
mod item;
mod operand;
mod state;
mod syntax_error;
mod unrecognized_text;

pub(crate) use state::IsUnit;

use super::grammar::{self, Rule};
use super::{Expr, File};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::FileId;
use state::Parser;

/// Parses a file. Syntax errors go to `diagnostics`, and leave placeholders in the tree.
pub(crate) fn parse(
    file: FileId,
    text: &str,
    is_unit: IsUnit,
    diagnostics: &mut Vec<Diagnostic>,
) -> File {
    let mut parser = Parser::new(file, text, is_unit, diagnostics);
    grammar::with_deep_stack(|| {
        let Some(pairs) = parser.pairs(Rule::file) else { return File::default() };
        let comments = pairs.clone().flatten().filter(|pair| pair.as_rule() == Rule::comment);
        let comments: Vec<_> = comments.map(|comment| parser.span_of(&comment)).collect();
        let mut items = parser.items(pairs);
        doc_comments::attach(text, &comments, &mut items);
        File { items }
    })
}

/// Parses a text that holds one value, as given on the command line.
pub(crate) fn parse_expression(
    file: FileId,
    text: &str,
    is_unit: IsUnit,
    diagnostics: &mut Vec<Diagnostic>,
) -> Expr {
    let mut parser = Parser::new(file, text, is_unit, diagnostics);
    grammar::with_deep_stack(|| match parser.pairs(Rule::lone_value) {
        Some(pairs) => {
            let parts = pairs.filter(|pair| pair.as_rule() != Rule::comment);
            parser.value_or_placeholder(parts, 0..text.len())
        }
        None => parser.placeholder(0..text.len()),
    })
}
