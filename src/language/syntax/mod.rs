//! The syntax of decks. This is the only user of pest.
//!
//! `grammar` is generated from `grammar/vsd.pest`, and three modules read its matches. `parser`
//! builds the abstract syntax `tree` for the checker, `concrete_tree` builds the tree for the
//! editor, and `token` gives a flat list. `format` is the formatter.

mod concrete_tree;
mod format;
mod grammar;
mod parser;
mod parts;
#[cfg(test)]
mod tests;
mod token;
mod tree;
mod unit_spelling;

pub(crate) use concrete_tree::{SyntaxNode, concrete_tree, links_units};
pub(crate) use format::{Spellings, format};
pub(crate) use grammar::Rule;
pub(crate) use parser::{
    EarlierParse, IsUnit, parse, parse_expression, reparse, unquoted_file_name,
};
pub(crate) use token::{Token, TokenKind, is_name, tokenize};
pub(crate) use tree::*;
pub(crate) use unit_spelling::{Respelling, unit_text};
