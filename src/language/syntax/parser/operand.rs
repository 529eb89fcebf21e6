//! The things that operators join: literals, names, calls and brackets.

use std::ops::Range;

use super::state::Parser;
use super::syntax_error::SyntaxError;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::text as codes;
use crate::language::syntax::grammar::{Pair, Rule, parts};
use crate::language::syntax::token::unquoted;
use crate::language::syntax::{Binding, Clause, Expr, ExprKind, Name, Selector, Unit, UnitFactor};

impl<'a> Parser<'a> {
    /// Reads a value and the recovery rule matched after it, if there is one. `statement` is the whole
    /// declaration or field, which gets at most one syntax error.
    pub(super) fn value_or_placeholder(
        &mut self,
        parts: impl Iterator<Item = Pair<'a>>,
        statement: Range<usize>,
    ) -> Expr {
        let mut value = None;
        for part in parts {
            let start = value.as_ref().map_or(part.range().start, |(start, _)| *start);
            match self.value(part) {
                Ok(expr) => value = Some((start, expr)),
                Err(error) => {
                    self.report(&error, statement.clone());
                    return self.placeholder(start..statement.end);
                }
            }
        }
        value.map_or_else(|| self.placeholder(statement), |(_, expr)| expr)
    }

    /// An expression or a choice; any other pair marks a syntax error.
    pub(super) fn value(&mut self, pair: Pair<'a>) -> Result<Expr, SyntaxError> {
        let span = self.span_of(&pair);
        match pair.as_rule() {
            Rule::expression => self.expression(pair),
            Rule::choice => Ok(Expr { span, kind: ExprKind::Choice(Box::new(self.block(pair))) }),
            _ => Err(SyntaxError::marked_by(&pair)),
        }
    }

    pub(super) fn atom(&mut self, pair: Pair<'a>) -> Result<Expr, SyntaxError> {
        let (span, text) = (self.span_of(&pair), pair.as_str());
        let kind = match pair.as_rule() {
            Rule::number => self.number(&pair),
            Rule::name => ExprKind::Name(text.to_owned()),
            Rule::truth => ExprKind::Truth(text.eq_ignore_ascii_case("true")),
            Rule::string => ExprKind::String(unquoted(text).to_owned()),
            Rule::list => self.list(pair)?,
            Rule::group => self
                .entries(pair)?
                .pop()
                .map_or(ExprKind::Error, |inner| ExprKind::Parenthesized(Box::new(inner))),
            _ => return Err(SyntaxError::marked_by(&pair)),
        };
        Ok(Expr { span, kind })
    }

    /// Adds a unit, arguments, an index or a member to the operand before it.
    pub(super) fn with_suffix(
        &mut self,
        operand: Expr,
        suffix: Pair<'a>,
    ) -> Result<Expr, SyntaxError> {
        let span = operand.span.to(self.span_of(&suffix));
        let kind = match (suffix.as_rule(), operand.kind) {
            (Rule::unit, ExprKind::Number(number)) => {
                let word = self.name(&suffix);
                let unit = Unit { span: word.span, factors: vec![UnitFactor { word, power: 1 }] };
                ExprKind::Quantity { number, number_span: operand.span, unit }
            }
            (Rule::arguments, ExprKind::Name(text)) => ExprKind::Call {
                function: Name { text, span: operand.span },
                arguments: self.entries(suffix)?,
            },
            (Rule::index | Rule::member, ExprKind::Selection { whole, mut selectors }) => {
                selectors.push(self.selector(suffix)?);
                ExprKind::Selection { whole, selectors }
            }
            (Rule::index | Rule::member, kind) => ExprKind::Selection {
                whole: Box::new(Expr { span: operand.span, kind }),
                selectors: vec![self.selector(suffix)?],
            },
            _ => ExprKind::Error,
        };
        Ok(Expr { span, kind })
    }

    fn selector(&mut self, pair: Pair<'a>) -> Result<Selector, SyntaxError> {
        let (span, missing) = (self.span_of(&pair), SyntaxError::marked_by(&pair));
        let selector = match pair.as_rule() {
            Rule::member => parts(pair).next().map(|name| Selector::Member(self.name(&name))),
            _ => self.entries(pair)?.pop().map(|index| Selector::Index(index, span)),
        };
        selector.ok_or(missing)
    }

    /// A list of entries, or a comprehension.
    fn list(&mut self, pair: Pair<'a>) -> Result<ExprKind, SyntaxError> {
        let opener = pair.range().start;
        let (mut entries, mut clauses) = (Vec::new(), Vec::new());
        for part in parts(pair) {
            let read = match part.as_rule() {
                Rule::for_clause if entries.len() != 1 => Err(SyntaxError::marked_by(&part)),
                Rule::for_clause | Rule::if_clause => self.clause(part).map(|it| clauses.push(it)),
                _ => self.value(part).map(|entry| entries.push(entry)),
            };
            read.map_err(|error| error.inside(opener))?;
        }
        Ok(match entries.pop_if(|_| !clauses.is_empty()) {
            Some(entry) => ExprKind::Comprehension { entry: Box::new(entry), clauses },
            None => ExprKind::List(entries),
        })
    }

    fn clause(&mut self, pair: Pair<'a>) -> Result<Clause, SyntaxError> {
        let missing = SyntaxError::marked_by(&pair);
        self.clause_words.push(pair.range().start);
        let after_word = parts(pair).nth(1).ok_or(missing)?;
        match after_word.as_rule() {
            Rule::binding => self.binding(after_word).map(Clause::For),
            _ => self.value(after_word).map(Clause::If),
        }
    }

    pub(super) fn binding(&mut self, pair: Pair<'a>) -> Result<Binding, SyntaxError> {
        let missing = SyntaxError::marked_by(&pair);
        let mut parts = parts(pair);
        let ((variable, word), list) =
            parts.next().zip(parts.next()).zip(parts.next()).ok_or(missing)?;
        self.clause_words.push(word.range().start);
        Ok(Binding { variable: self.name(&variable), list: self.value(list)? })
    }

    fn entries(&mut self, brackets: Pair<'a>) -> Result<Vec<Expr>, SyntaxError> {
        let opener = brackets.range().start;
        let mut entries = Vec::with_capacity(1);
        for part in parts(brackets) {
            entries.push(self.value(part).map_err(|error| error.inside(opener))?);
        }
        Ok(entries)
    }

    fn number(&mut self, pair: &Pair) -> ExprKind {
        let text = pair.as_str();
        let plain = || text.replace(['d', 'D'], "e").replace('\u{2212}', "-").parse();
        let number: f64 = text.parse().or_else(|_| plain()).unwrap_or(f64::INFINITY);
        let mut mantissa = text.chars().take_while(|c| !c.is_alphabetic());
        let (size, limit) = if number.is_infinite() {
            ("large", "the largest is about 1.8e308")
        } else if number == 0.0 && mantissa.any(|c| matches!(c, '1'..='9')) {
            ("small", "the smallest above zero is about 5e-324")
        } else {
            return ExprKind::Number(number);
        };
        let message = format!("this number is too {size} to compute with");
        self.diagnostics
            .push(Diagnostic::new(codes::BAD_NUMBER, self.span_of(pair), message).label(limit));
        ExprKind::Error
    }
}

/// A signed whole number that is small enough to be the power of a unit.
pub(super) fn unit_power(text: &str) -> Option<i32> {
    text.replace('\u{2212}', "-").parse::<i16>().ok().map(i32::from)
}
