//! The faces of the grid, and the keys of the blocks that put a condition on a surface.

use super::meaning::Meaning;
use super::types::*;
use crate::model::dimension::Dimension;
use crate::numerics::grid::Side;

const CONDUCTOR: Type = Type::Several(&Type::Declared(Declared::Shape, &Type::Choice(FACES)));

pub(super) const DIRICHLET: &[Key] = &[DIRICHLET_SURFACE, DIRICHLET_VALUE, ENABLED];

pub(crate) const DIRICHLET_SURFACE: Key =
    required("surface", CONDUCTOR, "Outer faces, and Shapes that a conductor fills.");
pub(crate) const DIRICHLET_VALUE: Key = required(
    "value",
    Type::Declared(Declared::Circuit, &varying(Dimension::VOLTAGE)),
    "The potential, or the circuit that feeds this electrode.",
);

pub(super) const NEUMANN: &[Key] = &[NEUMANN_SURFACE, NEUMANN_VALUE, ENABLED];

pub(crate) const NEUMANN_SURFACE: Key =
    required("surface", Type::Several(&Type::Choice(FACES)), "Outer faces.");
pub(crate) const NEUMANN_VALUE: Key = required(
    "value",
    varying(Dimension::ELECTRIC_FIELD),
    "The slope of `Phi` along the positive axis, on lower and upper faces alike.",
);

pub(super) const OPEN: &[Key] = &[WHOLE_SURFACE, ENABLED];
pub(super) const SYMMETRY: &[Key] = OPEN;

pub(crate) const WHOLE_SURFACE: Key =
    required("surface", Type::Several(&Type::Choice(WHOLE_FACES)), "Whole outer faces.");

pub(super) const FLOATING: &[Key] = &[FLOATING_SURFACE, FLOATING_CHARGE, ENABLED];

pub(crate) const FLOATING_SURFACE: Key =
    required("surface", CONDUCTOR, "Shapes that the conductor fills, and outer faces.");
pub(crate) const FLOATING_CHARGE: Key = key(
    "charge",
    fixed(Dimension::CHARGE, AllowedRange::Any),
    KeyDefault::Number(0.0),
    "The charge that the conductor holds.",
);

const fn lower(name: &'static str) -> Key {
    key(name, COORDINATE, KeyDefault::Means("no bound"), "Takes the nodes from this coordinate on.")
}

const fn upper(name: &'static str) -> Key {
    let help = "Takes the nodes below this coordinate; at or past the grid's end, the last too.";
    key(name, COORDINATE, KeyDefault::Means("no bound"), help)
}

/// The bounds of a partial face along each of the other axes.
macro_rules! bounds {
    ($($axis:literal),+) => {
        &[$(lower(concat!("lower_", $axis)), upper(concat!("upper_", $axis))),+]
    };
}

const BOUNDS_ON_X: &[Key] = bounds!("y", "z");
const BOUNDS_ON_Y: &[Key] = bounds!("x", "z");
const BOUNDS_ON_Z: &[Key] = bounds!("x", "y", "r");
const BOUNDS_ON_R: &[Key] = bounds!("z");

const fn full(word: &'static str, axis: &'static str, side: Side) -> Choice {
    choice(word, Meaning::Face { axis, side, is_partial: false }, "The whole face.")
}

const fn partial(
    word: &'static str,
    axis: &'static str,
    side: Side,
    keys: &'static [Key],
) -> Choice {
    choice(word, Meaning::Face { axis, side, is_partial: true }, "A part of the face.")
        .with_keys(keys)
}

/// The whole faces, then these choices, then `other_faces`.
macro_rules! faces {
    ($($more:expr,)*) => {
        &[
            full("lower_x", "x", Side::Lower),
            full("upper_x", "x", Side::Upper),
            full("lower_y", "y", Side::Lower),
            full("upper_y", "y", Side::Upper),
            full("lower_z", "z", Side::Lower),
            full("upper_z", "z", Side::Upper),
            full("lower_r", "r", Side::Lower),
            full("upper_r", "r", Side::Upper),
            $($more,)*
            OTHER_FACES,
        ]
    };
}

const OTHER_FACES: Choice =
    choice("other_faces", Meaning::OtherFaces, "All of the boundary that nothing else covers.");

const WHOLE_FACES: &[Choice] = faces![];

pub(crate) const FACES: &[Choice] = faces![
    partial("partial_lower_x", "x", Side::Lower, BOUNDS_ON_X),
    partial("partial_upper_x", "x", Side::Upper, BOUNDS_ON_X),
    partial("partial_lower_y", "y", Side::Lower, BOUNDS_ON_Y),
    partial("partial_upper_y", "y", Side::Upper, BOUNDS_ON_Y),
    partial("partial_lower_z", "z", Side::Lower, BOUNDS_ON_Z),
    partial("partial_upper_z", "z", Side::Upper, BOUNDS_ON_Z),
    partial("partial_lower_r", "r", Side::Lower, BOUNDS_ON_R),
    partial("partial_upper_r", "r", Side::Upper, BOUNDS_ON_R),
];
