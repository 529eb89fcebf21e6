//! The primitive shapes, and the operations that make shapes of shapes.

use std::ops::RangeInclusive;

use super::meaning::{Meaning, PrimitiveKind};
use super::types::*;
use crate::model::dimension::Dimension;

const fn shape(word: &'static str, primitive: PrimitiveKind, help: &'static str) -> Choice {
    choice(word, Meaning::Primitive(primitive), help)
}

const SHAPE_POINT: Type = Type::List(&COORDINATE, Length::AxesOrThree);
const RADIUS_OR_ZERO: Type = fixed(Dimension::LENGTH, AllowedRange::NotNegative);
pub(crate) const START: Key = required("start", SHAPE_POINT, "The middle of one end.");
pub(crate) const END: Key = required("end", SHAPE_POINT, "The middle of the other end.");
pub(crate) const CENTER: Key = required("center", SHAPE_POINT, "The middle.");
pub(crate) const RADIUS: Key = required("radius", SIZE, "The radius.");
const DIRECTION: Type =
    Type::List(&of_any_dimension(AllowedRange::Any, Varies::Never), Length::AxesOrThree);
pub(crate) const LOWER: Key =
    required("lower", SHAPE_POINT, "The corner with the lowest coordinates.");
pub(crate) const UPPER: Key =
    required("upper", SHAPE_POINT, "The corner with the highest coordinates.");
pub(crate) const INNER_RADIUS: Key =
    required("inner_radius", RADIUS_OR_ZERO, "The radius of the bore.");
pub(crate) const OUTER_RADIUS: Key = required("outer_radius", SIZE, "The radius of the outside.");
pub(crate) const START_RADIUS: Key =
    required("start_radius", RADIUS_OR_ZERO, "The radius at `start`.");
pub(crate) const END_RADIUS: Key = required("end_radius", RADIUS_OR_ZERO, "The radius at `end`.");
pub(crate) const TORUS_AXIS: Key = required("axis", DIRECTION, "The direction through the hole.");
pub(crate) const MAJOR_RADIUS: Key =
    required("major_radius", SIZE, "The radius of the ring's middle line.");
pub(crate) const MINOR_RADIUS: Key = required("minor_radius", SIZE, "The radius of the tube.");
pub(crate) const FILENAME: Key = required("filename", Type::Path, "A text or binary STL file.");
pub(crate) const SCALE: Key =
    key("scale", SIZE, KeyDefault::Number(1.0), "The length that 1 in the file stands for.");
pub(crate) const SHEET: Key = key(
    "sheet",
    Type::Truth,
    KeyDefault::Truth(false),
    "With `true`, the shape is the surface itself, which may be open, and has no thickness.",
);
pub(crate) const POINTS: Key =
    required("points", Type::List(&POINT, Length::AtLeast(3)), "The corners, in order.");
pub(crate) const INSIDE: Key =
    required("inside", Type::Condition, "A condition on the coordinates.");

pub(crate) const SHAPES: &[Choice] = &[
    shape("box", PrimitiveKind::Box, "A box along the axes. Equal bounds make a sheet.")
        .with_keys(&[LOWER, UPPER]),
    shape("sphere", PrimitiveKind::Sphere, "A ball; in 2-D a disc.").with_keys(&[CENTER, RADIUS]),
    shape("cylinder", PrimitiveKind::Cylinder, "A rod.").with_keys(&[START, END, RADIUS]),
    shape("pipe", PrimitiveKind::Pipe, "A hollow rod.").with_keys(&[
        START,
        END,
        INNER_RADIUS,
        OUTER_RADIUS,
    ]),
    shape("cone", PrimitiveKind::Cone, "A cone, or a slice of one.").with_keys(&[
        START,
        END,
        START_RADIUS,
        END_RADIUS,
    ]),
    shape("torus", PrimitiveKind::Torus, "A ring.").with_keys(&[
        CENTER,
        TORUS_AXIS,
        MAJOR_RADIUS,
        MINOR_RADIUS,
    ]),
    shape(
        "stl",
        PrimitiveKind::Stl,
        "The inside of a closed surface from an STL file, or a sheet.",
    )
    .with_keys(&[FILENAME, SCALE, SHEET]),
    shape("polygon", PrimitiveKind::Polygon, "The inside of a closed outline, in 2-D.")
        .with_keys(&[POINTS]),
    shape("region", PrimitiveKind::Region, "Wherever a condition holds.").with_keys(&[INSIDE]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ShapeOperator {
    Union,
    Intersection,
    Difference,
    Complement,
    Translate,
    Rotate,
}

/// A function of shapes.
#[derive(Debug)]
pub(crate) struct ShapeOperation {
    pub operator: ShapeOperator,
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    /// How many arguments it takes.
    pub arity: RangeInclusive<usize>,
    pub help: &'static str,
}

pub(crate) static SHAPE_OPERATIONS: &[ShapeOperation] = &[
    ShapeOperation {
        operator: ShapeOperator::Union,
        name: "union",
        parameters: &["a", "b", "..."],
        arity: 1..=usize::MAX,
        help: "Whatever is in any of the shapes. An argument may be a list of them.",
    },
    ShapeOperation {
        operator: ShapeOperator::Intersection,
        name: "intersection",
        parameters: &["a", "b", "..."],
        arity: 1..=usize::MAX,
        help: "Whatever is in all of the shapes. An argument may be a list of them.",
    },
    ShapeOperation {
        operator: ShapeOperator::Difference,
        name: "difference",
        parameters: &["a", "b", "..."],
        arity: 2..=usize::MAX,
        help: "The first shape with the others cut out, which may be lists of shapes.",
    },
    ShapeOperation {
        operator: ShapeOperator::Complement,
        name: "complement",
        parameters: &["shape"],
        arity: 1..=1,
        help: "Everything outside the shape, and its surface.",
    },
    ShapeOperation {
        operator: ShapeOperator::Translate,
        name: "translate",
        parameters: &["shape", "offset"],
        arity: 2..=2,
        help: "The shape moved by a list of lengths, one for each dimension of the grid or of a 3-D shape.",
    },
    ShapeOperation {
        operator: ShapeOperator::Rotate,
        name: "rotate",
        parameters: &["shape", "angle", "axis"],
        arity: 2..=3,
        help: "The shape turned anticlockwise about the origin: a 2-D shape in the plane, and a 3-D \
               one about `axis`, which is `[0, 0, 1]` if left out.",
    },
];

// The arguments of operations that are not shapes are checked as if they were these keys.
const OFFSET: Key = required("offset", SHAPE_POINT, "How far the shape moves.");
pub(crate) const ANGLE: Key =
    required("angle", fixed(Dimension::NONE, AllowedRange::Any), "How far the shape turns.");
const ROTATION_AXIS: Key = required(
    "axis",
    Type::List(&of_any_dimension(AllowedRange::Any, Varies::Never), Length::Exactly(3)),
    "The direction about which the shape turns.",
);

impl ShapeOperation {
    pub fn find(name: &str) -> Option<&'static Self> {
        SHAPE_OPERATIONS.iter().find(|operation| operation.name.eq_ignore_ascii_case(name))
    }

    /// The keys that stand for the arguments after the first, where those are not shapes.
    pub fn argument_keys(&self) -> &'static [Key] {
        match self.operator {
            ShapeOperator::Translate => &[OFFSET],
            ShapeOperator::Rotate => &[ANGLE, ROTATION_AXIS],
            _ => &[],
        }
    }
}
