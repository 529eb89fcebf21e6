//! Gathers the permittivity wherever the operator needs it: edges, cut edges and Neumann walls.

pub(crate) mod materials;

use std::sync::Arc;

use super::boundary_conditions::neumann_patches;
use super::context::RunContext;
use super::error::{Errors, SimulationError};
use super::likely_mistakes::periodic;
use super::solids::{self, SolidCache};
use super::stopwatch::Phase;
use crate::compiler::expr::Instant;
use crate::diagnostic::Diagnostic;
use crate::model::{ConditionKind, DielectricSurfaces, Patch};
use crate::numerics::grid::{Axis, Face, Grid, RADIAL, Side};
use crate::numerics::poisson::permittivity::{EdgePermittivity, Surfaces};
use crate::numerics::poisson::{Boundary, FluxPatch, Permittivity, SharpSurfaces, Values};
use materials::Materials;

/// The thickness, in cells, of the layer over which a wall's permittivity is averaged.
const LAYER_THICKNESS: f64 = 1e-5;

/// The permittivity of the whole device.
pub(crate) struct Medium {
    pub volume: Arc<Materials>,
    /// A thin layer on each wall of this rank's box through which a flux is given.
    wall_layers: Vec<(Face, Materials)>,
    pub varies_in_time: bool,
}

impl Medium {
    /// Also gives the permittivity at step 0.
    pub(crate) fn sampled(
        context: &RunContext,
        cache: &mut SolidCache,
        boundary: &Boundary,
    ) -> Result<(Self, Permittivity), SimulationError> {
        let mut medium = context.agree(Self::new(context, cache, boundary))?;
        check_dielectrics_touch(context, &medium.volume)?;
        let dielectrics = context.model.dielectric_shapes();
        context.warn(context.agree(periodic::cut_shapes(context, cache, dielectrics))?);
        let permittivity = medium.sample(context, boundary, context.instant(0))?;
        if !medium.varies_in_time {
            medium.wall_layers.clear();
            if let Some(volume) = Arc::get_mut(&mut medium.volume) {
                volume.shrink();
            }
        }
        Ok((medium, permittivity))
    }

    fn new(
        context: &RunContext,
        cache: &mut SolidCache,
        boundary: &Boundary,
    ) -> Result<Self, Diagnostic> {
        let (model, nodes) = (&context.model, boundary.nodes());
        let volume = Materials::new(context, cache, &model.grid, nodes)?;
        let carries_flux = |patch: &Patch| match model.conditions[patch.condition].kind {
            ConditionKind::Neumann(value) => context.graph.as_constant(value.root) != Some(0.0),
            ConditionKind::Open => true,
            _ => false,
        };
        let mut wall_layers: Vec<(Face, Materials)> = Vec::new();
        for (patch, local) in neumann_patches(model).zip(&boundary.flux_patches) {
            let is_new = wall_layers.iter().all(|(face, _)| *face != patch.face);
            if is_new && carries_flux(patch) && !local.nodes.is_empty() {
                let (grid, nodes) =
                    (wall_layer(&model.grid, patch.face), nodes.with_range(patch.face.axis, 0..2));
                wall_layers.push((patch.face, Materials::new(context, cache, &grid, nodes)?));
            }
        }
        Ok(Self { varies_in_time: volume.varies_in_time(), volume: Arc::new(volume), wall_layers })
    }

    pub(crate) fn sample(
        &self,
        context: &RunContext,
        boundary: &Boundary,
        instant: Instant,
    ) -> Result<Permittivity, SimulationError> {
        if let Some(value) = self.volume.uniform() {
            return Ok(Permittivity::uniform(boundary, value));
        }
        let (mut edges, mut cut_segments, mut walls) =
            context.agree(context.stopwatch.time(Phase::Evaluate, || {
                let segments: Vec<_> = boundary.cut_segments().collect();
                Ok::<_, Diagnostic>((
                    self.volume.sample(instant)?,
                    self.volume.sample_segments(&segments, instant)?,
                    self.sample_walls(&boundary.flux_patches, instant)?,
                ))
            }))?;
        let mut sharp = None;
        if context.model.solver.dielectric_surfaces == DielectricSurfaces::Sharp
            && self.volume.may_jump()
        {
            let mirrors = mirrors(context);
            let sharpen = |surfaces: Surfaces| {
                SharpSurfaces::new(
                    boundary,
                    surfaces,
                    &mirrors,
                    (&mut edges, &mut cut_segments),
                    &mut walls,
                )
            };
            sharp = context
                .stopwatch
                .time(Phase::Setup, || self.volume.with_surfaces(instant, sharpen));
        }
        let row_len = boundary.nodes().shape()[boundary.grid().dimensions - 1];
        let in_rows = || edges.map(|array| EdgePermittivity::varying(array.values, row_len));
        Ok(Permittivity {
            edges: context.stopwatch.time(Phase::Setup, in_rows),
            cut_segments: cut_segments.into(),
            walls,
            sharp,
        })
    }

    fn sample_walls(
        &self,
        patches: &[FluxPatch],
        instant: Instant,
    ) -> Result<Vec<Values>, Diagnostic> {
        // No flux passes a wall that has no layer, so its permittivity does not count.
        let mut walls = vec![Values::ZERO; patches.len()];
        for (face, materials) in &self.wall_layers {
            let across = &materials.sample(instant)?[face.axis];
            for (patch, wall) in patches.iter().zip(&mut walls) {
                if patch.face == *face && !patch.nodes.is_empty() {
                    *wall = across.window(patch.nodes.with_range(face.axis, 0..1)).values.into();
                }
            }
        }
        Ok(walls)
    }
}

/// The faces that no flux passes anywhere, so that the device may as well be reflected in them.
fn mirrors(RunContext { model, graph, .. }: &RunContext) -> Vec<Face> {
    let is_insulating = |patch: &Patch| match model.conditions[patch.condition].kind {
        ConditionKind::Neumann(value) => graph.as_constant(value.root) == Some(0.0),
        ConditionKind::Symmetry => true,
        _ => false,
    };
    let is_mirror =
        |face: &Face| model.patches.iter().filter(|it| it.face == *face).all(is_insulating);
    let axis = Some(Face { axis: RADIAL, side: Side::Lower })
        .filter(|&it| model.grid.is_symmetry_axis(it));
    model.grid.walls().filter(is_mirror).chain(axis).collect()
}

/// A grid of one thin cell just inside a wall, which gives the permittivity at the wall itself. The
/// mean over the first edge is centred half a cell away, and would make a Neumann flux first order.
fn wall_layer(grid: &Grid, Face { axis, side }: Face) -> Grid {
    let Axis { lower, upper, cells, .. } = grid.axes[axis];
    let resolvable = 1e3 * f64::EPSILON * lower.abs().max(upper.abs());
    let cell = grid.axes[axis].cell_size(if side == Side::Lower { 0 } else { cells - 1 });
    let thickness = resolvable.max(LAYER_THICKNESS * cell);
    let mut wall_layer = grid.clone();
    wall_layer.axes[axis] = match side {
        Side::Lower => Axis::new(lower, lower + thickness, 1),
        Side::Upper => Axis::new(upper - thickness, upper, 1),
    };
    wall_layer
}

fn check_dielectrics_touch(
    context: &RunContext,
    materials: &Materials,
) -> Result<(), SimulationError> {
    let mut errors = Errors::default();
    for (dielectric, touched) in context.model.dielectrics.iter().zip(materials.touched()) {
        if !context.ranks().any(touched) {
            errors.add(solids::untouched(&dielectric.shape, &context.model.grid));
        }
    }
    errors.finish()
}
