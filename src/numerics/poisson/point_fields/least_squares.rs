//! Weighted least squares for a polynomial, by Cholesky's factorisation of the normal equations.
//!
//! A term that the rows do not determine is left out, so a gap with only two levels of points gets
//! a linear potential.

use super::polynomial::{Basis, MOST_TERMS, Terms};
use crate::numerics::grid::Point;

/// A term whose root mean square over the points is less than this is rounding.
const LEAST_SIZE: f64 = 1e-9;
/// So is one of which less than this fraction is left, once the terms before it are taken out.
const LEAST_REMAINDER: f64 = 1e-6;
/// A term of a higher degree needs this fraction of its value at the spreads of the points.
const LEAST_INDEPENDENCE: f64 = 0.3;

/// The sum over the rows of each one's weight times its outer product with itself.
#[derive(Clone)]
pub(super) struct NormalEquations {
    basis: Basis,
    /// Only the lower triangle is filled.
    matrix: [Terms; MOST_TERMS],
}

impl NormalEquations {
    pub(super) fn new(basis: Basis) -> Self {
        Self { basis, matrix: [[0.0; MOST_TERMS]; MOST_TERMS] }
    }

    pub(super) fn add(&mut self, row: &Terms, weight: f64) {
        for (term, sums) in self.matrix[..self.basis.len()].iter_mut().enumerate() {
            let factor = weight * row[term];
            if factor != 0.0 {
                sums[..=term].iter_mut().zip(row).for_each(|(sum, it)| *sum += factor * it);
            }
        }
    }

    /// For rows that are values: the standard deviation of their points along each axis, given the
    /// axes before it.
    pub(super) fn spreads(&self) -> Point {
        let (factor, mut spreads) = (self.factorised([0.0; 3]), [0.0; 3]);
        for (place, &term) in factor.terms.iter().enumerate().skip(1) {
            spreads[usize::from(term) - 1] = factor.row(place)[place] / factor.row(0)[0];
        }
        spreads
    }

    pub(super) fn factorised(&self, spreads: Point) -> Factor {
        let (basis, total) = (self.basis, self.matrix[0][0].max(f64::MIN_POSITIVE));
        let (typical, mut rest) = (basis.values(spreads), self.clone());
        let (mut waiting, mut columns) = (Vec::from_iter(0..basis.len()), Vec::new());
        while !waiting.is_empty() {
            let term = waiting.remove(rest.next_pivot(&waiting));
            let independence = if basis.degree_of(term) > 1 { LEAST_INDEPENDENCE } else { 0.0 };
            let least = total.sqrt() * LEAST_SIZE.max(independence * typical[term]);
            if rest.size_of(term) > least.max(LEAST_REMAINDER * self.size_of(term)) {
                columns.push((term, rest.eliminate(term)));
            }
        }
        let row = |place: usize| {
            let term = columns[place].0;
            columns[..=place].iter().map(move |(_, column)| column[term])
        };
        Factor {
            terms: columns.iter().map(|&(term, _)| term as u8).collect(),
            rows: (0..columns.len()).flat_map(row).collect(),
        }
    }

    fn size_of(&self, term: usize) -> f64 {
        self.matrix[term][term].max(0.0).sqrt()
    }

    /// The linear terms go in order, and then the best determined of each degree. Near ties go to
    /// the first, so that rounding does not decide.
    fn next_pivot(&self, waiting: &[usize]) -> usize {
        let lowest = self.basis.degree_of(waiting[0]);
        let rivals = waiting.iter().take_while(|&&it| self.basis.degree_of(it) == lowest);
        let mut sizes = rivals.filter(|_| lowest > 1).map(|&term| self.size_of(term));
        let largest = sizes.clone().fold(0.0, f64::max);
        sizes.position(|size| size >= 0.9 * largest).unwrap_or(0)
    }

    /// Takes a term out of the others, and gives its column of the factor.
    fn eliminate(&mut self, term: usize) -> Terms {
        let (size, mut column) = (self.size_of(term), [0.0; MOST_TERMS]);
        for (other, entry) in column[..self.basis.len()].iter_mut().enumerate() {
            *entry = self.matrix[other.max(term)][other.min(term)] / size;
        }
        self.add(&column, -1.0);
        column
    }
}

/// The Cholesky factor for the terms that are determined.
pub(super) struct Factor {
    terms: Box<[u8]>,
    /// The lower triangle, row by row.
    rows: Box<[f64]>,
}

impl Factor {
    fn row(&self, place: usize) -> &[f64] {
        &self.rows[place * (place + 1) / 2..][..=place]
    }

    /// The coefficients. `moments` is the sum of the rows, each times its weight and its target.
    pub(super) fn solve(&self, moments: &Terms) -> Terms {
        let (mut values, mut coefficients) = ([0.0; MOST_TERMS], [0.0; MOST_TERMS]);
        for (place, &term) in self.terms.iter().enumerate() {
            let row = self.row(place);
            let known: f64 = row[..place].iter().zip(&values).map(|(a, b)| a * b).sum();
            values[place] = (moments[usize::from(term)] - known) / row[place];
        }
        for (place, &term) in self.terms.iter().enumerate().rev() {
            let row = self.row(place);
            let found = values[place] / row[place];
            values[..place].iter_mut().zip(row).for_each(|(value, it)| *value -= it * found);
            coefficients[usize::from(term)] = found;
        }
        coefficients
    }
}
