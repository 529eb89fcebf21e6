//! Boundary conditions: the conductors that they fill, and the outer faces that they cover.

use super::circuits::CircuitId;
use super::formula::Formula;
use super::id::define_id;
use super::shapes::NamedShape;
use crate::diagnostic::source::Span;
use crate::numerics::grid::{Face, IndexBox};

define_id! {
    /// Names one of the model's boundary conditions. Its index is the solver's electrode number.
    ConditionId indexes Condition
}

/// A Dirichlet, Neumann, Open, Symmetry or FloatingConductor block.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub name: Option<String>,
    /// The block's kind and name.
    pub span: Span,
    pub kind: ConditionKind,
    /// The conductors that this block fills.
    pub shapes: Vec<NamedShape>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ConditionKind {
    /// The potential.
    Dirichlet(Formula),
    /// A Dirichlet block that is fed by a circuit.
    Circuit(CircuitId),
    Floating {
        charge: f64,
    },
    /// The derivative of the potential along the positive axis.
    Neumann(Formula),
    /// Free space lies beyond its faces.
    Open,
    /// Its faces are mirrors.
    Symmetry,
}

impl ConditionKind {
    /// Whether it sets the potential of its nodes, and so has a charge.
    pub(crate) fn is_electrode(self) -> bool {
        match self {
            Self::Dirichlet(_) | Self::Circuit(_) | Self::Floating { .. } => true,
            Self::Neumann(_) | Self::Open | Self::Symmetry => false,
        }
    }
}

/// A box of nodes on an outer face, and the condition that holds there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Patch {
    pub face: Face,
    pub nodes: IndexBox,
    pub extent: Extent,
    pub condition: ConditionId,
}

/// How much of a face the deck named to give a patch. Where Dirichlet faces meet, the greater wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extent {
    OtherFaces,
    Full,
    Partial,
}
