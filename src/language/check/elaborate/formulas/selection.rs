//! Parts of values: an entry of a list, an instance of an indexed block, a result of an electrode.

use super::constants::whole_number;
use super::dimensions::DimensionChecker;
use super::operands::{self, wrong_kind};
use super::results;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{blocks, names};
use crate::diagnostic::source::Span;
use crate::diagnostic::wording::counted_as;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::value::{
    Content, List, Operand, SpannedValue, Value,
};
use crate::language::foreign_words::{self, Role};
use crate::language::syntax::{Expr, ExprKind, Selector};
use crate::language::units::is_unit;
use crate::language::wording::binds_tighter;
use crate::model::dimension::{Dimension, all_digits};

/// `whole[i].member`.
pub(crate) fn select<'a>(
    evaluator: &mut impl Evaluator<'a>,
    whole: &Expr,
    selectors: &[Selector],
) -> Value {
    if let Some(error) = foreign_selection(evaluator.context(), whole, selectors) {
        return evaluator.context().reporter.fail(error);
    }
    let mut part = evaluator.evaluate_spanned(whole);
    for selector in selectors {
        part = match selector {
            Selector::Index(index, brackets) => {
                let (index, span) = (operands::number(evaluator, index), part.span.to(*brackets));
                let value = indexed(evaluator.context(), &part, index);
                SpannedValue { value: require_enabled(evaluator.context(), value, span), span }
            }
            Selector::Member(name) => SpannedValue {
                value: results::member(evaluator.context(), &part, name),
                span: part.span.to(name.span),
            },
        };
    }
    part.value
}

/// The error for what other codes write with brackets or a dot: a unit, as `10[mm]`, or a name in
/// a module, as `np.pi`.
fn foreign_selection(
    context: &FormulaContext,
    whole: &Expr,
    selectors: &[Selector],
) -> Option<Diagnostic> {
    let scope = context.scope;
    match (&whole.kind, selectors.last()?) {
        (ExprKind::Number(_), Selector::Index(unit, brackets)) => {
            let (number, unit) = (scope.quote(whole.span), scope.quote(unit.span));
            let message = "a unit follows its number without brackets";
            let error = Diagnostic::new(names::WRONG_KIND, *brackets, message);
            let (before, after) =
                scope.sources.text(whole.span.file).split_at(whole.span.range().start);
            let after = after[(brackets.end - whole.span.start) as usize..].trim_start();
            let is_bound =
                binds_tighter(before) || after.starts_with('^') || after.starts_with("**");
            Some(match unit.strip_prefix("1/") {
                None if is_bound => error
                    .hint(format!("write `({number} {unit})`; a power of ten is `1e-3 {unit}`")),
                Some(divisor) => error.hint(format!("write `{number} / 1 {divisor}`")),
                None if is_unit(unit) => error
                    .hint(format!("write `{number} {unit}`"))
                    .fix(*brackets, format!(" {unit}")),
                None => error.hint(format!("write `{number} {unit}`")),
            })
        }
        (ExprKind::Name(module), Selector::Member(last)) => {
            let is_declared = context.environment.is_local(module)
                || scope.lookup_value(module, whole.span).is_some();
            foreign_words::find(Role::Module, module).filter(|_| !is_declared)?;
            let span = whole.span.to(last.span);
            let message = format!("unknown name `{}`: a deck has no modules", scope.quote(span));
            let error = Diagnostic::new(names::UNKNOWN_NAME, span, message);
            Some(foreign_words::without_module(error, span, Role::Value, &last.text))
        }
        _ => None,
    }
}

/// The value itself, unless it is a disabled block.
pub(crate) fn require_enabled(context: &mut FormulaContext, value: Value, span: Span) -> Value {
    match &value.content {
        Content::Block(block) if !block.is_enabled => {
            let error =
                Diagnostic::new(blocks::DISABLED, span, format!("`{}` is disabled", block.name))
                    .label("this block has `enabled = false`")
                    .hint("use it only where it is enabled, as in `if(condition, a, 0)`");
            context.reporter.fail(error)
        }
        _ => value,
    }
}

fn indexed(context: &mut FormulaContext, list: &SpannedValue, index: Operand) -> Value {
    let found = match &list.value.content {
        Content::List(list) => entry(&DimensionChecker::of(context), list, index),
        Content::Opaque => Ok(None),
        other => Err(wrong_kind("a list", other, list.span)),
    };
    let dependencies = list.value.dependencies | index.dependencies;
    let content = context.reporter.accept(found).flatten();
    content.map_or(Value::OPAQUE, |content| context.narrowed(content, dependencies))
}

/// `None` if the index is opaque.
fn entry(
    dimensions: &DimensionChecker,
    list: &List,
    index: Operand,
) -> Result<Option<Content>, Diagnostic> {
    dimensions.require("an index", Dimension::NONE, index)?;
    let Some(node) = index.node else { return Ok(None) };
    let Some(number) = dimensions.graph.as_constant(node) else {
        let error = Diagnostic::new(names::BAD_INDEX, index.span, "an index must be constant");
        return Err(error.label("this varies").hint("choose a value with `if`"));
    };
    let entries = list.by_position.as_ref().unwrap_or(&list.entries);
    let position = whole_number(number).filter(|&position| position >= 0.0);
    if let Some(found) = position.and_then(|position| entries.get(position as usize)) {
        return Ok(Some(found.clone()));
    }
    let count = counted_as(entries.len(), "entry", "entries");
    let message = format!("a list of {count} has no entry {}", all_digits(number));
    let mut error = Diagnostic::new(names::BAD_INDEX, index.span, message);
    error.hints.extend(entries.len().checked_sub(1).map(|last| {
        format!("its indices are 0 to {last}: the first entry is `[0]`, and the last `[{last}]`")
    }));
    if list.by_position.is_some() {
        error =
            error.hint("instances are numbered by position, whatever the values of their index");
    }
    Err(error)
}
