//! The built-in fields, and the keys of BackgroundChargeDensity, SurfaceCharge, InitialCondition
//! and Probe.

use super::meaning::Meaning;
use super::types::*;
use crate::model::FieldId;
use crate::model::dimension::Dimension;

const fn built_in(field: FieldId, help: &'static str) -> Choice {
    choice(field.built_in_name().expect("the field is built in"), Meaning::Field(field), help)
}

pub(crate) const FIELDS: &[Choice] = &[
    built_in(FieldId::Phi, "The potential in V, on nodes."),
    built_in(FieldId::ChargeDensity, "In C/m^3, on nodes."),
    built_in(FieldId::EdgeE, "In V/m, on edge middles."),
    built_in(FieldId::NodalE, "The electric field in V/m, on nodes."),
    built_in(FieldId::NodalB, "The sum of external fields in T, on nodes."),
    built_in(FieldId::InvEps, "1 over the permittivity, on edge middles."),
    built_in(FieldId::D, "The electric displacement in C/m^2, on edge middles."),
];

/// A built-in field, or one that the deck names.
pub(super) const ANY_FIELD: Type = Type::Declared(Declared::Field, &Type::Choice(FIELDS));

pub(crate) const COMPONENT: Key = key(
    "component",
    Type::Whole(0),
    KeyDefault::Number(0.0),
    "Which component of a vector, from 0 to 2. A scalar has only 0.",
);

pub(super) const CHARGE_DENSITY: &[Key] = &[DENSITY_EXPRESSION, ENABLED];

pub(crate) const DENSITY_EXPRESSION: Key = required(
    "expression",
    number(Dimension::CHARGE_DENSITY, AllowedRange::Any, Varies::WithPotential),
    "The charge per volume.",
);

pub(super) const SURFACE_CHARGE: &[Key] = &[CHARGED_SURFACE, SURFACE_DENSITY, ENABLED];

pub(crate) const CHARGED_SURFACE: Key =
    required("surface", Type::Body, "The body whose surface is charged. A sheet counts once.");
pub(crate) const SURFACE_DENSITY: Key =
    required("density", varying(Dimension::SURFACE_CHARGE), "The charge per area.");

pub(super) const INITIAL_CONDITION: &[Key] =
    &[INITIAL_FIELD, COMPONENT, INITIAL_EXPRESSION, ENABLED];

pub(crate) const INITIAL_FIELD: Key = key(
    "field",
    ANY_FIELD,
    KeyDefault::Choice(Meaning::Field(FieldId::Phi)),
    "`Phi`, for the solver's first iterate, or a named background density or external field.",
);
pub(crate) const INITIAL_EXPRESSION: Key = required(
    "expression",
    of_any_dimension(AllowedRange::Any, Varies::InSpaceAndTime),
    "The value at t = 0, in the field's unit. It lasts if a given field does not vary in time.",
);

pub(super) const PROBE: &[Key] = &[PROBE_FIELD, COMPONENT, PROBE_POSITION, ENABLED];

pub(crate) const PROBE_FIELD: Key = key(
    "field",
    ANY_FIELD,
    KeyDefault::Choice(Meaning::Field(FieldId::Phi)),
    "The field that is recorded.",
);
pub(crate) const PROBE_POSITION: Key =
    required("position", POINT, "A point inside the grid. The field is interpolated linearly.");
