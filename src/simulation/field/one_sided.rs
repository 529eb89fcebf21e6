//! What the largest field and the particles share: the stencils of the field on one side of a surface
//! only, since a difference across it would mix two materials.

use std::sync::Arc;

use super::ElectricField;
use crate::compiler::expr::Instant;
use crate::numerics::poisson::{Device, Interfaces, PointFields, Scene, Solution};
use crate::setup::context::RunContext;

/// Every method is collective.
pub(crate) struct OneSidedFields {
    pub scene: Arc<Scene>,
    /// Built when it is first needed.
    fields: Option<PointFields>,
}

impl OneSidedFields {
    pub(crate) fn new(scene: Scene) -> Self {
        Self { scene: Arc::new(scene), fields: None }
    }

    /// Call when the permittivity has changed.
    pub(crate) fn forget(&mut self) {
        self.fields = None;
    }

    pub(crate) fn with<T>(
        &mut self,
        electric: &ElectricField,
        instant: Instant,
        work: impl FnOnce(Device, &mut PointFields) -> T,
    ) -> T {
        let (Self { scene, fields }, materials) = (self, &electric.medium.volume);
        materials.with_surfaces(instant, |surfaces| {
            let device = Device { operator: electric.operator(), scene, surfaces };
            work(
                device,
                fields.get_or_insert_with(|| PointFields::new(device, materials.may_jump())),
            )
        })
    }

    /// Whether the permittivity jumps at a curved or slanted surface.
    pub(crate) fn has_slanted_interface(
        &mut self,
        context: &RunContext,
        electric: &ElectricField,
        instant: Instant,
    ) -> bool {
        context.ranks().any(self.with(electric, instant, |device, fields| {
            let is_slanted = |it: &Interfaces| it.any_is_slanted(device.surfaces);
            fields.interfaces.as_deref().is_some_and(is_slanted)
        }))
    }
}

/// The solution, if stencils that are built now will serve no other.
pub(crate) fn fixed_solution(electric: &ElectricField) -> Option<Solution<'_>> {
    (!electric.varies_in_time() || electric.medium.varies_in_time).then(|| electric.solution())
}
