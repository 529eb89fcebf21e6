//! The keys of the Grid and Refine blocks.

use super::types::*;
use crate::model::dimension::Dimension;

const CORNER: Type = Type::List(&COORDINATE, Length::UpToThree);
const UNLESS_NODES: KeyDefault = KeyDefault::RequiredWithout(NODES.name);

pub(super) const GRID: &[Key] = &[LOWER, UPPER, CELLS, NODES, DEPTH, AREA];

pub(crate) const LOWER: Key =
    key("lower", CORNER, UNLESS_NODES, "The corner with the lowest coordinates.");
pub(crate) const UPPER: Key =
    key("upper", CORNER, UNLESS_NODES, "The corner with the highest coordinates.");
pub(crate) const CELLS: Key = key(
    "cells",
    Type::List(&Type::Whole(1), Length::UpToThree),
    UNLESS_NODES,
    "The number of cells along each axis.",
);
pub(crate) const NODES: Key = key(
    "nodes",
    Type::List(&Type::List(&COORDINATE, Length::AtLeast(2)), Length::UpToThree),
    KeyDefault::Means("evenly spaced"),
    "For each axis, the ascending coordinates of all its nodes, in place of `lower`, `upper` and `cells`.",
);
pub(crate) const DEPTH: Key = key(
    "depth",
    SIZE,
    KeyDefault::Means("1 m"),
    "The length along z of a 2-D Cartesian grid, over which charges and energies are totals.",
);
pub(crate) const AREA: Key = key(
    "area",
    fixed(Dimension::AREA, AllowedRange::Positive),
    KeyDefault::Means("1 m^2"),
    "The cross-section of a 1-D grid, over which charges and energies are totals.",
);

/// The keys for the size across the directions that a grid lacks, each with the number of axes of
/// the Cartesian grid that takes it.
pub(crate) const TRANSVERSE_SIZES: [(&Key, usize); 2] = [(&DEPTH, 2), (&AREA, 1)];

pub(super) const REFINE: &[Key] = &[FINE_LOWER, FINE_UPPER, CELL_SIZE, GROWTH, ENABLED];

pub(crate) const FINE_LOWER: Key =
    required("lower", POINT, "The box's corner with the lowest coordinates.");
pub(crate) const FINE_UPPER: Key =
    required("upper", POINT, "The opposite corner. Equal bounds give a plane or a point.");
pub(crate) const CELL_SIZE: Key =
    required("cell_size", Type::EachAxis(&SIZE), "No cell in the box is larger.");
pub(crate) const GROWTH: Key = key(
    "growth",
    fixed(Dimension::NONE, AllowedRange::Any),
    KeyDefault::Number(1.15),
    "No cell is more than this many times its neighbour. It must be above 1.",
);
