//! Declarations, imports and blocks.

use std::ops::Range;

use super::reuse::KeptItems;
use super::state::{OpenBlock, Parser};
use super::syntax_error::{self, SyntaxError};
use super::{doc_comments, foreign_statements, operand, unrecognized_field, unrecognized_text};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::Span;
use crate::language::syntax::grammar::{Pair, Rule, pairs_at, parts};
use crate::language::syntax::token::{next_token, unquoted};
use crate::language::syntax::{
    Binding, Block, BlockField, Declaration, ExprKind, File, Import, Item, ItemKind, Keyword, Name,
    Unit, UnitFactor,
};

impl<'a> Parser<'a> {
    /// Reads a file. One in another code's format is a single mistake.
    pub(super) fn file(&mut self, kept: KeptItems) -> File {
        let earlier_errors = self.diagnostics.len();
        let file = self.items(kept);
        if self.diagnostics.len() > earlier_errors
            && let Some(error) = foreign_statements::whole_file(self.file, self.text, &file.items)
        {
            self.diagnostics.truncate(earlier_errors);
            return File { items: vec![self.broken_item(0..self.text.len(), error)], ..file };
        }
        file
    }

    /// Reads the items one by one, but for those that can be taken from `kept`.
    fn items(&mut self, mut kept: KeptItems) -> File {
        let (mut items, mut comments, mut unrecognized) = (Vec::new(), Vec::new(), Vec::new());
        let mut offset = 0;
        loop {
            if let Some(item) = kept.take(self.text, offset, &mut comments) {
                self.report_unrecognized(&std::mem::take(&mut unrecognized), &mut items);
                offset = item.span.range().end;
                items.push(item);
                continue;
            }
            let Some(pair) = self.next_item(offset, &mut comments) else {
                self.report_lack_of_stack();
                return File::default();
            };
            offset = pair.range().end;
            let start = pair.range().start;
            let is_unrecognized = pair.as_rule() == Rule::unrecognized_item
                || !unrecognized.is_empty() && is_key_like_a_keyword(&pair);
            let foreign = is_unrecognized
                .then(|| foreign_statements::statement(self.file, self.text, start))
                .flatten();
            if is_unrecognized && foreign.is_none() {
                unrecognized.push(self.span_of(&pair));
                continue;
            }
            self.report_unrecognized(&std::mem::take(&mut unrecognized), &mut items);
            if let Some((end, error)) = foreign {
                offset = end;
                comments.truncate(comments.partition_point(|comment| comment.range().start < end));
                items.push(self.broken_item(start..end, error));
            } else if pair.as_rule() == Rule::EOI {
                doc_comments::attach(self.text, &comments, &mut items);
                return File { items, comments };
            } else {
                items.push(self.item(pair));
            }
        }
    }

    fn broken_item(&mut self, range: Range<usize>, error: Diagnostic) -> Item {
        let span = self.span(range);
        Item { span, doc: None, kind: self.skip(span, error), has_mistake: true }
    }

    /// The item that follows `offset`, or the end of the text. The comments up to its end go to
    /// `comments`.
    fn next_item(&self, offset: usize, comments: &mut Vec<Span>) -> Option<Pair<'a>> {
        for pair in pairs_at(Rule::next_item, self.text, offset) {
            if pair.as_rule() != Rule::comment {
                comments.extend(pair.comments().map(|comment| self.span_of(&comment)));
                return Some(pair);
            }
            comments.push(self.span_of(&pair));
        }
        None
    }

    fn item(&mut self, pair: Pair<'a>) -> Item {
        let span = self.span_of(&pair);
        let before = (self.diagnostics.len(), self.skipped_to);
        let kind = match pair.as_rule() {
            Rule::declaration => self.declaration(pair),
            Rule::import => self.import(pair),
            Rule::block => Some(ItemKind::Block(self.block(pair))),
            _ => Some(self.foreign_loop(span)),
        };
        let kind = kind.unwrap_or_else(|| unrecognized_text::placeholder(self.text, span));
        let has_mistake = before != (self.diagnostics.len(), self.skipped_to);
        Item { span, doc: None, kind, has_mistake }
    }

    fn declaration(&mut self, pair: Pair<'a>) -> Option<ItemKind> {
        let statement = pair.range();
        let mut parts = parts(pair).peekable();
        let keyword = Keyword::from_word(parts.next()?.as_str())?;
        let name = parts.next()?;
        if name.as_rule() != Rule::name {
            self.report(&SyntaxError::marked_by(&name), statement);
            return None;
        }
        if let Some(rest) = parts.next_if(is_rest_of_name) {
            self.report(&SyntaxError::marked_by(&rest), statement);
            return None;
        }
        let mut declaration = Declaration {
            keyword,
            name: self.name(&name),
            parameters: None,
            annotation: None,
            value: self.placeholder(statement.clone()),
        };
        let parameters = parts.next_if(|part| part.as_rule() == Rule::parameters);
        let annotation = parts.next_if(|part| part.as_rule() == Rule::annotation);
        let mismatch =
            self.keyword_mismatch(&declaration, parameters.as_ref(), annotation.as_ref());
        let head = (parameters.map(|pair| self.parameters(pair)).transpose()).and_then(|names| {
            Ok((names, annotation.map(|pair| self.annotation(pair)).transpose()?))
        });
        match (head, mismatch) {
            (Err(error), _) => self.report(&error, statement),
            (Ok(_), Some(mismatch)) => {
                self.diagnostics.push(mismatch);
                self.skipped_to = Some(statement.end);
            }
            (Ok((parameters, annotation)), None) => {
                declaration.parameters = parameters;
                declaration.annotation = annotation;
                declaration.value = self.value_or_placeholder(parts, statement);
            }
        }
        Some(ItemKind::Declaration(declaration))
    }

    fn parameters(&self, pair: Pair) -> Result<Vec<Name>, SyntaxError> {
        let opener = pair.range().start;
        let name = |part: Pair| match part.as_rule() {
            Rule::name => Ok(self.name(&part)),
            _ => Err(SyntaxError::marked_by(&part).inside(opener)),
        };
        parts(pair).map(name).collect()
    }

    fn annotation(&self, pair: Pair) -> Result<Unit, SyntaxError> {
        let whole = pair.range();
        let start = next_token(self.text, whole.start + 1).map_or(whole.end, |token| token.start);
        let mut factors: Vec<UnitFactor> = Vec::new();
        let mut power = 1;
        for part in parts(pair) {
            match (part.as_rule(), factors.last_mut()) {
                (Rule::name | Rule::unit, _) => {
                    factors.push(UnitFactor { word: self.name(&part), power })
                }
                (Rule::product, _) => power = if part.as_str() == "/" { -1 } else { 1 },
                (Rule::raise, _) => {}
                (Rule::whole_power, Some(factor)) => {
                    factor.power *= operand::unit_power(part.as_str())
                        .ok_or_else(|| SyntaxError::marked_by(&part))?;
                }
                _ => return Err(SyntaxError::marked_by(&part)),
            }
        }
        Ok(Unit { span: self.span(start..whole.end), factors })
    }

    fn import(&mut self, pair: Pair) -> Option<ItemKind> {
        let statement = pair.range();
        let mut import = None;
        for part in parts(pair) {
            match part.as_rule() {
                Rule::import_keyword => {}
                Rule::name => import = Some(Import::Module(self.name(&part))),
                Rule::string => {
                    let text = unquoted(part.as_str()).to_owned();
                    import = Some(Import::File(Name { text, span: self.span_of(&part) }));
                }
                _ => {
                    let error =
                        SyntaxError { rule: Rule::no_module, ..SyntaxError::marked_by(&part) };
                    self.report(&error, statement);
                    return None;
                }
            }
        }
        import.map(ItemKind::Import)
    }

    /// A block or a choice.
    pub(super) fn block(&mut self, pair: Pair<'a>) -> Block {
        let whole = pair.range();
        let mut parts = parts(pair).peekable();
        let mut next_name = || parts.next_if(|part| part.as_rule() == Rule::name);
        let (kind, name) = (next_name(), next_name());
        let kind = kind.map_or_else(
            || Name { text: String::new(), span: self.span(whole.clone()) },
            |kind| self.name(&kind),
        );
        let name = name.map(|name| self.name(&name));
        let indices = parts.next_if(|part| part.as_rule() == Rule::indices);
        let name_end = name.as_ref().unwrap_or(&kind).span.end as usize;
        let header_end = indices.as_ref().map_or(name_end, |it| it.range().end);
        let indices = indices.map(|it| self.indices(it)).unwrap_or_default();
        let brace = next_token(self.text, header_end).map_or(header_end, |token| token.start);
        let body = self.span(brace..whole.end);
        let mut block =
            Block { kind, name, indices, fields: Vec::new(), body, is_incomplete: false };
        for part in parts {
            match part.as_rule() {
                Rule::field => self.field(part, &mut block),
                _ => {
                    block.is_incomplete = true;
                    self.report_in_body(&part, &mut block);
                }
            }
        }
        block
    }

    fn indices(&mut self, pair: Pair<'a>) -> Vec<Binding> {
        let statement = pair.range();
        let read = |binding: Pair<'a>| {
            let variable = self.name(&parts(binding.clone()).next()?);
            Some(self.binding(binding).unwrap_or_else(|error| {
                self.report(&error, statement.clone());
                Binding { variable, list: self.placeholder(statement.clone()) }
            }))
        };
        parts(pair).filter_map(read).collect()
    }

    fn field(&mut self, pair: Pair<'a>, block: &mut Block) {
        let statement = pair.range();
        let mut parts = parts(pair);
        let Some(key) = parts.next() else { return };
        let value = self.value_or_placeholder(parts, statement);
        // Another key may have been skipped along with a bad value.
        let is_broken = matches!(value.kind, ExprKind::Error);
        block.is_incomplete |= is_broken && self.text[value.span.range()].contains('=');
        block.fields.push(BlockField { key: self.name(&key), value });
    }

    fn report_in_body(&mut self, part: &Pair, block: &mut Block) {
        let span = self.span_of(part);
        let diagnostic = match part.as_rule() {
            Rule::unrecognized_field => {
                let as_list = block.fields.last_mut().and_then(|BlockField { value, .. }| {
                    let error =
                        unrecognized_field::list_without_brackets(self.text, value.span, span)?;
                    value.kind = ExprKind::Error;
                    Some(error)
                });
                as_list.unwrap_or_else(|| unrecognized_field::explain(self.text, span))
            }
            Rule::too_deep => {
                syntax_error::too_deep(self.span(span.range().start..span.range().start + 1))
            }
            _ if self.skipped_to == Some(span.start as usize) => return,
            _ => {
                let brace = block.body.start as usize;
                self.open_block = Some(OpenBlock { brace, error: self.diagnostics.len() });
                syntax_error::unclosed(self.text, self.span(brace..brace + 1), span)
            }
        };
        self.diagnostics.push(diagnostic);
        self.skipped_to = Some(span.end as usize);
    }
}

/// Whether this is skipped text with an `=` in it, as after the `my` of `my-var = 1`.
fn is_rest_of_name(part: &Pair) -> bool {
    let before_equals = || part.as_str().split_once('=').map_or("", |(words, _)| words);
    part.as_rule() == Rule::no_equals
        && before_equals().contains(char::is_alphanumeric)
        && !before_equals().contains(['[', '{'])
}

/// Whether this is `field = ...` or `shape = ...`, which outside braces is read as a declaration.
fn is_key_like_a_keyword(item: &Pair) -> bool {
    let has_no_name = |part: Pair| part.as_rule() == Rule::no_name;
    item.as_rule() == Rule::declaration && parts(item.clone()).nth(1).is_some_and(has_no_name)
}
