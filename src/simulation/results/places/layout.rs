//! Lays the points of a deck's places on the grid, and refuses a place that has none.

use std::sync::Arc;

use super::points::SamplePoints;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::geometry::EMPTY_PLACE;
use crate::model::results::{Body, Place, PlaceAt};
use crate::model::{ConditionId, Model};
use crate::numerics::geometry::{Bounds, Solid};
use crate::numerics::poisson::{self, Quadrature, QuadratureBuilder};
use crate::setup::context::RunContext;
use crate::setup::solids::SolidCache;
use crate::setup::wording::point_text;

/// The solids that a place is made of.
pub(super) fn solids(
    context: &RunContext,
    cache: &mut SolidCache,
    place: &Place,
) -> Result<Vec<Arc<Solid>>, Diagnostic> {
    let model = &context.model;
    let shapes = match place {
        Place::Volume(body) | Place::Surface(body) => std::slice::from_ref(model.shape_of(body)),
        Place::Electrode(electrode) => &model.conditions[*electrode].shapes,
        Place::Everywhere | Place::Face(_) => &[],
    };
    cache.solids(shapes, context.partition.nodes)
}

pub(super) fn points(
    context: &RunContext,
    builder: QuadratureBuilder,
    place: &Place,
    solids: &[Arc<Solid>],
) -> SamplePoints {
    let bounds = solids.iter().map(|solid| solid.bounds()).fold(Bounds::NONE, Bounds::union);
    let body = |body: &Body| match body {
        Body::Shape(_) => poisson::Body::Shape(&solids[0]),
        Body::Dielectric(id) => poisson::Body::Dielectric(id.index()),
    };
    let volume = |rule| SamplePoints::of_quadrature(&context.partition, rule, false);
    let surface = |samples| {
        SamplePoints::of_quadrature(
            &context.partition,
            Quadrature { nodes: Vec::new(), samples },
            true,
        )
    };
    match place {
        Place::Everywhere => volume(builder.volume(poisson::Body::All, None)),
        Place::Volume(it) => volume(builder.volume(body(it), Some(bounds))),
        Place::Surface(it) => surface(builder.surface(body(it), bounds)),
        &Place::Face(face) => {
            surface(builder.wall(face, context.model.grid.nodes().face(face), false))
        }
        &Place::Electrode(electrode) => {
            let mut samples = on_patches(&context.model, builder, electrode);
            if !solids.is_empty() {
                samples
                    .extend(builder.surface(poisson::Body::Conductor(electrode.index()), bounds));
            }
            let mut points = surface(samples);
            points.electrode = Some(electrode.index());
            points
        }
    }
}

fn on_patches(
    model: &Model,
    builder: QuadratureBuilder,
    electrode: ConditionId,
) -> Vec<poisson::WeightedSample> {
    let patches = model.patches.iter().filter(|patch| patch.condition == electrode);
    patches.flat_map(|patch| builder.wall(patch.face, patch.nodes, true)).collect()
}

/// The error for a place with no point on any rank.
pub(super) fn empty(model: &Model, PlaceAt { place, span, .. }: &PlaceAt) -> Diagnostic {
    let grid = &model.grid;
    let [lower, upper] =
        [grid.axes.each_ref().map(|it| it.lower), grid.axes.each_ref().map(|it| it.upper)]
            .map(|it| point_text(grid, it));
    let in_grid =
        format!("check its position and units: the grid runs from ({lower}) to ({upper})");
    let error =
        |message: String| Diagnostic::new(EMPTY_PLACE, *span, message).label("this place is empty");
    match place {
        Place::Everywhere => error("conductors fill the whole grid".into()),
        Place::Volume(body) => {
            let name = &model.shape_of(body).name;
            let found =
                error(format!("the shape `{name}` has no volume in the grid outside conductors"));
            match body {
                Body::Shape(_) => found
                    .hint(format!(
                        "for a conductor or a sheet, name its electrode or write `surface({name})`"
                    ))
                    .hint(in_grid),
                Body::Dielectric(_) => found
                    .hint("conductors and later Dielectrics take its place where they overlap it"),
            }
        }
        Place::Surface(body) => {
            let name = &model.shape_of(body).name;
            error(format!("the shape `{name}` has no surface in the grid outside conductors"))
                .hint("a surface on an outer face has no outside; name the face instead")
                .hint(in_grid)
        }
        Place::Electrode(_) => error("this electrode has no area that faces the field".into())
            .hint(
                "a line or a point has no area, so give it a radius; a patch must be a cell wide",
            ),
        Place::Face(face) => error(format!("conductors cover all of `{}`", grid.face_name(*face)))
            .hint("name the electrode that covers it instead"),
    }
}
