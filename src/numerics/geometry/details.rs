//! The places where a solid's surface can slip between the lines of a grid, and how closely lines
//! must lie to find it there: wires and specks, the rims of sheets and the poles of spheres.

use std::array::from_fn;
use std::f64::consts::PI;

use super::bvh::Bvh;
use super::csg::{CsgNode, CsgOperation};
use super::primitive::PrimitiveSolid;
use super::rigid_motion::RigidMotion;
use super::spans::overlap;
use super::vector::{add, length, scale, subtract};
use super::{Bounds, Line, Solid};
use crate::numerics::grid::{Axis, Grid, Point, SNAP};

/// The spacing of lines as a fraction of: a radius; a sphere's radius, at its poles;
const OF_RADIUS: f64 = 0.5;
const AT_POLES: f64 = 1.0 / 32.0;
/// the bounds of a mesh, a polygon or a region; and a tilted box's longest side, by dimensions.
const OF_BOUNDS: f64 = 1.0 / 8.0;
const OF_TILTED_BOX: [f64; 4] = [0.0, 0.0, 1.0 / 4096.0, 1.0 / 64.0];
/// The most spacings that the slanting details of one primitive may be long.
const MOST_SPACINGS: f64 = 2e4;
/// The least spacing, in cells, at which the slope of a round surface is still measured well.
const FINEST_ON_ROUND: f64 = 1e-3;
const MOST_CHORDS: f64 = 4096.0;

/// What lies within `reach` of a straight piece needs lines that are `spacing` apart.
struct Detail {
    ends: [Point; 2],
    reach: Point,
    spacing: Point,
    is_round: bool,
}

pub(crate) struct Details(Bvh<Detail>);

/// A part is too thin for the cells, or for its length if it slants. It passes through this point.
pub(crate) struct TooThin(pub Point);

impl Details {
    pub(crate) fn of(solid: &Solid, grid: &Grid) -> Result<Self, TooThin> {
        let axes = &grid.axes[..grid.dimensions];
        let smallest_cell = axes.iter().map(Axis::smallest_cell).fold(f64::INFINITY, f64::min);
        // The rim of a box that ends at a wall is no detail.
        let mut room = Bounds::of_nodes(grid, grid.nodes());
        for axis in 0..grid.dimensions {
            room.lower[axis] += SNAP * smallest_cell;
            room.upper[axis] -= SNAP * smallest_cell;
        }
        let mut all = Vec::new();
        for node in solid.tree.parts.iter().filter(|_| grid.dimensions > 1) {
            let own = details_of(node, grid.dimensions).into_iter();
            let own: Vec<Detail> = own.filter_map(|detail| detail.within(room)).collect();
            let is_too_long = own.iter().map(Detail::spacings).sum::<f64>() > MOST_SPACINGS;
            if is_too_long || own.iter().any(|detail| detail.is_too_fine_for(axes)) {
                return Err(TooThin(Bounds::around(own[0].ends).at([0.5; 3])));
            }
            all.extend(own);
        }
        Ok(Self(Bvh::new(all, |it| widened(Bounds::around(it.ends), it.reach))))
    }

    /// The spacing that is needed along each axis within a box. It is infinite where any will do.
    pub(crate) fn spacing_within(&self, bounds: Bounds) -> Point {
        let mut spacing = [f64::INFINITY; 3];
        let narrow = |detail: &Detail| {
            if widened(bounds, detail.reach).meets(&detail.line()) {
                spacing = from_fn(|axis| spacing[axis].min(detail.spacing[axis]));
            }
        };
        self.0.visit_where(|it| it.overlaps(&bounds), narrow);
        spacing
    }
}

impl Detail {
    /// Along a piece that follows an axis, any spacing will do.
    fn around(ends: [Point; 2], reach: f64, spacing: f64) -> Self {
        let followed = followed_axis(ends);
        let spacing = from_fn(|axis| if followed == Some(axis) { f64::INFINITY } else { spacing });
        Self { ends, reach: [reach; 3], spacing, is_round: reach > 0.0 }
    }

    fn throughout(bounds: Bounds) -> Self {
        let sides = subtract(bounds.upper, bounds.lower);
        let spacing = sides.map(|side| OF_BOUNDS * side.max(sorted(sides)[1]));
        Self { ends: [bounds.at([0.5; 3]); 2], reach: scale(sides, 0.5), spacing, is_round: false }
    }

    /// It runs from 0 to 1.
    fn line(&self) -> Line {
        let [origin, end] = self.ends;
        Line { origin, direction: subtract(end, origin), range: [0.0, 1.0], cell: 1.0 }
    }

    /// The part of it that reaches into a box.
    fn within(self, room: Bounds) -> Option<Self> {
        let line = self.line();
        let span = overlap(widened(room, self.reach).span(&line), line.range);
        let is_proper = self.ends.as_flattened().iter().all(|at| at.is_finite())
            && self.spacing.iter().all(|&spacing| spacing > 0.0);
        (is_proper && span[0] <= span[1]).then(|| Self { ends: span.map(|t| line.at(t)), ..self })
    }

    fn is_too_fine_for(&self, axes: &[Axis]) -> bool {
        let middle = self.line().at(0.5);
        let finest = |axis: usize| FINEST_ON_ROUND * axes[axis].cell_size_at(middle[axis]);
        self.is_round && (0..axes.len()).any(|axis| self.spacing[axis] < finest(axis))
    }

    /// Its length, counted in its spacing.
    fn spacings(&self) -> f64 {
        length(from_fn(|axis| self.line().direction[axis] / self.spacing[axis]))
    }
}

fn details_of(node: &CsgNode, dimensions: usize) -> Vec<Detail> {
    let CsgOperation::PrimitiveSolid { primitive, motion, .. } = &node.operation else {
        return Vec::new();
    };
    let round = |ends: [Point; 2], radius: f64| {
        Detail::around(ends.map(|end| motion.point_to_grid(end)), radius, OF_RADIUS * radius)
    };
    match primitive {
        PrimitiveSolid::Box(bounds) => rims(*bounds, motion, dimensions),
        &PrimitiveSolid::Sphere { center, radius } => {
            let poles = (0..6).filter(|_| dimensions == 3).map(|pole| {
                let mut at = motion.point_to_grid(center);
                at[pole / 2] += [-radius, radius][pole % 2];
                Detail::around([at; 2], 0.0, AT_POLES * radius)
            });
            poles.chain([round([center; 2], radius)]).collect()
        }
        PrimitiveSolid::Tube(tube) => vec![round(tube.ends(), tube.largest_radius())],
        PrimitiveSolid::Torus(torus) => {
            // This many chords stay within half of the minor radius of the ring.
            let (major, minor) = (torus.major_radius, torus.minor_radius);
            let chords = (PI * (major / minor).sqrt()).ceil().clamp(8.0, MOST_CHORDS);
            let chord = |number: usize| {
                let ends = [number, number + 1].map(|end| torus.on_ring(end as f64 / chords));
                let reach = minor + major * (1.0 - (PI / chords).cos());
                Detail { reach: [reach; 3], spacing: [OF_RADIUS * minor; 3], ..round(ends, minor) }
            };
            (0..chords as usize).map(chord).collect()
        }
        PrimitiveSolid::Mesh(mesh) => {
            let bodies = mesh.bodies().into_iter();
            bodies.map(|shell| Detail::throughout(motion.bounds_to_grid(shell.bounds))).collect()
        }
        PrimitiveSolid::Polygon(_) | PrimitiveSolid::Region { .. } => {
            vec![Detail::throughout(node.bounds)]
        }
    }
}

/// The edges of a box. On a 2-D grid only their ends count, and where they cross its plane.
fn rims(bounds: Bounds, motion: &RigidMotion, dimensions: usize) -> Vec<Detail> {
    let corners = bounds.corners().map(|corner| motion.point_to_grid(corner));
    let pairs = (0..8).flat_map(|from| [1, 2, 4].map(|bit| [corners[from], corners[from | bit]]));
    let edges: Vec<[Point; 2]> = pairs.filter(|[from, to]| from != to).collect();
    let sides = sorted(subtract(bounds.upper, bounds.lower));
    let at_least = |first: usize| sides[first..].iter().copied().find(|&side| side > 0.0);
    let spacing = if edges.iter().all(|&edge| followed_axis(edge).is_some()) {
        at_least(0)
    } else {
        at_least(1).map(|width| (OF_TILTED_BOX[dimensions] * sides[2]).min(width / 2.0))
    };
    let counted = edges.into_iter().filter(|[from, to]| dimensions == 3 || from[2] != to[2]);
    let pieces = counted.chain(corners.map(|corner| [corner; 2]));
    pieces.filter_map(|ends| Some(Detail::around(ends, 0.0, spacing?))).collect()
}

fn followed_axis([from, to]: [Point; 2]) -> Option<usize> {
    let mut changing = (0..3).filter(|&axis| from[axis] != to[axis]);
    changing.next().filter(|_| changing.next().is_none())
}

fn sorted(mut sides: Point) -> Point {
    sides.sort_by(f64::total_cmp);
    sides
}

fn widened(bounds: Bounds, by: Point) -> Bounds {
    Bounds { lower: subtract(bounds.lower, by), upper: add(bounds.upper, by) }
}
