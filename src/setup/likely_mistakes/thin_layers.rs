//! Charge in a layer thinner than a cell. A node stands for its whole cell, so such a layer gives far
//! too much charge where it holds a node, and none where it does not.

use std::array::from_fn;

use super::samples::instants;
use crate::compiler::expr::{Dependence, IntervalFormula};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::run::THIN_LAYER;
use crate::model::Formula;
use crate::numerics::geometry::Solids;
use crate::numerics::grid::{Grid, Point};
use crate::setup::context::RunContext;
use crate::setup::wording::point_text;

/// A peak that is narrower than this many cells at half its height is not resolved.
const LEAST_WIDTH: f64 = 0.9;
/// The search for a peak tries at most this many boxes, and this many operations.
const MOST_BOXES: usize = 1000;
const MOST_OPERATIONS: usize = 2_000_000;
/// No box is split below this fraction of a cell.
const SMALLEST_BOX: f64 = 1e-9;

pub(crate) fn warnings(context: &RunContext, conductors: &Solids) -> Vec<Diagnostic> {
    let (grid, densities) = (&context.model.grid, &context.model.charge_densities);
    let formulas = densities.iter().flat_map(|density| [density.given(), density.initial]);
    let warning = |formula: Formula| {
        let (axis, at) = thin_peak(context, formula, conductors)?;
        let (name, at) = (grid.axis_name(axis), point_text(grid, at));
        let message =
            format!("this density has a peak at {at} that is thinner than a cell along {name}");
        let warning = Diagnostic::new(THIN_LAYER, formula.span, message)
            .label("the nodes get too much of its charge, or too little")
            .hint("use more cells, or spread the same charge over a few cells");
        Some(warning)
    };
    formulas.flatten().filter_map(warning).collect()
}

fn thin_peak(
    context: &RunContext,
    formula: Formula,
    conductors: &Solids,
) -> Option<(usize, Point)> {
    let (grid, dependence) = (&context.model.grid, context.graph.dependence(formula.root));
    if !dependence.on_space() || dependence.is_random() {
        return None;
    }
    let formula = &IntervalFormula::new(&context.graph, formula.root);
    let times = instants(context, dependence.on_time()).into_iter().map(|instant| instant.time);
    let mut profiles = times
        .flat_map(|time| [1.0, -1.0].map(|sign| Profile { formula, grid, dependence, time, sign }));
    profiles.find_map(|profile| {
        let peak = profile.highest().filter(|&peak| !conductors.contains(grid, grid.at(peak)))?;
        Some((profile.axes().find(|&axis| profile.is_thin(peak, axis))?, grid.at(peak)))
    })
}

/// A density of one sign at one time, as a function of fractional indices.
struct Profile<'a> {
    formula: &'a IntervalFormula,
    grid: &'a Grid,
    dependence: Dependence,
    time: f64,
    sign: f64,
}

impl Profile<'_> {
    /// Those along which the density varies.
    fn axes(&self) -> impl Iterator<Item = usize> {
        (0..self.grid.dimensions).filter(|&axis| self.dependence.on_axis(axis))
    }

    /// NaN outside the grid.
    fn at(&self, index: Point) -> f64 {
        let is_inside =
            (0..3).all(|axis| (0.0..=self.grid.axes[axis].cells as f64).contains(&index[axis]));
        if is_inside {
            self.sign * self.formula.at(self.grid.at(index), self.time)
        } else {
            f64::NAN
        }
    }

    fn bound(&self, corners: [Point; 2]) -> f64 {
        let [least, greatest] = self.formula.over(corners.map(|it| self.grid.at(it)), self.time);
        (self.sign * least).max(self.sign * greatest)
    }

    /// A point where the density is positive and near its highest, by branch and bound: the box
    /// that may hold the most is halved, until none may hold much more than has been found.
    fn highest(&self) -> Option<Point> {
        let whole = [[0.0; 3], self.grid.axes.each_ref().map(|axis| axis.cells as f64)];
        let (mut waiting, mut best, mut peak) = (vec![(self.bound(whole), whole)], 0.0, None);
        for _ in 0..MOST_BOXES.min(MOST_OPERATIONS / self.formula.operation_count()) {
            let Some((_, [lower, upper])) = waiting.pop().filter(|&(bound, _)| bound > 1.25 * best)
            else {
                break;
            };
            let centre: Point = from_fn(|axis| lower[axis].midpoint(upper[axis]));
            if let Some(value) = Some(self.at(centre)).filter(|&value| value > best) {
                (best, peak) = (value, Some(centre));
            }
            let length = |axis: usize| upper[axis] - lower[axis];
            let longest = self.axes().max_by(|&a, &b| length(a).total_cmp(&length(b)));
            let Some(axis) = longest.filter(|&axis| length(axis) > SMALLEST_BOX) else { continue };
            let middle = |corner| moved(corner, axis, centre[axis] - corner[axis]);
            for half in [[lower, middle(upper)], [middle(lower), upper]] {
                let bound = self.bound(half);
                waiting
                    .insert(waiting.partition_point(|&(other, _)| other <= bound), (bound, half));
            }
        }
        peak
    }

    fn is_thin(&self, peak: Point, axis: usize) -> bool {
        let [below, above] = [-2.0, 2.0].map(|cells| self.at(moved(peak, axis, cells)));
        let (top, base) = (self.at(peak), below.max(above));
        // A line that grazes a thick round body also crosses it in less than a cell. So the
        // parallel lines one cell to each side must be narrow too.
        let across = self.axes().filter(|&other| other != axis);
        let beside = across.flat_map(|other| [-1.0, 1.0].map(|cells| moved(peak, other, cells)));
        let is_narrow = |from| self.width(from, axis, top.midpoint(base)) < LEAST_WIDTH;
        base < 0.75 * top && [peak].into_iter().chain(beside).all(is_narrow)
    }

    /// For how many cells around a point the density stays above `level`, up to one each way. A
    /// wall counts as a mirror.
    fn width(&self, from: Point, axis: usize, level: f64) -> f64 {
        const STEPS: u32 = 64;
        let (mut width, mut mirrors) = (0.0, 1.0);
        for direction in [-1.0, 1.0].into_iter().filter(|_| self.at(from) > level) {
            let distances = (1..=STEPS).map(|step| f64::from(step) / f64::from(STEPS));
            let mut values =
                distances.map(|cells| (cells, self.at(moved(from, axis, direction * cells))));
            let (cells, value) =
                values.find(|(_, value)| value.is_nan() || *value <= level).unwrap_or((1.0, level));
            width += cells;
            mirrors += f64::from(value.is_nan());
        }
        width * mirrors
    }
}

fn moved(mut index: Point, axis: usize, cells: f64) -> Point {
    index[axis] += cells;
    index
}
