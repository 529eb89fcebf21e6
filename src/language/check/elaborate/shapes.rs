//! Primitive shapes, and operations that make shapes of shapes.

use std::sync::Arc;

use super::blocks::entries::{entry_of, read_value};
use super::blocks::reader::read_choice;
use super::evaluator::Evaluator;
use super::sections;
use super::state::reporter::Reporter;
use super::state::side_tables::{SideTables, Substitution};
use super::values::dependencies::Dependencies;
use super::values::record::{Entry, Record};
use super::values::value::{Content, ShapeValue, Shared, Value};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{blocks, geometry};
use crate::diagnostic::source::{Sources, Span};
use crate::language::schema::{
    Choice, Key, Meaning, PrimitiveKind, SHAPES, ShapeOperation, ShapeOperator, Type, shapes as key,
};
use crate::language::syntax::{Block, Expr};
use crate::language::wording::length;
use crate::model::SuppliedShape;
use crate::numerics::geometry::Shape;
use crate::numerics::grid::Point;

/// The most primitives and operations in one shape, with each use of a part counted.
const MAX_PARTS: usize = 200_000;

/// `word { ... }` in a formula, where it can only be a primitive shape.
pub(super) fn primitive<'a>(
    evaluator: &mut impl Evaluator<'a>,
    block: &Block,
    expression: &Expr,
) -> Value {
    if let Some(choice) = Choice::find(SHAPES, &block.kind.text)
        && let Meaning::Primitive(kind) = choice.meaning
        && let Some((needed, found)) = kind.dimensions().zip(evaluator.side_tables().axes)
        && !kind.suits(found)
    {
        return evaluator.context().reporter.fail(wrong_grid(
            choice.word,
            needed,
            found,
            block.kind.span,
        ));
    }
    let entry = read_choice(evaluator, "shape", SHAPES, None, expression);
    let Some((Meaning::Primitive(kind), record)) = entry.choice() else {
        return Value::OPAQUE;
    };
    record_substitution(evaluator, Type::Shape, &entry);
    let is_planar = evaluator.side_tables().axes == Some(2);
    let context = evaluator.context();
    let is_section = if is_planar { sections::is_3d(kind, record) } else { Ok(false) };
    let Some(is_section) = context.reporter.accept(is_section) else { return Value::OPAQUE };
    let shape = match leaf(&mut context.reporter, context.scope.sources, kind, record) {
        Some(Leaf::Analytic(shape)) => shape,
        Some(Leaf::Supplied(shape)) => evaluator.side_tables().supply(shape),
        None => return Value::OPAQUE,
    };
    let shape = if is_section { Shape::Section(Arc::new(shape)) } else { shape };
    // A region's condition is about the coordinates, but the region itself does not vary.
    let constants = record.filled().filter(|(key, _)| !matches!(key.accepts, Type::Condition));
    shape_value(shape, 1, Dependencies::union(constants.map(|(_, entry)| entry.dependencies)))
}

/// Keeps a part of a shape for `vsd show`, if its text has a single value.
fn record_substitution<'a>(evaluator: &mut impl Evaluator<'a>, accepts: Type, entry: &Entry) {
    if evaluator.context().has_single_value() {
        let substitution = Substitution::Value(accepts, entry.clone());
        evaluator.side_tables().substitutions.insert(entry.span, substitution);
    }
}

/// A primitive, which is a leaf of the tree of a shape.
enum Leaf {
    Analytic(Shape),
    Supplied(SuppliedShape),
}

fn leaf(
    reporter: &mut Reporter,
    sources: &Sources,
    kind: PrimitiveKind,
    keys: &Record,
) -> Option<Leaf> {
    let shape = match kind {
        PrimitiveKind::Box => cuboid(reporter, keys)?,
        PrimitiveKind::Sphere => {
            Shape::Sphere { center: keys.point(&key::CENTER)?, radius: keys.number(&key::RADIUS)? }
        }
        PrimitiveKind::Cylinder => {
            let (start, end) = ends(reporter, keys)?;
            Shape::Cylinder { start, end, radius: keys.number(&key::RADIUS)? }
        }
        PrimitiveKind::Pipe => {
            // Both may be wrong, and then both are reported.
            let ends = ends(reporter, keys);
            let (inner_radius, outer_radius) =
                radii(reporter, keys, &key::INNER_RADIUS, &key::OUTER_RADIUS)?;
            let (start, end) = ends?;
            Shape::Pipe { start, end, inner_radius, outer_radius }
        }
        PrimitiveKind::Cone => {
            let (start, end) = ends(reporter, keys)?;
            let [start_radius, end_radius] =
                [keys.number(&key::START_RADIUS)?, keys.number(&key::END_RADIUS)?];
            if start_radius == 0.0 && end_radius == 0.0 {
                return degenerate(reporter, keys.span, "both radii of this cone are 0");
            }
            Shape::Cone { start, end, start_radius, end_radius }
        }
        PrimitiveKind::Torus => Shape::Torus {
            axis: direction(reporter, keys.get(&key::TORUS_AXIS)?)?,
            center: keys.point(&key::CENTER)?,
            major_radius: keys.number(&key::MAJOR_RADIUS)?,
            minor_radius: keys.number(&key::MINOR_RADIUS)?,
        },
        PrimitiveKind::Polygon => {
            let points = keys.get(&key::POINTS)?.each(|it| it.point().map(|[a, b, _]| [a, b]))?;
            Shape::Polygon { points }
        }
        PrimitiveKind::Stl => {
            let filename = keys.get(&key::FILENAME)?;
            let (path, scale) = (filename.path(sources)?, keys.number(&key::SCALE)?);
            let (is_sheet, span) = (keys.truth(&key::SHEET)?, filename.span);
            return Some(Leaf::Supplied(SuppliedShape::Stl { path, scale, is_sheet, span }));
        }
        PrimitiveKind::Region => {
            return Some(Leaf::Supplied(SuppliedShape::Region(keys.formula(&key::INSIDE)?)));
        }
    };
    Some(Leaf::Analytic(shape))
}

fn degenerate<T>(reporter: &mut Reporter, span: Span, message: &str) -> Option<T> {
    reporter.refuse(Diagnostic::new(blocks::OUT_OF_RANGE, span, message))
}

fn cuboid(reporter: &mut Reporter, keys: &Record) -> Option<Shape> {
    let (lower, upper) = (keys.get(&key::LOWER)?, keys.get(&key::UPPER)?);
    for (low, high) in lower.list()?.iter().zip(upper.list()?) {
        require_order(reporter, [low, high], "`upper` cannot lie below `lower`")?;
    }
    let (lower, upper) = (lower.point()?, upper.point()?);
    Some(Shape::Box { lower, upper: std::array::from_fn(|axis| upper[axis].max(lower[axis])) })
}

fn radii(reporter: &mut Reporter, keys: &Record, inner: &Key, outer: &Key) -> Option<(f64, f64)> {
    let message = format!("`{}` cannot be less than `{}`", outer.name, inner.name);
    require_order(reporter, [keys.get(inner)?, keys.get(outer)?], &message)
}

/// Two lengths in order. Ones that only rounding has swapped count as equal.
fn require_order(
    reporter: &mut Reporter,
    entries: [&Entry; 2],
    message: &str,
) -> Option<(f64, f64)> {
    let (low, high) = (entries[0].number()?, entries[1].number()?);
    if high >= low - 1e-12 * low.abs() {
        return Some((low, high.max(low)));
    }
    let error = Diagnostic::new(blocks::OUT_OF_RANGE, entries[1].span, message);
    reporter.refuse(error.label(length(high)).also(entries[0].span, length(low)))
}

fn ends(reporter: &mut Reporter, keys: &Record) -> Option<(Point, Point)> {
    let (start, end) = (keys.point(&key::START)?, keys.point(&key::END)?);
    if start == end {
        return degenerate(
            reporter,
            keys.get(&key::END)?.span,
            "`start` and `end` are the same point",
        );
    }
    Some((start, end))
}

fn direction(reporter: &mut Reporter, entry: &Entry) -> Option<Point> {
    match entry.point()? {
        [0.0, 0.0, 0.0] => degenerate(reporter, entry.span, "`axis` has no direction"),
        direction => Some(direction),
    }
}

/// A call, with the right number of arguments, of an operation on shapes.
pub(super) fn operation<'a>(
    evaluator: &mut impl Evaluator<'a>,
    called: &ShapeOperation,
    arguments: &[Expr],
    span: Span,
) -> Value {
    let keys = called.argument_keys();
    let (shapes, others) = arguments.split_at(if keys.is_empty() { arguments.len() } else { 1 });
    let shapes = shapes.iter().enumerate();
    let shapes: Vec<_> =
        shapes.flat_map(|(position, it)| read_shapes(evaluator, called, position, it)).collect();
    let others =
        keys.iter().zip(others).map(|(key, it)| read_value(evaluator, key.name, &key.accepts, it));
    let others: Vec<_> = others.collect();
    for (key, entry) in keys.iter().zip(&others).filter(|(_, entry)| !entry.needs_source()) {
        record_substitution(evaluator, key.accepts, entry);
    }
    let dependencies = Dependencies::union(shapes.iter().chain(&others).map(|it| it.dependencies));
    combined(evaluator, called, &shapes, &others, span)
        .map_or(Value::OPAQUE, |(shape, parts)| shape_value(shape, parts, dependencies))
}

/// The result of an operation, and its number of parts.
fn combined<'a>(
    evaluator: &mut impl Evaluator<'a>,
    called: &ShapeOperation,
    shapes: &[Entry],
    others: &[Entry],
    span: Span,
) -> Option<(Shape, usize)> {
    let operands = shapes.iter().map(Entry::shape).collect::<Option<Vec<_>>>()?;
    let parts = 1 + operands.iter().map(|operand| operand.parts).sum::<usize>();
    let operands: Vec<_> = operands.iter().map(|operand| Arc::clone(&operand.shape)).collect();
    let (operator, system) = (called.operator, evaluator.context().scope.system);
    let SideTables { axes, supplied_shapes: supplied, .. } = &*evaluator.side_tables();
    let axes = *axes;
    let in_space = if operands.is_empty() {
        let message = format!("`{}` needs at least one shape, but its list is empty", called.name);
        Err(Diagnostic::new(blocks::LIST_LENGTH, span, message))
    } else if parts > MAX_PARTS {
        Err(too_many_parts(span))
    } else if let Some(error) = subtracted_sheet(called, shapes, supplied) {
        Err(error)
    } else if axes == Some(2) {
        sections::operands_in_space(operator, &operands, others, system, supplied)
    } else {
        Ok(None)
    };
    let reporter = &mut evaluator.context().reporter;
    let shape = match reporter.accept(in_space)? {
        Some(solids) => {
            let solid = apply_operation(reporter, operator, solids, others, Some(3), span)?;
            Shape::Section(Arc::new(solid))
        }
        None => apply_operation(reporter, operator, operands, others, axes, span)?,
    };
    Some((shape, parts))
}

/// The error for a sheet that an operation would take away, which would change nothing.
fn subtracted_sheet(
    called: &ShapeOperation,
    operands: &[Entry],
    supplied: &[SuppliedShape],
) -> Option<Diagnostic> {
    let subtracted = match called.operator {
        ShapeOperator::Difference => operands.get(1..)?,
        ShapeOperator::Complement => operands,
        _ => return None,
    };
    // This spares a long chain of operations the walks through its operands.
    supplied.iter().find(|it| matches!(it, SuppliedShape::Stl { is_sheet: true, .. }))?;
    subtracted.iter().find_map(|entry| {
        let file = SuppliedShape::sheet_in(&entry.shape()?.shape, supplied)?;
        let message = format!("`{}` cannot take away a sheet, which has no inside", called.name);
        let error = Diagnostic::new(geometry::SHEET_HAS_NO_VOLUME, entry.span, message);
        Some(
            error
                .also(file, "this is read as a sheet")
                .hint("use a closed surface, without `sheet`"),
        )
    })
}

/// The argument at `position`: one shape, or where the operation takes several, lists of them.
fn read_shapes<'a>(
    evaluator: &mut impl Evaluator<'a>,
    called: &ShapeOperation,
    position: usize,
    argument: &Expr,
) -> Vec<Entry> {
    let takes_list = match called.operator {
        ShapeOperator::Union | ShapeOperator::Intersection => true,
        ShapeOperator::Difference => position > 0,
        _ => false,
    };
    let Value { content, dependencies } = evaluator.evaluate(argument);
    let shapes: Vec<_> = if takes_list { content.leaves().collect() } else { vec![&content] };
    if !evaluator.context().spend(shapes.len(), argument.span) {
        return vec![Entry::invalid(argument.span)];
    }
    let read = |content: &Content| {
        entry_of(
            evaluator,
            called.name,
            &Type::Shape,
            &Value { content: content.clone(), dependencies },
            argument,
        )
    };
    shapes.into_iter().map(read).collect()
}

/// `others` are the arguments that are not shapes.
fn apply_operation(
    reporter: &mut Reporter,
    operator: ShapeOperator,
    mut shapes: Vec<Arc<Shape>>,
    others: &[Entry],
    axes: Option<usize>,
    span: Span,
) -> Option<Shape> {
    let shape = Arc::clone(shapes.first()?);
    Some(match operator {
        ShapeOperator::Union => Shape::Union(shapes),
        ShapeOperator::Intersection => Shape::Intersection(shapes),
        ShapeOperator::Difference if shapes.len() == 1 => Shape::Union(shapes),
        ShapeOperator::Difference if shapes.len() == 2 => Shape::Difference(shape, shapes.pop()?),
        ShapeOperator::Difference => {
            Shape::Difference(shape, Arc::new(Shape::Union(shapes.split_off(1))))
        }
        ShapeOperator::Complement => Shape::Complement(shape),
        ShapeOperator::Translate => Shape::Translate { shape, offset: others.first()?.point()? },
        ShapeOperator::Rotate => {
            let axis = rotation_axis(reporter, others.get(1), axes, span)?;
            Shape::Rotate { shape, angle: others.first()?.number()?, axis }
        }
    })
}

fn rotation_axis(
    reporter: &mut Reporter,
    written: Option<&Entry>,
    axes: Option<usize>,
    call: Span,
) -> Option<Point> {
    let axis = written.map_or(Some([0.0, 0.0, 1.0]), |entry| direction(reporter, entry))?;
    let message = "a shape on a 1-D grid cannot be rotated";
    match axes {
        Some(1) => reporter.refuse(Diagnostic::new(blocks::NOT_ON_THIS_GRID, call, message)),
        Some(2) => Some([0.0, 0.0, 1.0]),
        _ => Some(axis),
    }
}

fn shape_value(shape: Shape, parts: usize, dependencies: Dependencies) -> Value {
    let shape = ShapeValue { shape: Arc::new(shape), parts };
    Value { content: Content::Shape(Shared::new(shape)), dependencies }
}

fn too_many_parts(span: Span) -> Diagnostic {
    let message = format!("this shape has more than the limit of {MAX_PARTS} parts");
    Diagnostic::new(geometry::TOO_MANY_PARTS, span, message)
        .label("each use of a Shape within it counts anew")
        .hint("a pattern that repeats can be one `region`, with `mod`")
}

fn wrong_grid(word: &str, needed: usize, found: usize, span: Span) -> Diagnostic {
    let needed = if needed == 3 { "2-D or 3-D" } else { "2-D" };
    let message = format!("`{word}` needs a {needed} grid, but this one is {found}-D");
    Diagnostic::new(blocks::NOT_ON_THIS_GRID, span, message).hint(match found {
        1 => "in 1-D use `box`, `sphere` or `region`",
        _ => "in 3-D use `region`, or `stl` for a solid from a CAD program",
    })
}
