//! What is known of the potential on one side of a surface: its values at some points, and the
//! equation that it obeys.
//!
//! Values on one side alone fix the curvature of the potential poorly, and pass on the solution's
//! own errors beside the surface. Poisson's equation at the nodes removes most of both.

use std::array::from_fn;

use super::least_squares::NormalEquations;
use super::polynomial::{Basis, MOST_TERMS, Terms};
use super::remote::{Potentials, Source};
use crate::numerics::geometry::vector::{add, dot, scale};
use crate::numerics::grid::{Point, RADIAL};
use crate::numerics::poisson::EPSILON0;

/// The weight of the equation at a node, in units of cells, over that of the value there.
const EQUATION_WEIGHT: f64 = 9.0;

/// In a narrow gap the free nodes have less than this share of the weight, and are too few for the
/// equation. It is then imposed on the conductors too.
const NARROW_SHARE: f64 = 0.4;

/// Along the long side of a flat cell the equation says little, and the potentials are rough where
/// that side leads away from a surface. The cubic term along it is then drawn to 0, with up to this
/// many times the data's weight.
const DAMPING: f64 = 6.0;

/// A cell is *flat* along an axis if its longest side is more than this many times the side there.
const FLAT: f64 = 2.0;
/// A flatter one counts as this flat, or rounding would spoil the normal equations.
const FLATTEST: f64 = 1e4;

/// A potential that a fit uses.
#[derive(Clone, Copy, Debug)]
pub(super) struct Datum {
    pub source: Source,
    /// From the centre, in units of the sides of the cell that holds the centre.
    pub at: Point,
    pub weight: f32,
    /// Whether it is a node that was solved for, so that the equation holds there.
    pub is_free: bool,
}

/// What a charged surface adds to a datum that lies beyond it.
#[derive(Clone, Copy)]
pub(super) struct ChargeStep {
    pub datum: usize,
    pub density: Source,
    /// The integral of 1 / eps_r along the normal, from the surface to the datum, in metres.
    pub elastance: f64,
}

/// Poisson's equation around the centre of a fit.
#[derive(Clone, Copy)]
pub(super) struct Equation {
    /// The sides of the cell.
    pub sizes: Point,
    /// The radius of the centre in cells, on a cylindrical grid.
    pub radius: Option<f64>,
    pub permittivity: f64,
    /// The change in its logarithm for each cell along each axis.
    pub grading: Point,
}

impl Equation {
    pub(super) fn permittivity_at(&self, at: Point) -> f64 {
        match self.grading {
            [0.0, 0.0, 0.0] => self.permittivity,
            grading => self.permittivity * dot(grading, at).exp(),
        }
    }

    fn least_size(&self) -> f64 {
        self.sizes.into_iter().filter(|&it| it > 0.0).fold(f64::INFINITY, f64::min)
    }

    /// The factor of the second derivative along each axis, which is 1 along the least side.
    fn scales(&self) -> Point {
        let least = self.least_size();
        self.sizes.map(|size| if size > 0.0 { (least / size).powi(2) } else { 0.0 })
    }

    /// The left side for each term, and the factor of the charge density on the right. It is
    /// multiplied by the square of the least side, and near the axis by the radius too.
    fn row(&self, basis: Basis, at: Point) -> (Terms, f64) {
        let (least, scales) = (self.least_size(), self.scales());
        let [factor, over_radius] = self.radius.map_or([1.0, 0.0], |centre| {
            let radius = centre + at[RADIAL];
            [radius, 1.0].map(|it| it / (radius * radius + 1.0).sqrt())
        });
        let mut first: Point = from_fn(|axis| factor * scales[axis] * self.grading[axis]);
        first[RADIAL] += over_radius * scales[RADIAL];
        let row = basis.derivatives(at, first, scales.map(|scale| factor * scale));
        (row, -factor * least * least / (EPSILON0 * self.permittivity_at(at)))
    }
}

#[derive(Default)]
pub(super) struct Data {
    pub points: Vec<Datum>,
    pub steps: Vec<ChargeStep>,
    pub equation: Option<Equation>,
    /// Pairs of points whose difference in potential is fitted too, each with a factor for its weight.
    pub drops: Vec<([usize; 2], f64)>,
}

impl Data {
    /// Finds the `drops`, from the fractional index of each point and the sides of the cell.
    ///
    /// What a polynomial misses along the long side of a flat cell can be far more than the whole
    /// drop across its short side, and would then rule the slope there. So the drops between
    /// neighbours along a short side are fitted too, weighted as fields and not as potentials.
    pub(super) fn pair_neighbours(&mut self, indices: &[Point], sizes: Point) {
        let longest = sizes.into_iter().fold(0.0, f64::max);
        let is_short = |&axis: &usize| sizes[axis] > 0.0 && longest > FLAT * sizes[axis];
        for axis in (0..3).filter(is_short).filter(|_| self.steps.is_empty()) {
            let factor = ((longest / sizes[axis]).min(FLATTEST) / FLAT).powi(2) - 1.0;
            let line = |point: usize| [1, 2].map(|by| indices[point][(axis + by) % 3].to_bits());
            let along = |point: usize| indices[point][axis];
            let mut order = Vec::from_iter(0..indices.len());
            order.sort_by(|&a, &b| line(a).cmp(&line(b)).then(along(a).total_cmp(&along(b))));
            let pairs = order.array_windows().filter(|&&[a, b]| line(a) == line(b));
            self.drops.extend(pairs.map(|&pair| (pair, factor)));
        }
    }

    /// Each drop's points, its row and its weight.
    fn drop_rows(&self, basis: Basis) -> impl Iterator<Item = ([Datum; 2], Terms, f64)> {
        self.drops.iter().map(move |&(pair, factor)| {
            let ends = pair.map(|point| self.points[point]);
            let mut row = basis.values(ends[0].at);
            basis.add_scaled(&mut row, -1.0, &basis.values(ends[1].at));
            (ends, row, factor * f64::from(ends[0].weight.min(ends[1].weight)))
        })
    }

    /// See [`NormalEquations::spreads`].
    pub(super) fn spreads(&self, dimensions: usize) -> Point {
        self.of_values(Basis::new(dimensions, 1)).spreads()
    }

    fn of_values(&self, basis: Basis) -> NormalEquations {
        let mut sums = NormalEquations::new(basis);
        self.points.iter().for_each(|it| sums.add(&basis.values(it.at), it.weight.into()));
        sums
    }

    pub(super) fn normal_equations(&self, basis: Basis) -> NormalEquations {
        let mut sums = self.of_values(basis);
        self.drop_rows(basis).for_each(|(_, row, weight)| sums.add(&row, weight));
        for (equation, datum, weight) in self.equation_rows() {
            sums.add(&equation.row(basis, datum.at).0, weight);
        }
        for (axis, weight) in self.equation.iter().flat_map(|it| self.damping(it)).enumerate() {
            sums.add(&basis.cube_along(axis), weight);
        }
        sums
    }

    /// See [`DAMPING`]. The data's centroid, counted in cells, tells which way leads from the surface.
    fn damping(&self, equation: &Equation) -> Point {
        let weights = self.points.iter().map(|it| (it.at, f64::from(it.weight)));
        let moment = weights.fold([0.0; 3], |sum, (at, weight)| add(sum, scale(at, weight)));
        let (total, scales) = (total_weight(&self.points), equation.scales());
        let squares = moment.map(|it| it * it);
        let sum = squares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        from_fn(|axis| DAMPING * total * (1.0 - scales[axis]).powi(2) * squares[axis] / sum)
    }

    fn free_points(&self) -> impl Iterator<Item = &Datum> {
        self.points.iter().filter(|datum| datum.is_free)
    }

    fn equation_rows(&self) -> impl Iterator<Item = (&Equation, &Datum, f64)> {
        let is_narrow =
            total_weight(self.free_points()) < NARROW_SHARE * total_weight(&self.points);
        self.equation.iter().flat_map(move |equation| {
            let points = self.points.iter().filter(move |datum| datum.is_free || is_narrow);
            points.map(move |datum| (equation, datum, EQUATION_WEIGHT * f64::from(datum.weight)))
        })
    }

    /// The right side of the normal equations, for the potential less `base`.
    pub(super) fn moments(&self, basis: Basis, potentials: &Potentials, base: f64) -> Terms {
        let mut moments = [0.0; MOST_TERMS];
        let mut include = |datum: &Datum, value: f64| {
            basis.add_scaled(&mut moments, f64::from(datum.weight) * value, &basis.values(datum.at))
        };
        self.points.iter().for_each(|datum| include(datum, potentials.at(datum.source) - base));
        for step in &self.steps {
            include(
                &self.points[step.datum],
                potentials.at(step.density) * step.elastance / EPSILON0,
            );
        }
        for ([one, other], row, weight) in self.drop_rows(basis) {
            let drop = potentials.at(one.source) - potentials.at(other.source);
            basis.add_scaled(&mut moments, weight * drop, &row);
        }
        if potentials.may_have_space_charge() {
            // The density is known only at free nodes, so the other points take its mean.
            let weighted = |it: &Datum| f64::from(it.weight) * potentials.density_at(it.source);
            let mean = self.free_points().map(weighted).sum::<f64>()
                / total_weight(self.free_points()).max(f64::MIN_POSITIVE);
            for (equation, datum, weight) in self.equation_rows() {
                let density =
                    if datum.is_free { potentials.density_at(datum.source) } else { mean };
                if density != 0.0 {
                    let (row, factor) = equation.row(basis, datum.at);
                    basis.add_scaled(&mut moments, weight * factor * density, &row);
                }
            }
        }
        moments
    }
}

fn total_weight<'a>(points: impl IntoIterator<Item = &'a Datum>) -> f64 {
    points.into_iter().map(|it| f64::from(it.weight)).sum()
}
