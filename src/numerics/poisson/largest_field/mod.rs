//! The largest field strength, as `maximum(norm(ElectricField))` would give it, at a small part of
//! the cost.
//!
//! Every node that is clear of surfaces is looked at. Beside a surface the field needs a fit, which
//! is costly. So rough `estimates` choose the cells to start from, and the search climbs from the
//! best of those to their neighbours. Its result depends neither on the ranks nor on earlier steps.

mod edge_pieces;
mod estimates;

use std::array::from_fn;

use estimates::{Estimates, ranking};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cut_edges::CutEdge;
use super::nodal_field::stronger;
use super::point_fields::{Device, PointFields, SampleStencils};
use super::quadrature::{EdgePoints, points_on_edges};
use super::sample::Sample;
use super::solution::Solution;
use crate::numerics::grid::{Grid, Index, IndexBox, Point};

/// The search starts from one cell for this many nodes, by the grid's dimensions. That keeps its
/// cost to a small part of a solve's.
const NODES_PER_START: [usize; 3] = [500, 500, 4000];
const STARTS: [usize; 2] = [32, 2048];
/// A search that is made at every step starts from this many times fewer.
const THRIFT: usize = 4;
/// It climbs from one in this many starts, or from two, for at most this many cells.
const STARTS_PER_CLIMBER: usize = 16;
const MOST_ROUNDS: usize = 8;
/// No climb is taken to gain more than this factor.
const MOST_GAIN: f64 = 1.25;
/// The fits are kept for later steps, until there are this many for each start.
const KEPT_PER_START: usize = 64;

/// A field between the nodes counts only if it is this many times the nodes' largest, so that
/// rounding does not decide.
const ROUNDING_ALLOWANCE: f64 = 1.0 + 1e-9;

/// The strongest field, and where it is.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Peak {
    pub strength: f64,
    pub at: Point,
}

/// It holds until the permittivity changes, and its methods are collective.
pub(crate) struct LargestField {
    estimates: Estimates,
    starts: usize,
    /// This rank's cells that have been looked at. One that is clear of surfaces has no samples.
    known: FxHashMap<Index, (Vec<Sample>, SampleStencils)>,
}

impl LargestField {
    pub(crate) fn new(device: Device, fields: &PointFields, is_repeated: bool) -> Self {
        let grid = &device.scene.grid;
        let starts = grid.nodes().len() / NODES_PER_START[grid.dimensions - 1];
        Self {
            estimates: Estimates::new(device, fields.interfaces.as_deref()),
            starts: starts.clamp(STARTS[0], STARTS[1]) / if is_repeated { THRIFT } else { 1 },
            known: FxHashMap::default(),
        }
    }

    /// `fields` must be up to date. A peak that is well below `to_beat` may come out too low.
    pub(crate) fn of(
        &mut self,
        device: Device,
        fields: &mut PointFields,
        solution: Solution,
        to_beat: f64,
    ) -> Peak {
        let (boundary, values) = (&solution.operator.boundary, fields.of(solution));
        let ((strength, node), at_surfaces) =
            values.nodal.strengths(fields.surface_nodes(), self.estimates.nodes());
        let [x, y, z] = boundary.grid().position(boundary.nodes().index(node));
        let peaks = boundary.partition.ranks.all_gather([strength, x, y, z]).into_iter();
        let (strength, at) =
            peaks.map(|[it, at @ ..]| (it, at)).reduce(stronger).unwrap_or_default();

        let starts = self.estimates.best_cells(&values, &at_surfaces, self.starts, to_beat);
        let found = self.climb(device, fields, solution, starts, to_beat.max(strength));
        let beside_surfaces = found.filter(|it| it.strength > ROUNDING_ALLOWANCE * strength);
        beside_surfaces.unwrap_or(Peak { strength, at })
    }

    /// Looks at the neighbours of the best few cells, until those are the best of their neighbours.
    fn climb(
        &mut self,
        device: Device,
        fields: &mut PointFields,
        solution: Solution,
        mut cells: Vec<Index>,
        to_beat: f64,
    ) -> Option<Peak> {
        if self.known.len() > KEPT_PER_START * self.starts {
            self.known.clear();
        }
        let (mut found, mut seen) = (Vec::new(), FxHashSet::from_iter(cells.iter().copied()));
        for _ in 0..MOST_ROUNDS {
            if cells.is_empty() {
                break;
            }
            found.extend(self.peaks_in(device, fields, solution, &cells).into_iter().zip(cells));
            found.sort_by_key(|&(peak, cell): &(Peak, Index)| ranking(peak.strength, cell));
            let climbers = found.iter().take((self.starts / STARTS_PER_CLIMBER).max(2));
            let hopeful = climbers.filter(|(peak, _)| MOST_GAIN * peak.strength > to_beat);
            let around = hopeful.flat_map(|&(_, cell)| neighbours(&device.scene.grid, cell));
            cells = around.filter(|&cell| seen.insert(cell)).collect();
        }
        let peaks = found.into_iter().map(|(peak, _)| peak);
        peaks.reduce(|a, b| if b.strength > ROUNDING_ALLOWANCE * a.strength { b } else { a })
    }

    /// The peak in each of some cells, which all ranks name alike.
    fn peaks_in(
        &mut self,
        device: Device,
        fields: &mut PointFields,
        solution: Solution,
        cells: &[Index],
    ) -> Vec<Peak> {
        let partition = &device.operator.boundary.partition;
        let is_own = |cell: &Index| partition.holder_of(*cell) == partition.ranks.rank();
        let is_new = |cell: &Index| is_own(cell) && !self.known.contains_key(cell);
        let new: Vec<Index> = cells.iter().copied().filter(is_new).collect();
        if partition.ranks.any(!new.is_empty()) {
            let samples = |&cell: &Index| match touches_surface(device, fields, cell) {
                true => points_on_edges(device.scene, device.surfaces, cell, EdgePoints::Ends),
                false => Vec::new(),
            };
            let lists: Vec<_> = new.par_iter().map(samples).collect();
            let stencils = fields.stencils_of_each(device, &lists, solution);
            self.known.extend(new.into_iter().zip(lists.into_iter().zip(stencils)));
        }
        let values = fields.of(solution);
        let peak = |cell: &Index| {
            let (samples, stencils) = self.known.get(cell)?;
            let (strength, sample) =
                values.strengths(samples, stencils).zip(samples).reduce(stronger)?;
            let [x, y, z] = sample.position(&partition.grid);
            Some([strength, x, y, z])
        };
        let each = cells.par_iter().with_min_len(64);
        let mut peaks: Vec<_> = each.map(|cell| peak(cell).unwrap_or_default()).collect();
        partition.ranks.sum_each(peaks.as_flattened_mut());
        peaks.into_iter().map(|[strength, at @ ..]| Peak { strength, at }).collect()
    }
}

/// The cells that share a corner with one, and that cell itself.
fn neighbours(grid: &Grid, cell: Index) -> impl Iterator<Item = Index> {
    let steps = IndexBox::of_shape(from_fn(|axis| if axis < grid.dimensions { 3 } else { 1 }));
    steps.indices().map(move |step| {
        from_fn(|axis| match &grid.axes[axis] {
            extent if extent.periodic => {
                (cell[axis] + extent.cells + step[axis] - 1) % extent.cells
            }
            extent => (cell[axis] + step[axis]).saturating_sub(1).min(extent.cells.max(1) - 1),
        })
    })
}

/// Whether a conductor or an interface meets a corner or an edge of one of this rank's cells.
fn touches_surface(device: Device, fields: &PointFields, cell: Index) -> bool {
    let (boundary, nodes) = (&device.operator.boundary, device.operator.boundary.nodes());
    let corners = IndexBox { lower: cell, upper: cell.map(|at| at + 2) }.intersection(nodes);
    let is_in_conductor = |corner| boundary.in_conductor(nodes.offset(corner));
    let is_met = |corner: Index, axis: usize| {
        let (node, has_edge) = (nodes.offset(corner), corner[axis] == cell[axis]);
        let mut crossings = fields.interfaces.iter().flat_map(|it| it.starting_at(axis, node));
        let is_cut = |edge: &CutEdge| edge.is_shortened() || is_in_conductor(corner);
        crossings.any(|it| has_edge || it.fraction == 0.0)
            || (has_edge && boundary.cut_edges_of(axis, node).iter().any(is_cut))
    };
    corners.indices().any(is_in_conductor) != corners.indices().all(is_in_conductor)
        || corners.indices().any(|corner| device.operator.axes().any(|axis| is_met(corner, axis)))
}
