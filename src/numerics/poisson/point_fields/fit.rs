//! A polynomial fitted to nearby potentials by weighted least squares.
//!
//! The terms are orthogonalised by modified Gram-Schmidt. A term that the points do not determine
//! is left out, so a gap with only two levels of points gets a linear potential.

use std::array::from_fn;

use super::remote::{Potentials, Source};
use crate::numerics::geometry::vector::subtract;
use crate::numerics::grid::Point;

/// The constant, three linear terms, and six quadratic ones.
const TERMS: usize = 10;
/// The two axes of each quadratic term.
const PAIRS: [[usize; 2]; 6] = [[0, 0], [0, 1], [1, 1], [0, 2], [1, 2], [2, 2]];

/// A linear term needs the points to spread over this many cells, which is just above rounding.
const LEAST_SPREAD: f64 = 1e-9;
/// A quadratic term needs this fraction of the product of the spreads along its axes.
const LEAST_INDEPENDENCE: f64 = 0.05;

/// A potential that a fit uses.
#[derive(Clone, Copy, Debug)]
pub(super) struct Datum {
    pub source: Source,
    /// A fractional index.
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

fn monomials(offset: Point) -> [f64; TERMS] {
    from_fn(|term| match term {
        0 => 1.0,
        1..=3 => offset[term - 1],
        _ => PAIRS[term - 4].iter().map(|&axis| offset[axis]).product(),
    })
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
    /// `data` must not be empty.
    pub(super) fn new(
        centre: Point,
        data: &[Datum],
        dimensions: usize,
        is_quadratic: bool,
    ) -> Self {
        let total: f64 = data.iter().map(|it| it.weight).sum();
        let roots: Vec<f64> = data.iter().map(|it| (it.weight / total).sqrt()).collect();
        let rows: Vec<_> = data.iter().map(|it| monomials(subtract(it.at, centre))).collect();
        let column = |term: usize| Column {
            term,
            coefficients: from_fn(|it| f64::from(it == term)),
            values: rows.iter().zip(&roots).map(|(row, root)| root * row[term]).collect(),
        };
        let quadratic = (4..TERMS).filter(|term| is_quadratic && PAIRS[term - 4][1] < dimensions);
        let (basis, spreads) =
            orthogonalised((0..=dimensions).chain(quadratic).map(column).collect());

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
        // The linear terms go in order, and then the best determined of the quadratic ones. Near
        // ties go to the first, so that rounding does not decide.
        let norms: Vec<f64> = waiting.iter().map(Column::norm).collect();
        let largest = norms.iter().copied().fold(0.0, f64::max);
        let best = norms.iter().position(|&norm| norm >= 0.9 * largest).unwrap_or(0);
        let place = if waiting[0].term <= 3 { 0 } else { best };
        let mut column = waiting.remove(place);
        let least = match column.term {
            0 => 0.0,
            term @ 1..=3 => {
                spreads[term - 1] = norms[place];
                0.0
            }
            term => {
                LEAST_INDEPENDENCE * PAIRS[term - 4].iter().map(|&it| spreads[it]).product::<f64>()
            }
        };
        if norms[place] > least.max(LEAST_SPREAD) {
            column.normalise();
            waiting.iter_mut().for_each(|other| other.remove(&column));
            basis.push(column);
        }
    }
    (basis, spreads)
}

/// The potential near a cell, as a function of the fractional index.
pub(super) struct Polynomial {
    centre: Point,
    coefficients: [f64; TERMS],
    /// The least and the greatest of the potentials that it was fitted to.
    range: [f64; 2],
}

impl Polynomial {
    /// Limited to the range of the data, so that a fit makes no new maximum.
    pub(super) fn value(&self, index: Point) -> f64 {
        let terms = monomials(subtract(index, self.centre));
        let value: f64 = terms.iter().zip(&self.coefficients).map(|(a, b)| a * b).sum();
        value.max(self.range[0]).min(self.range[1])
    }

    /// The change for each cell along an axis.
    pub(super) fn slope(&self, index: Point, axis: usize) -> f64 {
        let offset = subtract(index, self.centre);
        let quadratic = PAIRS.iter().zip(&self.coefficients[4..]).map(|(&[a, b], coefficient)| {
            coefficient * (f64::from(a == axis) * offset[b] + f64::from(b == axis) * offset[a])
        });
        self.coefficients[1 + axis] + quadratic.sum::<f64>()
    }
}
