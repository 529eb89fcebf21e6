//! From a flat run of operands and operators to a tree: first compound units, then precedence.
//!
//! The recursion has one level for each precedence, so a long run cannot overflow the stack.

use std::iter::Peekable;
use std::vec::IntoIter;

use super::operand;
use super::state::Parser;
use super::syntax_error::SyntaxError;
use crate::diagnostic::codes::text as codes;
use crate::diagnostic::source::Span;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language::syntax::grammar::{Pair, Rule, parts};
use crate::language::syntax::{
    Exponent, Expr, ExprKind, Link, Name, Operator, Precedence, Respelling, Unit, UnitFactor,
};

/// An operand with everything that stands between it and the operand before.
struct FlatTerm {
    infix: Infix,
    nots: Option<Prefix>,
    signs: Option<Prefix>,
    operand: Expr,
}

impl FlatTerm {
    /// The level of the loosest operator before the operand. A `not` is applied with the comparisons.
    fn loosest_operator(&self) -> Option<Precedence> {
        match self.infix {
            Infix::Binary(operator, _) => Some(operator.precedence()),
            _ => self.nots.map(|_| Precedence::Comparison),
        }
    }
}

/// The operator before an operand.
#[derive(Clone, Copy, Default)]
enum Infix {
    #[default]
    Start,
    Binary(Operator, Span),
    Raise(Span),
}

/// A run of signs or of `not`.
#[derive(Clone, Copy)]
struct Prefix {
    start: Span,
    /// Whether the minus signs, or the `not`s, are odd in number.
    inverts: bool,
}

impl Prefix {
    fn at(start: Span) -> Self {
        Self { start, inverts: false }
    }
}

type FlatTerms = Peekable<IntoIter<FlatTerm>>;

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self, pair: Pair<'a>) -> Result<Expr, SyntaxError> {
        let error = SyntaxError::marked_by(&pair);
        let terms = self.terms(pair)?;
        let terms = self.with_compound_units(terms);
        let loosest = terms.iter().filter_map(FlatTerm::loosest_operator).min();
        let mut terms = terms.into_iter().peekable();
        match loosest {
            Some(level) => chain(&mut terms, level).ok_or(error),
            None => signed_power(&mut terms).ok_or(error),
        }
    }

    fn terms(&mut self, expression: Pair<'a>) -> Result<Vec<FlatTerm>, SyntaxError> {
        let mut terms: Vec<FlatTerm> = Vec::new();
        // What has been read since the last operand. With no `infix` yet, `+` and `-` are binary.
        let mut infix = Some(Infix::Start);
        let mut nots = None;
        let mut signs = None;
        for part in parts(expression) {
            let span = self.span_of(&part);
            match part.as_rule() {
                Rule::not => nots.get_or_insert(Prefix::at(span)).inverts ^= true,
                Rule::sum if infix.is_some() => {
                    signs.get_or_insert(Prefix::at(span)).inverts ^= part.as_str() != "+";
                }
                Rule::logic | Rule::comparison | Rule::sum | Rule::product => {
                    infix = Some(Infix::Binary(operator(part.as_str()), span));
                }
                Rule::raise => infix = Some(Infix::Raise(span)),
                Rule::unit | Rule::arguments | Rule::index | Rule::member => {
                    if let Some(term) = terms.pop() {
                        terms.push(FlatTerm {
                            operand: self.with_suffix(term.operand, part)?,
                            ..term
                        });
                    }
                }
                _ => terms.push(FlatTerm {
                    infix: infix.take().unwrap_or_default(),
                    nots: nots.take(),
                    signs: signs.take(),
                    operand: self.atom(part)?,
                }),
            }
        }
        Ok(terms)
    }

    /// Moves into each number-with-unit the terms after it that belong to its unit.
    fn with_compound_units(&mut self, terms: Vec<FlatTerm>) -> Vec<FlatTerm> {
        if !terms.iter().any(|term| matches!(term.operand.kind, ExprKind::Quantity { .. })) {
            return terms;
        }
        let mut kept = Vec::with_capacity(terms.len());
        let mut terms = terms.into_iter().peekable();
        while let Some(mut term) = terms.next() {
            if let ExprKind::Quantity { unit, number_span, .. } = &mut term.operand.kind {
                self.extend_unit(unit, &mut terms);
                term.operand.span = number_span.to(unit.span);
                let is_raised = |next: &&FlatTerm| matches!(next.infix, Infix::Raise(_));
                if let Some(exponent) = terms.peek().filter(is_raised)
                    && (self.is_unit)(&unit.factors[0].word.text)
                {
                    let error = self.ambiguous_power(*number_span, unit, exponent);
                    self.diagnostics.push(error);
                    term.operand.kind = ExprKind::Error;
                    if let Some(exponent) = terms.peek_mut() {
                        exponent.operand.kind = ExprKind::Error;
                    }
                }
            }
            kept.push(term);
        }
        kept
    }

    fn extend_unit(&self, unit: &mut Unit, terms: &mut FlatTerms) {
        loop {
            if let Some((power, span)) = terms.peek().and_then(|next| self.power_of(unit, next))
                && let Some(last) = unit.factors.last_mut()
            {
                last.power *= power;
                unit.span = unit.span.to(span);
                terms.next();
            }
            let Some(factor) = terms.peek().and_then(|next| self.factor_of(unit, next)) else {
                return;
            };
            unit.span = unit.span.to(factor.word.span);
            unit.factors.push(factor);
            terms.next();
        }
    }

    /// The power that `next` gives to the unit's last word, if it is written as in `m^-3`.
    fn power_of(&self, unit: &Unit, next: &FlatTerm) -> Option<(i32, Span)> {
        let Infix::Raise(raise) = next.infix else { return None };
        let written = Span { start: raise.end, ..next.operand.span };
        let power = operand::unit_power(&self.text[written.range()])?;
        (raise.start == unit.span.end).then_some((power, written))
    }

    /// The factor that `next` adds to the unit, if it is written as in `V/m`.
    fn factor_of(&self, unit: &Unit, next: &FlatTerm) -> Option<UnitFactor> {
        let (power, operator) = match next.infix {
            Infix::Binary(Operator::Multiply, span) => (1, span),
            Infix::Binary(Operator::Divide, span) => (-1, span),
            _ => return None,
        };
        let Expr { kind: ExprKind::Name(text), span } = &next.operand else { return None };
        let is_joined = operator.start == unit.span.end && operator.end == span.start;
        (is_joined && (self.is_unit)(text))
            .then(|| UnitFactor { word: Name { text: text.clone(), span: *span }, power })
    }

    fn ambiguous_power(&self, number: Span, unit: &Unit, exponent: &FlatTerm) -> Diagnostic {
        let power_start = exponent.signs.map_or(exponent.operand.span, |signs| signs.start);
        let (quantity, power) = (number.to(unit.span), power_start.to(exponent.operand.span));
        let respelt = Respelling::after(self.text, number.range().end, self.is_unit)
            .filter(|unit| unit.end >= power.range().end);
        let [number, unit, quantity_text, power_text] =
            [number, unit.span, quantity, power].map(|span| excerpt(&self.text[span.range()]));
        let message = "it is unclear whether this power applies to the number or only to its unit";
        let error = Diagnostic::new(codes::AMBIGUOUS_POWER, quantity.to(power), message)
            .label("this can be read in two ways");
        if let ExprKind::Quantity { .. } = exponent.operand.kind {
            let example =
                respelt.map_or("1 m^2*s".into(), |it| format!("{number} {}", it.standard));
            return error
                .hint(format!("join units with `*` or `/` and no spaces, as in `{example}`"));
        }
        let whole = format!("({quantity_text})^{power_text}");
        let unit_only = match operand::unit_power(power_text.trim_matches(['(', ')', ' '])) {
            Some(power) if unit.ends_with(char::is_alphabetic) => {
                format!("{quantity_text}^{power}")
            }
            _ => format!("{number}*(1 {unit})^{power_text}"),
        };
        error
            .hint(format!("to raise only the unit, write `{unit_only}`"))
            .hint(format!("to raise the number too, write `{whole}`"))
    }
}

/// Builds one expression from the leading terms that are joined by operators of `level` or tighter.
fn chain(terms: &mut FlatTerms, level: Precedence) -> Option<Expr> {
    let nots = if level == Precedence::Comparison { terms.peek()?.nots } else { None };
    let tighter = |terms: &mut FlatTerms| match level {
        Precedence::Or => chain(terms, Precedence::And),
        Precedence::And => chain(terms, Precedence::Comparison),
        Precedence::Comparison => chain(terms, Precedence::Sum),
        Precedence::Sum => chain(terms, Precedence::Product),
        Precedence::Product => signed_power(terms),
    };
    let mut expr = tighter(terms)?;
    let mut rest = Vec::new();
    while let Some(Infix::Binary(operator, _)) = terms.peek().map(|term| term.infix)
        && operator.precedence() == level
    {
        push_sparingly(&mut rest, Link { operator, operand: tighter(terms)? });
    }
    if let Some(last) = rest.last() {
        let span = expr.span.to(last.operand.span);
        expr = Expr { span, kind: ExprKind::Chain { first: Box::new(expr), rest } };
    }
    Some(prefixed(nots, expr, |inverted, operand| ExprKind::Not { inverted, operand }))
}

fn signed_power(terms: &mut FlatTerms) -> Option<Expr> {
    let FlatTerm { signs, operand: mut expr, .. } = terms.next()?;
    let mut exponents = Vec::new();
    while let Some(term) = terms.next_if(|term| matches!(term.infix, Infix::Raise(_))) {
        let negative = term.signs.is_some_and(|signs| signs.inverts);
        push_sparingly(&mut exponents, Exponent { negative, operand: term.operand });
    }
    if let Some(last) = exponents.last() {
        let span = expr.span.to(last.operand.span);
        expr = Expr { span, kind: ExprKind::Power { base: Box::new(expr), exponents } };
    }
    Some(prefixed(signs, expr, |negative, operand| ExprKind::Sign { negative, operand }))
}

/// Most runs have one operator. Room for four, as `push` would make, doubles the size of a tree.
fn push_sparingly<T>(run: &mut Vec<T>, entry: T) {
    if run.is_empty() {
        run.reserve_exact(1);
    }
    run.push(entry);
}

fn prefixed(run: Option<Prefix>, operand: Expr, kind: fn(bool, Box<Expr>) -> ExprKind) -> Expr {
    let Some(run) = run else { return operand };
    Expr { span: run.start.to(operand.span), kind: kind(run.inverts, Box::new(operand)) }
}

fn operator(text: &str) -> Operator {
    match text {
        "+" => Operator::Add,
        "-" | "\u{2212}" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" => Operator::Divide,
        "<" => Operator::Less,
        "<=" => Operator::LessOrEqual,
        ">" => Operator::Greater,
        ">=" => Operator::GreaterOrEqual,
        "==" => Operator::Equal,
        "!=" => Operator::NotEqual,
        _ if text.eq_ignore_ascii_case("and") => Operator::And,
        _ => Operator::Or,
    }
}
