//! The keys of the Dielectric block.

use super::types::*;

pub(super) const DIELECTRIC: &[Key] = &[SHAPE, RELATIVE_PERMITTIVITY, ENABLED];

pub(crate) const SHAPE: Key = required("shape", Type::Shape, "What the insulator fills.");
pub(crate) const RELATIVE_PERMITTIVITY: Key =
    required("relative_permittivity", PERMITTIVITY, "The permittivity inside the shape.");
