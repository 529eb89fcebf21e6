//! Checks the value of an expression against the type of its key.

use super::{numbers, other_conventions};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{blocks, names};
use crate::diagnostic::source::Span;
use crate::diagnostic::wording::counted_as;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::formulas::dimensions::DimensionChecker;
use crate::language::check::elaborate::formulas::independence::{
    first_forbidden, forbidden_dependency, require_only_potential, require_uniform,
};
use crate::language::check::elaborate::formulas::operands::{as_number, as_truth, use_of_block};
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::state::side_tables::Substitution;
use crate::language::check::elaborate::values::dependencies::Dependency;
use crate::language::check::elaborate::values::record::{Entry, EntryValue};
use crate::language::check::elaborate::values::value::{Content, Value};
use crate::language::schema::{BlockKind, Length, Type, Varies};
use crate::language::syntax::{Expr, ExprKind, unquoted_file_name};

/// Reads a key that takes an expression, and no word of the schema. Messages call it `key`.
pub(crate) fn read_value<'a>(
    evaluator: &mut impl Evaluator<'a>,
    key: &str,
    accepts: &Type,
    expression: &Expr,
) -> Entry {
    let context = evaluator.context();
    if matches!(accepts, Type::Path)
        && let Some(error) =
            unquoted_file_name(context.scope.sources.snippet(expression.span), expression.span)
        && !matches!(expression.kind, ExprKind::Error)
    {
        context.reporter.report(error);
        return Entry::invalid(expression.span);
    }
    let value = evaluator.evaluate(expression);
    entry_of(evaluator, key, accepts, &value, expression)
}

/// As [`read_value`], given the `value` of the expression or of a part of it.
pub(crate) fn entry_of<'a>(
    evaluator: &mut impl Evaluator<'a>,
    key: &str,
    accepts: &Type,
    value: &Value,
    expression: &Expr,
) -> Entry {
    let axes = evaluator.side_tables().axes;
    let context = evaluator.context();
    if let Some(forbidden) = first_forbidden(value.dependencies, forbidden_for(accepts)) {
        let subject = format!("`{key}`");
        let error = forbidden_dependency(
            context.scope,
            &context.provenance,
            &subject,
            value.dependencies,
            forbidden,
        );
        let meaning = if key == "component" { ": 0 for x, 1 for y and 2 for z" } else { "" };
        let takes = format!("{subject} takes {}{meaning}", accepts.description());
        context.reporter.report(if forbidden == Dependency::Result {
            error
        } else {
            error.hint(takes)
        });
        return Entry::invalid(expression.span);
    }
    let entry = Conversion { context, key, axes }.entry(accepts, value, expression);
    if let (Type::Path, Some(name)) = (accepts, entry.text()) {
        let substitution = Substitution::FileName(name.text.clone());
        evaluator.side_tables().substitutions.insert(name.span, substitution);
    }
    entry
}

pub(crate) fn forbidden_for(accepts: &Type) -> &'static [Dependency] {
    use Dependency::{Random, Result, Space, Time};
    let varies = match accepts {
        Type::ResultCondition => return &[],
        Type::Condition => Varies::InSpace,
        _ => accepts.number().map_or(Varies::Never, |number| number.varies),
    };
    match varies {
        Varies::Never => &[Result, Space, Time, Random],
        Varies::InTime => &[Result, Space, Random],
        Varies::InSpace => &[Result, Time, Random],
        Varies::InSpaceAndTime => &[Result],
        Varies::WithPotential => &[],
        Varies::ByParticle => &[Result, Space, Time],
    }
}

/// Converts the value of one key to an entry.
struct Conversion<'c, 'a> {
    context: &'c mut FormulaContext<'a>,
    key: &'c str,
    /// How many axes the grid has, if that is known.
    axes: Option<usize>,
}

impl Conversion<'_, '_> {
    /// `written` is the value's own expression, or else the nearest one around it.
    fn entry(&mut self, accepts: &Type, value: &Value, written: &Expr) -> Entry {
        let converted = self.convert(accepts, value, written);
        let converted = self.context.reporter.accept(converted).unwrap_or(EntryValue::Invalid);
        Entry { dependencies: value.dependencies, ..Entry::written(written.span, converted) }
    }

    fn convert(
        &mut self,
        accepts: &Type,
        value: &Value,
        written: &Expr,
    ) -> Result<EntryValue, Diagnostic> {
        let (key, span) = (self.key, written.span);
        match (accepts, &value.content) {
            (_, Content::Opaque) => Ok(EntryValue::Invalid),
            (Type::Number(number), Content::Number(_) | Content::Truth(_)) => {
                if number.varies == Varies::WithPotential {
                    require_only_potential(self.context, &format!("`{key}`"), value, span)?;
                }
                let operand = as_number(&mut self.context.reporter, value, span);
                if let Some(warning) = other_conventions::warning(self.context, key, operand) {
                    self.context.reporter.report(warning);
                }
                numbers::real(&DimensionChecker::of(self.context), key, *number, operand)
            }
            (Type::Whole(least), Content::Number(_) | Content::Truth(_)) => {
                let operand = as_number(&mut self.context.reporter, value, span);
                numbers::whole(&DimensionChecker::of(self.context), key, *least, operand)
            }
            (Type::Truth | Type::Condition, Content::Number(_) | Content::Truth(_)) => {
                self.truth(accepts, &value.content, span)
            }
            (Type::ResultCondition, Content::Number(_) | Content::Truth(_)) => {
                let node = as_truth(self.context, &value.content, span);
                if node.is_some() {
                    require_uniform(self.context, &format!("`{key}`"), value, span)?;
                }
                Ok(node.map_or(EntryValue::Invalid, EntryValue::Condition))
            }
            (Type::Text | Type::Path, Content::Text(text)) => Ok(EntryValue::Text(text.clone())),
            (Type::Shape | Type::Body, Content::Shape(shape)) => {
                Ok(EntryValue::Shape(shape.clone()))
            }
            (Type::Body, Content::Block(block)) if block.kind == BlockKind::Dielectric => {
                Ok(EntryValue::Block(block.id))
            }
            (Type::List(Type::List(..), Length::UpToThree), Content::List(list))
                if matches!(list.entries.first(), Some(Content::Number(_))) =>
            {
                Err(self.list_for_one_axis(span))
            }
            (Type::List(Type::List(..), _), Content::List(list))
                if matches!(list.entries.first(), Some(Content::Number(_))) =>
            {
                let message = format!("`{key}` needs a list of points, but holds numbers");
                Err(Diagnostic::new(names::WRONG_KIND, span, message)
                    .hint("put each point in brackets of its own: `[[x0, y0], [x1, y1], ...]`"))
            }
            (Type::List(each, length), Content::List(list)) => {
                self.check_length(*length, list.entries.len(), span)?;
                Ok(self.list(each, &list.entries, value, written))
            }
            (Type::EachAxis(each), Content::List(_)) => {
                self.convert(&Type::List(each, Length::Axes), value, written)
            }
            (Type::EachAxis(each), _) => self.convert(each, value, written),
            (_, found) => Err(self.wrong_type(accepts, found, span)),
        }
    }

    fn truth(
        &mut self,
        accepts: &Type,
        content: &Content,
        span: Span,
    ) -> Result<EntryValue, Diagnostic> {
        let Some(node) = as_truth(self.context, content, span) else {
            return Ok(EntryValue::Invalid);
        };
        let graph = &self.context.graph;
        if matches!(accepts, Type::Condition) {
            numbers::check_variation(graph, self.key, node, Varies::InSpace, span)?;
            return Ok(EntryValue::Condition(node));
        }
        Ok(EntryValue::Truth(numbers::finite_constant(graph, self.key, node, span)? != 0.0))
    }

    /// Stops at the first invalid entry, since the others mostly have the same mistake.
    fn list(
        &mut self,
        each: &Type,
        entries: &[Content],
        list: &Value,
        written: &Expr,
    ) -> EntryValue {
        let converted = entries.iter().enumerate().map(|(position, content)| {
            let own = match &written.kind {
                ExprKind::List(literal) if literal.len() == entries.len() => &literal[position],
                _ => written,
            };
            let value = Value { content: content.clone(), dependencies: list.dependencies };
            Some(self.entry(each, &value, own))
                .filter(|it| !matches!(it.value, EntryValue::Invalid))
        });
        converted.collect::<Option<_>>().map_or(EntryValue::Invalid, EntryValue::List)
    }

    fn check_length(&self, length: Length, found: usize, span: Span) -> Result<(), Diagnostic> {
        let length = match length {
            Length::AxesOrThree if (self.axes, found) == (Some(2), 3) => return Ok(()),
            Length::AxesOrThree => Length::Axes,
            other => other,
        };
        let entries = |count| counted_as(count, "entry", "entries");
        let needed = match (length, self.axes) {
            (Length::Axes, Some(axes)) if found != axes => {
                format!("{} on a {axes}-D grid", entries(axes))
            }
            (Length::Axes | Length::UpToThree, _) if !(1..=3).contains(&found) => {
                "1, 2 or 3 entries".into()
            }
            (Length::Exactly(count), _) if found != count => entries(count),
            (Length::AtLeast(count), _) if found < count => format!("{count} or more entries"),
            _ => return Ok(()),
        };
        let message = format!("`{}` needs {needed}, but has {found}", self.key);
        let mut error = Diagnostic::new(blocks::LIST_LENGTH, span, message).label(entries(found));
        if let (Length::Axes, Some(axes), Some(system)) =
            (length, self.axes, self.context.scope.system)
        {
            error = error.hint(format!("write `[{}]`", system.axis_names()[..axes].join(", ")));
        } else if length == Length::Exactly(3) {
            error =
                error.hint("a vector has all three components on any grid; write 0 for the others");
        }
        Err(error)
    }

    fn list_for_one_axis(&self, span: Span) -> Diagnostic {
        let message = format!("`{}` needs a list for each axis, but holds numbers", self.key);
        Diagnostic::new(names::WRONG_KIND, span, message)
            .hint("in 1-D, put this list in another pair of brackets")
            .fix(span, format!("[{}]", self.context.scope.sources.snippet(span)))
    }

    fn wrong_type(&self, accepts: &Type, found: &Content, span: Span) -> Diagnostic {
        let message = format!("`{}` cannot be {}", self.key, found.description());
        let mut error = Diagnostic::new(names::WRONG_KIND, span, message)
            .hint(format!("it takes {}", accepts.description()));
        error.hints.extend(use_of_block(found));
        match (accepts, found, self.axes) {
            (
                Type::List(_, Length::Axes | Length::AxesOrThree | Length::UpToThree),
                Content::Number(_),
                axes,
            ) => {
                let list = |entry, count| format!("[{}]", vec![entry; count].join(", "));
                let (entry, shown) =
                    (self.context.scope.sources.snippet(span), self.context.scope.quote(span));
                match axes {
                    Some(1) => {
                        error.hint(format!("in 1-D, write `[{shown}]`")).fix(span, list(entry, 1))
                    }
                    Some(axes) => error
                        .hint(format!("give each axis its entry, as in `{}`", list(shown, axes))),
                    None => error
                        .hint(format!(
                            "write `[{shown}]` in 1-D, `[{shown}, {shown}]` in 2-D, and so on"
                        ))
                        .propose(span, list(entry, 1)),
                }
            }
            (
                Type::Number(_) | Type::Whole(_) | Type::Truth | Type::Condition,
                Content::Text(_),
                _,
            ) => error.hint("a formula is written without quotes"),
            (Type::Shape | Type::Body, Content::Text(_), _) => error
                .hint("a Shape's name takes no quotes; a file is read by `stl { filename = ... }`"),
            (Type::Shape | Type::Body, Content::List(_), _) => error.hint(format!(
                "to join a list of shapes, write `union({})`",
                self.context.scope.quote(span)
            )),
            _ => error,
        }
    }
}
