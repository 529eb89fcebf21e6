//! A change to a formula, and how a hint words it.

use super::factors::{Derivation, Factor, FactorKind};
use crate::diagnostic::source::Span;
use crate::language::check::resolve::scope::Scope;

pub(super) struct Edit {
    /// The position of the formula that it changes.
    pub formula: usize,
    pub span: Span,
    pub replacement: String,
}

/// Writes edits to the formulas of one derivation.
#[derive(Clone, Copy)]
pub(super) struct Editor<'a> {
    pub scope: &'a Scope<'a>,
    pub derivation: &'a Derivation<'a>,
}

impl<'a> Editor<'a> {
    /// The text of a formula before and after a part of it.
    pub fn around(self, formula: usize, part: Span) -> [&'a str; 2] {
        let whole = self.derivation.formulas[formula].span;
        [Span { end: part.start, ..whole }, Span { start: part.end, ..whole }]
            .map(|span| self.scope.sources.snippet(span))
    }

    pub fn is_raised(self, factor: &Factor) -> bool {
        let after = self.around(factor.formula, factor.span)[1].trim_start();
        after.starts_with('^') || after.starts_with("**")
    }

    /// Whether the factor is all of its formula, but for a sign.
    pub fn is_whole(self, factor: &Factor) -> bool {
        matches!(self.around(factor.formula, factor.span), ["" | "-" | "+", ""])
    }

    /// Puts a factor into a `pattern`, such as `KB*{}`. For a reciprocal, its operator changes.
    pub fn of_factor(self, factor: &Factor, pattern: &str) -> Edit {
        let before = self.around(factor.formula, factor.span)[0];
        let operator = before.trim_end().chars().last();
        if let ("1/{}", Some(operator @ ('*' | '/'))) = (pattern, operator)
            && !matches!(factor.kind, FactorKind::Argument)
        {
            let start = factor.span.start - (before.len() + 1 - before.trim_end().len()) as u32;
            let span = Span { start, end: start + 1, ..factor.span };
            let replacement = if operator == '*' { "/" } else { "*" }.into();
            return Edit { formula: factor.formula, span, replacement };
        }
        let is_below = operator == Some('/');
        let text = filled(pattern, self.scope.quote(factor.span), false);
        let replacement =
            if is_below || self.is_raised(factor) { format!("({text})") } else { text };
        Edit { formula: factor.formula, span: factor.span, replacement }
    }

    /// Puts a whole formula into a `pattern`.
    pub fn of_formula(self, formula: usize, pattern: &str) -> Edit {
        let whole = self.derivation.formulas[formula];
        let replacement = filled(pattern, self.scope.quote(whole.span), whole.needs_brackets);
        Edit { formula, span: whole.span, replacement }
    }

    /// Gives a bare number a unit.
    pub fn with_unit(self, number: &Factor, unit: &str) -> Edit {
        let mut replacement = format!("{} {unit}", self.scope.quote(number.span));
        // What follows must not become part of the unit.
        if self.around(number.formula, number.span)[1].starts_with(['*', '/', '^']) {
            replacement = format!("({replacement})");
        }
        Edit { formula: number.formula, span: number.span, replacement }
    }

    /// Takes a factor out of its product.
    pub fn without(self, factor: &Factor) -> Edit {
        let [before, after] = self.around(factor.formula, factor.span);
        let (mut span, mut replacement) = (factor.span, String::new());
        if self.is_raised(factor) {
            replacement.push('1');
        } else if let Some(kept) = before.trim_end().strip_suffix(['*', '/']) {
            span.start -= (before.len() - kept.trim_end().len()) as u32;
        } else if let Some(kept) = after.trim_start().strip_prefix('*') {
            span.end += (after.len() - kept.trim_start().len()) as u32;
        } else {
            replacement.push('1');
        }
        Edit { formula: factor.formula, span, replacement }
    }

    /// Such as "write `KB*T`", or "write `v = sqrt(KB*T/m)`" for an edit to a declaration.
    pub fn wording(self, Edit { formula, span, replacement }: &Edit) -> String {
        const MAX_SHOWN_BYTES: usize = 70;
        let [before, after] = self.around(*formula, *span);
        let whole = format!("{before}{replacement}{after}");
        let symbol = self.derivation.formulas[*formula].symbol;
        if whole.len() <= MAX_SHOWN_BYTES && !whole.contains(['\n', '\r']) {
            let head = symbol.map(|it| format!("{} = ", it.name)).unwrap_or_default();
            return format!("write `{head}{whole}`");
        }
        let place = symbol.map(|it| format!(" in `{}`", it.name)).unwrap_or_default();
        match (replacement.as_str(), self.scope.quote(*span)) {
            ("", old) => format!("leave out `{old}`{place}"),
            (new, old) => format!("write `{new}` for `{old}`{place}"),
        }
    }
}

/// `pattern` with `text` for its `{}`, in brackets if it needs them.
fn filled(pattern: &str, text: &str, is_sum: bool) -> String {
    let is_word = text.chars().all(|it| it.is_alphanumeric() || it == '_');
    match is_sum && !pattern.contains("({})") || pattern.contains("/{}") && !is_word {
        true => pattern.replace("{}", &format!("({text})")),
        false => pattern.replace("{}", text),
    }
}
