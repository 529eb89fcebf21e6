//! Reductions over a place or over time, and the value at a point.

use super::functions::CallSite;
use super::operands::wrong_kind;
use super::results::{self, is_electrode, natural};
use super::vectors;
use crate::compiler::expr::{Dependence, NodeId};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::names;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::reading::{ElaboratedReading, ReadingKind};
use crate::language::check::elaborate::values::value::{Body, Content, Place, SpannedValue, Value};
use crate::language::schema::BlockKind;
use crate::model::dimension::Dimension;
use crate::model::results::{PlaceReduction, TimeReduction};
use crate::numerics::grid::Point;

/// A call of a reduction, with its first argument evaluated.
pub(crate) struct Reduced<'e> {
    pub call: CallSite<'e>,
    pub formula: SpannedValue,
}

impl Reduced<'_> {
    pub fn at_point(
        &self,
        context: &mut FormulaContext,
        position: Point,
    ) -> Result<Value, Diagnostic> {
        refuse_normal(context, &self.formula, "a point is no surface")?;
        let position = position.map(f64::to_bits);
        self.read(context, InferredDimension::PURE, |formula| ReadingKind::ValueAt {
            formula,
            position,
        })
    }

    /// `place` is the second argument, if there is one.
    pub fn over_place(
        &self,
        context: &mut FormulaContext,
        reduction: PlaceReduction,
        place: Option<&SpannedValue>,
    ) -> Result<Value, Diagnostic> {
        if !matches!(reduction, PlaceReduction::Integral | PlaceReduction::Mean) {
            self.refuse_list(context)?;
        }
        let Some(place) =
            place.map_or(Ok(Some(Place::Everywhere)), |it| self.place(context, it))?
        else {
            return Ok(Value::OPAQUE);
        };
        let mut measure = natural(Dimension::AREA);
        if matches!(place, Place::Everywhere | Place::Volume(_)) {
            refuse_normal(context, &self.formula, "this place is a volume")?;
            measure = measure.times(natural(Dimension::LENGTH));
        }
        let factor =
            if reduction == PlaceReduction::Integral { measure } else { InferredDimension::PURE };
        self.read(context, factor, |formula| ReadingKind::OverPlace {
            reduction,
            formula,
            place: place.clone(),
        })
    }

    pub fn over_time(
        &self,
        context: &mut FormulaContext,
        reduction: TimeReduction,
        start: f64,
    ) -> Result<Value, Diagnostic> {
        let factor = match reduction {
            TimeReduction::Integral => natural(Dimension::TIME),
            TimeReduction::Mean => InferredDimension::PURE,
            TimeReduction::Maximum | TimeReduction::Minimum => {
                self.refuse_list(context)?;
                InferredDimension::PURE
            }
        };
        let start = start.to_bits();
        let value = self.read(context, factor, |formula| ReadingKind::OverTime {
            reduction,
            formula,
            start,
        })?;
        // Unlike the others, it varies in space if its formula does.
        Ok(Value { dependencies: value.dependencies | self.formula.value.dependencies, ..value })
    }

    /// Reduces each number of the formula. The dimension is the formula's times `factor`.
    fn read(
        &self,
        context: &mut FormulaContext,
        factor: InferredDimension,
        kind: impl Fn(NodeId) -> ReadingKind,
    ) -> Result<Value, Diagnostic> {
        let Self { call, formula } = self;
        let dimension = vectors::quantity(formula)?.dimension.times(factor);
        let place_span = call.arguments.get(1).map_or(call.span, |place| place.span);
        let content = vectors::map(context, formula, dimension, |context, node| {
            results::input(
                context,
                ElaboratedReading { kind: kind(node), span: formula.span, place_span },
            )
        })?;
        let of_formula = formula.value.dependencies.limited_to(Dependence::TIME);
        Ok(Value {
            content,
            dependencies: results::origin(context, false, call.function.span) | of_formula,
        })
    }

    /// The largest of vectors, and the like, would be ambiguous.
    fn refuse_list(&self, context: &FormulaContext) -> Result<(), Diagnostic> {
        let SpannedValue { value: Value { content: list @ Content::List(_), .. }, span } =
            &self.formula
        else {
            return Ok(());
        };
        let text = context.scope.quote(*span);
        let error = wrong_kind("a number", list, *span).hint(format!(
            "for the magnitude of a vector write `norm({text})`, and for a component `{text}[0]`"
        ));
        Err(match self.call.function.text.as_str() {
            "maximum" => error.hint("the largest entry of a list is `max(list)`"),
            "minimum" => error.hint("the smallest entry of a list is `min(list)`"),
            _ => error,
        })
    }

    /// `None` if it is opaque.
    fn place(
        &self,
        context: &FormulaContext,
        SpannedValue { value, span }: &SpannedValue,
    ) -> Result<Option<Place>, Diagnostic> {
        let (name, text) = (&self.call.function.text, context.scope.quote(*span));
        let hint = match (&value.content, body(&value.content)) {
            (Content::Opaque, _) => return Ok(None),
            (Content::Place(place), _) => return Ok(Some(place.clone())),
            (_, Some(body)) => return Ok(Some(Place::Volume(body))),
            (Content::Block(block), _) if is_electrode(block.kind) => {
                return Ok(Some(Place::Electrode(block.id)));
            }
            (list @ Content::List(_), _) if list.leaves().any(Content::may_be_place) => {
                format!("reduce over each, as in `[{name}(f, place) for place in {text}]`")
            }
            (Content::List(_), _) => "the value at a point is `value_at(f, position)`".into(),
            (Content::Number(_), _) if matches!(name.as_str(), "maximum" | "minimum") => {
                format!("to compare two numbers, write `{}(a, b)`", &name[..3])
            }
            _ => "a place is a Shape, a Dielectric, an electrode, an outer face or `surface(body)`"
                .into(),
        };
        Err(wrong_kind("a place", &value.content, *span).hint(hint))
    }
}

/// `surface(body)`. An electrode and a face are surfaces already.
pub(crate) fn surface(argument: &SpannedValue) -> Result<Value, Diagnostic> {
    let SpannedValue { value, span } = argument;
    let content = match (&value.content, body(&value.content)) {
        (_, Some(body)) => Content::Place(Place::Surface(body)),
        (Content::Block(block), _) if is_electrode(block.kind) => {
            Content::Place(Place::Electrode(block.id))
        }
        (same @ (Content::Opaque | Content::Place(_)), _) => same.clone(),
        (other, _) => return Err(wrong_kind("a Shape or a Dielectric", other, *span)),
    };
    Ok(Value { content, dependencies: value.dependencies })
}

fn body(content: &Content) -> Option<Body> {
    match content {
        Content::Shape(shape) => Some(Body::Shape(shape.clone())),
        Content::Block(block) if block.kind == BlockKind::Dielectric => {
            Some(Body::Dielectric(block.id))
        }
        _ => None,
    }
}

/// Refuses a formula that uses `normal` where, for this `reason`, there is none.
pub(super) fn refuse_normal(
    context: &FormulaContext,
    formula: &SpannedValue,
    reason: &str,
) -> Result<(), Diagnostic> {
    if !formula
        .value
        .nodes()
        .into_iter()
        .any(|node| context.readings.uses_normal(&context.graph, node))
    {
        return Ok(());
    }
    Err(Diagnostic::new(
        names::NO_SURFACE,
        formula.span,
        format!("this uses `normal`, but {reason}"),
    )
    .hint("reduce it over an electrode, an outer face or `surface(body)`"))
}
