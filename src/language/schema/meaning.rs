//! What the words that keys take stand for.

use crate::model::{DielectricSurfaces, FieldId};
use crate::numerics::grid::{CoordinateSystem, Side};
use crate::numerics::linear::{
    CoarseType, Method, Metric, Orthogonalization, Preset, SmootherType, WhenToSmooth,
};

/// What a choice stands for in the model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Meaning {
    /// The only value of its key that works.
    Supported,
    /// A word that users of other codes will try; its help says why it is an error.
    Refused,
    System(CoordinateSystem),
    Direction,
    Field(FieldId),
    Specification(Specification),
    Face {
        axis: &'static str,
        side: Side,
        is_partial: bool,
    },
    OtherFaces,
    Primitive(PrimitiveKind),
    DielectricSurfaces(DielectricSurfaces),
    Method(Method),
    /// GMRES, whose [`Method`] holds the values of its keys.
    Gmres,
    Orthogonalization(Orthogonalization),
    Metric(Metric),
    AutomaticPreconditioner,
    NoPreconditioner,
    Multigrid,
    Preset(Preset),
    Smoother(SmootherType),
    WhenToSmooth(WhenToSmooth),
    Coarse(CoarseType),
    Decreasing(bool),
}

/// Where an ExternalField's values come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Specification {
    Functions,
    File,
    MovedFile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PrimitiveKind {
    Box,
    Sphere,
    Cylinder,
    Pipe,
    Cone,
    Torus,
    Stl,
    Polygon,
    Region,
}

impl PrimitiveKind {
    /// The dimensions that a grid must have for this shape, unless any will do.
    pub fn dimensions(self) -> Option<usize> {
        match self {
            Self::Box | Self::Sphere | Self::Region => None,
            Self::Polygon => Some(2),
            Self::Cylinder | Self::Pipe | Self::Cone | Self::Torus | Self::Stl => Some(3),
        }
    }

    /// Whether a grid with this many axes takes it. A 2-D grid takes the section of a 3-D shape.
    pub fn suits(self, axes: usize) -> bool {
        self.dimensions().is_none_or(|needed| needed == axes || (needed, axes) == (3, 2))
    }
}
