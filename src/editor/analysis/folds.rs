//! The runs of lines that an editor can fold away.

use std::ops::Range;

use super::Analysis;
use crate::diagnostic::source::{FileId, Lines};
use crate::language::syntax::{Item, ItemKind, TokenKind, tokenize};

/// Lines count from 0. The first stays visible.
pub(crate) struct Fold {
    pub first_line: usize,
    pub last_line: usize,
    pub kind: FoldKind,
}

#[derive(Clone, Copy)]
pub(crate) enum FoldKind {
    Code,
    Comments,
    Imports,
}

impl Analysis {
    /// In source order. Two folds are either nested or apart, and no two start on one line.
    pub fn folds(&self, file: FileId) -> Vec<Fold> {
        let (text, lines) = (self.sources.text(file), self.sources.lines(file));
        let items = self.items(file);
        let code = items.iter().flat_map(|item| item_and_brackets(text, item));
        let mut folds: Vec<_> = code.map(|range| code_fold(text, lines, range)).collect();
        let imports = items.iter().filter(|item| matches!(item.kind, ItemKind::Import(_)));
        let import_lines = imports.map(|item| lines.line_of(item.span.start as usize));
        folds.extend(runs(import_lines.collect(), FoldKind::Imports));
        let is_comment =
            |&line: &usize| text[lines.range(text, line)].trim_start().starts_with('#');
        folds.extend(runs((0..lines.count()).filter(is_comment).collect(), FoldKind::Comments));
        nested(folds)
    }
}

/// The text of an item, and of each pair of brackets in it.
fn item_and_brackets(text: &str, item: &Item) -> Vec<Range<usize>> {
    let whole = item.span.range();
    let (mut ranges, mut open) = (vec![whole.clone()], Vec::new());
    let tokens = tokenize(&text[whole.clone()]);
    for token in tokens.iter().filter(|token| token.kind == TokenKind::Symbol) {
        let at = whole.start + token.start;
        match token.text {
            "(" | "[" | "{" => open.push(at),
            ")" | "]" | "}" => ranges.extend(open.pop().map(|start| start..at + 1)),
            _ => {}
        }
    }
    ranges
}

/// A last line that starts with a closing bracket stays visible.
fn code_fold(text: &str, lines: &Lines, range: Range<usize>) -> Fold {
    let (first_line, last_line) = (lines.line_of(range.start), lines.line_of(range.end));
    let is_closer = last_line > first_line
        && text[lines.range(text, last_line)].trim_start().starts_with([')', ']', '}']);
    Fold { first_line, last_line: last_line - usize::from(is_closer), kind: FoldKind::Code }
}

/// A fold for each run of neighbouring lines.
fn runs(lines: Vec<usize>, kind: FoldKind) -> Vec<Fold> {
    let runs = lines.chunk_by(|above, below| below - above <= 1);
    runs.map(|run| Fold { first_line: run[0], last_line: run[run.len() - 1], kind }).collect()
}

/// Keeps the longest fold of each line, and ends a fold above any that starts in it and goes further.
fn nested(mut folds: Vec<Fold>) -> Vec<Fold> {
    folds.retain(|fold| fold.last_line > fold.first_line);
    folds.sort_by_key(|fold| (fold.first_line, std::cmp::Reverse(fold.last_line)));
    folds.dedup_by_key(|fold| fold.first_line);
    let mut around: Vec<usize> = Vec::new();
    for index in 0..folds.len() {
        let Fold { first_line, last_line, .. } = folds[index];
        while let Some(outer) = around.pop_if(|outer| folds[*outer].last_line < last_line) {
            folds[outer].last_line = folds[outer].last_line.min(first_line - 1);
        }
        around.push(index);
    }
    folds.retain(|fold| fold.last_line > fold.first_line);
    folds
}
