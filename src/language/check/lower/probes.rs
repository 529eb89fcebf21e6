//! Probe blocks.

use super::fields::{DeclaredFields, FieldComponent, field_component};
use super::lowerer::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::values::block::ElaboratedBlock;
use crate::language::schema::{BlockKind, fields as key};
use crate::language::wording::length;
use crate::model::Probe;
use crate::numerics::grid::{Grid, Point, SNAP};

pub(super) fn lower(
    lowerer: &mut Lowerer,
    grid: Option<&Grid>,
    declared: &DeclaredFields,
) -> Option<Vec<Probe>> {
    lowerer.each(BlockKind::Probe, |lowerer, ElaboratedBlock { name, record, .. }| {
        let position = record.get(&key::PROBE_POSITION).and_then(|entry| {
            let coordinates = entry.list()?;
            point_in_grid(lowerer, grid?, "this probe", entry.point()?, |axis| {
                coordinates[axis].span
            })
        });
        let FieldComponent { field, component } =
            field_component(lowerer, record, &key::PROBE_FIELD, declared)?;
        Some(Probe { name: name.clone()?, field, component, position: position? })
    })
}

/// A point that lies outside the grid only by rounding is moved onto its boundary. Messages call it
/// `subject`, and `span_of` gives the text of its coordinate along an axis.
pub(super) fn point_in_grid(
    lowerer: &mut Lowerer,
    grid: &Grid,
    subject: &str,
    mut point: Point,
    span_of: impl Fn(usize) -> Span,
) -> Option<Point> {
    for (number, axis) in grid.axes.iter().enumerate().take(grid.dimensions) {
        if !(-SNAP..=axis.cells as f64 + SNAP).contains(&axis.index_at(point[number])) {
            let name = grid.axis_name(number);
            let [at, from, to] = [point[number], axis.lower, axis.upper].map(length);
            let message = format!("{subject} lies outside the grid, at {name} = {at}");
            let error = Diagnostic::new(blocks::OUT_OF_RANGE, span_of(number), message);
            return lowerer.refuse(error.hint(format!("{name} runs from {from} to {to}")));
        }
        point[number] = point[number].clamp(axis.lower, axis.upper);
    }
    Some(point)
}
