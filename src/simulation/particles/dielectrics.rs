//! Tells a particle which side of an interface it is on, and the field there.

use std::sync::Arc;

use crate::compiler::expr::Instant;
use crate::model::DielectricSurfaces;
use crate::numerics::geometry::vector::{add, scale};
use crate::numerics::grid::Point;
use crate::numerics::particles::{DielectricSides, PerCorner};
use crate::numerics::poisson::{
    CellFields, CellStencils, CrossedCells, Device, Interfaces, PointFields, Scene, Sides, Solution,
};
use crate::setup::context::RunContext;
use crate::setup::permittivity::materials::Materials;
use crate::simulation::field::ElectricField;
use crate::simulation::field::one_sided::fixed_solution;

/// It holds until the permittivity changes, and its methods are collective.
pub(super) struct DielectricStencils {
    interfaces: Arc<Interfaces>,
    pub cells: CrossedCells,
    /// Only where the interfaces are sharp or charged.
    fits: Option<CellStencils>,
}

impl DielectricStencils {
    /// Gives `None` where there can be no interface.
    pub(super) fn new(
        context: &RunContext,
        device: Device,
        fields: &mut PointFields,
        electric: &ElectricField,
    ) -> Option<Self> {
        let (interfaces, boundary) = (fields.interfaces.clone()?, &device.operator.boundary);
        let cells = CrossedCells::new(boundary, &interfaces, device.surfaces);
        let is_sharp = context.model.solver.dielectric_surfaces == DielectricSurfaces::Sharp;
        let fit =
            || CellStencils::new(device, fields, &cells.within(boundary), fixed_solution(electric));
        let fits = (is_sharp || device.scene.has_charges()).then(fit);
        Some(Self { interfaces, cells, fits })
    }

    pub(super) fn fitted(&self, fields: &PointFields, solution: Solution) -> Option<CellFields> {
        Some(self.fits.as_ref()?.of(&fields.of(solution, &fields.snapshot(solution))))
    }
}

/// The interfaces at one step.
pub(super) struct Dielectrics<'a> {
    pub stencils: &'a DielectricStencils,
    pub scene: &'a Scene,
    pub materials: &'a Materials,
    pub instant: Instant,
    /// The solutions whose weighted sum is the step's field, if they have fits.
    pub fitted: Vec<(f64, &'a CellFields)>,
}

impl Dielectrics<'_> {
    fn with_sides<T>(&self, work: impl FnOnce(Sides) -> T) -> T {
        let interfaces = &self.stencils.interfaces;
        self.materials.with_surfaces(self.instant, |surfaces| work(Sides { interfaces, surfaces }))
    }
}

impl DielectricSides for Dielectrics<'_> {
    fn fitted_field(&self, cell: usize, point: Point) -> Option<Point> {
        self.fitted.first()?;
        self.with_sides(|sides| {
            self.fitted.iter().try_fold([0.0; 3], |sum, &(weight, fitted)| {
                Some(add(sum, scale(fitted.at(self.scene, sides.surfaces, cell, point)?, weight)))
            })
        })
    }

    fn ratios(&self, cell: usize, point: Point, corners: &[usize]) -> PerCorner<f64> {
        let ratio = self.with_sides(|sides| sides.ratios(&self.stencils.cells, cell, point));
        corners.iter().copied().map(ratio).collect()
    }

    fn normal_near(&self, cell: usize, point: Point) -> Point {
        self.with_sides(|sides| sides.normal_near(&self.stencils.cells, cell, point))
    }
}
