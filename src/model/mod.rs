//! The plain, typed description of a simulation, which is what a checked deck gives.
//!
//! All values are in SI. Parts refer to one another by typed ids; a span only says where a message
//! should point. The model knows nothing of the deck's syntax or schema.

mod boundary_conditions;
mod charge_densities;
mod circuits;
mod dielectrics;
pub(crate) mod dimension;
mod external_fields;
mod fields;
mod formula;
pub(crate) mod id;
mod particles;
mod probes;
pub(crate) mod results;
mod settings;
mod shapes;
mod solver;

pub(crate) use boundary_conditions::{Condition, ConditionId, ConditionKind, Extent, Patch};
pub(crate) use charge_densities::{ChargeDensity, ChargeDensityId, SurfaceCharge};
pub(crate) use circuits::{Circuit, CircuitId};
pub(crate) use dielectrics::{Dielectric, DielectricId};
pub(crate) use external_fields::{
    ExternalField, ExternalFieldId, FieldSource, FileImport, NodeBounds, Placement,
};
pub(crate) use fields::FieldId;
pub(crate) use formula::Formula;
pub(crate) use particles::Particles;
pub(crate) use probes::{Probe, ProbeId};
pub(crate) use results::{DerivedFieldId, Results};
pub(crate) use settings::Settings;
pub(crate) use shapes::{NamedShape, ShapeId, SuppliedShape};
pub(crate) use solver::{DielectricSurfaces, SolverSettings};

use dimension::Dimension;
use results::Body;

use crate::diagnostic::source::Span;
use crate::numerics::grid::{Face, Grid, IndexBox};

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub grid: Grid,
    pub grid_span: Span,
    /// The end of the Grid's file, where a quick fix can add a block.
    pub end_span: Span,
    pub settings: Settings,
    /// The blocks that are boundary conditions, in the deck's order.
    pub conditions: Vec<Condition>,
    /// Disjoint parts of the outer faces, with the precedence on each face already applied.
    pub patches: Vec<Patch>,
    /// Parts of the outer faces that no face condition covers, so a conductor must.
    pub gaps: Vec<(Face, IndexBox)>,
    pub circuits: Vec<Circuit>,
    pub dielectrics: Vec<Dielectric>,
    /// What each `Shape::Supplied` stands for.
    pub supplied_shapes: Vec<SuppliedShape>,
    pub charge_densities: Vec<ChargeDensity>,
    pub surface_charges: Vec<SurfaceCharge>,
    pub external_fields: Vec<ExternalField>,
    /// The solver's first iterate.
    pub initial_potential: Option<Formula>,
    pub solver: SolverSettings,
    pub probes: Vec<Probe>,
    pub particles: Vec<Particles>,
    pub results: Results,
}

impl Model {
    /// The blocks that fill shapes, in the deck's order. A stopped particle records the one
    /// that it hit by its position in this list.
    pub(crate) fn conductors(&self) -> impl Iterator<Item = &Condition> {
        self.conditions.iter().filter(|condition| !condition.shapes.is_empty())
    }

    /// The faces beyond which free space lies. No other condition shares one.
    pub(crate) fn open_faces(&self) -> Vec<Face> {
        self.faces_with(|kind| matches!(kind, ConditionKind::Open))
    }

    /// The faces that are mirrors. Patches with other conditions may cover parts of them.
    pub(crate) fn mirror_faces(&self) -> Vec<Face> {
        self.faces_with(|kind| matches!(kind, ConditionKind::Symmetry))
    }

    fn faces_with(&self, is_wanted: impl Fn(ConditionKind) -> bool) -> Vec<Face> {
        let wanted = self.patches.iter().filter(|it| is_wanted(self.conditions[it.condition].kind));
        let mut faces: Vec<_> = wanted.map(|patch| patch.face).collect();
        faces.dedup();
        faces
    }

    /// The shapes that conductors fill, in the deck's order.
    pub(crate) fn conductor_shapes(&self) -> impl Iterator<Item = &NamedShape> + Clone {
        self.conditions.iter().flat_map(|condition| &condition.shapes)
    }

    pub(crate) fn dielectric_shapes(&self) -> impl Iterator<Item = &NamedShape> + Clone {
        self.dielectrics.iter().map(|dielectric| &dielectric.shape)
    }

    /// The shapes of the surface charges that name no Dielectric.
    pub(crate) fn charged_shapes(&self) -> impl Iterator<Item = &NamedShape> + Clone {
        self.surface_charges.iter().filter_map(|charge| match &charge.body {
            Body::Shape(named) => Some(named),
            Body::Dielectric(_) => None,
        })
    }

    pub(crate) fn shape_of<'a>(&'a self, body: &'a Body) -> &'a NamedShape {
        match body {
            Body::Shape(named) => named,
            Body::Dielectric(dielectric) => &self.dielectrics[*dielectric].shape,
        }
    }

    /// The given densities, and the components of the external fields that formulas give.
    pub(crate) fn nodal_formulas(&self) -> impl Iterator<Item = Formula> {
        let components = self.external_fields.iter().flat_map(|field| match &field.source {
            FieldSource::Functions { components, .. } => &components[..],
            FieldSource::File(_) => &[],
        });
        self.charge_densities.iter().filter_map(ChargeDensity::given).chain(components.copied())
    }

    /// The name of a field that a deck can dump or probe.
    pub(crate) fn field_name(&self, field: FieldId) -> &str {
        let name = match field {
            FieldId::Background(id) => self.charge_densities[id].name.as_deref(),
            FieldId::External(id) => self.external_fields[id].name.as_deref(),
            FieldId::Derived(id) => Some(self.results.fields[id].name.as_str()),
            built_in => built_in.built_in_name(),
        };
        name.unwrap_or_default()
    }

    pub(crate) fn field_components(&self, field: FieldId) -> usize {
        field.components(&self.results.fields)
    }

    /// A derived field whose formula leaves the dimension open counts as a plain number.
    pub(crate) fn field_dimension(&self, field: FieldId) -> Dimension {
        field.dimension(&self.results.fields).unwrap_or(Dimension::NONE)
    }

    /// The SI unit as a deck would write it.
    pub(crate) fn field_unit(&self, field: FieldId) -> String {
        let dimension = self.field_dimension(field);
        if dimension.is_none() { "1".to_owned() } else { dimension.familiar_unit() }
    }

    pub(crate) fn field_named(&self, name: &str) -> Option<FieldId> {
        self.named_fields().find(|&field| self.field_name(field) == name)
    }

    pub(crate) fn named_fields(&self) -> impl Iterator<Item = FieldId> {
        let densities = (0..self.charge_densities.len()).map(ChargeDensityId::new);
        let external_fields = (0..self.external_fields.len()).map(ExternalFieldId::new);
        FieldId::BUILT_IN
            .into_iter()
            .chain(densities.map(FieldId::Background))
            .chain(external_fields.map(FieldId::External))
            .chain((0..self.results.fields.len()).map(DerivedFieldId::new).map(FieldId::Derived))
            .filter(|&field| !self.field_name(field).is_empty())
    }
}
