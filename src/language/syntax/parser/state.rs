//! The state that all parts of the parser share.

use std::ops::Range;

use super::missing_keyword::DeclaredKeywords;
use super::syntax_error::{self, IsUnit, SyntaxError};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::{FileId, Span};
use crate::language::syntax::grammar::Pair;
use crate::language::syntax::{Expr, ExprKind, Name};

pub(super) struct OpenBlock {
    pub brace: usize,
    /// The position of its error in `diagnostics`.
    pub error: usize,
}

pub(super) struct Parser<'a> {
    pub file: FileId,
    pub text: &'a str,
    pub is_unit: IsUnit<'a>,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    /// The end of the last text that recovery skipped. A bracket found open there may well have
    /// been closed in that text, so it is not reported.
    pub skipped_to: Option<usize>,
    /// Where each `for`, `in` and `if` starts that is no name.
    pub clause_words: Vec<usize>,
    /// The last block that seemed to lack its `}`.
    pub open_block: Option<OpenBlock>,
    pub declared: DeclaredKeywords,
}

impl<'a> Parser<'a> {
    pub fn new(
        file: FileId,
        text: &'a str,
        is_unit: IsUnit<'a>,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            file,
            text,
            is_unit,
            diagnostics,
            skipped_to: None,
            clause_words: Vec::new(),
            open_block: None,
            declared: DeclaredKeywords::default(),
        }
    }

    /// The top rules accept any text, so pest can only fail for lack of stack.
    pub fn report_lack_of_stack(&mut self) {
        self.diagnostics.push(syntax_error::too_deep(self.span(0..0)));
    }

    /// Reports the error of a declaration or a field, unless the error before it explains it.
    pub fn report(&mut self, error: &SyntaxError, statement: Range<usize>) {
        if self.skipped_to != Some(error.at) {
            let diagnostic = error.explain(self.file, self.text, self.is_unit, statement.start);
            self.diagnostics.push(diagnostic);
        }
        self.skipped_to = Some(statement.end);
    }

    pub fn placeholder(&self, range: Range<usize>) -> Expr {
        Expr { span: self.span(range), kind: ExprKind::Error }
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, range)
    }

    pub fn span_of(&self, pair: &Pair) -> Span {
        self.span(pair.range())
    }

    pub fn name(&self, pair: &Pair) -> Name {
        Name { text: pair.as_str().to_owned(), span: self.span_of(pair) }
    }
}
