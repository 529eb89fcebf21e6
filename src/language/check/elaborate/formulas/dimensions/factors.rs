//! Takes a formula apart into its factors, and those of the declarations that it uses.
//!
//! Checking keeps no record of how a dimension came about, since only an error needs one. So the
//! formulas are parsed again here, from their spans.

use num_traits::CheckedMul;

use super::checker::DimensionChecker;
use crate::compiler::expr::{Builtin, DimensionRule};
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::formulas::compound_units::{Names, Terms};
use crate::language::check::elaborate::formulas::{literals, results};
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::value::{Content, Operand};
use crate::language::check::resolve::scope::Definition;
use crate::language::check::resolve::symbols::{Namespace, Symbol, SymbolId};
use crate::language::syntax::{self, Expr, ExprKind, Operator, Precedence};
use crate::language::units::{UnitValue, always_joins};
use crate::model::FieldId;
use crate::model::dimension::{Dimension, Power};

const MAX_FORMULAS: usize = 40;
const MAX_FORMULA_BYTES: usize = 1000;

/// The operand at fault, or the value of a declaration that it uses.
#[derive(Clone, Copy)]
pub(super) struct Formula<'a> {
    pub span: Span,
    pub symbol: Option<&'a Symbol>,
    pub dimension: InferredDimension,
    /// The position of the formula that uses it.
    pub user: usize,
    /// As for a [`Factor`].
    power: Option<Power>,
    /// Whether its factors decide its dimension, which an annotation would do in their place.
    is_open: bool,
    pub needs_brackets: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Factor<'a> {
    pub span: Span,
    pub kind: FactorKind<'a>,
    pub dimension: InferredDimension,
    pub value: Option<f64>,
    /// The power that it has in the operand. `None` if it is in a sum or the like, where a change to
    /// it alone mends nothing.
    pub power: Option<Power>,
    /// The position of the formula that it stands in.
    pub formula: usize,
}

#[derive(Clone, Copy)]
pub(super) enum FactorKind<'a> {
    Number,
    /// With the span of its unit.
    Quantity(Span),
    /// A name that the user has declared.
    Declared(&'a Symbol),
    /// A parameter of the Function around it.
    Argument,
    OtherName,
}

/// Both lists go from the operand outwards, one declaration after another.
pub(super) struct Derivation<'a> {
    pub formulas: Vec<Formula<'a>>,
    pub factors: Vec<Factor<'a>>,
}

impl<'a> Derivation<'a> {
    pub fn of(checker: &'a DimensionChecker<'a>, operand: Operand) -> Self {
        let whole = Formula {
            span: operand.span,
            symbol: None,
            dimension: operand.dimension,
            user: 0,
            power: Some(1.into()),
            is_open: checker.traces_errors,
            needs_brackets: true,
        };
        let found = Self { formulas: vec![whole], factors: Vec::new() };
        let mut walk = Walk { checker, found, position: 0 };
        while walk.position < walk.found.formulas.len() {
            walk.formula();
            walk.position += 1;
        }
        walk.found
    }

    pub fn factors_of(&self, formula: usize) -> impl Iterator<Item = &Factor<'a>> + Clone {
        self.factors.iter().filter(move |factor| factor.formula == formula)
    }

    /// The position of the formula that declares a factor.
    pub fn formula_of(&self, factor: &Factor) -> Option<usize> {
        let FactorKind::Declared(symbol) = factor.kind else { return None };
        self.formulas.iter().position(|formula| formula.span == symbol.definition)
    }

    /// Whether the formula only scales or renames one declaration, and so adds nothing of its own.
    pub fn passes_on(&self, formula: usize) -> bool {
        let dimension = self.formulas[formula].dimension.known();
        let factors = self.factors_of(formula);
        let is_source = |it: &Factor| {
            matches!(it.kind, FactorKind::Declared(_)) && it.dimension.known() == dimension
        };
        factors.clone().any(is_source)
            && factors.clone().all(|it| is_source(it) || it.dimension == InferredDimension::PURE)
    }
}

struct Walk<'a> {
    checker: &'a DimensionChecker<'a>,
    found: Derivation<'a>,
    /// That of the formula which is being taken apart.
    position: usize,
}

impl<'a> Walk<'a> {
    fn formula(&mut self) {
        let Formula { span, power, is_open, .. } = self.found.formulas[self.position];
        let text = self.checker.scope.sources.snippet(span);
        if !is_open || text.len() > MAX_FORMULA_BYTES {
            return;
        }
        // In brackets, a formula may run over any lines.
        let text = format!("({text})");
        let parsed = syntax::parse_expression(span.file, &text, &always_joins, &mut Vec::new());
        if let ExprKind::Parenthesized(formula) = &parsed.kind {
            self.found.formulas[self.position].needs_brackets = match &formula.kind {
                ExprKind::Chain { rest, .. } => rest[0].operator.precedence() < Precedence::Product,
                _ => false,
            };
            self.expression(formula, power);
        }
    }

    /// Where a part of the parsed text lies in the deck.
    fn placed(&self, part: Span) -> Span {
        let start = self.found.formulas[self.position].span.start;
        Span { start: start + part.start - 1, end: start + part.end - 1, ..part }
    }

    fn names(&self) -> Names<'a> {
        let environment = self.checker.environment.filter(|_| self.position == 0);
        Names { scope: self.checker.scope, environment }
    }

    fn expression(&mut self, expression: &Expr, power: Option<Power>) {
        let span = self.placed(expression.span);
        let formula = self.position;
        let factor =
            |kind, dimension, value| Factor { span, kind, dimension, value, power, formula };
        match &expression.kind {
            &ExprKind::Number(number) if number != 0.0 => {
                let number = factor(FactorKind::Number, InferredDimension::PURE, Some(number));
                self.found.factors.push(number);
            }
            ExprKind::Quantity { number, unit: written, .. } => {
                let kind = FactorKind::Quantity(self.placed(written.span));
                self.found.factors.extend(UnitValue::product(&written.factors).map(|unit| {
                    factor(kind, literals::dimension_of(written, unit), Some(unit.in_si(*number)))
                }));
            }
            ExprKind::Name(name) => {
                let (kind, dimension, value) = self.name(name, span, power);
                self.found.factors.push(factor(kind, dimension, value));
            }
            ExprKind::Parenthesized(inner) | ExprKind::Sign { operand: inner, .. } => {
                self.expression(inner, power);
            }
            ExprKind::Chain { first, rest } => match rest[0].operator.precedence() {
                Precedence::Product => {
                    let mut terms = Terms::new(first, rest);
                    while let Some((operator, operand)) = terms.next(self.names()) {
                        let is_below = operator == Some(Operator::Divide);
                        self.expression(&operand, power.map(|it| if is_below { -it } else { it }));
                    }
                }
                Precedence::Sum => {
                    self.alike(
                        [&**first].into_iter().chain(rest.iter().map(|it| &it.operand)),
                        power,
                    );
                }
                _ => {}
            },
            ExprKind::Power { base, exponents } => {
                let exponent = match (&exponents[..], &exponents[0].operand.kind) {
                    ([only], &ExprKind::Number(size)) => {
                        Dimension::exact_power(if only.negative { -size } else { size })
                    }
                    _ => None,
                };
                self.expression(base, exponent.and_then(|it| power?.checked_mul(&it)));
            }
            ExprKind::List(entries) => self.alike(entries.iter(), power),
            ExprKind::Selection { whole, .. } => self.expression(whole, None),
            ExprKind::Call { function, arguments } => {
                self.call(&function.text, span, arguments, power)
            }
            _ => {}
        }
    }

    /// Parts that share one dimension. Zeros fit any.
    fn alike<'e>(&mut self, parts: impl Iterator<Item = &'e Expr>, power: Option<Power>) {
        let parts: Vec<_> = parts.filter(|it| !matches!(it.kind, ExprKind::Number(0.0))).collect();
        for part in &parts {
            self.expression(part, power.filter(|_| parts.len() == 1));
        }
    }

    fn call(&mut self, name: &str, span: Span, arguments: &[Expr], power: Option<Power>) {
        let declared = self.checker.scope.lookup(name, Namespace::Functions, span);
        if let Some(id) = declared {
            self.add_declaration(id, InferredDimension::UNKNOWN, None);
        }
        let power = match Builtin::named(name).filter(|_| declared.is_none()).map(|it| it.rule) {
            Some(DimensionRule::Pure | DimensionRule::AnyToPure | DimensionRule::SameToPure) => {
                return;
            }
            Some(DimensionRule::Root(degree)) => {
                power.and_then(|it| it.checked_mul(&Power::new(1, degree)))
            }
            Some(DimensionRule::Same | DimensionRule::Conditional) => power,
            _ => None,
        };
        self.alike(arguments.iter().skip(usize::from(name == "if")), power);
    }

    /// The kind, the dimension and the value of a name.
    fn name(
        &mut self,
        name: &str,
        span: Span,
        power: Option<Power>,
    ) -> (FactorKind<'a>, InferredDimension, Option<f64>) {
        let DimensionChecker { scope, graph, values, .. } = *self.checker;
        let described = |kind, content: &Content| {
            let dimension = content.inferred_dimension().unwrap_or(InferredDimension::UNKNOWN);
            (kind, dimension, content.scalar().and_then(|it| graph.as_constant(it.node?)))
        };
        if let Some(environment) = self.names().environment {
            if let Some(variable) = environment.loop_variable(name) {
                return described(FactorKind::OtherName, &variable.value.content);
            } else if let Some(position) = environment.parameter_position(name) {
                return described(FactorKind::Argument, &environment.arguments[position]);
            }
        }
        let Some(id) = scope.lookup_value(name, span) else {
            let dimension = match name {
                "x" | "y" | "z" | "r" => results::natural(Dimension::LENGTH),
                "t" => results::natural(Dimension::TIME),
                "Phi" => results::dimension_of(FieldId::Phi),
                _ => InferredDimension::UNKNOWN,
            };
            return (FactorKind::OtherName, dimension, None);
        };
        let symbol = &scope.symbols[id];
        let kind =
            if symbol.is_library { FactorKind::OtherName } else { FactorKind::Declared(symbol) };
        let found = described(kind, &values[id.index()].content);
        self.add_declaration(id, found.1, power);
        found
    }

    fn add_declaration(
        &mut self,
        id: SymbolId,
        dimension: InferredDimension,
        power: Option<Power>,
    ) {
        let scope = self.checker.scope;
        let symbol = &scope.symbols[id];
        let is_plain =
            matches!(scope.definition(id), Definition::Declaration(it) if it.annotation.is_none());
        if !symbol.is_library && self.found.formulas.len() < MAX_FORMULAS {
            self.found.formulas.push(Formula {
                span: symbol.definition,
                symbol: Some(symbol),
                dimension,
                user: self.position,
                power,
                is_open: is_plain && symbol.kind.is_formula(),
                needs_brackets: true,
            });
        }
    }
}
