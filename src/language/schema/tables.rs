//! The keys of the Table block.

use super::types::*;

pub(super) const TABLE: &[Key] = &[
    FILENAME,
    COLUMNS,
    DATASET,
    COMPONENT,
    ARGUMENT_STEP,
    ARGUMENT_START,
    ARGUMENT_UNIT,
    VALUE_UNIT,
];

const POSITIVE: Type = of_any_dimension(AllowedRange::Positive, Varies::Never);

pub(crate) const FILENAME: Key = required(
    "filename",
    Type::Path,
    "A text file with columns of numbers, or a VizSchema or openPMD HDF5 file.",
);
pub(crate) const COLUMNS: Key = key(
    "columns",
    Type::List(&Type::Whole(0), Length::AtLeast(1)),
    KeyDefault::Wholes(&[0, 1]),
    "In a text file, the columns of up to three arguments and then of the value, counted from 0.",
);
pub(crate) const DATASET: Key = key(
    "dataset",
    Type::Text,
    KeyDefault::Means("the only one, or the one in the file's name"),
    "In an HDF5 file, the name or path of the variable.",
);
pub(crate) const COMPONENT: Key = key(
    "component",
    Type::Whole(0),
    KeyDefault::Means("the only one"),
    "In an HDF5 file, the component of the variable, counted from 0.",
);
pub(crate) const ARGUMENT_STEP: Key = key(
    "argument_step",
    POSITIVE,
    KeyDefault::Means("a column has the argument"),
    "Where `columns` lists only the value, how much the argument grows from row to row.",
);
pub(crate) const ARGUMENT_START: Key = key(
    "argument_start",
    of_any_dimension(AllowedRange::Any, Varies::Never),
    KeyDefault::Means("0"),
    "With `argument_step`, the argument of the first row.",
);
pub(crate) const ARGUMENT_UNIT: Key = key(
    "argument_unit",
    Type::Several(&POSITIVE),
    KeyDefault::Means("SI, unchecked"),
    "What 1 stands for in the arguments, such as `1 ns`, or in each, such as `[1 mm, 1 ns]`.",
);
pub(crate) const VALUE_UNIT: Key = key(
    "value_unit",
    of_any_dimension(AllowedRange::NotZero, Varies::Never),
    KeyDefault::Means("an HDF5 file's `units`, or else SI, unchecked"),
    "What 1 stands for in the values, such as `1 kV`.",
);
