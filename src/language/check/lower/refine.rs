//! Refine blocks, which grade the cells of the Grid, and what `--refine` does to both.

use super::lowerer::{Lowerer, collect_all};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::values::record::Record;
use crate::language::schema::{BlockKind, grid as key};
use crate::language::wording::length;
use crate::model::dimension::all_digits;
use crate::numerics::grid::{Axis, FineInterval, Grid, MOST_GRADED_CELLS, SNAP};

/// No machine holds this many nodes, and below it no count of bytes overflows.
pub(super) const MAX_NODES: f64 = (1u64 << 50) as f64;

/// One Refine block, within the grid and with `--refine` applied.
struct FineBox {
    /// One for each axis of the grid.
    intervals: Vec<FineInterval>,
    growth: f64,
    cell_size_span: Span,
}

/// A count that is far too large stays so, but within what can be added to.
pub(crate) fn refined_count(cells: usize, refinement: f64) -> usize {
    (cells as f64 * refinement).round().clamp(1.0, 2.0 * MAX_NODES) as usize
}

pub(crate) fn refined_growth(growth: f64, refinement: f64) -> f64 {
    1.0 + (growth - 1.0) / refinement
}

/// The grid with its axes graded. Each block's `growth` holds everywhere, so the least decides.
pub(super) fn graded(lowerer: &mut Lowerer, mut grid: Grid) -> Option<Grid> {
    let boxes = lowerer.each(BlockKind::Refine, |it, block| fine_box(it, &grid, &block.record))?;
    let growth = boxes.iter().map(|it| it.growth).fold(f64::INFINITY, f64::min);
    for number in 0..grid.dimensions {
        let cell_size = |it: &&FineBox| it.intervals[number].cell_size;
        let Some(finest) = boxes.iter().min_by(|a, b| cell_size(a).total_cmp(&cell_size(b))) else {
            break;
        };
        let intervals: Vec<_> = boxes.iter().map(|it| it.intervals[number]).collect();
        let (name, span) = (grid.axis_name(number), finest.cell_size_span);
        let axis = grid.axes[number].refined(&intervals, growth);
        grid.axes[number] = axis.or_else(|| lowerer.refuse(too_many_cells(name, span)))?;
        require_distinct_nodes(lowerer, &grid.axes[number], name, span)?;
    }
    Some(grid)
}

fn fine_box(lowerer: &mut Lowerer, grid: &Grid, record: &Record) -> Option<FineBox> {
    let refinement = lowerer.scope.deck.refinement;
    let (cell_size, growth) = (record.get(&key::CELL_SIZE)?, record.get(&key::GROWTH)?);
    let intervals = collect_all((0..grid.dimensions).map(|axis| {
        let size = cell_size.list().map_or(cell_size, |sizes| &sizes[axis]).number()?;
        let bounds = bounds(lowerer, grid, record, axis)?;
        Some(FineInterval { bounds, cell_size: size / refinement })
    }))?;
    let factor = growth.number()?;
    if factor <= 1.0 {
        let message = format!("`growth` must be above 1, but it is {}", all_digits(factor));
        let error = Diagnostic::new(blocks::OUT_OF_RANGE, growth.span, message);
        return lowerer
            .refuse(error.hint("it is a ratio: 1.2 lets a cell be 20% larger than its neighbour"));
    }
    let growth = refined_growth(factor, refinement);
    Some(FineBox { intervals, growth, cell_size_span: cell_size.span })
}

/// The box's bounds along one axis, cut off at the ends of the grid.
fn bounds(lowerer: &mut Lowerer, grid: &Grid, record: &Record, number: usize) -> Option<[f64; 2]> {
    let entry = |key| record.get(key)?.list()?.get(number);
    let (lower, upper) = (entry(&key::FINE_LOWER)?, entry(&key::FINE_UPPER)?);
    let (bounds, axis, name) =
        ([lower.number()?, upper.number()?], &grid.axes[number], grid.axis_name(number));
    let error = |span, message| Diagnostic::new(blocks::OUT_OF_RANGE, span, message);
    let rounding = 4.0 * f64::EPSILON * bounds[0].abs();
    if bounds[1] < bounds[0] - rounding {
        let error = error(upper.span, format!("`upper` cannot lie below `lower` along {name}"));
        return lowerer.refuse(error.label(length(bounds[1])).also(lower.span, length(bounds[0])));
    }
    let is_above = axis.index_at(bounds[0]) > axis.cells as f64 + SNAP;
    if is_above || axis.index_at(bounds[1]) < -SNAP {
        let span = if is_above { lower.span } else { upper.span };
        let [from, to] = [axis.lower, axis.upper].map(length);
        let error = error(span, format!("this Refine lies outside the grid along {name}"));
        return lowerer.refuse(error.hint(format!("{name} runs from {from} to {to}")));
    }
    Some(bounds.map(|at| at.clamp(axis.lower, axis.upper)))
}

pub(super) fn too_many_cells(axis_name: &str, span: Span) -> Diagnostic {
    let message = format!("this takes over {MOST_GRADED_CELLS} graded cells along {axis_name}");
    Diagnostic::new(blocks::OUT_OF_RANGE, span, message)
        .hint("use larger cells, or refine a smaller part; a length without a unit is in metres")
}

/// Refuses graded cells so small that rounding would change their sizes.
pub(super) fn require_distinct_nodes(
    lowerer: &mut Lowerer,
    axis: &Axis,
    name: &str,
    span: Span,
) -> Option<()> {
    let is_too_small = |&cell: &usize| {
        axis.cell_size(cell) < (1e3 * f64::EPSILON * axis.at(cell as f64).abs()).max(1e-100)
    };
    let Some(cell) = (0..axis.cells).find(is_too_small) else { return Some(()) };
    let at = length(axis.node(cell));
    let message = format!("the nodes at {name} = {at} lie too close together to tell apart");
    let error = Diagnostic::new(blocks::OUT_OF_RANGE, span, message);
    lowerer.refuse(error.hint("use larger cells, or put the origin where the cells are smallest"))
}
