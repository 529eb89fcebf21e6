//! A polynomial fitted to nearby potentials by weighted least squares.
//!
//! The terms are orthogonalised by modified Gram-Schmidt. A term that the points do not determine
//! is left out, so a gap with only two levels of points gets a linear potential.

use std::array::from_fn;

use super::remote::{Potentials, Source};
use crate::numerics::geometry::vector::subtract;
use crate::numerics::grid::Point;

/// The powers of each term, by degree.
const POWERS: [[usize; 3]; TERMS] = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [2, 0, 0],
    [1, 1, 0],
    [0, 2, 0],
    [1, 0, 1],
    [0, 1, 1],
    [0, 0, 2],
];
const TERMS: usize = 10;

/// A linear term needs the points to spread over this many cells, which is just above rounding.
const LEAST_SPREAD: f64 = 1e-9;
/// A quadratic term needs this fraction of its value at the spreads.
const LEAST_INDEPENDENCE: f64 = 0.3;

/// A potential that a fit uses.
#[derive(Clone, Copy, Debug)]
pub(super) struct Datum {
    pub source: Source,
    /// From the centre, in units of the sides of the cell that holds the centre.
    pub at: Point,
    pub weight: f64,
}

/// How a polynomial's coefficients follow from the potentials.
pub(super) struct Fit {
    centre: Point,
    sources: Box<[Source]>,
    /// The terms that the points determine.
    terms: Box<[u8]>,
    /// For each source, its share in each of those terms.
    shares: Box<[f64]>,
    /// The least standard deviation of the points along an axis, given the axes before it.
    pub spread: f64,
}

fn degree(term: usize) -> usize {
    POWERS[term].iter().sum()
}

/// The powers of each coordinate, from 0 to 2.
fn powers(offset: Point) -> [[f64; 3]; 3] {
    offset.map(|at| [1.0, at, at * at])
}

fn monomial([x, y, z]: &[[f64; 3]; 3], term: usize) -> f64 {
    let [i, j, k] = POWERS[term];
    x[i] * y[j] * z[k]
}

/// A polynomial with its weighted values at the points.
struct Column {
    term: usize,
    coefficients: [f64; TERMS],
    values: Vec<f64>,
}

impl Column {
    fn dot(&self, other: &Self) -> f64 {
        self.values.iter().zip(&other.values).map(|(a, b)| a * b).sum()
    }

    fn norm(&self) -> f64 {
        self.dot(self).sqrt()
    }

    fn normalise(&mut self) {
        let norm = self.norm();
        self.values.iter_mut().chain(&mut self.coefficients).for_each(|it| *it /= norm);
    }

    fn remove(&mut self, unit: &Self) {
        let overlap = self.dot(unit);
        let own = self.values.iter_mut().chain(&mut self.coefficients);
        own.zip(unit.values.iter().chain(&unit.coefficients)).for_each(|(a, b)| *a -= overlap * b);
    }
}

impl Fit {
    /// `highest` is the degree, 1 or 2. With no data, only the spread has a meaning.
    pub(super) fn new(centre: Point, data: &[Datum], dimensions: usize, highest: usize) -> Self {
        let total: f64 = data.iter().map(|it| it.weight).sum::<f64>().max(f64::MIN_POSITIVE);
        let roots: Vec<f64> = data.iter().map(|it| (it.weight / total).sqrt()).collect();
        let rows: Vec<_> = data.iter().map(|it| powers(it.at)).collect();
        let column = |term: usize| Column {
            term,
            coefficients: from_fn(|it| f64::from(it == term)),
            values: rows.iter().zip(&roots).map(|(row, root)| root * monomial(row, term)).collect(),
        };
        let is_wanted = |&term: &usize| {
            degree(term) <= highest && POWERS[term][dimensions..].iter().all(|&it| it == 0)
        };
        let (basis, spreads) = orthogonalised((0..TERMS).filter(is_wanted).map(column).collect());

        let share = |place: usize, term: usize| -> f64 {
            basis.iter().map(|it| it.coefficients[term] * it.values[place] * roots[place]).sum()
        };
        let shares = (0..data.len()).flat_map(|place| basis.iter().map(move |it| (place, it.term)));
        Self {
            centre,
            sources: data.iter().map(|it| it.source).collect(),
            terms: basis.iter().map(|it| it.term as u8).collect(),
            shares: shares.map(|(place, term)| share(place, term)).collect(),
            spread: spreads[..dimensions].iter().copied().fold(f64::INFINITY, f64::min),
        }
    }

    pub(super) fn polynomial(&self, potentials: &Potentials) -> Polynomial {
        // Differences from one of the potentials keep a large common part out of the rounding.
        let base = potentials.at(self.sources[0]);
        let mut found =
            Polynomial { centre: self.centre, coefficients: [0.0; TERMS], range: [base; 2] };
        for (&source, shares) in self.sources.iter().zip(self.shares.chunks(self.terms.len())) {
            let value = potentials.at(source);
            found.range = [found.range[0].min(value), found.range[1].max(value)];
            for (&term, share) in self.terms.iter().zip(shares) {
                found.coefficients[usize::from(term)] += share * (value - base);
            }
        }
        found.coefficients[0] += base;
        found
    }
}

/// An orthonormal basis of the columns that are determined, and the spread along each axis.
fn orthogonalised(mut waiting: Vec<Column>) -> (Vec<Column>, Point) {
    let (mut basis, mut spreads) = (Vec::new(), [0.0; 3]);
    while !waiting.is_empty() {
        // The linear terms go in order, and then the best determined quadratic one. Near ties go
        // to the first, so that rounding does not decide.
        let lowest = degree(waiting[0].term);
        let rivals = waiting.iter().take_while(|it| degree(it.term) == lowest);
        let norms: Vec<f64> =
            rivals.take(if lowest > 1 { TERMS } else { 1 }).map(Column::norm).collect();
        let largest = norms.iter().copied().fold(0.0, f64::max);
        let place = norms.iter().position(|&norm| norm >= 0.9 * largest).unwrap_or(0);
        let mut column = waiting.remove(place);
        let typical = if lowest > 1 { monomial(&powers(spreads), column.term) } else { 0.0 };
        if lowest == 1 {
            spreads[column.term - 1] = norms[place];
        }
        if norms[place] > LEAST_SPREAD.max(LEAST_INDEPENDENCE * typical) {
            column.normalise();
            waiting.iter_mut().for_each(|other| other.remove(&column));
            basis.push(column);
        }
    }
    (basis, spreads)
}

/// The potential in a cell, as a function of the fractional index.
pub(super) struct Polynomial {
    centre: Point,
    coefficients: [f64; TERMS],
    /// The least and the greatest of the potentials that it was fitted to.
    range: [f64; 2],
}

impl Polynomial {
    /// Limited to the range of the data, so that a fit makes no new maximum.
    pub(super) fn value(&self, index: Point) -> f64 {
        let powers = powers(subtract(index, self.centre));
        let terms =
            self.coefficients.iter().enumerate().map(|(term, it)| it * monomial(&powers, term));
        terms.sum::<f64>().max(self.range[0]).min(self.range[1])
    }

    /// The change for each cell along an axis.
    pub(super) fn slope(&self, index: Point, axis: usize) -> f64 {
        let mut powers = powers(subtract(index, self.centre));
        powers[axis] = [0.0, 1.0, 2.0 * powers[axis][1]];
        self.coefficients.iter().enumerate().map(|(term, it)| it * monomial(&powers, term)).sum()
    }
}
