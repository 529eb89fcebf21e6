//! The rule for a cell that surfaces cut, by dimension reduction.
//!
//! Parallel lines are cast through the cell, and each is divided exactly where it meets a surface.
//! Across the lines the integrand has a kink or a jump wherever a surface leaves the cell. Lines
//! along the cell's faces find those places, and a Gauss rule runs between them. That is exact for
//! planes and for boxes along the axes. A cell with any other crease is first divided.

use smallvec::{SmallVec, smallvec};

use super::rule::{WeightedSample, measure};
use super::subject::Subject;
use super::survey::{Block, Facet, Survey, Surveyor, inset};
use crate::numerics::grid::{Point, Side};
use crate::numerics::poisson::sample::Sample;
use crate::numerics::poisson::scene::{CLEARANCE, moved};
use crate::numerics::poisson::trace::{Filling, Stretch};

/// How often a cell with a crease is halved, by the number of its axes.
const HALVINGS: [usize; 4] = [0, 0, 8, 2];

/// A surface that the cell's edges miss may lie almost along the lines. Its cosine counts as at
/// least this.
const LEAST_COSINE: f64 = 0.2;

/// Where the lines stand in each interval between two breaks.
#[derive(Clone, Copy, PartialEq)]
enum Stations {
    Gauss,
    /// With no weight, for the corners at which a largest value may lie.
    Ends,
}

impl Stations {
    /// Positions, each with its weight.
    fn within(self, [from, to]: [f64; 2]) -> [(f64, f64); 2] {
        let (middle, half) = (from.midpoint(to), (to - from) / 2.0);
        match self {
            Self::Gauss => [-1.0, 1.0].map(|it| (middle + it * half / 3_f64.sqrt(), half)),
            Self::Ends => inset([from, to], CLEARANCE).map(|at| (at, 0.0)),
        }
    }
}

pub(super) struct CutCellRule<'a> {
    pub surveyor: Surveyor<'a>,
    pub samples: Vec<WeightedSample>,
}

impl CutCellRule<'_> {
    pub(super) fn add(&mut self, block: Block) {
        self.add_divided(block, HALVINGS[block.axes().count()]);
    }

    fn add_divided(&mut self, block: Block, halvings: usize) {
        let survey = self.surveyor.survey(&block);
        let is_smooth = survey.is_smooth(&block);
        if !is_smooth && !survey.is_aligned() && halvings > 0 {
            return block.divided([2; 3]).for_each(|part| self.add_divided(part, halvings - 1));
        }
        let has_corners = !is_smooth && survey.is_aligned();
        match self.surveyor.subject {
            Subject::Volume(_) => self.add_volume(&block, &survey, has_corners),
            Subject::Surface(_) if survey.facets().next().is_none() => {}
            Subject::Surface(_) => self.add_surface(&block, &survey, is_smooth, has_corners),
        }
    }

    fn add_volume(&mut self, block: &Block, survey: &Survey, has_corners: bool) {
        let axes = survey.steepest_axes(block);
        let mut lines = self.lines(block, survey, &axes, Stations::Gauss);
        if has_corners {
            lines.extend(self.lines(block, survey, &axes, Stations::Ends));
        } else {
            lines.extend(block.edges(axes[0]).map(|(_, through)| (through, 0.0)));
            let across = survey.facets().filter(|facet| facet.axis != axes[0]);
            across.for_each(|facet| self.add_facet(facet, 0.0));
        }
        for (through, weight) in lines {
            self.add_stretches(block, axes[0], through, weight);
        }
    }

    /// Adds the middle of each stretch of a line in the volume, or its ends if it has no weight.
    pub(super) fn add_stretches(
        &mut self,
        block: &Block,
        axis: usize,
        through: Point,
        weight: f64,
    ) {
        let Surveyor { tracer, subject } = self.surveyor;
        let trace = tracer.trace(axis, through, block.range(axis));
        let stretches = trace.stretches(tracer.scene.tolerance);
        for Stretch { span, filling, ends } in
            stretches.filter(|it| subject.is_seen_from(it.filling))
        {
            let at = |position| moved(through, axis, position);
            if weight > 0.0 {
                let middle = at(span[0].midpoint(span[1]));
                let volume =
                    (span[1] - span[0]) * measure(&tracer.scene.grid, block.axes(), middle);
                self.push(seen(middle, middle, filling, None), weight * volume, [0.0; 3]);
                continue;
            }
            for ((end, within), hit) in span.into_iter().zip(inset(span, CLEARANCE)).zip(ends) {
                let electrode = hit.and_then(|hit| hit.touching.conductor);
                self.push(seen(at(end), at(within), filling, electrode), 0.0, [0.0; 3]);
            }
        }
    }

    /// A smooth surface is a graph over one face of the block. Otherwise the lines along all axes
    /// share each point's area, in proportion to the fourth powers of its normal's components.
    fn add_surface(&mut self, block: &Block, survey: &Survey, is_smooth: bool, has_corners: bool) {
        survey.facets().for_each(|facet| self.add_facet(facet, 0.0));
        let mut axes = survey.steepest_axes(block);
        for _ in 0..if is_smooth { 1 } else { axes.len() } {
            let mut lines = self.lines(block, survey, &axes, Stations::Gauss);
            if has_corners {
                lines.extend(self.lines(block, survey, &axes, Stations::Ends));
            }
            for (through, weight) in lines {
                for facet in self.surveyor.facets(block, axes[0], through) {
                    let cosine = facet.normal[axes[0]].abs();
                    let slant = match is_smooth {
                        true => cosine.max(LEAST_COSINE).recip(),
                        false => {
                            cosine.powi(3) / facet.normal.iter().map(|n| n.powi(4)).sum::<f64>()
                        }
                    };
                    let grid = &self.surveyor.tracer.scene.grid;
                    let area = measure(grid, axes[1..].iter().copied(), facet.index);
                    self.add_facet(&facet, weight * slant * area);
                }
            }
            axes.rotate_left(1);
        }
    }

    fn add_facet(&mut self, facet: &Facet, weight: f64) {
        let &Facet { axis, index, view, filling, electrode, normal, room } = facet;
        let viewpoint = moved(index, axis, index[axis] + view.sign() * CLEARANCE.min(room / 2.0));
        self.push(seen(index, viewpoint, filling, electrode), weight, normal);
    }

    fn push(&mut self, sample: Sample, weight: f64, normal: Point) {
        self.samples.push(WeightedSample { sample, weight, normal, number: 0 });
    }

    /// Lines along the first of `axes`, each with its share of the block's cross-section.
    fn lines(
        &self,
        block: &Block,
        survey: &Survey,
        axes: &[usize],
        stations: Stations,
    ) -> Vec<(Point, f64)> {
        let mut lines = vec![(block.centre(), if stations == Stations::Ends { 0.0 } else { 1.0 })];
        for place in (1..axes.len()).rev() {
            let spread = |(through, weight): (Point, f64)| {
                let breaks = self.breaks(block, survey, &axes[..place], axes[place], through);
                let found = breaks.windows(2).flat_map(|it| stations.within([it[0], it[1]]));
                let line = |(at, share)| (moved(through, axes[place], at), weight * share);
                found.map(line).collect::<SmallVec<[_; 8]>>()
            };
            lines = lines.into_iter().flat_map(spread).collect();
        }
        lines
    }

    /// The places along `axis`, ends included, between which an integral over `inner` is smooth.
    fn breaks(
        &self,
        block: &Block,
        survey: &Survey,
        inner: &[usize],
        axis: usize,
        through: Point,
    ) -> SmallVec<[f64; 8]> {
        let tracer = self.surveyor.tracer;
        let mut lines: SmallVec<[Point; 8]> = smallvec![through];
        for &other in inner {
            let levels = self.levels(block, survey, other);
            let spread = |&line: &Point| levels.iter().map(move |&at| moved(line, other, at));
            lines = lines.iter().flat_map(spread).collect();
        }
        let hits = lines.iter().flat_map(|&line| tracer.trace(axis, line, block.range(axis)).hits);
        let within = inset(block.range(axis), tracer.scene.tolerance);
        let inside = hits.map(|hit| hit.at).filter(|at| (within[0]..within[1]).contains(at));
        let mut breaks: SmallVec<[f64; 8]> = inside.chain(block.range(axis)).collect();
        breaks.sort_unstable_by(f64::total_cmp);
        breaks.dedup_by(|next, last| *next - *last < tracer.scene.tolerance);
        breaks
    }

    /// The planes across `axis` in which breaks are sought: the block's faces, and any flat surface
    /// between them, since that may end without reaching a face.
    fn levels(&self, block: &Block, survey: &Survey, axis: usize) -> SmallVec<[f64; 8]> {
        let margin = 2.0 * self.surveyor.tracer.scene.tolerance;
        let mut levels: SmallVec<[f64; 8]> = inset(block.range(axis), margin).into_iter().collect();
        for facet in survey.facets().filter(|facet| facet.axis == axis && facet.is_aligned()) {
            let beside = Side::BOTH.map(|side| facet.index[axis] + side.sign() * margin);
            for level in beside.into_iter().chain([facet.index[axis]]) {
                if levels.iter().all(|known| (known - level).abs() > margin / 2.0) {
                    levels.push(level);
                }
            }
        }
        levels
    }
}

/// A sample, which is put back on a grid line if it was only kept clear of one.
pub(super) fn seen(
    index: Point,
    viewpoint: Point,
    filling: Filling,
    electrode: Option<usize>,
) -> Sample {
    let restored =
        |at: f64| if (at - at.round()).abs() < 1.01 * CLEARANCE { at.round() } else { at };
    Sample { index: index.map(restored), viewpoint, filling, electrode }
}
