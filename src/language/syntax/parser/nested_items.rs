//! A declaration or a block inside a block. The grammar ends the outer block there, so its `}`
//! comes later and seems to close nothing.

use super::foreign_statements::{indentation, start_of_line};
use super::state::{OpenBlock, Parser};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::text as codes;
use crate::diagnostic::source::Span;
use crate::language::syntax::{Item, ItemKind};

impl Parser<'_> {
    /// If the stray `}` at `closer` belongs to the last open block, makes one error of all that was
    /// reported since. `items` are those so far.
    pub(super) fn close_open_block(&mut self, closer: Span, items: &[Item]) -> bool {
        let Some(OpenBlock { brace, error }) = self.open_block.take() else { return false };
        let after = items.partition_point(|item| item.span.range().start <= brace);
        let (Some(outer), inner @ [first, ..]) = (items[..after].last(), &items[after..]) else {
            return false;
        };
        // A block that is not indented is likelier to follow a forgotten `}`.
        let depth = indentation(self.text, outer.span.range().start);
        let is_inside = |item: &Item| {
            let start = item.span.range().start;
            !matches!(item.kind, ItemKind::Block(_))
                || indentation(self.text, start) > depth
                || start_of_line(self.text, start) <= brace
        };
        if !inner.iter().all(is_inside) {
            return false;
        }
        let what = if matches!(first.kind, ItemKind::Block(_)) {
            "another block"
        } else {
            "a declaration"
        };
        let message = format!("a block cannot hold {what}");
        let mut nested = Diagnostic::new(codes::MALFORMED_FIELD, first.span, message)
            .label("move this out of the braces")
            .also(closer, "the block ends here")
            .hint("a block holds only `key = value`; all else stands outside, in any order");
        if !first.has_mistake {
            let before = self.text[outer.span.range().start..first.span.range().start].trim_end();
            let moved =
                format!("{}\n{}", &self.text[first.span.range()], before.trim_end_matches(';'));
            let place = Span { end: first.span.end, ..outer.span };
            // Outside, it would lose the block's indices, and leave its comments behind.
            let is_indexed = matches!(&outer.kind, ItemKind::Block(it) if !it.indices.is_empty());
            let has_comment = self.text[outer.span.to(closer).range()].contains('#');
            nested = match is_indexed || has_comment {
                true => nested.propose(place, moved),
                false => nested.fix(place, moved),
            };
        }
        self.diagnostics.truncate(error);
        self.diagnostics.push(nested);
        true
    }
}
