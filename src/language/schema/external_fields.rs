//! The keys of the ExternalField block.

use super::meaning::{Meaning, Specification};
use super::types::*;
use crate::model::dimension::Dimension;

pub(super) const EXTERNAL_FIELD: &[Key] = &[DESCRIPTION, FIELD_TYPE, FIELD_SPECIFICATION, ENABLED];

pub(crate) const DESCRIPTION: Key =
    key("description", Type::Text, KeyDefault::EmptyText, "A note for the reader.");
pub(crate) const FIELD_TYPE: Key = key(
    "field_type",
    Type::Choice(&[
        choice("magnetic", Meaning::Supported, "A magnetic field."),
        choice("electric", Meaning::Refused, "Only magnetic fields may be added."),
    ]),
    KeyDefault::Choice(Meaning::Supported),
    "The kind of field.",
);
pub(crate) const FIELD_SPECIFICATION: Key =
    required("field_specification", Type::Choice(SPECIFICATIONS), "Where the values come from.");

const SPECIFICATIONS: &[Choice] = &[
    choice("function_defined", Meaning::Specification(Specification::Functions), "From formulas.")
        .with_keys(FUNCTIONS),
    choice(
        "import_h5_file",
        Meaning::Specification(Specification::File),
        "From a VizSchema or openPMD HDF5 file, to the same node indices or by position.",
    )
    .with_keys(IMPORT),
    choice(
        "import_h5_file_by_grid_index",
        Meaning::Specification(Specification::MovedFile),
        "From a VizSchema or openPMD HDF5 file, moved to other node indices.",
    )
    .with_keys(MOVED_IMPORT),
];

const fn component(name: &'static str, help: &'static str) -> Key {
    key(name, varying(Dimension::MAGNETIC_FIELD), KeyDefault::Number(0.0), help)
}

const FUNCTIONS: &[Key] = &[COMPONENT_0, COMPONENT_1, COMPONENT_2, VECTOR, TIME_DEPENDENT];

pub(crate) const SINGLE_COMPONENTS: [Key; 3] = [COMPONENT_0, COMPONENT_1, COMPONENT_2];
pub(crate) const VECTOR: Key = key(
    "components",
    Type::List(&varying(Dimension::MAGNETIC_FIELD), Length::Exactly(3)),
    KeyDefault::Means("the three keys above"),
    "All three at once: `[x, y, z]`, or `[z, r, phi]` in a cylindrical deck.",
);

pub(crate) const COMPONENT_0: Key =
    component("component_0", "The component along x, or along z in a cylindrical deck.");
pub(crate) const COMPONENT_1: Key = component("component_1", "The component along y, or along r.");
pub(crate) const COMPONENT_2: Key =
    component("component_2", "The component along z, or along phi.");
pub(crate) const TIME_DEPENDENT: Key = key(
    "time_dependent",
    Type::Truth,
    KeyDefault::Means("inferred"),
    "With `false`, the components keep the values that they have at t = 0.",
);

pub(crate) const FILENAME: Key = required("filename", Type::Path, "The HDF5 file.");
pub(crate) const DATASET: Key = key(
    "dataset",
    Type::Text,
    KeyDefault::Means("the only one, the magnetic one in openPMD, or the one in the file's name"),
    "Which of the file's variables is read.",
);
pub(crate) const COMPONENTS: Key = key(
    "components",
    Type::List(&Type::Whole(0), Length::Exactly(3)),
    KeyDefault::Means("the variable's three"),
    "Which of the variable's components are read, counted from 0.",
);
pub(crate) const SCALE: Key = key(
    "scale",
    of_any_dimension(AllowedRange::Any, Varies::Never),
    KeyDefault::Number(1.0),
    "Multiplies the file's values: a pure number, or their unit, such as `1 G`.",
);

const fn bounds(name: &'static str, help: &'static str) -> Key {
    key(name, Type::List(&Type::Whole(0), Length::Axes), KeyDefault::Means("the array's end"), help)
}

const IMPORT: &[Key] =
    &[FILENAME, DATASET, COMPONENTS, SCALE, LOWER_BOUNDS, UPPER_BOUNDS, INTERPOLATE];

pub(crate) const LOWER_BOUNDS: Key =
    bounds("lower_bounds", "The first node that is read, from 0. Outside, the field is 0.");
pub(crate) const UPPER_BOUNDS: Key =
    bounds("upper_bounds", "The node after the last that is read.");
pub(crate) const INTERPOLATE: Key = key(
    "interpolate",
    Type::Truth,
    KeyDefault::Truth(false),
    "Resamples by position, from any uniform or rectilinear mesh that covers the grid.",
);

const MOVED_IMPORT: &[Key] = &[
    FILENAME,
    DATASET,
    COMPONENTS,
    SCALE,
    SOURCE_LOWER_BOUNDS,
    SOURCE_UPPER_BOUNDS,
    SIMULATION_LOWER_BOUNDS,
    SIMULATION_UPPER_BOUNDS,
];

pub(crate) const SOURCE_LOWER_BOUNDS: Key =
    bounds("source_lower_bounds", "The first node of the file that is read, from 0.");
pub(crate) const SOURCE_UPPER_BOUNDS: Key =
    bounds("source_upper_bounds", "The node of the file after the last that is read.");
pub(crate) const SIMULATION_LOWER_BOUNDS: Key =
    bounds("simulation_lower_bounds", "The first node of the grid that is filled.");
pub(crate) const SIMULATION_UPPER_BOUNDS: Key =
    bounds("simulation_upper_bounds", "The node of the grid after the last that is filled.");
