//! Whether the grid resolves the surfaces near a point, and which way a surface faces.
//!
//! Each surface there is followed to each side, in two steps of half a cell. At a corner or a rim it has turned
//! or is gone, and on a smooth one the turn of its normal gives its curvature.

use std::array::from_fn;

use rustc_hash::FxHashSet;

use super::subject::{Body, Subject};
use super::survey::{Block, Facet, Surveyor};
use crate::numerics::geometry::vector::{dot, length, longest_axis, subtract};
use crate::numerics::grid::{Face, Grid, IndexBox, Point, RADIAL, Side};
use crate::numerics::poisson::permittivity::Surfaces;
use crate::numerics::poisson::scene::{Scene, distance, moved};

/// A radius of fewer cells than this is not resolved. It is 3, less a margin for rounding.
const LEAST_RADIUS: f64 = 2.97;
/// A corner within this many cells of a point spoils the fit there.
const REACH: f64 = 2.5;
/// How many cells to the side a surface is sought again, and how far along that line.
const SIDE_STEP: f64 = 0.5;
const SEARCH_RANGE: f64 = 1.5;
/// Two surfaces meet at right angles if the cosine between their normals is below this.
const SQUARE_COSINE: f64 = 0.17;

fn surveyor<'a>(scene: &'a Scene, surfaces: Surfaces<'a>) -> Surveyor<'a> {
    Surveyor { tracer: scene.tracer_with_steps(surfaces), subject: Subject::Volume(Body::All) }
}

/// The unit normal, of either sign, where a line along `axis` meets a surface that is no conductor's.
pub(in crate::numerics::poisson) fn surface_normal(
    scene: &Scene,
    surfaces: Surfaces,
    axis: usize,
    index: Point,
) -> Point {
    let inside = moved(scene.off_faces(index), axis, index[axis]);
    surveyor(scene, surfaces).normal(
        &block_around(&scene.grid, inside, 0.5),
        axis,
        inside,
        Side::Upper,
    )
}

/// False if near a position there is a corner, a rim, or a radius of under three cells.
/// Beyond each wall but the `open` ones, the field is taken to have a mirror image.
pub(crate) fn is_resolved(
    scene: &Scene,
    surfaces: Surfaces,
    open: &[Face],
    position: Point,
) -> bool {
    let (grid, surveyor) = (&scene.grid, surveyor(scene, surfaces));
    let index = grid.index_at(position);
    let block = block_around(grid, index, REACH);
    let nodes = IndexBox {
        lower: block.lower.map(|at| at.max(0.0) as usize),
        upper: from_fn(|axis| (block.upper[axis].ceil() as usize).min(grid.axes[axis].cells) + 1),
    };
    let cells = (0..grid.dimensions).fold(nodes, IndexBox::edges);
    let surveys = cells.indices().map(|cell| surveyor.survey(&Block::of_cell(grid, cell)));
    let mut facets: Vec<Facet> =
        surveys.flat_map(|it| Vec::from_iter(it.facets().copied())).collect();
    // An edge belongs to several cells.
    let mut places = FxHashSet::default();
    facets.retain(|it| {
        places.insert((
            it.axis,
            it.view == Side::Upper,
            it.index.map(|at| (1e3 * at).round() as i64),
        ))
    });

    let near = || facets.iter().filter(|facet| block.contains(facet.index));
    let shows_conductor = facets.iter().any(|facet| facet.electrode.is_some());
    let inspection = Inspection { surveyor, grid, open, facets: &facets };
    grid.dimensions == 1
        || (shows_conductor || !lines_meet_conductor(scene, nodes, block))
            && near().all(|facet| inspection.is_smooth_at(facet))
}

/// A conductor that is a point or a line shows only on the grid lines themselves.
fn lines_meet_conductor(scene: &Scene, nodes: IndexBox, within: Block) -> bool {
    (0..scene.grid.dimensions).any(|axis| {
        let starts = nodes.face(Face { axis, side: Side::Lower }).indices();
        let lines = starts.map(|start| moved(start.map(|at| at as f64), axis, within.lower[axis]));
        let mut hits = lines
            .filter(|&through| within.contains(through))
            .flat_map(|through| scene.tracer().trace(axis, through, within.range(axis)).hits);
        hits.any(|hit| hit.touching.conductor.is_some())
    })
}

/// It ends at the walls.
fn block_around(grid: &Grid, index: Point, reach: f64) -> Block {
    let moved_by = |by: f64| -> Point {
        from_fn(|axis| match &grid.axes[axis] {
            extent if extent.periodic => index[axis] + by,
            extent => (index[axis] + by).clamp(0.0, extent.cells as f64),
        })
    };
    Block { lower: moved_by(-reach), upper: moved_by(reach) }
}

struct Inspection<'a> {
    surveyor: Surveyor<'a>,
    grid: &'a Grid,
    open: &'a [Face],
    /// All that lie near the point.
    facets: &'a [Facet],
}

impl Inspection<'_> {
    fn sizes_at(&self, index: Point) -> Point {
        from_fn(|axis| self.grid.axes[axis].cell_size(index[axis] as usize))
    }

    /// The axis whose edges cross the surface most squarely.
    fn steepest_axis(&self, facet: &Facet) -> usize {
        let sizes = self.sizes_at(facet.index);
        longest_axis(from_fn(|axis| facet.normal[axis] * sizes[axis]))
    }

    fn is_smooth_at(&self, facet: &Facet) -> bool {
        let sizes = self.sizes_at(facet.index);
        // A surface of revolution also curves around the axis.
        let radius = self.grid.axes[RADIAL].at(facet.index[RADIAL]);
        let is_thin_rod = self.grid.is_radial(RADIAL)
            && radius < LEAST_RADIUS * sizes[RADIAL] * (facet.normal[RADIAL].abs() - 1e-3);
        let axes = 0..self.grid.dimensions;
        let mut sides = axes.flat_map(|axis| Side::BOTH.map(|side| Face { axis, side }));
        !is_thin_rod && sides.all(|towards| self.goes_on(facet, towards, 2))
    }

    /// Whether a surface goes on smoothly towards a face for some steps, unless it looks that way.
    fn goes_on(&self, facet: &Facet, towards: Face, steps: usize) -> bool {
        let axis = self.steepest_axis(facet);
        if steps == 0 || axis == towards.axis {
            return true;
        }
        let (scene, extent) = (self.surveyor.tracer.scene, &self.grid.axes[towards.axis]);
        let beside = facet.index[towards.axis] + towards.side.sign() * SIDE_STEP;
        if !extent.periodic && !(0.0..=extent.cells as f64).contains(&beside) {
            return self.open.contains(&towards)
                || facet.normal[towards.axis].abs() < SQUARE_COSINE;
        }
        let through = scene.off_faces(scene.wrapped(moved(facet.index, towards.axis, beside)));
        let block = block_around(self.grid, through, SEARCH_RANGE);
        let is_same = |other: &Facet| {
            other.electrode.is_some() == facet.electrode.is_some()
                && other.normal[axis] * facet.normal[axis] > 0.0
        };
        let rise = |other: &Facet| (other.index[axis] - facet.index[axis]).abs();
        let found = self.surveyor.facets(&block, axis, through).into_iter().filter(is_same);
        match found.min_by(|a, b| rise(a).total_cmp(&rise(b))) {
            Some(other) => {
                self.turns_gently(facet, other.normal, moved(other.index, towards.axis, beside))
                    && self.goes_on(&other, towards, steps - 1)
            }
            None => {
                scene.filling_at(through).conductor.is_some() && self.is_square_to_conductors(facet)
            }
        }
    }

    /// The cells that count are those in the plane in which the normal turns.
    fn turns_gently(&self, facet: &Facet, normal: Point, index: Point) -> bool {
        let (turn, sizes) = (subtract(normal, facet.normal), self.sizes_at(facet.index));
        let way = from_fn(|it| distance(&self.grid.axes[it], facet.index[it], index[it]));
        let in_plane = |axis: usize| {
            sizes[axis] * turn[axis].hypot(length(turn) * facet.normal[axis]).min(length(turn))
        };
        LEAST_RADIUS * (0..3).map(in_plane).fold(0.0, f64::max) <= length(way)
    }

    /// Where an interface ends on a conductor, the field is finite only at a right angle.
    fn is_square_to_conductors(&self, facet: &Facet) -> bool {
        let mut conductors = self.facets.iter().filter(|it| it.electrode.is_some());
        conductors.all(|it| dot(it.normal, facet.normal).abs() < SQUARE_COSINE)
    }
}
