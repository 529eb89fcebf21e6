//! Reads the fields and forces of one step, through the stencils of the sets of points.

use std::array::from_fn;
use std::cell::OnceCell;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::points::SamplePoints;
use crate::compiler::expr::Instant;
use crate::model::FieldId;
use crate::numerics::geometry::vector::{add, dot, scale, subtract};
use crate::numerics::grid::Point;
use crate::numerics::poisson::{
    Device, EPSILON0, ForceStencils, PointFields, PointValues, SampleStencils, Scene, Snapshot,
    Values, force_axes,
};
use crate::setup::external_fields::ExternalFields;
use crate::simulation::field::ElectricField;

/// Names a set of points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PointsId(pub(super) usize);

/// How an electrode's force is found.
#[derive(Clone, Copy)]
pub(super) enum ForceMethod {
    /// From the charges of the electrode at this place in the list of those with one potential.
    Charges(usize),
    /// As the integral of the Maxwell stress over its surface, which also carries a tangential field.
    Stress(PointsId),
}

/// What holds until the permittivity changes.
pub(super) struct Stencils {
    pub shared: PointFields,
    /// For each set of points.
    pub sets: Vec<SampleStencils>,
    /// Of the current step's solution, once it is read.
    pub of_step: OnceCell<Snapshot>,
    /// Of each solution of a superposition's basis, likewise.
    pub of_basis: OnceCell<Vec<Snapshot>>,
}

/// The same for what is built again when a force is added.
pub(super) struct Weights {
    pub forces: Option<ForceStencils>,
    /// For each set of points, the relative permittivity at each. It is found when first read.
    pub permittivities: Vec<OnceLock<Vec<f64>>>,
}

/// The fields of one solution, at the points of a [`PlaceSampler`](super::PlaceSampler).
pub(crate) struct SampledStep<'a> {
    pub(super) scene: &'a Scene,
    pub(super) sets: &'a [SamplePoints],
    pub(super) forces: &'a [ForceMethod],
    pub(super) stencils: &'a Stencils,
    pub(super) weights: &'a Weights,
    pub(super) values: PointValues<'a>,
    pub(super) densities: &'a [Values],
    pub(super) electric: &'a ElectricField,
    pub(super) external: &'a ExternalFields,
    pub(super) instant: Instant,
}

impl<'a> SampledStep<'a> {
    pub(crate) fn points(&self, id: PointsId) -> &'a SamplePoints {
        &self.sets[id.0]
    }

    /// One component of a field at each of this rank's points. This is not collective. A derived
    /// field has its own formula, and is NaN here.
    pub(crate) fn read(&self, id: PointsId, field: FieldId, component: usize) -> Vec<f64> {
        let (solution, external) = (self.values.solution, self.external);
        match field {
            FieldId::Phi => self.potential(id),
            FieldId::EdgeE | FieldId::NodalE => self.field(id, component),
            FieldId::D => {
                let values = self.field(id, component).into_iter().zip(self.permittivity(id));
                values.map(|(field, permittivity)| EPSILON0 * permittivity * field).collect()
            }
            FieldId::InvEps => self.permittivity(id).iter().map(|it| it.recip()).collect(),
            FieldId::ChargeDensity => self.nodal(id, |node| solution.sources.density.at(node)),
            FieldId::Background(part) => {
                let density = &self.densities[part.index()];
                self.nodal(id, |node| density.at(node))
            }
            FieldId::NodalB => self.nodal(id, |node| external.total_at(component, node)),
            FieldId::External(part) => {
                let values = external.component(part.index(), component);
                self.nodal(id, |node| values.at(node))
            }
            FieldId::Derived(_) => vec![f64::NAN; self.points(id).len()],
        }
    }

    /// The force on each electrode that was added, on every rank. This is collective.
    pub(crate) fn forces(&self) -> Vec<Point> {
        let of_charges =
            self.weights.forces.as_ref().map(|it| it.shares(&self.values)).unwrap_or_default();
        let share = |method: &ForceMethod| match *method {
            ForceMethod::Charges(place) => of_charges[place],
            ForceMethod::Stress(surface) => self.stress_over(surface),
        };
        let mut forces: Vec<Point> = self.forces.iter().map(share).collect();
        let ranks = &self.values.solution.operator.boundary.partition.ranks;
        ranks.sum_each(forces.as_flattened_mut());
        forces
    }

    fn stress_over(&self, id: PointsId) -> Point {
        let (points, permittivity) = (self.points(id), self.permittivity(id));
        let components: [_; 3] = from_fn(|axis| self.field(id, axis));
        let on_point = |place: usize| {
            let (field, normal) = (from_fn(|axis| components[axis][place]), points.normals[place]);
            let stress =
                subtract(scale(field, dot(field, normal)), scale(normal, dot(field, field) / 2.0));
            scale(stress, EPSILON0 * permittivity[place] * points.weights[place])
        };
        let force = (0..points.len()).map(on_point).fold([0.0; 3], add);
        let axes = force_axes(self.values.solution.operator.boundary.grid());
        from_fn(|axis| if axes.contains(&axis) { force[axis] } else { 0.0 })
    }

    fn potential(&self, id: PointsId) -> Vec<f64> {
        let (points, phi) = (self.points(id), &self.values.solution.potential.nodes.values);
        if let Some(given) = points.electrode.and_then(|it| self.values.potential_of(it)) {
            return vec![given; points.len()];
        }
        let at_samples = self.values.potential(&points.samples, &self.stencils.sets[id.0]);
        points.joined(points.nodes.iter().map(|&node| phi[node]).collect(), at_samples)
    }

    fn field(&self, id: PointsId, axis: usize) -> Vec<f64> {
        let points = self.points(id);
        let at_samples = self.values.field(&points.samples, &self.stencils.sets[id.0], axis);
        points.joined(self.values.field_at_nodes(&points.nodes, axis), at_samples)
    }

    fn permittivity(&self, id: PointsId) -> &[f64] {
        let (points, materials) = (self.points(id), &self.electric.medium.volume);
        let known = &self.weights.permittivities[id.0];
        // Not `get_or_init`, which may deadlock if a thread takes on other work while it waits.
        if let Some(known) = known.get() {
            return known;
        }
        let found = materials.uniform().map(|it| vec![it; points.len()]).unwrap_or_else(|| {
            materials.with_surfaces(self.instant, |surfaces| {
                let operator = self.values.solution.operator;
                let device = Device { operator, scene: self.scene, surfaces };
                let at_nodes = self.values.permittivity_at_nodes(device, &points.nodes);
                points.joined(at_nodes, self.values.permittivity(device, &points.samples))
            })
        });
        known.get_or_init(|| found)
    }

    /// A quantity that is given at the nodes, and has no jump at a surface.
    fn nodal(&self, id: PointsId, at_node: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        let (points, values) = (self.points(id), &self.values);
        let samples = points.samples.par_iter().with_min_len(1024);
        let at_samples = samples.map(|sample| values.interpolated(sample, &at_node)).collect();
        points.joined(points.nodes.iter().map(|&node| at_node(node)).collect(), at_samples)
    }
}
