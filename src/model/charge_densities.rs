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
    /// Whether the expression uses Phi, which is then its only input.
    pub uses_potential: bool,
    /// From an InitialCondition block.
    pub initial: Option<Formula>,
}

impl ChargeDensity {
    /// The expression, if its values are known before the solve.
    pub(crate) fn given(&self) -> Option<Formula> {
        (!self.uses_potential).then_some(self.expression)
    }
}

/// Charge on what `surface(body)` covers.
#[derive(Clone, Debug)]
pub(crate) struct SurfaceCharge {
    pub name: Option<String>,
    /// Where the block names the body.
    pub span: Span,
    pub body: Body,
    /// In C/m².
    pub density: Formula,
}
