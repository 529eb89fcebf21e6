//! Charge densities, in the volume and on surfaces.

use super::formula::Formula;
use super::id::define_id;
use super::results::Body;
use crate::diagnostic::source::Span;

define_id! {
    /// Names one of the model's charge densities.
    ChargeDensityId indexes ChargeDensity
}

#[derive(Clone, Debug)]
pub(crate) struct ChargeDensity {
    pub name: Option<String>,
    pub expression: Formula,
    /// From an InitialCondition block.
    pub initial: Option<Formula>,
}

/// Charge on what `surface(body)` covers.
#[derive(Clone, Debug)]
pub(crate) struct SurfaceCharge {
    /// Where the block names the body.
    pub span: Span,
    pub body: Body,
    /// In C/m².
    pub density: Formula,
}
