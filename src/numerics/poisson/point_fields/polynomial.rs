//! Polynomials of up to the third degree in the coordinates of a grid.

use std::array::from_fn;

use crate::numerics::geometry::vector::subtract;
use crate::numerics::grid::Point;

pub(super) const MOST_TERMS: usize = 20;

/// A number for each term of a [`Basis`], and then zeros.
pub(super) type Terms = [f64; MOST_TERMS];

/// The powers of each term, by degree, for one, two and three axes.
#[rustfmt::skip]
const POWERS: [&[[u8; 3]]; 3] = [
    &[[0, 0, 0], [1, 0, 0], [2, 0, 0], [3, 0, 0]],
    &[
        [0, 0, 0], [1, 0, 0], [0, 1, 0],
        [2, 0, 0], [1, 1, 0], [0, 2, 0],
        [3, 0, 0], [2, 1, 0], [1, 2, 0], [0, 3, 0],
    ],
    &[
        [0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1],
        [2, 0, 0], [1, 1, 0], [0, 2, 0], [1, 0, 1], [0, 1, 1], [0, 0, 2],
        [3, 0, 0], [2, 1, 0], [1, 2, 0], [0, 3, 0], [2, 0, 1], [1, 1, 1], [0, 2, 1], [1, 0, 2], [0, 1, 2], [0, 0, 3],
    ],
];

/// The monomials up to some degree, the lowest first.
#[derive(Clone, Copy)]
pub(super) struct Basis {
    powers: &'static [[u8; 3]],
    pub dimensions: usize,
}

impl Basis {
    pub(super) fn new(dimensions: usize, degree: u8) -> Self {
        let all = POWERS[dimensions - 1];
        let count = all.partition_point(|powers| powers.iter().sum::<u8>() <= degree);
        Self { powers: &all[..count], dimensions }
    }

    pub(super) fn len(self) -> usize {
        self.powers.len()
    }

    pub(super) fn degree_of(self, term: usize) -> u8 {
        self.powers[term].iter().sum()
    }

    /// 1 for the term that is the cube of one coordinate, if there is one.
    pub(super) fn cube_along(self, axis: usize) -> Terms {
        from_fn(|term| self.powers.get(term).is_some_and(|powers| powers[axis] == 3).into())
    }

    /// The value of each term.
    pub(super) fn values(self, at: Point) -> Terms {
        let mut terms = [0.0; MOST_TERMS];
        self.add_products(&at.map(powers_of), &mut terms);
        terms
    }

    /// For each term, the sum over the axes of `first` times its first derivative and `second` times
    /// its second.
    pub(super) fn derivatives(self, at: Point, first: Point, second: Point) -> Terms {
        let mut terms = [0.0; MOST_TERMS];
        for axis in (0..self.dimensions).filter(|&it| first[it] != 0.0 || second[it] != 0.0) {
            let (x, a, b, mut factors) = (at[axis], first[axis], second[axis], at.map(powers_of));
            factors[axis] = [0.0, a, 2.0 * (a * x + b), 3.0 * x * (a * x + 2.0 * b)];
            self.add_products(&factors, &mut terms);
        }
        terms
    }

    fn add_products(self, [x, y, z]: &[[f64; 4]; 3], terms: &mut Terms) {
        for (term, &[i, j, k]) in terms.iter_mut().zip(self.powers) {
            *term += x[usize::from(i & 3)] * y[usize::from(j & 3)] * z[usize::from(k & 3)];
        }
    }

    pub(super) fn dot(self, one: &Terms, other: &Terms) -> f64 {
        one[..self.len()].iter().zip(other).map(|(a, b)| a * b).sum()
    }

    pub(super) fn add_scaled(self, sum: &mut Terms, factor: f64, terms: &Terms) {
        sum[..self.len()].iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
    }
}

fn powers_of(x: f64) -> [f64; 4] {
    [1.0, x, x * x, x * x * x]
}

/// The potential in a cell, as a function of the fractional index.
pub(super) struct Polynomial {
    pub basis: Basis,
    pub centre: Point,
    pub coefficients: Terms,
    /// The least and the greatest of the potentials that it was fitted to.
    pub range: [f64; 2],
}

impl Polynomial {
    /// Limited to the range of the data, so that a fit makes no new maximum.
    pub(super) fn value(&self, index: Point) -> f64 {
        let values = self.basis.values(subtract(index, self.centre));
        self.basis.dot(&self.coefficients, &values).max(self.range[0]).min(self.range[1])
    }

    /// The change for each cell along an axis.
    pub(super) fn slope(&self, index: Point, axis: usize) -> f64 {
        let direction = from_fn(|it| f64::from(it == axis));
        let slopes = self.basis.derivatives(subtract(index, self.centre), direction, [0.0; 3]);
        self.basis.dot(&self.coefficients, &slopes)
    }
}
