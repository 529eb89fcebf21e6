//! The face of a control volume that looks at a conductor, and what rays through it meet there.

use std::array::from_fn;
use std::cell::Cell;

use smallvec::{SmallVec, smallvec};

use super::boundary_nodes::Boundary;
use super::cut_edges::{CutEdge, Shares};
use crate::numerics::geometry::vector::length;
use crate::numerics::geometry::{Line, Solids};
use crate::numerics::grid::{Grid, Index, Point, SNAP};

/// A surface that bends or steps away from the edge's end more steeply than this is left to the edges
/// that face it.
const STEEPEST: f64 = 1.5;
/// The surface's own slope is measured over this fraction of a face, up to this limit.
const SLOPE_STEP: f64 = 1e-3;
const GRAZING_SLOPE: f64 = 30.0;
/// This many halvings place a junction to 1e-8 of a cell.
const HALVINGS: u32 = 26;
/// A mean is taken as a straight line's where it departs from one by less than this fraction.
const TOLERANCE: f64 = 0.02;
/// No face is divided any further after this many rays.
const MOST_RAYS: usize = 4000;

/// A number for each of the first few conductors that are seen from a face.
type Weights = [f64; 4];

/// The face through which the flux at one end of a cut edge passes.
pub(super) struct FluxFace<'a> {
    boundary: &'a Boundary,
    /// The solids that rays may meet, and the electrode of each.
    solids: &'a Solids,
    electrodes: &'a [usize],
    owner: usize,
    /// From the end of the edge into the conductor. Its range is that of snapping to a node.
    ray: Line,
    /// The halves of the face along each axis across the edge.
    halves: SmallVec<[Half; 4]>,
    /// How far a ray reaches, for each metre by which it lies beside the edge.
    steepness: f64,
    rays_cast: Cell<usize>,
}

/// From a node to the middle of a cell beside it.
#[derive(Clone, Copy)]
struct Half {
    axis: usize,
    ends: [f64; 2],
    /// Along a radius, the area grows as the square.
    is_radial: bool,
}

impl Half {
    /// Across a periodic face it lies at the other end of the axis.
    fn around(grid: &Grid, node: Index, axis: usize) -> impl Iterator<Item = Self> {
        let (extent, at) = (&grid.axes[axis], node[axis]);
        let below = if at > 0 { Some(at) } else { extent.periodic.then_some(extent.cells) };
        let above = if at < extent.cells { Some(at) } else { extent.periodic.then_some(0) };
        [(below, -0.5), (above, 0.5)].into_iter().filter_map(move |(start, step)| {
            let ends = [extent.node(start?), extent.at(start? as f64 + step)];
            Some(Self { axis, ends, is_radial: grid.is_radial(axis) })
        })
    }

    fn area(self) -> f64 {
        let [from, to] = self.ends;
        (to - from).abs() * if self.is_radial { from + to } else { 1.0 }
    }

    /// Moves a point and its offset from the edge to a fraction of the area.
    fn place(self, fraction: f64, [mut point, mut offset]: [Point; 2]) -> [Point; 2] {
        let [from, to] = self.ends;
        point[self.axis] = match self.is_radial {
            true => (from * from + fraction * (to * to - from * from)).sqrt(),
            false => from + fraction * (to - from),
        };
        offset[self.axis] = point[self.axis] - from;
        [point, offset]
    }
}

impl<'a> FluxFace<'a> {
    pub(super) fn new(
        boundary: &'a Boundary,
        solids: &'a Solids,
        electrodes: &'a [usize],
        owner: usize,
        edge: &CutEdge,
        end: usize,
    ) -> Self {
        let (grid, node) = (boundary.grid(), boundary.nodes().index(edge.node));
        let (extent, at) = (&grid.axes[edge.axis], node[edge.axis]);
        let cells = [at.saturating_sub(1), at, at + 1].map(|cell| extent.cell_size(cell));
        let slack = 4.0 * SNAP * cells.into_iter().fold(0.0, f64::max);
        let ray = Line {
            origin: grid.point_on_edge(edge.axis, node, [edge.from, edge.to][end]),
            direction: from_fn(|axis| if axis == edge.axis { [-1.0, 1.0][end] } else { 0.0 }),
            range: [-slack, slack],
            cell: cells[1],
        };
        let across = (0..grid.dimensions).filter(|&axis| axis != edge.axis);
        let halves = across.flat_map(|axis| Half::around(grid, node, axis)).collect();
        let (steepness, rays_cast) = (GRAZING_SLOPE, Cell::new(0));
        Self { boundary, solids, electrodes, owner, ray, halves, steepness, rays_cast }
    }

    /// The square of the cosine between the edge and the surface's normal. It is 0 where the edge
    /// grazes the surface. At a crease the flatter side counts.
    pub(super) fn squareness(&self) -> f64 {
        let least = |halves: &[Half]| self.slopes(halves).fold(f64::INFINITY, f64::min);
        let across = self.halves.chunk_by(|one, other| one.axis == other.axis);
        (1.0 + across.map(|halves| least(halves).powi(2)).sum::<f64>()).recip()
    }

    /// The size of the surface's slope at the end of the edge, along each half that has any surface.
    fn slopes(&self, halves: &[Half]) -> impl Iterator<Item = f64> {
        halves.iter().filter_map(|half| {
            let place = half.place(SLOPE_STEP, [self.ray.origin, [0.0; 3]]);
            Some(self.entry(place)?.0.abs() / length(place[1]))
        })
    }

    /// `None` if the owner takes all.
    pub(super) fn shares(mut self) -> Option<Shares> {
        self.steepness = STEEPEST + 2.0 * self.slopes(&self.halves).fold(0.0, f64::max);
        let seen = self.seen_from_outline();
        if seen.iter().all(|&electrode| electrode == self.owner) {
            return None;
        }
        let weights = self.integral(&self.halves, [self.ray.origin, [0.0; 3]], &seen);
        let total: f64 = weights.iter().sum();
        let shares = seen.into_iter().zip(weights).map(|(electrode, it)| (electrode, it / total));
        (total > 0.0).then(|| shares.collect())
    }

    /// The conductors that the rays at the middle, the sides and the corners of the face meet.
    fn seen_from_outline(&self) -> SmallVec<[usize; 4]> {
        let mut places: SmallVec<[_; 9]> = smallvec![[self.ray.origin, [0.0; 3]]];
        for halves in self.halves.chunk_by(|one, other| one.axis == other.axis) {
            for place in places.clone() {
                places.extend(halves.iter().map(|half| half.place(1.0, place)));
            }
        }
        let mut seen: SmallVec<_> =
            places.into_iter().filter_map(|it| self.first_met(it)).collect();
        seen.sort_unstable();
        seen.dedup();
        seen
    }

    /// The area from which each of `seen` is met, over the axes of `halves`.
    fn integral(&self, halves: &[Half], place: [Point; 2], seen: &[usize]) -> Weights {
        let Some(first) = halves.first() else {
            let met = self.first_met(place);
            return from_fn(|number| f64::from(met.is_some() && met.as_ref() == seen.get(number)));
        };
        let (own, inner) = halves.split_at(halves.partition_point(|it| it.axis == first.axis));
        own.iter().fold(Weights::default(), |sum, half| {
            let at = |fraction| self.integral(inner, half.place(fraction, place), seen);
            let mean = self.mean(&at, [(0.0, at(0.0)), (1.0, at(1.0))], HALVINGS);
            from_fn(|number| sum[number] + half.area() * mean[number])
        })
    }

    /// By the trapezoid rule, halving the interval wherever the function is not straight.
    fn mean(
        &self,
        at: &dyn Fn(f64) -> Weights,
        ends: [(f64, Weights); 2],
        halvings: u32,
    ) -> Weights {
        let halfway = |a: Weights, b: Weights| from_fn(|number| a[number].midpoint(b[number]));
        let [(from, first), (to, last)] = ends;
        let chord = halfway(first, last);
        if first == last || halvings == 0 || self.rays_cast.get() > MOST_RAYS {
            return chord;
        }
        let middle = (from.midpoint(to), at(from.midpoint(to)));
        let departure: f64 =
            middle.1.iter().zip(chord).map(|(own, chord)| (own - chord).abs()).sum();
        if departure <= TOLERANCE * chord.iter().sum::<f64>() {
            return halfway(chord, middle.1);
        }
        let [lower, upper] = [[ends[0], middle], [middle, ends[1]]];
        halfway(self.mean(at, lower, halvings - 1), self.mean(at, upper, halvings - 1))
    }

    fn first_met(&self, place: [Point; 2]) -> Option<usize> {
        self.entry(place).map(|(_, electrode)| electrode)
    }

    /// Where a ray meets a conductor at the owner's potential near the end of the edge, and which.
    /// Where surfaces coincide, it is the later one.
    fn entry(&self, [origin, offset]: [Point; 2]) -> Option<(f64, usize)> {
        self.rays_cast.set(self.rays_cast.get() + 1);
        let slack = self.ray.range[1];
        let reach = slack + self.steepness * length(offset);
        let mut spans = self.solids.spans(&Line { origin, range: [-reach, reach], ..self.ray });
        spans.retain(|(solid, _)| {
            self.boundary.touching.is_allowed(self.owner, self.electrodes[*solid])
        });
        let entry = spans.iter().map(|(_, [from, _])| *from).min_by(f64::total_cmp)?;
        let last = spans.iter().rfind(|(_, [from, _])| *from <= entry + slack / 4.0)?;
        (entry > -reach).then(|| (entry, self.electrodes[last.0]))
    }
}
