//! Lowers each topic in turn, and puts the model together.

use super::fields::DeclaredFields;
use super::lowerer::Lowerer;
use super::{
    boundary_conditions, dielectrics, external_fields, fields, grid, particles, probes, results,
    settings, solver, surface_charges,
};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::elaborated::Elaborated;
use crate::language::check::resolve::scope::Scope;
use crate::language::schema::BlockKind;
use crate::model::{FieldId, Model, Settings};
use crate::numerics::grid::Grid;

/// What lowering gives. The grid and the settings may be there although the model is not.
#[derive(Default)]
pub(crate) struct LoweredDeck {
    pub model: Option<Model>,
    pub grid: Option<Grid>,
    pub grid_span: Option<Span>,
    pub settings: Option<Settings>,
}

/// Runs the stage. A library gives nothing.
pub(crate) fn lower(
    scope: &Scope,
    elaborated: &Elaborated,
    diagnostics: &mut Vec<Diagnostic>,
) -> LoweredDeck {
    if !scope.describes_simulation() {
        return LoweredDeck::default();
    }
    let lowerer = &mut Lowerer::new(scope, elaborated, diagnostics);
    let declared_fields = DeclaredFields::new(lowerer);
    let mut lowered = LoweredDeck {
        grid: grid::lower(lowerer),
        grid_span: lowerer.blocks().first(BlockKind::Grid).map(|grid| grid.span),
        settings: settings::lower(lowerer, &declared_fields),
        model: None,
    };
    settings::warn_of_missing_time_step(lowerer);
    lowered.model = model(lowerer, &lowered, &declared_fields);
    lowered
}

/// Every topic is lowered before any failure is acted on, so that all of them report their errors.
fn model(
    lowerer: &mut Lowerer,
    lowered: &LoweredDeck,
    declared_fields: &DeclaredFields,
) -> Option<Model> {
    let grid = lowered.grid.as_ref();
    let boundary = boundary_conditions::lower(lowerer, grid);
    let initial = fields::initial_values(lowerer, declared_fields);
    let external_fields = external_fields::lower(lowerer, grid, &initial);
    let charge_densities = fields::charge_densities(lowerer, &initial);
    let probes = probes::lower(lowerer, grid, declared_fields);
    let solver = solver::lower(lowerer);
    let dielectrics = dielectrics::lower(lowerer);
    let surface_charges = surface_charges::lower(lowerer);
    let particles = particles::lower(lowerer.blocks());
    let results = results::lower(lowerer, grid, declared_fields);

    let boundary = boundary?;
    Some(Model {
        grid: grid?.clone(),
        grid_span: lowered.grid_span?,
        end_span: lowerer.scope.end_of_file(lowered.grid_span?),
        settings: lowered.settings.clone()?,
        conditions: boundary.conditions,
        patches: boundary.coverage.patches,
        gaps: boundary.coverage.gaps,
        circuits: boundary.circuits,
        dielectrics: dielectrics?,
        supplied_shapes: lowerer.elaborated.supplied_shapes.clone(),
        charge_densities: charge_densities?,
        surface_charges: surface_charges?,
        external_fields: external_fields?,
        initial_potential: initial.get(FieldId::Phi, 0),
        solver: solver?,
        probes: probes?,
        particles: particles?,
        results: results?,
    })
}
