//! Fields that are taken from one side of a surface only, since a difference across it would mix
//! two materials: the largest field, and the field that acts on particles.

use std::sync::Arc;

use super::ElectricField;
use crate::compiler::expr::Instant;
use crate::model::DielectricSurfaces;
use crate::numerics::grid::Point;
use crate::numerics::particles;
use crate::numerics::poisson::permittivity::Surfaces;
use crate::numerics::poisson::{
    CellFields, CellStencils, CrossedCells, Device, Interfaces, Interior, LargestField, NodalField,
    Peak, PointFields, Scene, Sides, Solution,
};
use crate::setup::context::RunContext;
use crate::setup::permittivity::materials::Materials;
use crate::setup::stopwatch::Phase;

/// The stencils of those fields, which hold until the permittivity changes. Every method is
/// collective.
pub(crate) struct OneSidedFields {
    scene: Arc<Scene>,
    fields: PointFields,
    largest: LargestField,
    /// Only for a deck with particles.
    pub for_particles: Option<NodalField>,
    /// These only if it also has interfaces, and the last only where they are sharp or charged.
    crossed: Option<Arc<CrossedCells>>,
    pub dielectrics: Option<Arc<Dielectrics>>,
    fits: Option<CellStencils>,
}

/// Tells a particle which side of an interface it is on.
pub(crate) struct Dielectrics {
    scene: Arc<Scene>,
    materials: Arc<Materials>,
    instant: Instant,
    interfaces: Arc<Interfaces>,
    pub cells: Arc<CrossedCells>,
    fitted: Option<CellFields>,
}

impl OneSidedFields {
    /// Call it after a solve, and follow it with [`update`](Self::update).
    pub(crate) fn new(
        context: &RunContext,
        scene: &Arc<Scene>,
        electric: &ElectricField,
        instant: Instant,
    ) -> Self {
        let (solution, medium) = (electric.solution(), &electric.medium);
        let (operator, has_particles) = (solution.operator, !context.model.particles.is_empty());
        let is_sharp = context.model.solver.dielectric_surfaces == DielectricSurfaces::Sharp;
        let build = |surfaces: Surfaces| {
            let device = Device { operator, scene, surfaces };
            let mut fields = PointFields::new(device, medium.volume.may_jump());
            let largest = LargestField::new(device, &fields, electric.varies_in_time());
            let sides =
                fields.interfaces.as_deref().map(|interfaces| Sides { interfaces, surfaces });
            let for_particles =
                has_particles.then(|| NodalField::new(operator, Interior::Extended, sides));
            let cells = |it: Sides| {
                Arc::new(CrossedCells::new(&operator.boundary, it.interfaces, surfaces))
            };
            let crossed = sides.filter(|_| has_particles).map(cells);
            let fits =
                crossed.as_ref().filter(|_| is_sharp || scene.has_charges()).map(|crossed| {
                    let cells = crossed.within(&operator.boundary);
                    CellStencils::new(device, &mut fields, &cells, fixed_solution(electric))
                });
            Self {
                scene: scene.clone(),
                fields,
                largest,
                for_particles,
                crossed,
                dielectrics: None,
                fits,
            }
        };
        context.stopwatch.time(Phase::Setup, || medium.volume.with_surfaces(instant, build))
    }

    /// Takes a new solution, and gives its largest field. See [`LargestField::of`] for `to_beat`.
    pub(crate) fn update(
        &mut self,
        electric: &ElectricField,
        instant: Instant,
        to_beat: f64,
    ) -> Peak {
        let Self { scene, fields, largest, crossed, dielectrics, fits, .. } = self;
        let (solution, materials) = (electric.solution(), &electric.medium.volume);
        fields.update(solution);
        *dielectrics = crossed.clone().zip(fields.interfaces.clone()).map(|(cells, interfaces)| {
            let fitted = fits.as_ref().map(|fits| fits.of(&fields.of(solution)));
            let (scene, materials) = (scene.clone(), materials.clone());
            Arc::new(Dielectrics { scene, materials, instant, interfaces, cells, fitted })
        });
        materials.with_surfaces(instant, |surfaces| {
            let device = Device { operator: solution.operator, scene, surfaces };
            largest.of(device, fields, solution, to_beat)
        })
    }

    /// Whether the permittivity jumps at a curved or slanted surface.
    pub(crate) fn has_slanted_interface(
        &self,
        context: &RunContext,
        electric: &ElectricField,
        instant: Instant,
    ) -> bool {
        let is_slanted = |it: &Interfaces| {
            electric.medium.volume.with_surfaces(instant, |surfaces| it.any_is_slanted(surfaces))
        };
        context.ranks().any(self.fields.interfaces.as_deref().is_some_and(is_slanted))
    }
}

/// The solution, if stencils that are built now will serve no other.
pub(crate) fn fixed_solution(electric: &ElectricField) -> Option<Solution<'_>> {
    (!electric.varies_in_time() || electric.medium.varies_in_time).then(|| electric.solution())
}

impl Dielectrics {
    fn with_sides<T>(&self, work: impl FnOnce(Sides) -> T) -> T {
        let interfaces = &self.interfaces;
        self.materials.with_surfaces(self.instant, |surfaces| work(Sides { interfaces, surfaces }))
    }
}

impl particles::DielectricSides for Dielectrics {
    fn fitted_field(&self, cell: usize, point: Point) -> Option<Point> {
        let fitted = self.fitted.as_ref()?;
        self.with_sides(|sides| fitted.at(&self.scene, sides.surfaces, cell, point))
    }

    fn ratios(&self, cell: usize, point: Point, corners: &[usize]) -> particles::PerCorner<f64> {
        let ratio = self.with_sides(|sides| sides.ratios(&self.cells, cell, point));
        corners.iter().copied().map(ratio).collect()
    }

    fn normal_near(&self, cell: usize, point: Point) -> Point {
        self.with_sides(|sides| sides.normal_near(&self.cells, cell, point))
    }
}
