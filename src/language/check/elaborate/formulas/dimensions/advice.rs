//! Adds to an error of dimensions its remedies, and the declarations that it comes from.

use super::checker::DimensionChecker;
use super::factors::{Derivation, FactorKind};
use super::remedies::Confidence;
use super::search::{Remedy, Search, Wanted};
use crate::diagnostic::source::Span;
use crate::diagnostic::{Diagnostic, Label};
use crate::language::check::elaborate::formulas::compound_units::Names;
use crate::language::check::elaborate::values::dependencies::Dependency;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::value::Operand;
use crate::language::syntax::{TokenKind, tokenize};

const MAX_DECLARATIONS_SHOWN: usize = 4;

/// What can be said about one operand.
struct Advice {
    confidence: Confidence,
    remedies: Vec<Remedy>,
    comparison: String,
    origins: Vec<Label>,
    /// The declaration that the operand only scales or renames.
    source: Option<Label>,
}

impl Advice {
    fn add_to(self, mut error: Diagnostic) -> Diagnostic {
        error.cause = self.remedies.first().map_or(self.source, |remedy| remedy.cause.clone());
        error.related.extend(self.origins);
        for Remedy { hint, edit, is_finished, .. } in self.remedies {
            if !error.hints.contains(&hint) {
                error = error.hint(hint);
                if is_finished {
                    error = error.propose(edit.span, edit.replacement);
                }
            }
        }
        match self.confidence {
            Confidence::None => error.hint(self.comparison),
            Confidence::Guess => error.hint(format!("otherwise: {}", self.comparison)),
            _ => error,
        }
    }
}

impl DimensionChecker<'_> {
    /// Advises on an operand that should have been as `wanted`.
    pub fn advise(&self, error: Diagnostic, operand: Operand, wanted: Wanted) -> Diagnostic {
        match (self.unit_over_name(&[operand]), self.advice(operand, wanted)) {
            (Some(word), _) => self.explain_unit_over_name(error, word),
            (None, Some(advice)) => advice.add_to(error),
            (None, None) => error,
        }
    }

    /// Advises on two operands that do not fit, of which `other` states its dimension.
    pub(super) fn advise_on_pair(
        &self,
        error: Diagnostic,
        blamed: Operand,
        other: Operand,
    ) -> Diagnostic {
        if let Some(word) = self.unit_over_name(&[other, blamed]) {
            return self.explain_unit_over_name(error, word);
        } else if let Some(advised) = self.power_as_difference(&error, other, blamed) {
            return advised;
        } else if blamed.dimension.unit().is_percent() {
            let [share, whole] = [blamed, other].map(|it| self.scope.quote(it.span));
            return error.hint(format!("for a share of it, write `{share} * ({whole})`"));
        }
        let advice = |operand, fits| self.advice(operand, self.as_wanted(fits)?);
        let Some(mut first) = advice(blamed, other) else { return error };
        let Some(mut second) = advice(other, blamed) else { return first.add_to(error) };
        // A dimension with no name is more likely the wrong one.
        let is_named = |it: Operand| {
            it.dimension.known().is_some_and(|it| it.is_none() || it.name().is_some())
        };
        let rank = |advice: &Advice, operand| {
            (advice.confidence.min(Confidence::Guess), is_named(operand), advice.confidence)
        };
        if rank(&second, other) < rank(&first, blamed) {
            std::mem::swap(&mut first, &mut second);
        }
        if first.confidence >= Confidence::Guess {
            second.origins.retain(|label| !first.origins.contains(label));
            first.origins.append(&mut second.origins);
        } else if let (Confidence::Conversion(_), Some(mut other_way)) =
            (second.confidence, second.remedies.into_iter().next())
        {
            other_way.hint.insert_str(0, "or the other way: ");
            first.remedies.push(other_way);
        }
        first.add_to(error)
    }

    pub fn as_wanted(&self, operand: Operand) -> Option<Wanted> {
        let (dimension, unit) = (operand.dimension.known()?, operand.dimension.unit());
        Some(Wanted { dimension, unit, value: self.constant(operand) })
    }

    fn advice(&self, operand: Operand, wanted: Wanted) -> Option<Advice> {
        let derivation = &Derivation::of(self, operand);
        let search =
            Search { checker: self, derivation, found: operand.dimension.known()?, wanted };
        let (confidence, remedies) = search.remedies();
        let edited = remedies.iter().map(|remedy| remedy.edit.formula);
        let source = derivation.formulas.get(1).filter(|_| derivation.passes_on(0));
        Some(Advice {
            confidence,
            comparison: search.comparison(),
            origins: origins(derivation, edited),
            source: source.map(|it| Label { span: it.span, text: wanted.dimension.unit() }),
            remedies,
        })
    }

    /// Advises on `1e10 cm-3`, which subtracts 3.
    fn power_as_difference(
        &self,
        error: &Diagnostic,
        left: Operand,
        right: Operand,
    ) -> Option<Diagnostic> {
        let is_tight =
            left.span.file == right.span.file && right.span.start.checked_sub(left.span.end)? <= 3;
        let tokens = tokenize(Some(self.scope.quote(left.span)).filter(|_| is_tight)?);
        let names = Names { scope: self.scope, environment: self.environment };
        tokens.iter().filter(|token| token.kind == TokenKind::Number).find_map(|token| {
            let start = left.span.range().start;
            let number = Span::new(left.span.file, start + token.start..start + token.end());
            let unit = names.unit_after(number).filter(|it| it.end > right.span.range().start)?;
            let quantity = format!("{} {}", token.text, unit.standard);
            let hint = format!("this `-` subtracts; for a power of the unit, write `{quantity}`");
            let whole = Span::new(number.file, number.range().start..unit.end);
            let (text, own) = (self.scope.quote(right.span), left.dimension.unit());
            let mut error = error.clone().hint(hint).propose(whole, quantity);
            if right.dimension == InferredDimension::PURE && text.len() == 1 && !own.is_empty() {
                error = error.hint(format!("to subtract, write `- {text} {own}`"));
            }
            Some(error)
        })
    }

    /// A word that was read as a unit where the user may have meant their own name.
    pub(super) fn unit_over_name(&self, operands: &[Operand]) -> Option<Span> {
        const MAX_LINKS_FOLLOWED: usize = 1000;
        operands.iter().find_map(|operand| {
            let chain = self.provenance.chain(operand.dependencies, Dependency::UnitOverName);
            chain.take(MAX_LINKS_FOLLOWED).last()
        })
    }

    pub(super) fn explain_unit_over_name(&self, error: Diagnostic, span: Span) -> Diagnostic {
        let word = self.scope.quote(span);
        error
            .also(span, format!("after a number, `{word}` is the unit and not your `{word}`"))
            .hint(format!("to multiply by your `{word}`, write `*` before it"))
    }
}

/// Labels the declarations that a dimension comes from: first those that a remedy changes, then those
/// that make a dimension of their own, then those that only pass one on.
fn origins(derivation: &Derivation, edited: impl Iterator<Item = usize>) -> Vec<Label> {
    let formulas = &derivation.formulas;
    let has_dimension = |&at: &usize| formulas[at].dimension != InferredDimension::PURE;
    let all = (1..formulas.len()).filter(has_dimension);
    let is_bare = formulas[0].dimension == InferredDimension::PURE;
    let used_directly = (1..formulas.len()).filter(|&at| is_bare && formulas[at].user == 0);
    let mut labels = Vec::new();
    let making = all.clone().filter(|&at| !derivation.passes_on(at));
    for position in edited.chain(making).chain(all).chain(used_directly) {
        let formula = formulas[position];
        let Some(symbol) = formula.symbol else { continue };
        let mut factors = derivation.factors_of(position);
        let is_literal = factors.all(|it| {
            matches!(it.kind, FactorKind::Quantity(_)) && it.span.end == formula.span.end
        });
        let text = match formula.dimension.known() {
            _ if formula.dimension == InferredDimension::PURE => {
                format!("`{}` has no unit", symbol.name)
            }
            Some(dimension) if !is_literal => {
                format!("this makes `{}` {}", symbol.name, dimension.quantity())
            }
            _ => format!("`{}` gets its unit here", symbol.name),
        };
        let label = Label { span: formula.span, text };
        if labels.len() < MAX_DECLARATIONS_SHOWN && !labels.contains(&label) {
            labels.push(label);
        }
    }
    labels
}
