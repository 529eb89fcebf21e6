//! Reads one component of a field at the points of a site, step after step.

use super::site::{Layout, SiteId};
use crate::model::FieldId;
use crate::simulation::field::responses::Responses;
use crate::simulation::results::fields::{StepFields, follows_solution};

/// A reader keeps this many numbers without asking whether there is room.
const ALWAYS_KEPT: usize = 1 << 18;

/// One component of a field, at the points of a site.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FieldAt {
    pub site: SiteId,
    pub field: FieldId,
    pub component: usize,
}

impl FieldAt {
    /// From the current step's field over the grid. This is collective.
    pub(super) fn read(self, layout: &Layout, fields: StepFields) -> Vec<f64> {
        let step = layout.sampler.at_step(fields.electric, fields.external);
        step.read(layout.sites[self.site].points, self.field, self.component)
    }

    /// From each solution of a superposition's basis. This is collective.
    fn read_basis<'a>(
        self,
        layout: &'a Layout,
        fields: StepFields<'a>,
    ) -> impl Iterator<Item = Vec<f64>> {
        let (basis, points) = (
            layout.sampler.in_basis(fields.electric, fields.external),
            layout.sites[self.site].points,
        );
        basis.map(move |it| it.read(points, self.field, self.component))
    }
}

pub(super) struct FieldReader {
    pub at: FieldAt,
    /// Made at the first step that is a weighted sum. It holds `None` if memory is too short.
    responses: Option<Option<Responses>>,
}

impl From<FieldAt> for FieldReader {
    fn from(at: FieldAt) -> Self {
        Self { at, responses: None }
    }
}

impl FieldReader {
    /// A value for each of this rank's points. This is collective.
    pub(super) fn read(&mut self, layout: &Layout, fields: StepFields) -> Vec<f64> {
        let at = self.at;
        let Some(weights) = fields.electric.weights() else { return at.read(layout, fields) };
        if !follows_solution(at.field) {
            return at.read_basis(layout, fields).next().unwrap_or_default();
        }
        let responses = self.responses.get_or_insert_with(|| {
            let (context, numbers) = (fields.context, layout.points(at.site).len() * weights.len());
            let per_node = (numbers * size_of::<f64>()).div_ceil(context.partition.nodes.len());
            let fits =
                !context.ranks().any(numbers > ALWAYS_KEPT) || context.has_room_for(per_node);
            fits.then(|| at.read_basis(layout, fields).collect())
        });
        responses.as_ref().map_or_else(|| at.read(layout, fields), |it| it.at(weights))
    }
}
