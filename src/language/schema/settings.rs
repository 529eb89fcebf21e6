//! The keys of the BasicSettings block.

use super::fields::ANY_FIELD;
use super::meaning::Meaning;
use super::types::*;
use crate::model::dimension::Dimension;
use crate::numerics::grid::CoordinateSystem;

pub(super) const BASIC_SETTINGS: &[Key] = &[
    FIELD_SOLVER,
    COORDINATE_SYSTEM,
    PERIODIC_DIRECTIONS,
    TIME_STEP,
    NUMBER_OF_STEPS,
    STOP_WHEN,
    STEPS_BETWEEN_DUMPS,
    STEPS_BETWEEN_HISTORY_ROWS,
    DUMP_NODAL_FIELDS,
    DUMP_FIELDS,
    RANDOM_SEED,
];

pub(crate) const FIELD_SOLVER: Key = key(
    "field_solver",
    Type::Choice(&[choice("electrostatic", Meaning::Supported, "Poisson's equation.")]),
    KeyDefault::Choice(Meaning::Supported),
    "The equations that are solved.",
);
pub(crate) const COORDINATE_SYSTEM: Key = key(
    "coordinate_system",
    Type::Choice(SYSTEMS),
    KeyDefault::Choice(Meaning::System(CoordinateSystem::Cartesian)),
    "The grid's axes.",
);
pub(crate) const PERIODIC_DIRECTIONS: Key = key(
    "periodic_directions",
    Type::Several(&Type::Choice(DIRECTIONS)),
    KeyDefault::Wholes(&[]),
    "The directions in which the grid wraps around. Their faces take no condition.",
);
pub(crate) const TIME_STEP: Key = key(
    "time_step",
    fixed(Dimension::TIME, AllowedRange::Positive),
    KeyDefault::Number(1.0),
    "The time from one solve to the next.",
);
pub(crate) const NUMBER_OF_STEPS: Key = key(
    "number_of_steps",
    Type::Whole(0),
    KeyDefault::Number(0.0),
    "How many steps follow step 0.",
);
pub(crate) const STEPS_BETWEEN_DUMPS: Key = key(
    "steps_between_dumps",
    Type::Whole(0),
    KeyDefault::Number(0.0),
    "How often the fields are written. With 0, only at the first and the last step.",
);
pub(crate) const STOP_WHEN: Key = key(
    "stop_when",
    Type::ResultCondition,
    KeyDefault::Truth(false),
    "Ends the run, with a dump, after the first step at which it holds.",
);
pub(crate) const STEPS_BETWEEN_HISTORY_ROWS: Key = key(
    "steps_between_history_rows",
    Type::Whole(0),
    KeyDefault::Number(1.0),
    "How often the history gets a row. The first and the last step always do; with 0, only they.",
);
pub(crate) const DUMP_NODAL_FIELDS: Key = key(
    "dump_nodal_fields",
    Type::Truth,
    KeyDefault::Truth(false),
    "Whether `nodalE` and `nodalB` are among the fields that are written by default.",
);
pub(crate) const DUMP_FIELDS: Key = key(
    "dump_fields",
    Type::Several(&ANY_FIELD),
    KeyDefault::Means("all that exist"),
    "The fields that each dump holds; `[]` for none.",
);
pub(crate) const RANDOM_SEED: Key = key(
    "random_seed",
    Type::Whole(0),
    KeyDefault::Number(0.0),
    "Picks what `rand` and `gauss` draw.",
);

const SYSTEMS: &[Choice] = &[
    choice("cartesian", Meaning::System(CoordinateSystem::Cartesian), "Axes x, y and z."),
    choice(
        "cylindrical",
        Meaning::System(CoordinateSystem::Cylindrical),
        "Two axes, z and then r. Vectors have the components z, r and phi.",
    ),
];

const DIRECTIONS: &[Choice] = &[
    choice("x", Meaning::Direction, "Along x."),
    choice("y", Meaning::Direction, "Along y."),
    choice("z", Meaning::Direction, "Along z."),
    choice("r", Meaning::Refused, "A radius cannot wrap around."),
];
