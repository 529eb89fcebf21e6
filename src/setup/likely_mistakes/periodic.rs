//! Shapes and formulas that do not continue across a periodic join.

use super::samples::{instants, spread};
use crate::compiler::expr::{Dependence, IntervalFormula};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::geometry::{CUT_BY_JOIN, JUMPS_AT_JOIN};
use crate::model::{ConditionKind, Formula, Model, NamedShape};
use crate::numerics::geometry::{Bounds, Solid, Solids, cut};
use crate::numerics::grid::{Axis, Face, Grid, IndexBox, Side};
use crate::setup::context::RunContext;
use crate::setup::solids::SolidCache;

/// A shape is cut off if it reaches this fraction of a cell past a periodic face.
const OVERHANG: f64 = 1e-3;
/// A formula jumps if its two ends differ by this fraction of its range.
const LEAST_JUMP: f64 = 0.05;
/// How many points of a formula are tried along each axis.
const SAMPLES: usize = 12;

fn periodic_axes(grid: &Grid) -> impl Iterator<Item = usize> {
    (0..grid.dimensions).filter(|&axis| grid.axes[axis].periodic)
}

/// Warns of each shape that a periodic face cuts off. `named` holds all conductors or all
/// dielectrics, since one of them may continue another at the opposite face.
pub(crate) fn cut_shapes<'a>(
    context: &RunContext,
    cache: &mut SolidCache,
    named: impl Iterator<Item = &'a NamedShape> + Clone,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let grid = &context.model.grid;
    let solids = cache.solids(named.clone(), context.partition.nodes)?;
    let all = Solids::new(solids.clone());
    let warning = |(named, solid): (&NamedShape, &Solid)| {
        let mut faces =
            periodic_axes(grid).flat_map(|axis| Side::BOTH.map(|side| Face { axis, side }));
        let face = grid.face_name(faces.find(|&face| is_cut_off(solid, &all, grid, face))?);
        let message = format!("the periodic face `{face}` cuts off the shape `{}`", named.name);
        let warning = Diagnostic::new(CUT_BY_JOIN, named.span, message)
            .label("this does not come back in at the opposite face")
            .hint("take its `union` with a copy that `translate` moves by one period, or end it at the face");
        Some(warning)
    };
    Ok(named.zip(solids.iter().map(AsRef::as_ref)).filter_map(warning).collect())
}

/// Whether a solid goes on beyond a face where none of `all` lies within the opposite one.
fn is_cut_off(solid: &Solid, all: &Solids, grid: &Grid, Face { axis, side }: Face) -> bool {
    let (extent, bounds) = (&grid.axes[axis], solid.bounds());
    let end_cell = extent.cell_size(0).min(extent.cell_size(extent.cells));
    let overhang = side.sign() * OVERHANG * end_cell;
    let ([face, opposite], reach) = match side {
        Side::Lower => ([extent.lower, extent.upper], bounds.lower[axis]),
        Side::Upper => ([extent.upper, extent.lower], bounds.upper[axis]),
    };
    if (reach - face) / overhang < 1.0 {
        return false;
    }
    let nodes = bounds.nodes_near(grid).with_range(axis, 0..2);
    if nodes.is_empty() {
        return false;
    }
    let layer_at = |face: f64| {
        let (mut layer, [near, far]) = (grid.clone(), [face + overhang, face + 2.0 * overhang]);
        layer.axes[axis] = Axis::new(near.min(far), near.max(far), 1);
        layer
    };
    let (beyond, within) = (layer_at(face), layer_at(opposite));
    let margin = OVERHANG
        * grid.axes.iter().take(grid.dimensions).map(Axis::largest_cell).fold(0.0, f64::max);
    let others = all.near(Bounds::of_nodes(&within, nodes).grown(margin));
    let [out, back] = [cut(&[solid], &beyond, nodes), cut(&others, &within, nodes)];
    out.inside.values.into_iter().zip(back.inside.values).any(|(out, back)| out && !back)
}

/// Warns of each formula whose values differ at the two ends of a periodic axis. One that has steps
/// along that axis is left alone, since it may be meant to jump at the join too.
pub(crate) fn jumping_values(context: &RunContext, cache: &mut SolidCache) -> Vec<Diagnostic> {
    let (grid, graph) = (&context.model.grid, &context.graph);
    let warning = |(formula, nodes): (Formula, IndexBox)| {
        let dependence = graph.dependence(formula.root);
        let axis = periodic_axes(grid).find(|&axis| {
            let spans_axis = !nodes.is_empty() && nodes.range(axis) == grid.nodes().range(axis);
            let is_smooth =
                || !dependence.is_random() && !graph.jumps_in(formula.root, Dependence::axis(axis));
            spans_axis
                && dependence.on_axis(axis)
                && is_smooth()
                && jumps(context, formula, nodes, axis)
        })?;
        let name = grid.axis_name(axis);
        let message = format!("this value jumps at the periodic join along {name}");
        let hint = format!("a wave needs a whole number of periods between the two ends of {name}");
        Some(
            Diagnostic::new(JUMPS_AT_JOIN, formula.span, message)
                .label("the two ends differ")
                .hint(hint),
        )
    };
    let mut warnings: Vec<_> =
        formulas(&context.model, cache).into_iter().filter_map(warning).collect();
    // One value may hold on several walls.
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}

/// Each formula of a wall, a conductor or the whole grid, with the box of nodes that it holds in.
fn formulas(model: &Model, cache: &mut SolidCache) -> Vec<(Formula, IndexBox)> {
    let on_walls =
        model.patches.iter().filter_map(|patch| match model.conditions[patch.condition].kind {
            ConditionKind::Dirichlet(value) | ConditionKind::Neumann(value) => {
                Some((value, patch.nodes))
            }
            _ => None,
        });
    let everywhere = model.nodal_formulas().chain([model.solver.relative_permittivity]);
    let mut all: Vec<_> = on_walls.chain(everywhere.map(|it| (it, model.grid.nodes()))).collect();
    for condition in &model.conditions {
        if let ConditionKind::Dirichlet(value) = condition.kind {
            let solids = cache.solids(&condition.shapes, IndexBox::EMPTY).unwrap_or_default();
            all.extend(solids.iter().map(|solid| (value, solid.bounds().nodes_near(&model.grid))));
        }
    }
    all
}

fn jumps(context: &RunContext, formula: Formula, nodes: IndexBox, axis: usize) -> bool {
    let (grid, values) = (&context.model.grid, IntervalFormula::new(&context.graph, formula.root));
    let varies = context.graph.dependence(formula.root).on_time();
    let (mut jump, mut least, mut greatest) = (0.0_f64, f64::INFINITY, f64::NEG_INFINITY);
    for instant in instants(context, varies) {
        let value = |node| values.at(grid.position(node), instant.time);
        for node in spread(nodes, SAMPLES) {
            let here = value(node);
            (least, greatest) = (least.min(here), greatest.max(here));
            if node[axis] == 0 {
                let mut twin = node;
                twin[axis] = grid.axes[axis].cells;
                jump = jump.max((value(twin) - here).abs());
            }
        }
    }
    // The samples may all fall on zeros of a wave, and then hold only rounding error. So the size
    // of that error is judged by the formula's interval bounds.
    let corners = [nodes.lower, nodes.upper.map(|end| end - 1)].map(|node| grid.position(node));
    let size =
        values.over(corners, context.instant(1).time).into_iter().filter(|it| it.is_finite());
    let rounding = 1e-9 * size.chain([least, greatest]).map(f64::abs).fold(0.0, f64::max);
    jump > LEAST_JUMP * (greatest - least) + rounding
}
