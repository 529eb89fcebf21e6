//! The charge at one end of a cut edge, and the force on it at a step.

use crate::numerics::grid::{CoordinateSystem, Grid, Point};
use crate::numerics::poisson::cut_edges::CutEdge;
use crate::numerics::poisson::point_fields::remote::Source;
use crate::numerics::poisson::point_fields::values::PointValues;
use crate::numerics::poisson::{EPSILON0, PoissonOperator};

/// The components of a force that need not cancel by symmetry.
pub(crate) fn force_axes(grid: &Grid) -> std::ops::Range<usize> {
    0..if grid.system == CoordinateSystem::Cylindrical { 1 } else { grid.dimensions }
}

/// One term of the field that a charge feels: a factor times the fall in potential across `ends`.
pub(super) struct Difference {
    pub axis: usize,
    pub ends: [Source; 2],
    pub at_charge: f64,
    /// The factor for the field that the space charge beside it feels, for each C/m³.
    pub at_space_charge: f64,
}

/// The end of a cut edge that lies on the electrode.
pub(super) struct SurfaceCharge {
    pub part: CutEdge,
    /// Which end of the part it is.
    pub end: usize,
    pub conductance: f64,
    /// The node whose density fills the part, and the volume between the electrode and the part's
    /// middle. The flux is known at the middle, so it includes the charge in that volume.
    pub space_charge: Option<(usize, f64)>,
    pub differences: Vec<Difference>,
    pub is_crowded: [bool; 3],
    /// Its place among the samples, if a component is crowded.
    pub sample: usize,
}

impl SurfaceCharge {
    /// `at_surface` has each component of the field at each sample.
    pub(super) fn force(&self, values: &PointValues, at_surface: &[Vec<f64>; 3]) -> Point {
        let (operator, potential) = (values.solution.operator, values.solution.potential);
        let outwards = if self.end == 0 { 1.0 } else { -1.0 };
        let flux = outwards * EPSILON0 * self.conductance * potential.drop_across(self.part.ends);
        let (density, volume) = match self.space_charge {
            Some((node, volume)) => (values.solution.sources.density_at(node), volume),
            None => (0.0, 0.0),
        };
        let mut force = [0.0; 3];
        for it in &self.differences {
            let drop = values.potentials.at(it.ends[0]) - values.potentials.at(it.ends[1]);
            force[it.axis] += (flux * it.at_charge + density * it.at_space_charge) * drop;
        }
        let (axis, grid) = (self.part.axis, operator.boundary.grid());
        if density != 0.0 && force_axes(grid).contains(&axis) && !self.is_crowded[axis] {
            // Take away the force on that volume's charge, whose centre is a quarter of the way along.
            let cell = operator.boundary.nodes().index(self.part.node)[axis];
            let quarter = outwards * self.part.length() * grid.axes[axis].cell_size(cell) / 4.0;
            let slope = density / (EPSILON0 * operator.permittivity_of(&self.part));
            let field = operator.mean_field(potential, &self.part) - slope * quarter;
            force[axis] -= density * volume * field;
        }
        for axis in (0..3).filter(|&axis| self.is_crowded[axis]) {
            let field = match axis == self.part.axis && density == 0.0 && self.spans_gap(operator) {
                true => operator.mean_field(potential, &self.part),
                false => at_surface[axis][self.sample],
            };
            force[axis] += (flux - density * volume) * field / 2.0;
        }
        force
    }

    /// Whether the edge joins two electrodes through a uniform material. Its own field is then the
    /// field at the surface, and is better than a fit to the few nodes in such a gap.
    fn spans_gap(&self, operator: &PoissonOperator) -> bool {
        let joins = self.part.ends.iter().all(|&end| operator.boundary.electrode_of(end).is_some());
        joins && operator.permittivity.edges[self.part.axis].uniform().is_some()
    }
}
