//! The values of Constants, Parameters, SpaceTimeFunctions, Shapes, Outputs and Fields.

use super::annotations::annotate;
use super::independence::{first_forbidden, forbidden_dependency, require_uniform};
use super::operands::use_of_block;
use super::overrides;
use super::reductions::refuse_normal;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::names;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::values::dependencies::Dependency;
use crate::language::check::elaborate::values::value::{Content, SpannedValue, Value};
use crate::language::load::library::CONSTANTS;
use crate::language::syntax::{Declaration, Expr, Keyword};
use crate::language::wording::with_article;

/// The value of a declaration, or else of the `replacement` that `--set` gives it.
pub(crate) fn value<'a>(
    evaluator: &mut impl Evaluator<'a>,
    declaration: &Declaration,
    replacement: Option<&Expr>,
) -> Value {
    let mut value = allowed_value(evaluator, declaration, &declaration.value);
    if let Some(annotation) = &declaration.annotation {
        value = annotate(evaluator.context(), value, declaration.value.span, annotation);
    }
    if let Some(replacement) = replacement {
        value = overridden(evaluator, declaration, &value, replacement);
    }
    // A physical constant has only its natural dimension, so that a deck with no units can use it.
    let module = evaluator.context().scope.deck.module(declaration.name.span.file);
    if let (Some(module), Content::Number(scalar)) = (module, &mut value.content)
        && module.name == CONSTANTS.name
    {
        scalar.dimension = scalar.dimension.unstated();
    }
    value
}

/// The value of `replacement`, if it can stand in for the `original` in the deck.
fn overridden<'a>(
    evaluator: &mut impl Evaluator<'a>,
    declaration: &Declaration,
    original: &Value,
    replacement: &Expr,
) -> Value {
    let context = evaluator.context();
    if let Err(error) = overrides::check_quotes(context.scope, declaration, original, replacement) {
        return context.reporter.fail(error);
    }
    let value = allowed_value(evaluator, declaration, replacement);
    overrides::fit(evaluator.context(), declaration, original, value, replacement.span)
}

/// The value of `expression`, if it is one that this declaration may hold.
fn allowed_value<'a>(
    evaluator: &mut impl Evaluator<'a>,
    declaration: &Declaration,
    expression: &Expr,
) -> Value {
    let Declaration { keyword, name, .. } = declaration;
    let value = evaluator.evaluate(expression);
    let context = evaluator.context();
    if !may_hold(*keyword, &value.content) {
        return context.reporter.fail(cannot_hold(declaration, &value.content, expression.span));
    }
    let subject = || format!("the {} `{}`", keyword.as_str(), name.text);
    let Some(forbidden) = first_forbidden(value.dependencies, forbidden_for(*keyword)) else {
        let formula = SpannedValue { value, span: expression.span };
        let verdict = match keyword {
            Keyword::Output => require_uniform(context, &subject(), &formula.value, formula.span),
            Keyword::Field => refuse_normal(context, &formula, "a Field lies on the nodes"),
            _ => Ok(()),
        };
        return context.reporter.accept(verdict).map_or(Value::OPAQUE, |()| formula.value);
    };
    let mut error = forbidden_dependency(
        context.scope,
        &context.provenance,
        &subject(),
        value.dependencies,
        forbidden,
    );
    if *keyword != Keyword::Shape {
        let instead = match forbidden {
            Dependency::Parameter => "a Parameter",
            Dependency::Result if !value.varies_in_space() => "an Output",
            _ => "a SpaceTimeFunction",
        };
        error = error.hint(format!("declare `{}` as {instead}", name.text));
    }
    context.reporter.fail(error)
}

fn may_hold(keyword: Keyword, content: &Content) -> bool {
    let is_number = |content: &Content| content.scalar().is_some();
    match (keyword, content) {
        (_, Content::Opaque) => true,
        (Keyword::Shape, _) => {
            content.leaves().all(|it| matches!(it, Content::Shape(_) | Content::Opaque))
        }
        (Keyword::SpaceTimeFunction, _) => content.leaves().all(is_number),
        (Keyword::Field, Content::List(list)) => {
            list.entries.len() == 3 && list.entries.iter().all(is_number)
        }
        (Keyword::Output | Keyword::Field, _) => is_number(content),
        _ => !matches!(content, Content::Shape(_)),
    }
}

pub(crate) fn forbidden_for(keyword: Keyword) -> &'static [Dependency] {
    use Dependency::{Parameter, Random, Result, Space, SpaceTimeFunction, Time};
    match keyword {
        Keyword::Constant => &[Result, Space, Time, Random, SpaceTimeFunction, Parameter],
        Keyword::Parameter | Keyword::Shape => &[Result, Space, Time, Random, SpaceTimeFunction],
        Keyword::SpaceTimeFunction | Keyword::Function | Keyword::Output | Keyword::Field => &[],
    }
}

fn cannot_hold(declaration: &Declaration, content: &Content, span: Span) -> Diagnostic {
    let (keyword, name) = (with_article(declaration.keyword.as_str()), &declaration.name.text);
    let held = match (declaration.keyword, content) {
        (Keyword::Shape | Keyword::SpaceTimeFunction | Keyword::Field, Content::List(_)) => {
            "this list".into()
        }
        _ => content.description(),
    };
    let message = format!("{keyword} cannot hold {held}");
    let hint = match (declaration.keyword, content) {
        (_, Content::Shape(_)) => format!("write `Shape {name} = ...`"),
        (Keyword::Shape, Content::Truth(_)) => "write `region { inside = ... }` around it".into(),
        (Keyword::Shape, _) => "write a shape, such as `box { lower = [0]; upper = [1] }`".into(),
        (Keyword::Output, Content::List(_)) => {
            "an Output is one number: take an entry, as in `a[0]`, or `norm(a)`, `sum(a)` or `max(a)`".into()
        }
        (Keyword::Field, Content::List(_)) => "a Field is a number or a list of three numbers".into(),
        _ => use_of_block(content).unwrap_or_else(|| "a Constant or a Parameter can".into()),
    };
    Diagnostic::new(names::WRONG_KIND, span, message).hint(hint)
}
