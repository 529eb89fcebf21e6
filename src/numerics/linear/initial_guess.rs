//! Fischer's projection method: a solve starts from the best combination of earlier solutions.
//!
//! They are kept orthonormal in the energy product `u · A v`. The combination with the least error
//! in the energy norm then takes one dot product for each. The product is the stencil's, so cross
//! terms add a small dense system, which makes the residual orthogonal to the basis.
//!
//! Source: P. F. Fischer, "Projection techniques for iterative solution of Ax = b with successive
//! right-hand sides", Comput. Methods Appl. Mech. Engrg. 163 (1998).

use faer::linalg::solvers::Solve;
use faer::{Col, Mat};

use super::cross_terms::CrossOperator;
use super::operator::LinearOperator;
use super::vector;

/// A solution is dropped if less than this fraction of its energy lies outside the basis, since
/// that part is rounding.
const LEAST_NEW_ENERGY: f64 = 1e-28;

#[derive(Default)]
pub(super) struct SolutionProjection {
    capacity: usize,
    basis: Vec<Vec<f64>>,
    /// The latest solutions as combinations of the basis, the oldest first.
    solutions: Vec<Vec<f64>>,
}

impl SolutionProjection {
    pub(super) fn new(capacity: usize) -> Self {
        Self { capacity, ..Self::default() }
    }

    /// Adds the best combination to `x`, whose residual is given. Returns whether there was any.
    pub(super) fn improve(
        &self,
        cross: Option<&CrossOperator>,
        x: &mut [f64],
        residual: &[f64],
    ) -> bool {
        let mut parts = Col::from_fn(self.basis.len(), |i| vector::dot(&self.basis[i], residual));
        if let Some(cross) = cross.filter(|_| !self.basis.is_empty()) {
            parts = self.projected_matrix(cross).partial_piv_lu().solve(&parts);
        }
        for (direction, &part) in self.basis.iter().zip(parts.iter()) {
            vector::add_scaled(x, part, direction);
        }
        !self.basis.is_empty()
    }

    /// The whole matrix in the basis. The stencil's part is the identity.
    fn projected_matrix(&self, cross: &CrossOperator) -> Mat<f64> {
        let products: Vec<_> =
            self.basis.iter().map(|direction| cross.product(direction)).collect();
        Mat::from_fn(products.len(), products.len(), |row, column| {
            let entries = products[column].iter().map(|&(node, it)| self.basis[row][node] * it);
            f64::from(row == column) + entries.sum::<f64>()
        })
    }

    /// Takes in a solution, in place of the oldest if there is no more room.
    pub(super) fn record(&mut self, operator: &dyn LinearOperator, x: &[f64], scratch: &mut [f64]) {
        if self.capacity == 0 {
            return;
        }
        let mut new =
            if self.basis.len() == self.capacity { self.drop_oldest() } else { Vec::new() };
        new.clear();
        new.extend_from_slice(x);
        let mut coefficients = vec![0.0; self.basis.len()];
        // Gram-Schmidt, twice: most of the solution cancels, so one pass would leave the rest far
        // from orthogonal.
        for _ in 0..2 {
            operator.apply(&new, scratch);
            for (coefficient, direction) in coefficients.iter_mut().zip(&self.basis) {
                let overlap = vector::dot(direction, scratch);
                vector::add_scaled(&mut new, -overlap, direction);
                *coefficient += overlap;
            }
        }
        let energy = operator.apply(&new, scratch);
        if energy
            > LEAST_NEW_ENERGY
                * coefficients.iter().map(|coefficient| coefficient * coefficient).sum::<f64>()
        {
            vector::scale(&mut new, energy.sqrt().recip());
            coefficients.push(energy.sqrt());
            self.basis.push(new);
            self.solutions.push(coefficients);
        }
    }

    /// Forgets the oldest solution. Givens rotations turn the basis until the other solutions do
    /// not use its last vector, which is returned for its memory.
    fn drop_oldest(&mut self) -> Vec<f64> {
        self.solutions.remove(0);
        for row in 0..self.solutions.len() {
            let (a, b) = (self.solutions[row][row], self.solutions[row][row + 1]);
            let (cos, sin) = (a / a.hypot(b), b / a.hypot(b));
            let rotate =
                |a: &mut f64, b: &mut f64| (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
            for coefficients in &mut self.solutions[row..] {
                if let [a, b, ..] = &mut coefficients[row..] {
                    rotate(a, b);
                }
            }
            self.solutions[row].pop();
            if let [first, second, ..] = &mut self.basis[row..] {
                first.iter_mut().zip(second).for_each(|(a, b)| rotate(a, b));
            }
        }
        self.basis.pop().unwrap_or_default()
    }
}
