//! The largest field strength, as `maximum(norm(ElectricField))` would give it, at a small part of
//! the cost.
//!
//! All the `clear_nodes`, away from surfaces, count. Beside a surface the field needs a fit, which
//! is costly. So rough `estimates` choose the cells to start from, and the search climbs from the
//! best of those to their neighbours. Its result does not depend on the ranks.
//!
//! One search serves many steps, if each is a weighted sum of the same solutions. The strength at a
//! point is then that of its strongest step: the `envelope`.

mod clear_nodes;
mod edge_pieces;
mod envelope;
mod estimates;
mod modes;

use std::array::from_fn;

use clear_nodes::strongest_node;
pub(crate) use envelope::Envelope;
use envelope::Fields;
use estimates::{Estimates, ranking};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cut_edges::{CutEdge, Terminal};
use super::nodal_field::stronger;
use super::point_fields::{Device, PointFields, PointValues, SampleStencils, Snapshot};
use super::quadrature::{EdgePoints, points_on_edges};
use super::sample::Sample;
use super::solution::Solution;
use crate::numerics::grid::{Grid, Index, IndexBox, Point};
use crate::numerics::parallel::Ranks;

/// The search starts from one cell for this many nodes, by the grid's dimensions. That keeps its
/// cost to a small part of a solve's.
const NODES_PER_START: [usize; 3] = [500, 500, 4000];
const STARTS: [usize; 2] = [32, 2048];
/// A search that is made at every step starts and climbs from this many times fewer.
const THRIFT: usize = 4;
/// It climbs from one in this many starts, but from no fewer than this, for at most this many cells.
const STARTS_PER_CLIMBER: usize = 16;
const LEAST_CLIMBERS: usize = 8;
const MOST_ROUNDS: usize = 8;
/// No climb is taken to gain more than this factor.
const MOST_GAIN: f64 = 1.25;
/// The fits are kept for later steps, until there are this many for each start.
const KEPT_PER_START: usize = 64;

/// A field between the nodes counts only if it is this many times the nodes' largest, so that
/// rounding does not decide.
const ROUNDING_ALLOWANCE: f64 = 1.0 + 1e-9;

/// The strongest field, where it is, and at which step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Peak {
    pub strength: f64,
    pub at: Point,
    pub step: u64,
}

impl Peak {
    /// The form in which it travels between ranks, and is stored for a restart.
    pub(crate) fn to_array(self) -> [f64; 5] {
        let Self { strength, at: [x, y, z], step } = self;
        [strength, x, y, z, step as f64]
    }

    pub(crate) fn from_array([strength, x, y, z, step]: [f64; 5]) -> Self {
        Self { strength, at: [x, y, z], step: step as u64 }
    }

    /// At a point where the solutions have these fields.
    fn over_steps(envelope: &Envelope, fields: &[Point], at: Point) -> Self {
        let (strength, step) = envelope.strongest_step(fields);
        Self { strength, at, step: step as u64 }
    }
}

/// What one search works on.
struct Search<'a> {
    device: Device<'a>,
    fields: &'a mut PointFields,
    solutions: Vec<(Solution<'a>, Snapshot)>,
    envelope: &'a Envelope,
}

impl Search<'_> {
    fn values(&self) -> Vec<PointValues<'_>> {
        self.solutions.iter().map(|(solution, it)| self.fields.of(*solution, it)).collect()
    }

    /// The peak among the nodes that are clear of surfaces, or a strength of 0 if it is not above
    /// `least`.
    fn peak_at_nodes(&self, values: &[PointValues], least: f64) -> Peak {
        let boundary = &self.device.operator.boundary;
        let node = strongest_node(values, self.envelope, self.fields.surface_nodes(), least);
        let own = node.map(|node| {
            let fields: Vec<_> = values.iter().map(|it| it.nodal.at(node)).collect();
            Peak::over_steps(self.envelope, &fields, boundary.position(Terminal::Node(node)))
        });
        strongest_of_ranks(&boundary.partition.ranks, own)
    }
}

fn strongest_of_ranks(ranks: &Ranks, own: Option<Peak>) -> Peak {
    let all = ranks.all_gather(own.unwrap_or_default().to_array()).into_iter();
    Peak::from_array(all.map(|it| (it[0], it)).reduce(stronger).unwrap_or_default().1)
}

/// It holds until the permittivity changes, and its methods are collective.
pub(crate) struct LargestField {
    estimates: Estimates,
    starts: usize,
    climbers: usize,
    /// This rank's cells that have been looked at. One that is clear of surfaces has no samples.
    known: FxHashMap<Index, (Vec<Sample>, SampleStencils)>,
}

impl LargestField {
    pub(crate) fn new(device: Device, fields: &PointFields, is_repeated: bool) -> Self {
        let grid = &device.scene.grid;
        let starts = grid.nodes().len() / NODES_PER_START[grid.dimensions - 1];
        let (starts, thrift) =
            (starts.clamp(STARTS[0], STARTS[1]), if is_repeated { THRIFT } else { 1 });
        Self {
            estimates: Estimates::new(device, fields.interfaces.as_deref()),
            starts: starts / thrift,
            climbers: (starts / STARTS_PER_CLIMBER).max(LEAST_CLIMBERS) / thrift,
            known: FxHashMap::default(),
        }
    }

    /// The peak of the weighted sums of `solutions` that the envelope holds, which numbers the
    /// steps. It may come out too low if it does not beat the `record`.
    pub(crate) fn of(
        &mut self,
        device: Device,
        fields: &mut PointFields,
        solutions: &[Solution],
        envelope: &Envelope,
        record: Option<Peak>,
    ) -> Peak {
        let to_beat = record.map_or(0.0, |it| it.strength);
        let solutions = solutions.iter().map(|&it| (it, fields.snapshot(it))).collect();
        let mut search = Search { device, fields, solutions, envelope };
        let values = search.values();
        let at_nodes = search.peak_at_nodes(&values, to_beat / ROUNDING_ALLOWANCE);
        let mut starts = self.estimates.best_cells(&values, envelope, self.starts, to_beat);
        // The estimates may be far too low where the record lies, and would then miss its growth.
        let of_record = record.filter(|_| self.estimates.exist).map(|it| cell_at(device, it.at));
        starts.extend(of_record.filter(|cell| !starts.contains(cell)));
        let best = self.climb(&mut search, starts, to_beat.max(at_nodes.strength));
        let best = best.filter(|&(strength, _)| strength > ROUNDING_ALLOWANCE * at_nodes.strength);
        best.map_or(at_nodes, |(_, cell)| self.peak_in(&search, cell))
    }

    /// Looks at the neighbours of the best few cells, until those are the best of their neighbours.
    /// Gives the best of all, with its strength.
    fn climb(
        &mut self,
        search: &mut Search,
        mut cells: Vec<Index>,
        to_beat: f64,
    ) -> Option<(f64, Index)> {
        if self.known.len() > KEPT_PER_START * self.starts {
            self.known.clear();
        }
        let (mut found, mut seen) = (Vec::new(), FxHashSet::from_iter(cells.iter().copied()));
        for _ in 0..MOST_ROUNDS {
            if cells.is_empty() {
                break;
            }
            self.fit(search, &cells);
            found.extend(self.strengths_in(search, &cells).into_iter().zip(cells));
            found.sort_by_key(|&(strength, cell)| ranking(strength, cell));
            let climbers = found.iter().take(self.climbers);
            let hopeful = climbers.filter(|(strength, _)| MOST_GAIN * strength > to_beat);
            let grid = &search.device.scene.grid;
            let around = hopeful.flat_map(|&(_, cell)| neighbours(grid, cell));
            cells = around.filter(|&cell| seen.insert(cell)).collect();
        }
        found.into_iter().reduce(|a, b| if b.0 > ROUNDING_ALLOWANCE * a.0 { b } else { a })
    }

    /// Makes sure that the samples and fits of some cells are known. All ranks name the same cells.
    fn fit(&mut self, search: &mut Search, cells: &[Index]) {
        let Search { device, fields, solutions, .. } = search;
        let partition = &device.operator.boundary.partition;
        let is_own = |cell: &Index| partition.holder_of(*cell) == partition.ranks.rank();
        let is_new = |cell: &Index| is_own(cell) && !self.known.contains_key(cell);
        let new: Vec<Index> = cells.iter().copied().filter(is_new).collect();
        if !partition.ranks.any(!new.is_empty()) {
            return;
        }
        let samples = |&cell: &Index| match touches_surface(*device, fields, cell) {
            true => points_on_edges(device.scene, device.surfaces, cell, EdgePoints::Ends),
            false => Vec::new(),
        };
        let lists: Vec<_> = new.par_iter().map(samples).collect();
        let stencils = fields.stencils_of_each(*device, &lists);
        self.known.extend(new.into_iter().zip(lists.into_iter().zip(stencils)));
        solutions.iter_mut().for_each(|(solution, snapshot)| fields.refresh(*solution, snapshot));
    }

    /// The strongest field in each of some fitted cells.
    fn strengths_in(&self, search: &Search, cells: &[Index]) -> Vec<f64> {
        let (values, envelope) = (search.values(), search.envelope);
        let strength = |&cell: &Index| {
            let samples = self.samples_in(&values, cell).into_iter();
            samples
                .map(|(_, fields)| envelope.strength(&envelope.in_modes(&fields)))
                .fold(0.0, f64::max)
        };
        let mut strengths: Vec<_> = cells.par_iter().with_min_len(64).map(strength).collect();
        search.device.operator.boundary.partition.ranks.sum_each(&mut strengths);
        strengths
    }

    fn peak_in(&self, search: &Search, cell: Index) -> Peak {
        let partition = &search.device.operator.boundary.partition;
        let samples = self.samples_in(&search.values(), cell).into_iter();
        let strength =
            |fields: &Fields| search.envelope.strength(&search.envelope.in_modes(fields));
        let best = samples.map(|it| (strength(&it.1), it)).reduce(stronger);
        let own = best.map(|(_, (sample, fields))| {
            Peak::over_steps(search.envelope, &fields, sample.position(&partition.grid))
        });
        strongest_of_ranks(&partition.ranks, own)
    }

    /// Each sample of a cell, with the field of each solution there. Another rank's cell has none.
    fn samples_in(&self, values: &[PointValues], cell: Index) -> Vec<(&Sample, Fields)> {
        let Some((samples, stencils)) = self.known.get(&cell) else { return Vec::new() };
        let mut found: Vec<_> = samples.iter().map(|it| (it, Fields::new())).collect();
        for values in values {
            let vectors = values.vectors(samples, stencils);
            found.iter_mut().zip(vectors).for_each(|((_, fields), field)| fields.push(field));
        }
        found
    }
}

fn cell_at(device: Device, position: Point) -> Index {
    let (grid, index) = (&device.scene.grid, device.scene.grid.index_at(position));
    from_fn(|axis| (index[axis] as usize).min(grid.axes[axis].cells.max(1) - 1))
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
