//! The results of the solve that have names: fields, the energy, and those of an electrode.

use crate::compiler::expr::NodeId;
use crate::diagnostic::codes::names;
use crate::diagnostic::source::Span;
use crate::diagnostic::{Diagnostic, nearest};
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::block_value::BlockId;
use crate::language::check::elaborate::values::dependencies::{Dependencies, Dependency};
use crate::language::check::elaborate::values::inferred_dimension::{Evidence, InferredDimension};
use crate::language::check::elaborate::values::reading::{
    ElaboratedReading, FieldName, ReadingKind,
};
use crate::language::check::elaborate::values::value::{
    Content, List, Scalar, SpannedValue, Value,
};
use crate::language::check::resolve::symbols::Target;
use crate::language::foreign_words::{self, Role};
use crate::language::schema::BlockKind;
use crate::language::schema::results::{
    ELECTRODE_RESULTS, ElectrodeResult, GlobalResult, RESULTS, ResultWord,
};
use crate::language::syntax::Name;
use crate::language::wording::{suggest, words};
use crate::model::FieldId;
use crate::model::dimension::Dimension;

/// Like a coordinate, a result has a dimension but states none.
pub(crate) fn natural(dimension: Dimension) -> InferredDimension {
    InferredDimension::Known(dimension, Evidence::Bare)
}

/// The input of the graph that stands for a reading.
pub(super) fn input(context: &mut FormulaContext, reading: ElaboratedReading) -> NodeId {
    context.budget.operations += 1;
    context.readings.input(&mut context.graph, reading)
}

/// A result that is one number, and is first read at `span`.
pub(crate) fn number(
    context: &mut FormulaContext,
    kind: ReadingKind,
    dimension: InferredDimension,
    span: Span,
) -> Content {
    let node = input(context, ElaboratedReading { kind, span, place_span: span });
    Content::Number(Scalar { node: Some(node), dimension })
}

fn vector(
    context: &mut FormulaContext,
    kind: impl Fn(usize) -> ReadingKind,
    dimension: InferredDimension,
    span: Span,
) -> Content {
    let components = (0..3).map(|axis| number(context, kind(axis), dimension, span));
    List::new(components.collect(), dimension).into()
}

/// The value of `field`, which has as many components as the built-in field `like`, and its dimension.
pub(crate) fn field(
    context: &mut FormulaContext,
    field: FieldName,
    like: FieldId,
    span: Span,
) -> Content {
    let (dimension, kind) =
        (dimension_of(like), |component| ReadingKind::Field { field, component });
    match like.components(&[]) {
        1 => number(context, kind(0), dimension, span),
        _ => vector(context, kind, dimension, span),
    }
}

pub(crate) fn dimension_of(built_in: FieldId) -> InferredDimension {
    built_in.dimension(&[]).map_or(InferredDimension::UNKNOWN, natural)
}

/// The field that a value is, if it is a whole one and nothing more.
pub(crate) fn as_field(context: &FormulaContext, content: &Content) -> Option<FieldName> {
    let component = |content: &Content| match *context
        .readings
        .read_by(&context.graph, content.scalar()?.node?)?
    {
        ReadingKind::Field { field, component } => Some((field, component)),
        _ => None,
    };
    let components = match content {
        Content::List(list) => list.entries.iter().map(component).collect::<Option<Vec<_>>>()?,
        number => vec![component(number)?],
    };
    let field = components.first()?.0;
    let count = context.readings.components_of(field);
    components.into_iter().eq((0..count).map(|component| (field, component))).then_some(field)
}

/// The dependencies of a result that the word at `span` names.
pub(crate) fn origin(
    context: &mut FormulaContext,
    varies_in_space: bool,
    span: Span,
) -> Dependencies {
    context.provenance.origin(Dependency::OtherResult, span)
        | any_origin(context, varies_in_space, span)
}

/// Those that `Phi` has too.
fn any_origin(context: &mut FormulaContext, varies_in_space: bool, span: Span) -> Dependencies {
    let result = context.provenance.origin(Dependency::Result, span);
    if varies_in_space {
        result | context.provenance.origin(Dependency::Space, span)
    } else {
        result
    }
}

/// The value of `name`, if it is a result that every deck has.
pub(super) fn named(context: &mut FormulaContext, name: &str, span: Span) -> Option<Value> {
    let result = ResultWord::find(RESULTS, name)?;
    context.reporter.refer(span, Target::Result(result));
    let content = match result.meaning {
        GlobalResult::Energy => {
            number(context, ReadingKind::Energy, natural(Dimension::ENERGY), span)
        }
        GlobalResult::Field(id) => field(context, FieldName::BuiltIn(id), id, span),
        GlobalResult::Normal => {
            vector(context, |axis| ReadingKind::Normal { axis }, InferredDimension::PURE, span)
        }
    };
    let dependencies = match result.meaning {
        GlobalResult::Field(FieldId::Phi) => any_origin(context, true, span),
        meaning => origin(context, !matches!(meaning, GlobalResult::Energy), span),
    };
    Some(Value { content, dependencies })
}

/// `electrode.name`.
pub(super) fn member(context: &mut FormulaContext, owner: &SpannedValue, name: &Name) -> Value {
    let electrode = match electrode(context, owner, name) {
        Ok(electrode) => electrode,
        Err(error) => return context.reporter.fail(error),
    };
    let Some(result) = ResultWord::find(ELECTRODE_RESULTS, &name.text) else {
        // After a mistake before the dot, there may be no electrode at all.
        let is_sure = electrode.is_some() || context.environment.is_checking_function;
        return if is_sure { context.reporter.fail(unknown_member(name)) } else { Value::OPAQUE };
    };
    context.reporter.refer(name.span, Target::Member(result));
    let Some(electrode) = electrode else { return Value::OPAQUE };
    let span = owner.span.to(name.span);
    let content = match result.meaning {
        ElectrodeResult::Charge => {
            number(context, ReadingKind::Charge(electrode), natural(Dimension::CHARGE), span)
        }
        ElectrodeResult::Potential => {
            number(context, ReadingKind::Potential(electrode), natural(Dimension::VOLTAGE), span)
        }
        ElectrodeResult::Force => {
            let dimension = natural(Dimension::ENERGY).over(natural(Dimension::LENGTH));
            vector(context, |axis| ReadingKind::Force { electrode, axis }, dimension, span)
        }
    };
    Value { content, dependencies: origin(context, false, span) | owner.value.dependencies }
}

pub(crate) fn is_electrode(kind: BlockKind) -> bool {
    matches!(kind, BlockKind::Dirichlet | BlockKind::FloatingConductor)
}

/// The electrode before the dot. `None` if it is opaque.
fn electrode(
    context: &FormulaContext,
    owner: &SpannedValue,
    member: &Name,
) -> Result<Option<BlockId>, Diagnostic> {
    let (text, name) = (context.scope.quote(owner.span), &member.text);
    let hint = match &owner.value.content {
        Content::Opaque => return Ok(None),
        Content::Block(block) if is_electrode(block.kind) => return Ok(Some(block.id)),
        list @ Content::List(_) if list.leaves().any(Content::may_be_place) => {
            format!("take one, as in `{text}[0].{name}`, or write `[e.{name} for e in {text}]`")
        }
        Content::List(_) => format!(
            "its components are `{text}[0]`, `{text}[1]` and `{text}[2]`: x, y and z, or z, r and phi"
        ),
        Content::Shape(_) if ResultWord::find(ELECTRODE_RESULTS, name).is_some() => {
            format!("put the name of the block whose `surface` it is before `.{name}`")
        }
        Content::Shape(_) => "declare its sizes as Parameters, and use those in both places".into(),
        Content::Number(_) => format!("it is a number already: write plain `{text}`"),
        _ => "only a Dirichlet or a FloatingConductor block has results after a dot".into(),
    };
    let found = owner.value.content.description();
    let message = format!("`{text}` is {found}, and has no `{name}`");
    Err(Diagnostic::new(names::UNKNOWN_MEMBER, member.span, message).hint(hint))
}

fn unknown_member(Name { text, span }: &Name) -> Diagnostic {
    let known = || ELECTRODE_RESULTS.iter().map(|result| result.word);
    let error = Diagnostic::new(
        names::UNKNOWN_MEMBER,
        *span,
        format!("an electrode has no result `{text}`"),
    );
    match (foreign_words::find(Role::Member, text), nearest(text, known())) {
        (Some(foreign), _) => foreign.advise(error, *span),
        (None, Some(near)) => suggest(error, *span, text, near),
        (None, None) => error.hint(format!("it has {}", words(known()))),
    }
}
