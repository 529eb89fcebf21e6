//! The Grid block, with the periodic directions from BasicSettings.

use super::lowerer::{Lowerer, collect_all};
use super::refine::{self, MAX_NODES, refined_count};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::values::record::{Entry, EntryValue, Record};
use crate::language::schema::settings::PERIODIC_DIRECTIONS;
use crate::language::schema::{BlockKind, grid as key};
use crate::language::wording::{length, words};
use crate::model::dimension::{Dimension, readable};
use crate::numerics::grid::{Axis, CoordinateSystem, Grid, MOST_GRADED_CELLS, RADIAL};

pub(super) fn lower(lowerer: &mut Lowerer) -> Option<Grid> {
    let record = lowerer.blocks().first(BlockKind::Grid)?;
    let (dimensions, system) = (lowerer.elaborated.axes?, lowerer.scope.system?);
    let periodic = periodic_axes(lowerer, lowerer.blocks().first(BlockKind::BasicSettings)?);
    let transverse = transverse_size(lowerer, record, system, dimensions);
    let nodes = record.get(&key::NODES);
    let axes = (0..dimensions).map(|number| match nodes {
        Some(nodes) => given_axis(lowerer, nodes.list()?.get(number)?, system, number),
        None => uniform_axis(lowerer, record, system, number),
    });
    let mut axes = axes.collect::<Option<Vec<_>>>()?;
    if let Some(nodes) = nodes {
        require_nodes_alone(lowerer, record, nodes.span)?;
    }
    let span = nodes.or(record.get(&key::CELLS))?.span;
    require_countable(lowerer, &axes, span)?;
    periodic?.into_iter().for_each(|axis| axes[axis].periodic = true);
    let grid = refine::graded(lowerer, Grid::new(system, &axes))?;
    require_countable(lowerer, &grid.axes, span)?;
    Some(Grid { transverse: transverse?, ..grid })
}

fn uniform_axis(
    lowerer: &mut Lowerer,
    record: &Record,
    system: CoordinateSystem,
    number: usize,
) -> Option<Axis> {
    let entry = |key| record.get(key)?.list()?.get(number);
    let (lower, upper, cells) = (entry(&key::LOWER)?, entry(&key::UPPER)?, entry(&key::CELLS)?);
    let axis = Axis::new(
        lower.number()?,
        upper.number()?,
        refined_count(cells.count()?, lowerer.scope.deck.refinement),
    );
    require_valid_start(lowerer, lower, system, number)?;
    let (name, size) = (system.axis_names()[number], axis.cell_size(0));
    let error = |span, message| Diagnostic::new(blocks::OUT_OF_RANGE, span, message);
    let rounding = axis.lower.abs().max(axis.upper.abs()) * f64::EPSILON;
    lowerer.refuse(if axis.upper <= axis.lower {
        error(upper.span, format!("`upper` must lie above `lower` along {name}"))
            .label(length(axis.upper))
            .also(lower.span, length(axis.lower))
    } else if !(1e-100..1e100).contains(&size) {
        let size = length(size);
        error(upper.span, format!("cells of {size} along {name} are beyond computing with"))
    } else if size < 4.0 * rounding && (axis.cells as f64) < MAX_NODES {
        let message = format!("the nodes along {name} lie too close together to tell apart");
        error(cells.span, message).hint("use fewer cells, or move the grid nearer to the origin")
    } else {
        return Some(axis);
    })
}

/// An axis from one list of `nodes`. `--refine` divides its cells evenly, so that a whole factor
/// keeps every node.
fn given_axis(
    lowerer: &mut Lowerer,
    list: &Entry,
    system: CoordinateSystem,
    number: usize,
) -> Option<Axis> {
    let (entries, nodes, name) =
        (list.list()?, list.each(Entry::number)?, system.axis_names()[number]);
    require_valid_start(lowerer, &entries[0], system, number)?;
    let is_misplaced = |&node: &usize| !(1e-100..1e100).contains(&(nodes[node] - nodes[node - 1]));
    if let Some(node) = (1..nodes.len()).find(is_misplaced) {
        let [before, at] = [nodes[node - 1], nodes[node]].map(length);
        let message = format!("the nodes along {name} must ascend, but {at} follows {before}");
        let error = Diagnostic::new(blocks::OUT_OF_RANGE, entries[node].span, message);
        return lowerer.refuse(error.label(format!("at index {node} of the list")));
    }
    let given = Axis::graded(nodes);
    let cells = refined_count(given.cells, lowerer.scope.deck.refinement);
    if cells > MOST_GRADED_CELLS {
        return lowerer.refuse(refine::too_many_cells(name, list.span));
    }
    let node = |node: usize| given.at((node * given.cells) as f64 / cells as f64);
    let axis = Axis::graded((0..=cells).map(node).collect());
    refine::require_distinct_nodes(lowerer, &axis, name, list.span)?;
    Some(axis)
}

fn require_valid_start(
    lowerer: &mut Lowerer,
    first: &Entry,
    system: CoordinateSystem,
    number: usize,
) -> Option<()> {
    let start = first.number()?;
    if system != CoordinateSystem::Cylindrical || number != RADIAL || start >= 0.0 {
        return Some(());
    }
    let message = format!("r cannot be negative, but it starts at {}", length(start));
    let error = Diagnostic::new(blocks::OUT_OF_RANGE, first.span, message);
    lowerer.refuse(error.hint("the axes of a cylindrical grid are `[z, r]`, in that order"))
}

/// `nodes` gives every node, which leaves nothing for the Grid's other keys or a Refine to say.
fn require_nodes_alone(lowerer: &mut Lowerer, grid: &Record, nodes: Span) -> Option<()> {
    let keys = [&key::LOWER, &key::UPPER, &key::CELLS].into_iter();
    let keys = keys.filter_map(|key| Some((key.name, grid.get(key)?.span)));
    let refine = lowerer.blocks().first(BlockKind::Refine).map(|it| ("Refine", it.span));
    let Some((name, span)) = keys.chain(refine).next() else { return Some(()) };
    let message = format!("`{name}` cannot be used with `nodes`");
    let error = Diagnostic::new(blocks::CONFLICTING_KEYS, span, message)
        .also(nodes, "this gives every node")
        .hint("give either `nodes`, or `lower`, `upper` and `cells` with any Refine blocks");
    lowerer.refuse(error)
}

fn require_countable(lowerer: &mut Lowerer, axes: &[Axis], span: Span) -> Option<()> {
    let nodes: f64 = axes.iter().map(|axis| axis.cells as f64 + 1.0).product();
    if nodes > MAX_NODES { lowerer.refuse(too_many_nodes(nodes, span)) } else { Some(()) }
}

/// The length or the area across the directions that the grid lacks.
fn transverse_size(
    lowerer: &mut Lowerer,
    grid: &Record,
    system: CoordinateSystem,
    axes: usize,
) -> Option<f64> {
    let sizes = key::TRANSVERSE_SIZES.into_iter().map(|(key, needed)| {
        let Some(entry) = grid.get(key) else { return Some(1.0) };
        let size = entry.number()?;
        if system == CoordinateSystem::Cartesian && axes == needed {
            return Some(size);
        }
        let message = format!("only a {needed}-D Cartesian grid takes `{}`", key.name);
        let error = Diagnostic::new(blocks::NOT_ON_THIS_GRID, entry.span, message);
        lowerer.refuse(error.hint("a 1-D grid takes `area`, and a 2-D Cartesian one `depth`"))
    });
    Some(collect_all(sizes)?.into_iter().product())
}

fn periodic_axes(lowerer: &mut Lowerer, settings: &Record) -> Option<Vec<usize>> {
    let entries = settings.get(&PERIODIC_DIRECTIONS)?.list()?;
    let axes = collect_all(entries.iter().map(|entry| {
        let EntryValue::Choice(direction, _) = entry.value else { return None };
        axis_named(lowerer, direction.word, "be periodic", entry.span)
    }))?;
    lowerer.require_distinct(entries, &axes)?;
    Some(axes)
}

/// The number of the axis called `name`. If the grid lacks it, the error says that the word at
/// `span` cannot serve its `purpose`, such as "be periodic".
pub(super) fn axis_named(
    lowerer: &mut Lowerer,
    name: &str,
    purpose: &str,
    span: Span,
) -> Option<usize> {
    let names = lowerer.scope.system?.axis_names();
    let names = &names[..lowerer.elaborated.axes?];
    names.iter().position(|&axis| axis == name).or_else(|| {
        let message =
            format!("`{}` cannot {purpose}: the grid has no {name}", lowerer.scope.quote(span));
        let mut error = Diagnostic::new(blocks::NOT_ON_THIS_GRID, span, message)
            .hint(format!("it extends only along {}", words(names.iter().copied())));
        if name == "r" {
            error = error.hint("r needs `BasicSettings { coordinate_system = cylindrical }`");
        }
        lowerer.refuse(error)
    })
}

fn too_many_nodes(nodes: f64, span: Span) -> Diagnostic {
    let petabytes = readable(nodes * size_of::<f64>() as f64 / 1e15, Dimension::NONE);
    let message = format!("a grid of {nodes:.2e} nodes cannot fit in memory");
    Diagnostic::new(blocks::OUT_OF_RANGE, span, message)
        .label(format!("the potential alone needs {petabytes} PB"))
        .hint("use fewer cells")
}
