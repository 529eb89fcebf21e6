//! The compound units that only the checker can join, since they depend on what a deck declares: a
//! number over a volume, as in `1e10/cm^3`, and units that give way to names, as in `2 V/Torr`.

use std::borrow::Cow;

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::names;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::state::environment::Environment;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::resolve::scope::Scope;
use crate::language::syntax::{Expr, ExprKind, Link, Name, Operator, Respelling, Unit, UnitFactor};
use crate::language::units::{UnitValue, always_joins, is_unit};
use crate::model::dimension::Dimension;

/// The names that are visible at a place in a deck.
#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    pub scope: &'a Scope<'a>,
    pub environment: Option<&'a Environment<'a>>,
}

impl<'a> Names<'a> {
    pub fn of(context: &'a FormulaContext) -> Self {
        Self { scope: context.scope, environment: Some(&context.environment) }
    }

    pub fn is_undeclared(self, word: &str, at: Span) -> bool {
        !self.environment.is_some_and(|it| it.is_local(word))
            && self.scope.lookup_value(word, at).is_none()
            && !self.scope.may_have_missed_name(word)
    }

    /// The unit that the text after a `number` most likely stands for. Its first word may be a
    /// declared name too, as it may be in a deck.
    pub fn unit_after(self, number: Span) -> Option<Respelling> {
        let (text, start) = (self.scope.sources.text(number.file), number.range().end);
        let is_first = |word: &str| text[start..].trim_start().starts_with(word);
        let is_unit =
            |word: &str| is_unit(word) && (self.is_undeclared(word, number) || is_first(word));
        Respelling::after(text, start, &is_unit)
    }
}

/// The operands of a run of operators.
pub(super) struct Terms<'e> {
    first: Option<&'e Expr>,
    rest: &'e [Link],
}

impl<'e> Terms<'e> {
    pub fn new(first: &'e Expr, rest: &'e [Link]) -> Self {
        Self { first: Some(first), rest }
    }

    /// The next operand with the whole of its unit, and the operator before it, if there is one.
    pub fn next(&mut self, names: Names) -> Option<(Option<Operator>, Cow<'e, Expr>)> {
        let (operator, operand) = self.first.take().map(|first| (None, first)).or_else(|| {
            self.rest.split_off_first().map(|link| (Some(link.operator), &link.operand))
        })?;
        let mut operand = Cow::Borrowed(operand);
        while let Some(longer) = self.rest.first().and_then(|link| joined(names, &operand, link)) {
            operand = Cow::Owned(longer);
            self.rest = &self.rest[1..];
        }
        Some((operator, operand))
    }

    /// Refuses, and passes over, what follows `operand` if that is meant as its unit but cannot be
    /// one, as in `5/cm`, `10 kV / cm` or `1 V/m2`.
    pub fn check_unit(&mut self, names: Names, operand: &Expr) -> Result<(), Diagnostic> {
        let Some((error, end)) = self.rest.first().and_then(|it| stray_unit(names, operand, it))
        else {
            return Ok(());
        };
        let covered = self.rest.partition_point(|link| link.operand.span.start < end);
        self.rest = &self.rest[covered..];
        Err(error)
    }
}

/// `operand` with `link` as a further factor of its unit, if it is one.
fn joined(names: Names, operand: &Expr, link: &Link) -> Option<Expr> {
    let span = operand.span.to(link.operand.span);
    let is_undeclared = |it: &UnitFactor| names.is_undeclared(&it.word.text, span);
    let kind = match &operand.kind {
        ExprKind::Sign { negative, operand } => {
            ExprKind::Sign { negative: *negative, operand: Box::new(joined(names, operand, link)?) }
        }
        &ExprKind::Number(number) if link.operator == Operator::Divide => {
            let factors = vec![unit_factor(link).filter(is_undeclared)?];
            UnitValue::product(&factors).filter(|it| it.dimension == Dimension::NUMBER_DENSITY)?;
            let unit = Unit { span: Span { start: operand.span.end, ..span }, factors };
            ExprKind::Quantity { number, number_span: operand.span, unit }
        }
        &ExprKind::Quantity { number, number_span, ref unit }
            if operand.span.end + 1 == link.operand.span.start
                && unit.factors.len() < MAX_WORDS =>
        {
            let factor =
                unit_factor(link).filter(|it| always_joins(&it.word.text) || is_undeclared(it))?;
            let factors = unit.factors.iter().cloned().chain([factor]).collect();
            let unit = Unit { span: unit.span.to(link.operand.span), factors };
            ExprKind::Quantity { number, number_span, unit }
        }
        _ => return None,
    };
    Some(Expr { span, kind })
}

/// Each word copies those before it, so their number is bounded.
const MAX_WORDS: usize = 32;

/// The link as a factor of a unit, if it is a unit's word, or a whole power of one.
fn unit_factor(link: &Link) -> Option<UnitFactor> {
    let sign = match link.operator {
        Operator::Multiply => 1,
        Operator::Divide => -1,
        _ => return None,
    };
    let (word, power) = match &link.operand.kind {
        ExprKind::Power { base, exponents } if let [exponent] = &exponents[..] => {
            let ExprKind::Number(size) = exponent.operand.kind else { return None };
            (&**base, if exponent.negative { -size } else { size })
        }
        _ => (&link.operand, 1.0),
    };
    let ExprKind::Name(text) = &word.kind else { return None };
    (is_unit(text) && f64::from(power as i16) == power).then(|| UnitFactor {
        word: Name { text: text.clone(), span: word.span },
        power: sign * power as i32,
    })
}

/// The error for a unit that is cut off from its number, and where that unit ends.
fn stray_unit(names: Names, operand: &Expr, link: &Link) -> Option<(Diagnostic, u32)> {
    let (word, at) = first_name(&link.operand)?;
    let number = number_of(operand)?;
    let letters = word.trim_end_matches(|it: char| it.is_ascii_digit());
    if !is_unit(letters) || !names.is_undeclared(word, at) {
        return None;
    }
    let unit = names.unit_after(number).filter(|unit| unit.end >= at.range().end)?;
    let whole = Span::new(number.file, number.range().start..unit.end);
    let quantity = format!("{} {}", names.scope.quote(number).replace("10^", "1e"), unit.standard);
    let error = Diagnostic::new(names::UNKNOWN_NAME, at, format!("unknown name `{word}`"))
        .label("not declared, and not part of a unit here")
        .hint(format!("for the unit, write `{quantity}`"))
        .hint(format!("if `{word}` is a name, declare it, as in `Parameter {word} = ...`"));
    Some((error.propose(whole, quantity), whole.end))
}

/// The number that a unit after `operand` would belong to. `10^9` counts as one.
fn number_of(operand: &Expr) -> Option<Span> {
    match &operand.kind {
        ExprKind::Sign { operand, .. } => number_of(operand),
        ExprKind::Number(_) => Some(operand.span),
        ExprKind::Quantity { number_span, .. } => Some(*number_span),
        ExprKind::Power { base, exponents } => {
            let is_whole = |it: &Expr| matches!(it.kind, ExprKind::Number(n) if n.fract() == 0.0);
            let is_ten = matches!(base.kind, ExprKind::Number(10.0));
            (is_ten && exponents.iter().all(|it| is_whole(&it.operand))).then_some(operand.span)
        }
        _ => None,
    }
}

fn first_name(operand: &Expr) -> Option<(&str, Span)> {
    match &operand.kind {
        ExprKind::Name(word) => Some((word, operand.span)),
        ExprKind::Power { base: first, .. }
        | ExprKind::Parenthesized(first)
        | ExprKind::Chain { first, .. } => first_name(first),
        _ => None,
    }
}
