//! The one type for errors and warnings, and the methods that build one up.

use std::ops::{Deref, DerefMut};

use super::codes::Code;
use super::severity::Severity;
use super::source::Span;

/// A remark on a piece of the text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Label {
    pub span: Span,
    pub text: String,
}

/// An edit that removes a mistake.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fix {
    pub span: Span,
    pub replacement: String,
    /// Whether it keeps what the user meant, so that it may be applied unread.
    pub is_certain: bool,
}

/// An error or a warning. It is boxed so that results which may hold one stay small.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Diagnostic(Box<DiagnosticData>);

/// What a diagnostic says. Messages, labels and hints start in lower case and end with no stop.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DiagnosticData {
    pub code: &'static Code,
    pub message: String,
    pub span: Option<Span>,
    /// What is written under `span`.
    pub label: Option<String>,
    /// Other places that bear on the mistake.
    pub related: Vec<Label>,
    pub hints: Vec<String>,
    /// Each is a whole remedy; several are alternatives.
    pub fixes: Vec<Fix>,
    /// The mistake elsewhere that this follows from. It is not shown: errors with the same cause are
    /// given as one.
    pub cause: Option<Label>,
}

impl Deref for Diagnostic {
    type Target = DiagnosticData;

    fn deref(&self) -> &DiagnosticData {
        &self.0
    }
}

impl DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut DiagnosticData {
        &mut self.0
    }
}

impl Diagnostic {
    pub fn new(code: &'static Code, span: Span, message: impl Into<String>) -> Self {
        let mut placed = Self::unplaced(code, message);
        placed.span = Some(span);
        placed
    }

    /// A diagnostic about no place in any text.
    pub fn unplaced(code: &'static Code, message: impl Into<String>) -> Self {
        Self(Box::new(DiagnosticData {
            code,
            message: message.into(),
            span: None,
            label: None,
            related: Vec::new(),
            hints: Vec::new(),
            fixes: Vec::new(),
            cause: None,
        }))
    }

    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.label = Some(text.into());
        self
    }

    pub fn also(mut self, span: Span, text: impl Into<String>) -> Self {
        self.related.push(Label { span, text: text.into() });
        self
    }

    pub fn hint(mut self, text: impl Into<String>) -> Self {
        self.hints.push(text.into());
        self
    }

    /// Offers editors an edit that keeps what the user meant. The terminal shows only hints, so
    /// say it in one too.
    pub fn fix(mut self, span: Span, replacement: impl Into<String>) -> Self {
        self.fixes.push(Fix { span, replacement: replacement.into(), is_certain: true });
        self
    }

    /// As [`Self::fix`], for an edit that the user must judge, such as a near match.
    pub fn propose(mut self, span: Span, replacement: impl Into<String>) -> Self {
        self.fixes.push(Fix { span, replacement: replacement.into(), is_certain: false });
        self
    }

    /// Whether an editor may apply `fix` at one keystroke: it is certain and has no alternative.
    pub fn prefers(&self, fix: &Fix) -> bool {
        fix.is_certain && self.fixes.len() == 1
    }

    pub fn is_error(&self) -> bool {
        self.code.severity() == Severity::Error
    }
}

/// By file, then by place, and those with no place last.
pub(crate) fn in_source_order(diagnostics: &[Diagnostic]) -> Vec<&Diagnostic> {
    let mut ordered: Vec<_> = diagnostics.iter().collect();
    ordered.sort_by_key(|found| (found.span.is_none(), found.span.map(|at| (at.file, at.start))));
    ordered
}
