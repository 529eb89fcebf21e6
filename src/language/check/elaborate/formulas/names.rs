//! The values of names: loop variables, arguments, declarations, blocks, and the language's own.

use super::results;
use super::selection::require_enabled;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::names;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::dependencies::{Dependencies, Dependency};
use crate::language::check::elaborate::values::inferred_dimension::{Evidence, InferredDimension};
use crate::language::check::elaborate::values::value::{Content, Place, Value};
use crate::language::check::resolve::symbols::{SymbolId, SymbolKind, Target};
use crate::language::schema::boundary_conditions::FACES;
use crate::language::schema::{BlockKind, Choice};
use crate::language::syntax::Keyword;
use crate::model::dimension::Dimension;
use crate::numerics::grid::CoordinateSystem;

/// The value of `name`, if it is a loop variable or a parameter of the Function around it.
pub(crate) fn local(context: &mut FormulaContext, name: &str, span: Span) -> Option<Value> {
    let environment = &context.environment;
    if let Some(variable) = environment.loop_variable(name) {
        context.reporter.refer(span, Target::LoopVariable(variable.name.span));
        return Some(variable.value.clone());
    }
    let position = environment.parameter_position(name)?;
    context.reporter.refer(span, Target::Argument(environment.parameters[position].span));
    let content = environment.arguments[position].clone();
    Some(Value { content, dependencies: Dependencies::argument(position) })
}

/// The value of a symbol that has been evaluated, where its name is used at `span`.
pub(crate) fn declared(context: &mut FormulaContext, id: SymbolId, span: Span) -> Value {
    use SymbolKind::{Block, Declared};
    let (kind, value) = (context.scope.symbols[id].kind, context.values[id.index()].clone());
    let inherited = context.provenance.through(span, value.dependencies);
    let dependencies = match kind {
        Declared(Keyword::Parameter) => {
            context.provenance.origin(Dependency::Parameter, span) | inherited
        }
        Declared(Keyword::SpaceTimeFunction) => {
            context.provenance.origin(Dependency::SpaceTimeFunction, span) | inherited
        }
        // The inherited chain comes first, so that a message leads on to the result within.
        Declared(Keyword::Output | Keyword::Field) | Block(BlockKind::Probe) => {
            inherited | results::origin(context, false, span)
        }
        _ if kind.is_given_field() => inherited | results::origin(context, true, span),
        _ => inherited,
    };
    require_enabled(context, Value { dependencies, ..value }, span)
}

/// The value of a name that nothing declares: a coordinate, `t`, a result or a face; or an error.
pub(crate) fn undeclared(context: &mut FormulaContext, name: &str, span: Span) -> Value {
    if let Some(variable) = variable(context, name, span) {
        return variable;
    }
    if context.scope.may_have_missed_name(name) {
        return Value::OPAQUE;
    }
    results::named(context, name, span).or_else(|| face(context, name, span)).unwrap_or_else(|| {
        let error = context.suggester().unknown_name(name, span);
        context.reporter.fail(error)
    })
}

fn face(context: &mut FormulaContext, name: &str, span: Span) -> Option<Value> {
    let face = Choice::find(FACES, name).filter(|it| it.is_whole_face())?;
    context.reporter.refer(span, Target::Choice(face));
    Some(Value::of(Content::Place(Place::Face(face.word))))
}

/// A coordinate or `t`. One that the grid lacks has the single value 0 there.
fn variable(context: &mut FormulaContext, name: &str, span: Span) -> Option<Value> {
    use CoordinateSystem::{Cartesian, Cylindrical};
    let (node, dimension, dependency) = match (name, context.scope.system) {
        ("t", _) => (Some(context.graph.time()), Dimension::TIME, Dependency::Time),
        ("x" | "y", Some(Cylindrical)) => {
            let message = format!("a cylindrical deck has no coordinate `{name}`");
            let error = Diagnostic::new(names::FOREIGN_COORDINATE, span, message);
            return Some(context.reporter.fail(error.hint("its coordinates are `z` and `r`")));
        }
        ("r", Some(Cartesian)) => return None,
        ("x" | "y" | "z" | "r", system) => {
            let axis = system.and_then(|it| it.axis_names().iter().position(|&it| it == name));
            (axis.map(|axis| context.graph.coordinate(axis)), Dimension::LENGTH, Dependency::Space)
        }
        _ => return None,
    };
    context.reporter.refer(span, Target::Coordinate);
    let dependencies = context.provenance.origin(dependency, span);
    Some(Value::number(node, InferredDimension::Known(dimension, Evidence::Bare), dependencies))
}
