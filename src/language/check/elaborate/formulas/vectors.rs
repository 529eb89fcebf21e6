//! Arithmetic on numbers and lists alike, entry by entry.

use super::dimensions::DimensionChecker;
use super::operands::wrong_kind;
use crate::compiler::expr::{Binary, NodeId};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{blocks, names};
use crate::diagnostic::source::Span;
use crate::diagnostic::wording::counted_as;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::value::{
    Content, List, Operand, Scalar, SpannedValue, Value,
};

/// A number or a list as one operand, for the rules of dimensions. A list has no node.
pub(super) fn quantity(SpannedValue { value, span }: &SpannedValue) -> Result<Operand, Diagnostic> {
    let Scalar { node, dimension } = match &value.content {
        Content::List(list) => Scalar { node: None, dimension: list.dimension },
        other => other.scalar().ok_or_else(|| wrong_kind("a number", other, *span))?,
    };
    Ok(Operand { node, dimension, dependencies: value.dependencies, span: *span })
}

/// A sum, difference, product or quotient.
pub(super) fn combine(
    context: &mut FormulaContext,
    operation: Binary,
    sides: [&SpannedValue; 2],
) -> Result<Value, Diagnostic> {
    let pair @ [left, right] = [quantity(sides[0])?, quantity(sides[1])?];
    check_kinds(operation, sides)?;
    let dimensions = DimensionChecker::of(context);
    let dimension = match operation {
        Binary::Multiply => left.dimension.times(right.dimension),
        Binary::Divide => left.dimension.over(right.dimension),
        Binary::Add => dimensions.common(&pair, |a, b| format!("cannot add {b} to {a}"))?,
        _ => dimensions.common(&pair, |a, b| format!("cannot subtract {b} from {a}"))?,
    };
    let contents = [&sides[0].value.content, &sides[1].value.content];
    let span = left.span.to(right.span);
    let node = |context: &mut FormulaContext, [a, b]: [NodeId; 2]| {
        context.build(|graph| graph.binary(operation, a, b, span))
    };
    let content = if let (Some(a), Some(b)) = (left.node, right.node) {
        Content::Number(Scalar { node: Some(node(context, [a, b])), dimension })
    } else if is_of_unknown_kind(operation, contents) {
        Content::Opaque
    } else {
        let scales = matches!(operation, Binary::Multiply | Binary::Divide);
        Entrywise { dimension, spans: [left.span, right.span], scales, node }
            .apply(context, contents)?
    };
    Ok(Value { content, dependencies: left.dependencies | right.dependencies })
}

/// Whether an opaque side leaves open if the result is a number or a list.
fn is_of_unknown_kind(operation: Binary, sides: [&Content; 2]) -> bool {
    use Content::{List, Opaque};
    match (operation, sides) {
        (_, [List(_), _] | [_, List(_)]) => false,
        (_, [Opaque, Opaque]) | (Binary::Multiply, [_, Opaque]) => true,
        (Binary::Multiply | Binary::Divide, [Opaque, _]) => true,
        _ => false,
    }
}

/// Refuses the products and quotients of lists that have no one meaning.
fn check_kinds(operation: Binary, [left, right]: [&SpannedValue; 2]) -> Result<(), Diagnostic> {
    let (message, hint) = match (operation, &left.value.content, &right.value.content) {
        (Binary::Multiply, Content::List(_), Content::List(_)) => (
            "two lists cannot be multiplied with `*`",
            "write `dot(a, b)`, `cross(a, b)` or `[a[i]*b[i] for i in range(len(a))]`",
        ),
        (Binary::Divide, _, Content::List(_)) => {
            ("cannot divide by a list", "divide by each entry, as in `[1/entry for entry in list]`")
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::new(names::WRONG_KIND, right.span, message).label("a list").hint(hint))
}

/// A function of each number in `value`. The results have `dimension`.
pub(super) fn map(
    context: &mut FormulaContext,
    value: &SpannedValue,
    dimension: InferredDimension,
    mut function: impl FnMut(&mut FormulaContext, NodeId) -> NodeId,
) -> Result<Content, Diagnostic> {
    if value.value.content == Content::Opaque {
        return Ok(Content::Opaque);
    }
    let node = |context: &mut FormulaContext, [node, _]: [NodeId; 2]| function(context, node);
    Entrywise { dimension, spans: [value.span; 2], scales: false, node }
        .apply(context, [&value.value.content; 2])
}

/// A function of two numbers, which goes through two lists of one length together.
pub(super) struct Entrywise<F> {
    /// That of every result.
    pub dimension: InferredDimension,
    pub spans: [Span; 2],
    /// Whether one number may go with each entry of a list.
    pub scales: bool,
    pub node: F,
}

impl<F: FnMut(&mut FormulaContext, [NodeId; 2]) -> NodeId> Entrywise<F> {
    pub fn apply(
        &mut self,
        context: &mut FormulaContext,
        sides: [&Content; 2],
    ) -> Result<Content, Diagnostic> {
        let length = match sides {
            [Content::List(a), Content::List(b)] => common_length([a, b], self.spans)?,
            [Content::List(list), other] | [other, Content::List(list)]
                if self.scales || *other == Content::Opaque =>
            {
                list.entries.len()
            }
            [Content::List(_), _] | [_, Content::List(_)] => {
                return Err(self.list_and_number(sides));
            }
            _ => return self.of_numbers(context, sides),
        };
        if !context.spend(length, self.spans[0]) {
            return Ok(Content::Opaque);
        }
        let entries = (0..length).map(|position| {
            let entries = sides.map(|side| match side {
                Content::List(list) => &list.entries[position],
                number => number,
            });
            self.apply(context, entries)
        });
        let entries = entries.collect::<Result<_, _>>()?;
        Ok(List::new(entries, self.dimension).into())
    }

    fn of_numbers(
        &mut self,
        context: &mut FormulaContext,
        sides: [&Content; 2],
    ) -> Result<Content, Diagnostic> {
        let [a, b] = [0, 1].map(|side| {
            sides[side]
                .scalar()
                .ok_or_else(|| wrong_kind("a number", sides[side], self.spans[side]))
        });
        let node = a?.node.zip(b?.node).map(|(a, b)| (self.node)(context, [a, b]));
        Ok(Content::Number(Scalar { node, dimension: self.dimension }))
    }

    fn list_and_number(&self, sides: [&Content; 2]) -> Diagnostic {
        let [left, right] = sides.map(Content::description);
        let message = format!("{left} and {right} cannot be combined entry by entry");
        Diagnostic::new(names::WRONG_KIND, self.spans[1], message)
            .label(right)
            .also(self.spans[0], left)
            .hint("take one entry, as in `list[0]`, or write `[entry + 1 for entry in list]`")
    }
}

pub(super) fn common_length(lists: [&List; 2], spans: [Span; 2]) -> Result<usize, Diagnostic> {
    let lengths = lists.map(|list| list.entries.len());
    if lengths[0] == lengths[1] {
        return Ok(lengths[0]);
    }
    let [left, right] = lengths.map(|length| counted_as(length, "entry", "entries"));
    let message = format!("a list of {left} cannot be combined with one of {right}");
    let mut error =
        Diagnostic::new(blocks::LIST_LENGTH, spans[1], message).label(right).also(spans[0], left);
    if lengths.contains(&3) {
        error = error.hint("fields and forces have three components on every grid");
    }
    Err(error)
}
