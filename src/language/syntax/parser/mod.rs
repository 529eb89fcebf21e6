//! Turns pest's pairs into the syntax tree, and matches of the recovery rules into diagnostics.
//!
//! `item`, `expression` and `operand` build the tree, and call each other as the grammar's rules
//! do. `reuse` and `shift` carry items over from before an edit. The other files write the error
//! messages, starting from `syntax_error` and `unrecognized_text`.

mod declaration_errors;
mod doc_comments;
mod expression;
mod foreign_loops;
mod foreign_notation;
mod foreign_statements;
mod foreign_units;
mod foreign_values;
mod item;
mod missing_keyword;
mod nested_items;
mod operand;
mod reuse;
mod shift;
mod state;
mod syntax_error;
mod unrecognized_field;
mod unrecognized_text;
mod value_errors;

pub(crate) use foreign_values::unquoted_file_name;
pub(crate) use reuse::EarlierParse;
pub(crate) use syntax_error::IsUnit;

use super::grammar::{self, Rule};
use super::{Expr, File};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::FileId;
use reuse::KeptItems;
use state::Parser;

/// Parses a file. Syntax errors go to `diagnostics`, and leave placeholders in the tree.
pub(crate) fn parse(
    file: FileId,
    text: &str,
    is_unit: IsUnit,
    diagnostics: &mut Vec<Diagnostic>,
) -> File {
    reparse(file, text, EarlierParse::default(), is_unit, diagnostics)
}

/// As [`parse`], but quicker where the text is like an earlier one of the same `file`.
pub(crate) fn reparse(
    file: FileId,
    text: &str,
    earlier: EarlierParse,
    is_unit: IsUnit,
    diagnostics: &mut Vec<Diagnostic>,
) -> File {
    let mut parser = Parser::new(file, text, is_unit, diagnostics);
    grammar::with_deep_stack(|| parser.file(KeptItems::new(earlier)))
}

/// The tree of a file with no syntax error, and where each `for`, `in` and `if` starts that is no
/// name.
pub(super) fn parse_valid(
    file: FileId,
    text: &str,
    is_unit: IsUnit,
) -> Result<(File, Vec<usize>), Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let mut parser = Parser::new(file, text, is_unit, &mut errors);
    let tree = grammar::with_deep_stack(|| parser.file(KeptItems::default()));
    let clause_words = parser.clause_words;
    if errors.is_empty() { Ok((tree, clause_words)) } else { Err(errors) }
}

/// Parses a text that holds one value, as given on the command line.
pub(crate) fn parse_expression(
    file: FileId,
    text: &str,
    is_unit: IsUnit,
    diagnostics: &mut Vec<Diagnostic>,
) -> Expr {
    let mut parser = Parser::new(file, text, is_unit, diagnostics);
    grammar::with_deep_stack(|| {
        let pairs = grammar::pairs_at(Rule::lone_value, text, 0);
        let mut parts = pairs.filter(|pair| pair.as_rule() != Rule::comment).peekable();
        if parts.peek().is_none() {
            parser.report_lack_of_stack();
        }
        parser.value_or_placeholder(parts, 0..text.len())
    })
}
