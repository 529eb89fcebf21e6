//! The fields that the particles gather.
//!
//! Many particles share arrays over the grid. For a few in a changing field, it is cheaper to work
//! out the field at just the nodes around each. That needs no sum of a superposition over the grid.

use std::sync::Arc;

use super::dielectrics::{DielectricStencils, Dielectrics};
use crate::compiler::expr::Instant;
use crate::numerics::geometry::vector::{add, scale};
use crate::numerics::grid::Array;
use crate::numerics::particles::{DielectricCells, ElectricNodes, GatheredFields};
use crate::numerics::poisson::{
    CellFields, Interior, IrregularValues, NodalField, NodalValues, PointFields, Scene, Sides,
    Solution, Values,
};
use crate::setup::context::RunContext;
use crate::setup::external_fields::ExternalFields;
use crate::simulation::field::ElectricField;
use crate::simulation::field::one_sided::OneSidedFields;

/// A gather on demand takes about as long as filling the arrays at this many nodes.
const NODES_PER_GATHER: u64 = 200;

/// It holds until the permittivity changes. The methods that change it are collective.
pub(super) struct ParticleFields {
    scene: Arc<Scene>,
    nodal: NodalField,
    dielectrics: Option<DielectricStencils>,
    /// It depends on the deck alone, since the two ways round differently.
    is_on_demand: bool,
    /// For each solution of a superposition's basis, once that is needed.
    of_basis: Vec<AtSurfaces>,
    /// For the current step's own solution, unless the basis serves.
    of_step: Option<AtSurfaces>,
    electric: Option<[Array; 3]>,
    magnetic: Option<[Values; 3]>,
}

/// The part of one solution's field that plain differences do not give.
struct AtSurfaces {
    irregular: IrregularValues,
    fitted: Option<CellFields>,
}

impl ParticleFields {
    /// Follow it with both updates.
    pub(super) fn new(
        context: &RunContext,
        one_sided: &mut OneSidedFields,
        electric: &ElectricField,
        instant: Instant,
    ) -> Self {
        let (nodal, dielectrics) = one_sided.with(electric, instant, |device, fields| {
            let (interfaces, surfaces) = (fields.interfaces.as_deref(), device.surfaces);
            let sides = interfaces.map(|interfaces| Sides { interfaces, surfaces });
            let nodal = NodalField::new(device.operator, Interior::Extended, sides);
            (nodal, DielectricStencils::new(context, device, fields, electric))
        });
        let count = context.model.particles.iter().fold(0, |sum, it| it.count.saturating_add(sum));
        let are_few = count <= context.model.grid.nodes().len() as u64 / NODES_PER_GATHER;
        Self {
            scene: one_sided.scene.clone(),
            nodal,
            dielectrics,
            is_on_demand: are_few && electric.varies_in_time(),
            of_basis: Vec::new(),
            of_step: None,
            electric: None,
            magnetic: None,
        }
    }

    pub(super) fn update_electric(
        &mut self,
        one_sided: &mut OneSidedFields,
        electric: &ElectricField,
        instant: Instant,
    ) {
        (self.of_step, self.electric) = (None, None);
        if self.is_on_demand && electric.weights().is_some() {
            if self.of_basis.is_empty() {
                self.of_basis = one_sided.with(electric, instant, |_, fields| {
                    electric
                        .basis()
                        .iter()
                        .map(|it| self.at_surfaces(fields, it.solution))
                        .collect()
                });
            }
            return;
        }
        let solution = electric.solution();
        let own = one_sided.with(electric, instant, |_, fields| self.at_surfaces(fields, solution));
        let nodal = self.nodal.of(solution, &own.irregular);
        self.electric = (!self.is_on_demand).then(|| [0, 1, 2].map(|axis| nodal.component(axis)));
        self.of_step = Some(own);
    }

    pub(super) fn update_magnetic(&mut self, context: &RunContext, external: &ExternalFields) {
        let has_any = !context.model.external_fields.is_empty();
        self.magnetic = has_any.then(|| [0, 1, 2].map(|axis| external.total(axis)));
    }

    fn at_surfaces(&self, fields: &PointFields, solution: Solution) -> AtSurfaces {
        AtSurfaces {
            irregular: self.nodal.irregular_values(solution),
            fitted: self.dielectrics.as_ref().and_then(|it| it.fitted(fields, solution)),
        }
    }

    /// Lends the fields of the last updates.
    pub(super) fn with<T>(
        &self,
        electric: &ElectricField,
        instant: Instant,
        work: impl FnOnce(GatheredFields) -> T,
    ) -> T {
        let (solved, weights, at_surfaces) = match (&self.of_step, electric.weights()) {
            (None, Some(weights)) => (electric.basis(), weights, &self.of_basis[..]),
            (own, _) => (vec![electric.solved()], &[1.0][..], own.as_slice()),
        };
        let each = solved.iter().zip(at_surfaces);
        let nodal: Vec<_> =
            each.map(|(it, own)| self.nodal.of(it.solution, &own.irregular)).collect();
        let at_node = |node| {
            let term = |(weight, nodal): (&f64, &NodalValues)| scale(nodal.at(node), *weight);
            weights.iter().zip(&nodal).map(term).fold([0.0; 3], add)
        };
        let fitted = weights.iter().zip(at_surfaces);
        let dielectrics = self.dielectrics.as_ref().map(|stencils| Dielectrics {
            stencils,
            scene: &self.scene,
            materials: &electric.medium.volume,
            instant,
            fitted: fitted
                .filter_map(|(&weight, it)| Some((weight, it.fitted.as_ref()?)))
                .collect(),
        });
        work(GatheredFields {
            electric: self
                .electric
                .as_ref()
                .map_or(ElectricNodes::OnDemand(&at_node), ElectricNodes::Arrays),
            magnetic: self.magnetic.as_ref(),
            dielectrics: dielectrics
                .as_ref()
                .map(|it| DielectricCells { is_crossed: &it.stencils.cells.flags, sides: it }),
        })
    }
}
