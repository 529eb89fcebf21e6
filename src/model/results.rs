//! What a deck asks of its run: Outputs, Fields, and the results that their formulas read.

use super::boundary_conditions::ConditionId;
use super::dielectrics::DielectricId;
use super::dimension::Dimension;
use super::fields::FieldId;
pub(crate) use super::fields::{DerivedField, DerivedFieldId};
use super::formula::Formula;
use super::probes::ProbeId;
use super::shapes::NamedShape;
use crate::diagnostic::source::Span;
use crate::numerics::grid::{Face, Point};

#[derive(Clone, Debug, Default)]
pub(crate) struct Results {
    /// What each input of the expression graph stands for, by the input's number. A reading's
    /// formula uses only earlier readings. `None` is an input that no formula of the model uses.
    pub readings: Vec<Option<Reading>>,
    /// In the deck's order, which is that of their history columns.
    pub outputs: Vec<Output>,
    pub fields: Vec<DerivedField>,
    /// The run ends after the first step at which this condition holds.
    pub stop_when: Option<Formula>,
}

/// One number for each step. Its formula does not vary in space.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub name: String,
    pub formula: Formula,
    /// `None` where the formula leaves the dimension open.
    pub dimension: Option<Dimension>,
}

/// A result of the simulation, as a formula reads it.
#[derive(Clone, Debug)]
pub(crate) enum Reading {
    Energy,
    Probe(ProbeId),
    Charge(ConditionId),
    Potential(ConditionId),
    Force {
        electrode: ConditionId,
        axis: usize,
    },
    /// One component of a field, at the point where the formula is evaluated. Never a derived
    /// field, whose own formula is used in its place.
    Field {
        field: FieldId,
        component: usize,
    },
    /// One component of the unit normal. Only in the formula of a reduction over a surface.
    Normal {
        axis: usize,
    },
    ValueAt {
        formula: Formula,
        position: Point,
    },
    OverPlace {
        reduction: PlaceReduction,
        formula: Formula,
        place: PlaceAt,
    },
    /// Varies in space if its formula does.
    OverTime {
        reduction: TimeReduction,
        formula: Formula,
        start: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PlaceReduction {
    Maximum,
    Minimum,
    Integral,
    Mean,
    /// The standard deviation about the mean.
    Deviation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TimeReduction {
    Mean,
    Integral,
    Maximum,
    Minimum,
}

/// A place, and where the deck names it.
#[derive(Clone, Debug)]
pub(crate) struct PlaceAt {
    /// Equal for reductions over the same place, so that they can share its sample points.
    pub number: usize,
    pub place: Place,
    pub span: Span,
}

/// What a reduction runs over.
#[derive(Clone, Debug)]
pub(crate) enum Place {
    /// All of the grid that lies outside conductors.
    Everywhere,
    /// A body's volume outside conductors, with its surface as seen from inside.
    Volume(Body),
    /// A body's surface, seen from outside.
    Surface(Body),
    /// The surface of an electrode's conductors and patches, seen from the field's side.
    Electrode(ConditionId),
    /// An outer face, seen from the grid.
    Face(Face),
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Shape(NamedShape),
    Dielectric(DielectricId),
}
