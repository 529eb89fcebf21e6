//! The energy of the field: half the sum over all edges of each conductance times the square of its
//! drop in potential.
//!
//! It is found for several solutions at once, as a quadratic form. That gives the energy of any
//! weighted sum of them without another pass over the grid.

use rayon::prelude::*;

use super::EPSILON0;
use super::integrals::TASK_NODES;
use super::operator::PoissonOperator;
use super::potential::Potential;
use super::quadratic_form::QuadraticForm;
use super::solution::Solution;
use super::surface_charge::Deposition;
use crate::numerics::linear::chunk_dot;

impl PoissonOperator {
    /// `counts_outside` is from [`Self::counts_outside`]. This is collective.
    pub(crate) fn energy(
        &self,
        solutions: &[Solution],
        deposition: &Deposition,
        counts_outside: bool,
    ) -> QuadraticForm {
        let potentials: Vec<_> = solutions.iter().map(|solution| solution.potential).collect();
        let (mut work, mut scratch) = (self.regular_work(&potentials), Vec::new());
        for (edge, conductance) in self.cut_edge_conductances() {
            work.add_square(conductance, |it| potentials[it].drop_across(edge.ends), &mut scratch);
        }
        self.add_cross_work(&potentials, &mut work);
        if counts_outside {
            self.add_outer_work(&potentials, &mut work);
        }
        let mut energy = work.scaled(0.5 * EPSILON0);
        let surface = |number: usize| &solutions[number].sources.surface;
        energy.add_entries(|i, j| deposition.energy_within_cells(surface(i), surface(j)));
        self.boundary.partition.ranks.sum_each(energy.entries_mut());
        energy
    }

    /// The sum over the regular edges, in an order that threads do not change.
    fn regular_work(&self, potentials: &[&Potential]) -> QuadraticForm {
        let length = self.metric.row_length();
        let (rows, task_rows) = (self.row_count(), TASK_NODES.div_ceil(length));
        let of_task = |first: usize| {
            let mut work = QuadraticForm::zero(potentials.len());
            let mut edges = RowOfEdges::default();
            for row in first..rows.min(first + task_rows) {
                for axis in self.axes() {
                    edges.read(self, potentials, axis, row);
                    work.add_entries(|i, j| edges.work(i, j));
                }
            }
            work
        };
        let parts: Vec<_> = (0..rows).into_par_iter().step_by(task_rows).map(of_task).collect();
        let mut work = QuadraticForm::zero(potentials.len());
        parts.iter().for_each(|part| work += part);
        work
    }
}

/// The edges along one axis that start in one row. The drops and fluxes of one solution are followed
/// by those of the next.
#[derive(Default)]
struct RowOfEdges {
    conductances: Vec<f64>,
    drops: Vec<f64>,
    fluxes: Vec<f64>,
}

impl RowOfEdges {
    fn read(
        &mut self,
        operator: &PoissonOperator,
        potentials: &[&Potential],
        axis: usize,
        row: usize,
    ) {
        let Self { conductances, drops, fluxes } = self;
        let nodes = operator.boundary.nodes();
        let (start, stride) = (operator.row(row).start, nodes.strides()[axis]);
        let within_array = nodes.len().saturating_sub(start + stride);
        [&mut *conductances, drops, fluxes].into_iter().for_each(Vec::clear);
        conductances.extend(operator.links(axis, row));
        conductances.truncate(within_array);
        for potential in potentials.iter().filter(|_| within_array > 0) {
            let (phi, first) = (&potential.nodes.values[start..], drops.len());
            let ends = phi[..conductances.len()].iter().zip(&phi[stride..]);
            drops.extend(ends.map(|(one, other)| one - other));
            fluxes.extend(conductances.iter().zip(&drops[first..]).map(|(link, drop)| link * drop));
        }
    }

    /// The sum of the fluxes of one solution times the drops of another.
    fn work(&self, one: usize, other: usize) -> f64 {
        let count = self.conductances.len();
        chunk_dot(&self.fluxes[one * count..][..count], &self.drops[other * count..][..count])
    }
}
