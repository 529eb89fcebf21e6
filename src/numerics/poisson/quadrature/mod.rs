//! Points and weights for integrals over volumes, surfaces and walls, of second order.
//!
//! Grid lines are cast through the box around a body, to find the cells that surfaces cut. Those
//! get the rule in `cut_cell`, and the whole cells the trapezoid rule. A rank covers its own cells.

mod cut_cell;
mod rule;
mod subject;
mod survey;

use std::array::from_fn;

use cut_cell::{CutCellRule, seen};
use rayon::prelude::*;
use rule::measure;
pub(crate) use rule::{Quadrature, WeightedSample, point_number};
pub(crate) use subject::Body;
use subject::Subject;
use survey::{Block, Surveyor};

use super::permittivity::Surfaces;
use super::sample::Sample;
use super::scene::{CLEARANCE, Filling, Scene, Tracer};
use crate::numerics::geometry::Bounds;
use crate::numerics::grid::{Array, Face, Grid, Index, IndexBox, Point, Side};

/// A body is *small* along an axis if it is less than this many cells long.
const SMALL_BODY: f64 = 4.0;
/// A body that is small along two axes may fit between the grid lines. It is covered with at least
/// this many blocks along each.
const BLOCKS_IN_SMALL_BODY: f64 = 8.0;

/// Builds quadratures over one rank's box of nodes.
#[derive(Clone, Copy)]
pub(crate) struct QuadratureBuilder<'a> {
    pub scene: &'a Scene,
    pub surfaces: Surfaces<'a>,
    pub nodes: IndexBox,
}

impl<'a> QuadratureBuilder<'a> {
    /// What lies in a body and outside conductors. `bounds` enclose the body; `None` is no bound.
    pub(crate) fn volume(&self, body: Body, bounds: Option<Bounds>) -> Quadrature {
        let sweep = self.sweep(Subject::Volume(body), body, bounds);
        let cut = sweep.cut_cells();
        let mut weights = Array::filled(sweep.nodes, 0.0);
        for (cell, _) in sweep.whole_cells(&cut) {
            sweep.corners(cell).for_each(|(node, weight)| weights[node] += weight);
        }
        let weighted = sweep.nodes.indices().zip(weights.values).filter(|&(_, it)| it > 0.0);
        let nodes = weighted.map(|(node, weight)| (self.nodes.offset(node), weight)).collect();
        Quadrature { nodes, samples: sweep.samples(&cut) }
    }

    /// A body's surface, seen from outside, but for what conductors cover.
    pub(crate) fn surface(&self, body: Body, bounds: Bounds) -> Vec<WeightedSample> {
        let sweep = self.sweep(Subject::Surface(body), body, Some(bounds));
        sweep.samples(&sweep.cut_cells())
    }

    /// The part of an outer face that lies outside conductors, in the cells that start at `patch`.
    /// With `is_bare`, it also leaves out what a conductor covers without reaching into the grid.
    pub(crate) fn wall(&self, face: Face, patch: IndexBox, is_bare: bool) -> Vec<WeightedSample> {
        let mut nodes = patch;
        (0..3).filter(|&axis| axis != face.axis).for_each(|axis| nodes.upper[axis] += 1);
        let mut sweep = self.sweep(Subject::Volume(Body::All), Body::All, None);
        (sweep.nodes, sweep.face) = (nodes.intersection(self.nodes), Some(face));
        sweep.surveyor.tracer.wall = Some(face).filter(|_| is_bare);
        let cut = sweep.cut_cells();
        let mut samples = sweep.samples(&cut);
        for (cell, filling) in sweep.whole_cells(&cut) {
            samples.extend(sweep.corner_samples(cell, filling));
        }
        let normal = from_fn(|axis| if axis == face.axis { -face.side.sign() } else { 0.0 });
        let is_axis = self.scene.grid.is_symmetry_axis(face);
        for it in &mut samples {
            it.normal = normal;
            it.weight *= if is_axis { 0.0 } else { sweep.stretch_to_wall(it.sample.viewpoint) };
        }
        samples
    }

    /// The nodes of `region` that lie on a surface, each as a sample with its offset in `region`.
    pub(crate) fn nodes_on_surfaces(&self, region: IndexBox) -> Vec<(usize, Sample)> {
        let (tracer, mut found) = (self.scene.tracer_with_steps(self.surfaces), Vec::new());
        for axis in (0..self.scene.grid.dimensions).filter(|_| !region.is_empty()) {
            let range = [region.lower[axis] as f64, (region.upper[axis] - 1) as f64];
            let starts = region.face(Face { axis, side: Side::Lower });
            found.par_extend((0..starts.len()).into_par_iter().flat_map_iter(|line| {
                let start = starts.index(line);
                let through = self.scene.off_faces(start.map(|at| at as f64));
                let hits = tracer.trace(axis, through, range).hits.into_iter();
                hits.filter(|hit| hit.at.fract() == 0.0).map(move |hit| {
                    region
                        .offset(from_fn(|it| if it == axis { hit.at as usize } else { start[it] }))
                })
            }));
        }
        found.sort_unstable();
        found.dedup();
        let index = |offset| region.index(offset).map(|at| at as f64);
        let sample = |offset| (offset, Sample::at_index(self.scene, self.surfaces, index(offset)));
        found.into_par_iter().map(sample).collect()
    }

    fn sweep<'b>(&self, subject: Subject<'b>, body: Body<'b>, bounds: Option<Bounds>) -> Sweep<'b>
    where
        'a: 'b,
    {
        let (grid, mut tracer) = (&self.scene.grid, self.scene.tracer_with_steps(self.surfaces));
        if let Body::Shape(shape) = body {
            tracer.shape = Some(shape);
        }
        let near = bounds.map_or(self.nodes, |bounds| nodes_near(grid, bounds));
        let small_body = bounds.and_then(|bounds| SmallBody::within(grid, bounds));
        let surveyor = Surveyor { tracer, subject };
        Sweep { surveyor, nodes: near.intersection(self.nodes), face: None, small_body }
    }
}

/// A body that touches a periodic face also has a surface on the opposite one.
fn nodes_near(grid: &Grid, bounds: Bounds) -> IndexBox {
    let (all, near) = (grid.nodes(), bounds.nodes_near(grid));
    let joins = |&axis: &usize| {
        grid.axes[axis].periodic && (near.lower[axis] == 0 || near.upper[axis] == all.upper[axis])
    };
    (0..3).filter(joins).fold(near, |near, axis| near.with_range(axis, all.range(axis)))
}

/// The box around a body that is small along at least two axes, in fractional indices.
#[derive(Clone, Copy)]
struct SmallBody(Block);

impl SmallBody {
    fn within(grid: &Grid, bounds: Bounds) -> Option<Self> {
        let [lower, upper] = [bounds.lower, bounds.upper].map(|corner| grid.index_at(corner));
        let width = |axis: usize| upper[axis] - lower[axis];
        let is_small = |&axis: &usize| (0.0..SMALL_BODY).contains(&width(axis));
        let is_joined = |axis: usize| {
            let extent = grid.axes[axis];
            extent.periodic && (lower[axis] < 0.5 || upper[axis] > extent.cells as f64 - 0.5)
        };
        let small = (0..grid.dimensions).filter(is_small).filter(|&axis| !is_joined(axis));
        let mut block = Block { lower: [f64::NEG_INFINITY; 3], upper: [f64::INFINITY; 3] };
        for axis in small.clone() {
            // Uneven, so that the blocks' faces do not fall on the planes of a symmetric body.
            let margin = 0.03 * width(axis) + 4.0 * CLEARANCE;
            (block.lower[axis], block.upper[axis]) =
                (lower[axis] - margin, upper[axis] + 1.3 * margin);
        }
        (small.count() >= 2).then_some(Self(block))
    }

    /// The blocks that cover its part of a cell.
    fn blocks(self, cell: Block) -> Vec<Block> {
        let Self(body) = self;
        let lower: Point = from_fn(|axis| cell.lower[axis].max(body.lower[axis]));
        let upper: Point = from_fn(|axis| cell.upper[axis].min(body.upper[axis]));
        if cell.axes().any(|axis| lower[axis] >= upper[axis]) {
            return Vec::new();
        }
        let share =
            |axis: usize| (upper[axis] - lower[axis]) / (body.upper[axis] - body.lower[axis]);
        let parts = from_fn(|axis| (BLOCKS_IN_SMALL_BODY * share(axis)).ceil().max(1.0) as usize);
        Block { lower, upper }.divided(parts).collect()
    }
}

/// One pass over the cells of a box of nodes, which is flat if it lies on a face.
struct Sweep<'a> {
    surveyor: Surveyor<'a>,
    nodes: IndexBox,
    face: Option<Face>,
    small_body: Option<SmallBody>,
}

impl Sweep<'_> {
    fn tracer(&self) -> Tracer<'_> {
        self.surveyor.tracer
    }

    fn grid(&self) -> &Grid {
        &self.surveyor.tracer.scene.grid
    }

    fn axes(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let flat = self.face.map(|face| face.axis);
        (0..self.grid().dimensions).filter(move |&axis| Some(axis) != flat)
    }

    fn block(&self, cell: Index) -> Block {
        let mut lower = cell.map(|at| at as f64);
        if let Some(Face { axis, side }) = self.face {
            lower[axis] -= side.sign() * CLEARANCE;
        }
        let mut upper = lower;
        self.axes().for_each(|axis| upper[axis] += 1.0);
        Block { lower, upper }
    }

    /// A wall is swept just inside the grid. This is its own area over the area there.
    fn stretch_to_wall(&self, inside: Point) -> f64 {
        let mut on_wall = inside;
        self.face.iter().for_each(|face| on_wall[face.axis] = inside[face.axis].round());
        measure(self.grid(), self.axes(), on_wall) / measure(self.grid(), self.axes(), inside)
    }

    /// For each cell, whether a surface cuts or touches it.
    fn cut_cells(&self) -> Array<bool> {
        if self.nodes.is_empty() {
            return Array::filled(IndexBox::EMPTY, false);
        }
        let cells = self.axes().fold(self.nodes, IndexBox::edges);
        let mut cut = Array::filled(cells, self.small_body.is_some());
        for axis in self.axes().filter(|_| self.small_body.is_none()) {
            let starts = self.nodes.face(Face { axis, side: Side::Lower });
            let on_line = |line| self.cells_cut_on(axis, starts.index(line));
            let found: Vec<_> = (0..starts.len()).into_par_iter().flat_map_iter(on_line).collect();
            for cell in found.into_iter().flat_map(|around| around.intersection(cells).indices()) {
                cut[cell] = true;
            }
        }
        cut
    }

    /// The cells around each place where a grid line meets a surface.
    fn cells_cut_on(&self, axis: usize, mut node: Index) -> Vec<IndexBox> {
        let range = [self.nodes.lower[axis] as f64, (self.nodes.upper[axis] - 1) as f64];
        let through = self.tracer().scene.off_faces(self.block(node).lower);
        let hits = self.tracer().trace(axis, through, range).hits.into_iter();
        let cutting = hits.filter(|hit| self.surveyor.subject.is_cut_by(hit));
        let around = cutting.map(|hit| {
            node[axis] = hit.at as usize;
            IndexBox::cells_around(node, Some(axis).filter(|_| hit.at.fract() != 0.0))
        });
        around.collect()
    }

    /// The cells of the volume that are not cut, each with what fills it.
    fn whole_cells<'b>(&'b self, cut: &'b Array<bool>) -> impl Iterator<Item = (Index, Filling)> {
        // The wall of a 1-D grid has no axis, so the line runs across it.
        let (cells, axis) = (cut.region, self.axes().last().unwrap_or(0));
        let starts =
            if cells.is_empty() { cells } else { cells.face(Face { axis, side: Side::Lower }) };
        starts.indices().flat_map(move |start| {
            let cell = move |at| from_fn(|it| if it == axis { at } else { start[it] });
            let centre = move |at| self.block(cell(at)).centre();
            let range = [cells.lower[axis], cells.upper[axis] - 1].map(|at| centre(at)[axis]);
            let trace = self.tracer().trace(axis, centre(cells.lower[axis]), range);
            let is_covered = self.is_covered_point(start);
            cells.range(axis).filter(move |&at| !cut[cell(at)] && !is_covered).filter_map(
                move |at| {
                    let filling = trace.filling_at(range[0] + (at - cells.lower[axis]) as f64);
                    self.surveyor.subject.is_seen_from(filling).then(|| (cell(at), filling))
                },
            )
        })
    }

    /// Whether this is the bare wall of a 1-D grid, and a conductor lies on it.
    fn is_covered_point(&self, node: Index) -> bool {
        let at = node[0] as f64;
        self.grid().dimensions == 1
            && self.tracer().wall.is_some()
            && self
                .tracer()
                .trace(0, [at, 0.0, 0.0], [at; 2])
                .hits
                .iter()
                .any(|hit| hit.touching.conductor.is_some())
    }

    /// The corners of a cell, each with the part of the cell that is nearest to it.
    fn corners(&self, cell: Index) -> impl Iterator<Item = (Index, f64)> {
        let mut corners = IndexBox { lower: cell, upper: cell.map(|at| at + 1) };
        self.axes().for_each(|axis| corners.upper[axis] += 1);
        let (centre, share) = (self.block(cell).centre(), 1.0 / corners.len() as f64);
        let flat = self.face.map(|face| face.axis);
        corners.indices().map(move |node| {
            let middle = from_fn(|axis| match Some(axis) == flat {
                true => centre[axis],
                false => centre[axis].midpoint(node[axis] as f64),
            });
            (node, share * measure(self.grid(), self.axes(), middle))
        })
    }

    fn corner_samples(&self, cell: Index, filling: Filling) -> Vec<WeightedSample> {
        let block = self.block(cell);
        let sample = |(node, weight): (Index, f64)| {
            let index = node.map(|at| at as f64);
            let viewpoint = from_fn(|axis| {
                let [from, to] = survey::inset(block.range(axis), CLEARANCE);
                index[axis].clamp(from, to)
            });
            let sample = seen(index, viewpoint, filling, None);
            WeightedSample { sample, weight, normal: [0.0; 3], number: 0 }
        };
        self.numbered(cell, self.corners(cell).map(sample).collect())
    }

    fn samples(&self, cut: &Array<bool>) -> Vec<WeightedSample> {
        let in_cell = |offset| {
            let cell = cut.region.index(offset);
            let mut rule = CutCellRule { surveyor: self.surveyor, samples: Vec::new() };
            match self.small_body {
                Some(body) => body.blocks(self.block(cell)).into_iter().for_each(|it| rule.add(it)),
                None => rule.add(self.block(cell)),
            }
            self.numbered(cell, rule.samples)
        };
        let cells: Vec<usize> = (0..cut.values.len()).filter(|&it| cut.values[it]).collect();
        cells.into_par_iter().flat_map_iter(in_cell).collect()
    }

    /// An electrode may have samples in one cell from its conductor and from each of six faces.
    fn numbered(&self, cell: Index, mut samples: Vec<WeightedSample>) -> Vec<WeightedSample> {
        let part = self.face.map_or(6, |it| 2 * it.axis + usize::from(it.side == Side::Upper));
        for (place, sample) in samples.iter_mut().enumerate() {
            sample.number = point_number(self.grid(), cell, 1 + 7 * place + part);
        }
        samples
    }
}
