//! Lays the SurfaceCharge blocks on the grid, and refuses one that would carry no charge.

use super::context::RunContext;
use super::error::{Errors, SimulationError};
use super::likely_mistakes::periodic;
use super::permittivity::Medium;
use super::scene::bodies;
use super::solids::SolidCache;
use super::stopwatch::Phase;
use super::wording::point_text;
use crate::compiler::expr::Instant;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::charges::NO_SURFACE_TO_CHARGE;
use crate::model::results::Body;
use crate::model::{DielectricSurfaces, Model, SurfaceCharge};
use crate::numerics::geometry::{Details, TooThin};
use crate::numerics::grid::Point;
use crate::numerics::poisson::{
    self, Boundary, ChargedPoint, Deposition, QuadratureBuilder, Scene,
};

#[derive(Default)]
pub(crate) struct ChargedSurfaces {
    pub deposition: Deposition,
    /// For each block, the points at which its density is needed.
    positions: Vec<Vec<Point>>,
    /// Kept only if the permittivity varies with time.
    scene: Option<Scene>,
}

impl ChargedSurfaces {
    pub(crate) fn lay_out(
        context: &RunContext,
        cache: &mut SolidCache,
        boundary: &Boundary,
        medium: &Medium,
    ) -> Result<Self, SimulationError> {
        let (model, nodes) = (&context.model, boundary.nodes());
        if model.surface_charges.is_empty() {
            return Ok(Self::default());
        }
        let scene = context.agree(bodies(context, cache))?;
        let shapes = model.surface_charges.iter().map(|it| model.shape_of(&it.body));
        let solids = context.agree(cache.solids(shapes, nodes))?;
        let details = model.surface_charges.iter().zip(&solids).map(|(charge, solid)| {
            Details::of(solid, &model.grid).map_err(|TooThin(at)| too_thin(model, charge, at))
        });
        let details = details.collect::<Result<Vec<_>, _>>()?;
        context.warn(context.agree(periodic::cut_shapes(
            context,
            cache,
            model.charged_shapes(),
        ))?);
        let (mirrors, mut positions) = (model.mirror_faces(), Vec::<Vec<Point>>::new());
        let deposition = context.stopwatch.time(Phase::Setup, || {
            medium.volume.with_surfaces(context.instant(0), |surfaces| {
                let builder = QuadratureBuilder { scene: &scene, surfaces, nodes };
                let mut points = Vec::new();
                for (number, (charge, solid)) in
                    model.surface_charges.iter().zip(&solids).enumerate()
                {
                    let body = match charge.body {
                        Body::Shape(_) => poisson::Body::Shape(solid),
                        Body::Dielectric(id) => poisson::Body::Dielectric(id.index()),
                    };
                    let surface = (number, body, solid.bounds(), &details[number]);
                    let own = ChargedPoint::on_surface(builder, boundary, &mirrors, surface);
                    positions.push(own.iter().map(|point| point.position).collect());
                    points.extend(own);
                }
                let is_sharp = model.solver.dielectric_surfaces == DielectricSurfaces::Sharp;
                Deposition::new(points, boundary, &scene, surfaces, is_sharp)
            })
        });
        let mut errors = Errors::default();
        for (charge, positions) in model.surface_charges.iter().zip(&positions) {
            if !context.ranks().any(!positions.is_empty()) {
                errors.add(empty(model, charge));
            }
        }
        context.agree(errors.finish())?;
        Ok(Self { deposition, positions, scene: medium.varies_in_time.then_some(scene) })
    }

    /// There are none if the surfaces could not be laid out.
    pub(super) fn positions(&self, block: usize) -> Vec<Point> {
        self.positions.get(block).cloned().unwrap_or_default()
    }

    /// Whether the shares of the nodes change from step to step.
    pub(super) fn vary_in_time(&self) -> bool {
        self.scene.is_some()
    }

    /// Call when the permittivity has changed.
    pub(crate) fn follow(&mut self, boundary: &Boundary, medium: &Medium, instant: Instant) {
        let Self { deposition, scene: Some(scene), .. } = self else { return };
        medium.volume.with_surfaces(instant, |it| deposition.share_again(boundary, scene, it));
    }
}

fn too_thin(model: &Model, charge: &SurfaceCharge, at: Point) -> Diagnostic {
    let (name, at) = (&model.shape_of(&charge.body).name, point_text(&model.grid, at));
    let message = format!("a part of `{name}` is too thin for its surface to be found");
    Diagnostic::new(NO_SURFACE_TO_CHARGE, charge.span, message)
        .label(format!("it passes through {at}"))
        .hint("a radius must be 1/500 of a cell, and 1/10,000 of the length of a slanting wire")
        .hint("put a `Refine` around it, or make it thicker and lower its `density` to match")
}

fn empty(model: &Model, charge: &SurfaceCharge) -> Diagnostic {
    let (grid, name) = (&model.grid, &model.shape_of(&charge.body).name);
    let lower = point_text(grid, grid.axes.each_ref().map(|axis| axis.lower));
    let upper = point_text(grid, grid.axes.each_ref().map(|axis| axis.upper));
    let message = format!("the shape `{name}` has no surface in the grid that could carry charge");
    Diagnostic::new(NO_SURFACE_TO_CHARGE, charge.span, message)
        .label("this would have no effect")
        .hint(format!("check its position and units: the grid runs from ({lower}) to ({upper})"))
        .hint("a line or a point has no area, and a body has no surface where it ends at a wall")
        .hint("what lies in or on a conductor is left out; a FloatingConductor takes a `charge`")
}
