//! Sorts the cells of a box into those that surfaces cut and those that are whole.

use std::array::from_fn;

use rayon::prelude::*;

use super::cut_cell::{CutCellRule, seen};
use super::rule::{WeightedSample, measure, point_number};
use super::small_body::SmallBody;
use super::subject::Subject;
use super::survey::{Block, Surveyor, inset};
use crate::numerics::grid::{Array, Face, Grid, Index, IndexBox, Point, RADIAL, Side};
use crate::numerics::poisson::scene::{CLEARANCE, Tracer, moved};
use crate::numerics::poisson::trace::Filling;

/// One pass over the cells of a box of nodes, which is flat if it lies on a face.
pub(super) struct Sweep<'a> {
    pub surveyor: Surveyor<'a>,
    pub nodes: IndexBox,
    pub face: Option<Face>,
    pub small_body: Option<SmallBody>,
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

    /// A wall is swept just inside the grid. This is its own area over the area there. The axis
    /// of a cylindrical grid has no area, so it is weighted by length, for a mean along it.
    pub(super) fn stretch_to_wall(&self, inside: Point) -> f64 {
        if self.face.is_some_and(|face| self.grid().is_symmetry_axis(face)) {
            return measure(self.grid(), std::iter::empty(), inside).recip();
        }
        let mut on_wall = inside;
        self.face.iter().for_each(|face| on_wall[face.axis] = inside[face.axis].round());
        measure(self.grid(), self.axes(), on_wall) / measure(self.grid(), self.axes(), inside)
    }

    /// For each cell, whether a surface cuts or touches it.
    pub(super) fn cut_cells(&self) -> Array<bool> {
        let is_empty =
            self.nodes.is_empty() || self.axes().any(|axis| self.nodes.shape()[axis] < 2);
        if is_empty {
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
        if matches!(self.surveyor.subject, Subject::Volume(_)) {
            self.mark_inclusions(&mut cut);
        }
        cut
    }

    /// A whole cell is judged by its centre, which must not lie in a part that misses the edges.
    fn mark_inclusions(&self, cut: &mut Array<bool>) {
        let (cells, Some(axis)) = (cut.region, self.axes().last()) else { return };
        let range = [cells.lower[axis] as f64, cells.upper[axis] as f64];
        for mut cell in cells.face(Face { axis, side: Side::Lower }).indices() {
            let hits = self.tracer().trace(axis, self.block(cell).centre(), range).hits;
            for hit in hits.iter().filter(|hit| hit.at.fract() != 0.0) {
                cell[axis] = hit.at as usize;
                if cells.contains(cell) {
                    cut[cell] = true;
                }
            }
        }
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
    pub(super) fn whole_cells<'b>(
        &'b self,
        cut: &'b Array<bool>,
    ) -> impl Iterator<Item = (Index, Filling)> {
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
        let at = node.map(|at| at as f64);
        let hits = || self.tracer().trace(0, at, [at[0]; 2]).hits;
        let is_bare_point = self.grid().dimensions == 1 && self.tracer().wall.is_some();
        is_bare_point && hits().iter().any(|hit| hit.touching.conductor.is_some())
    }

    /// The corners of a cell, each with the part of the cell that is nearest to it.
    pub(super) fn corners(&self, cell: Index) -> impl Iterator<Item = (Index, f64)> {
        let mut corners = IndexBox { lower: cell, upper: cell.map(|at| at + 1) };
        self.axes().for_each(|axis| corners.upper[axis] += 1);
        let (centre, share) = (self.block(cell).centre(), 1.0 / corners.len() as f64);
        // Only along a radius do the parts differ.
        let reach = if self.axes().any(|axis| axis == RADIAL) { 0.25 } else { 0.0 };
        let middle = |by: f64| moved(centre, RADIAL, centre[RADIAL] + by);
        let mut weights =
            [-reach, reach].map(|by| share * measure(self.grid(), self.axes(), middle(by)));
        if self.is_on_axis(cell) {
            weights[0] = 0.0;
        }
        corners.indices().map(move |node| (node, weights[node[RADIAL] - cell[RADIAL]]))
    }

    fn is_on_axis(&self, cell: Index) -> bool {
        let axis = Face { axis: RADIAL, side: Side::Lower };
        cell[RADIAL] == 0 && self.grid().is_symmetry_axis(axis) && self.face != Some(axis)
    }

    /// The weight of a cell's corners on the axis goes to the middle of their parts, since a
    /// formula such as 1/r has an integral but no value on the axis.
    pub(super) fn beside_axis(&self, cell: Index, filling: Filling) -> Vec<WeightedSample> {
        let sample = self.is_on_axis(cell).then(|| {
            let middle = moved(self.block(cell).centre(), RADIAL, 0.25);
            let weight = measure(self.grid(), self.axes(), middle) / 2.0;
            WeightedSample {
                sample: seen(middle, middle, filling, None),
                weight,
                normal: [0.0; 3],
                number: 0,
            }
        });
        self.numbered(cell, sample.into_iter().collect())
    }

    /// The points of a whole cell of a wall.
    pub(super) fn corner_samples(&self, cell: Index, filling: Filling) -> Vec<WeightedSample> {
        let block = self.block(cell);
        let sample = |(node, weight): (Index, f64)| {
            let index = node.map(|at| at as f64);
            let viewpoint = from_fn(|axis| {
                let [from, to] = inset(block.range(axis), CLEARANCE);
                index[axis].clamp(from, to)
            });
            let sample = seen(index, viewpoint, filling, None);
            WeightedSample { sample, weight, normal: [0.0; 3], number: 0 }
        };
        self.numbered(
            cell,
            self.corners(cell).map(sample).chain(self.beside_axis(cell, filling)).collect(),
        )
    }

    pub(super) fn samples(&self, cut: &Array<bool>) -> Vec<WeightedSample> {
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
