//! The concrete syntax tree: a node for each rule of the grammar that matched.
//!
//! The checker's tree drops a value that holds a syntax error. This one keeps its words, since that
//! value is usually the one being typed. Where error recovery skipped text, the item or field is
//! parsed again with the grammar's `loose_...` rules.

use std::ops::Range;

use super::grammar::{self, Pair, Rule, parts};

/// A broken field may hold other broken fields, each of which is parsed again. Doing so only down to
/// this depth of the tree keeps the time linear and the recursion bounded.
const MAX_REPARSE_DEPTH: usize = 32;

pub(crate) struct SyntaxNode {
    pub rule: Rule,
    pub range: Range<usize>,
    /// Comments are left out, as are the punctuation and the silent rules of the grammar.
    pub children: Vec<SyntaxNode>,
}

/// Parses `text[range]` as a file. The nodes' ranges are offsets into the whole text.
pub(crate) fn concrete_tree(text: &str, range: Range<usize>) -> SyntaxNode {
    let children = grammar::with_deep_stack(|| parse_piece(Rule::file, text, range.clone(), 0));
    SyntaxNode { rule: Rule::file, range, children }
}

/// Whether `text` may stand between two words of one unit.
pub(crate) fn links_units(text: &str) -> bool {
    grammar::pairs_at(Rule::unit_link, text, 0).any(|pair| pair.as_rule() == Rule::EOI)
}

/// The nodes that `rule` finds in `text[piece]`.
fn parse_piece(rule: Rule, text: &str, piece: Range<usize>, depth: usize) -> Vec<SyntaxNode> {
    to_nodes(grammar::pairs_at(rule, &text[..piece.end], piece.start), text, depth)
}

fn to_nodes<'a>(
    pairs: impl Iterator<Item = Pair<'a>>,
    text: &str,
    depth: usize,
) -> Vec<SyntaxNode> {
    let mut nodes = Vec::new();
    for pair in pairs.filter(|pair| pair.as_rule() != Rule::comment) {
        let (rule, range) = (pair.as_rule(), pair.range());
        match loose_rule(rule) {
            Some(loose) if depth < MAX_REPARSE_DEPTH && skips_text(&pair) => {
                nodes.extend(parse_piece(loose, text, range, depth + 1));
            }
            _ => {
                let children = to_nodes(parts(pair), text, depth + 1);
                nodes.push(SyntaxNode { rule, range, children });
            }
        }
    }
    nodes
}

/// The rule that parses this kind of item or field again if it is broken.
fn loose_rule(rule: Rule) -> Option<Rule> {
    match rule {
        Rule::declaration | Rule::import | Rule::unrecognized_item => Some(Rule::loose_items),
        Rule::field | Rule::unrecognized_field => Some(Rule::loose_fields),
        _ => None,
    }
}

/// Whether recovery skipped any text of this pair. Nested fields do not count: they recover alone.
fn skips_text(pair: &Pair) -> bool {
    match pair.as_rule() {
        Rule::unrecognized_item
        | Rule::unrecognized_field
        | Rule::no_name
        | Rule::no_parameter
        | Rule::no_unit
        | Rule::no_equals
        | Rule::no_module
        | Rule::no_value
        | Rule::no_closer
        | Rule::no_end => !pair.as_str().is_empty(),
        _ => parts(pair.clone())
            .any(|part| loose_rule(part.as_rule()).is_none() && skips_text(&part)),
    }
}
