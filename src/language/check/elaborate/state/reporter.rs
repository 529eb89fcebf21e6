//! Collects diagnostics and references, and decides which of them count where they arise.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::codes::{blocks, names};
use crate::diagnostic::source::{FileId, Span};
use crate::diagnostic::{Diagnostic, Label};
use crate::language::check::elaborate::values::value::Value;
use crate::language::check::resolve::symbols::{Reference, Target};

#[derive(Default)]
pub(crate) struct Reporter {
    pub diagnostics: Vec<Diagnostic>,
    pub references: Vec<Reference>,
    pub frame: ReportingFrame,
    /// How many errors there have been, repeats too.
    pub error_count: usize,
    /// Repeated text is elaborated many times, but each place has a diagnostic or a meaning once.
    reported: FxHashSet<(&'static str, Option<Span>)>,
    /// The position of the diagnostic that has each cause.
    by_cause: FxHashMap<(Span, String), usize>,
    referring: WordSet,
}

/// A set of words, as a bit for the byte at which each starts.
#[derive(Default)]
struct WordSet(FxHashMap<(FileId, u32), u64>);

impl WordSet {
    /// Whether the word is new.
    fn insert(&mut self, word: Span) -> bool {
        let bits = self.0.entry((word.file, word.start / u64::BITS)).or_default();
        let before = *bits;
        *bits |= 1 << (word.start % u64::BITS);
        *bits != before
    }
}

/// How errors are treated in one declaration or inlined call, and what has come of them.
#[derive(Default)]
pub(crate) struct ReportingFrame {
    /// This is the body of a Function, at a call.
    pub is_inlining: bool,
    /// This is a branch of `if` that may not be taken, a disabled block, or the like.
    pub may_be_skipped: bool,
    /// The first error while inlining.
    pub first_error: Option<Diagnostic>,
    pub has_failed: bool,
}

impl Reporter {
    /// Records a diagnostic. Inside an inlined Function only the first error is kept, for the
    /// call to report: the body's own errors were found when the Function was checked by itself.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.frame.may_be_skipped && is_about_a_value(&diagnostic) {
            return;
        }
        self.frame.has_failed |= diagnostic.is_error();
        self.error_count += usize::from(diagnostic.is_error());
        if self.frame.is_inlining {
            if diagnostic.is_error() {
                self.frame.first_error.get_or_insert(diagnostic);
            }
        } else if self.reported.insert((diagnostic.code.id, diagnostic.span)) {
            self.add(diagnostic);
        }
    }

    /// Adds a diagnostic, or only its place to an earlier one that has the same cause.
    fn add(&mut self, mut diagnostic: Diagnostic) {
        const MAX_RELATED: usize = 10;
        let next = self.diagnostics.len();
        let cause = diagnostic.cause.take().map(|it| (it.span, it.text));
        let first = cause.map(|cause| *self.by_cause.entry(cause).or_insert(next));
        let Some(first) = first.and_then(|position| self.diagnostics.get_mut(position)) else {
            return self.diagnostics.push(diagnostic);
        };
        if let Some(span) = diagnostic.span.filter(|_| first.related.len() < MAX_RELATED) {
            let own = diagnostic.hints.first().filter(|hint| !first.hints.contains(hint));
            let text =
                own.map_or("the same goes for this".into(), |hint| format!("here too: {hint}"));
            first.related.push(Label { span, text });
        }
    }

    /// Reports an error, and gives the value that causes no further ones.
    pub fn fail(&mut self, error: Diagnostic) -> Value {
        self.report(error);
        Value::OPAQUE
    }

    /// Reports an error, and gives up on what was being built.
    pub fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report(error);
        None
    }

    /// Reports the error of a check, if there is one, and gives the check's value if not.
    pub fn accept<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// Notes, for the editor, what the word at `span` means.
    pub fn refer(&mut self, span: Span, target: Target) {
        if !self.frame.is_inlining && self.referring.insert(span) {
            self.references.push(Reference { span, target });
        }
    }
}

/// A branch of `if` that is not taken must have valid names and dimensions, but not valid values.
fn is_about_a_value(error: &Diagnostic) -> bool {
    use blocks::{DISABLED, LIST_LENGTH, NOT_FINITE, NOT_ON_THIS_GRID, OUT_OF_RANGE};
    [names::BAD_INDEX, DISABLED, LIST_LENGTH, NOT_FINITE, NOT_ON_THIS_GRID, OUT_OF_RANGE]
        .contains(&error.code)
}
