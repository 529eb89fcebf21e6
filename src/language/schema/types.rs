//! What a key, its type and a choice are, and the functions that the tables are written with.

use super::meaning::Meaning;
use crate::model::dimension::Dimension;

#[derive(Debug)]
pub(crate) struct Key {
    pub name: &'static str,
    pub accepts: Type,
    pub default: KeyDefault,
    pub help: &'static str,
}

/// Keys are compared by name, since a constant has no fixed address.
impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// What a key takes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Type {
    Number(Number),
    /// A whole number that is at least this.
    Whole(u64),
    Truth,
    /// A truth value that may vary in space.
    Condition,
    /// A truth value that may use results, but does not vary in space.
    ResultCondition,
    Text,
    /// A string that names a file, relative to the file that holds the string.
    Path,
    Shape,
    /// A Shape or a Dielectric.
    Body,
    Choice(&'static [Choice]),
    List(&'static Type, Length),
    /// One value for all the axes of the grid, or a list with one for each.
    EachAxis(&'static Type),
    /// A list whose entries need not be alike. Lists within it are flattened, and one needs no brackets.
    Several(&'static Type),
    /// Something that the deck declares, or else a value of another type.
    Declared(Declared, &'static Type),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Number {
    /// `None` where any will do, or another key decides.
    pub dimension: Option<Dimension>,
    pub range: AllowedRange,
    pub varies: Varies,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AllowedRange {
    Any,
    Positive,
    NotNegative,
    NotZero,
}

/// How a value may vary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Varies {
    Never,
    InTime,
    InSpace,
    InSpaceAndTime,
    /// In space and time, and with the potential at the same point.
    WithPotential,
    /// Through `rand` and `gauss` alone.
    ByParticle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    /// One entry for each dimension of the grid.
    Axes,
    /// The same, or on a 2-D grid the three entries of a 3-D shape.
    AxesOrThree,
    /// One to three entries, which set the grid's dimensions.
    UpToThree,
    Exactly(usize),
    AtLeast(usize),
}

/// The kinds of declaration that a key may name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Declared {
    Shape,
    Circuit,
    /// A BackgroundChargeDensity, an ExternalField or a Field.
    Field,
}

/// What leaving a key out means.
#[derive(Clone, Copy, Debug)]
pub(crate) enum KeyDefault {
    Required,
    /// It is required unless the key of this name is given, which takes its place.
    RequiredWithout(&'static str),
    /// No one value stands for it; this says what happens.
    Means(&'static str),
    Number(f64),
    /// A list of whole numbers.
    Wholes(&'static [u64]),
    Truth(bool),
    EmptyText,
    /// The one of the key's choices that has this meaning.
    Choice(Meaning),
}

/// A word that a key may take, perhaps with keys of its own.
#[derive(Debug)]
pub(crate) struct Choice {
    pub word: &'static str,
    pub short: Option<&'static str>,
    pub meaning: Meaning,
    pub keys: &'static [Key],
    pub help: &'static str,
}

impl Choice {
    /// Gives the choice keys of its own.
    pub(super) const fn with_keys(mut self, keys: &'static [Key]) -> Self {
        self.keys = keys;
        self
    }

    /// Gives the choice a short spelling.
    pub(super) const fn or(mut self, short: &'static str) -> Self {
        self.short = Some(short);
        self
    }
}

pub(super) const fn key(
    name: &'static str,
    accepts: Type,
    default: KeyDefault,
    help: &'static str,
) -> Key {
    Key { name, accepts, default, help }
}

pub(super) const fn required(name: &'static str, accepts: Type, help: &'static str) -> Key {
    key(name, accepts, KeyDefault::Required, help)
}

pub(super) const fn choice(word: &'static str, meaning: Meaning, help: &'static str) -> Choice {
    Choice { word, short: None, meaning, keys: &[], help }
}

pub(super) const fn number(dimension: Dimension, range: AllowedRange, varies: Varies) -> Type {
    Type::Number(Number { dimension: Some(dimension), range, varies })
}

/// A constant number.
pub(super) const fn fixed(dimension: Dimension, range: AllowedRange) -> Type {
    number(dimension, range, Varies::Never)
}

/// A number that may vary in space and time.
pub(super) const fn varying(dimension: Dimension) -> Type {
    number(dimension, AllowedRange::Any, Varies::InSpaceAndTime)
}

pub(super) const fn of_any_dimension(range: AllowedRange, varies: Varies) -> Type {
    Type::Number(Number { dimension: None, range, varies })
}

pub(super) const COORDINATE: Type = fixed(Dimension::LENGTH, AllowedRange::Any);
pub(super) const SIZE: Type = fixed(Dimension::LENGTH, AllowedRange::Positive);
pub(super) const POINT: Type = Type::List(&COORDINATE, Length::Axes);
pub(super) const PERMITTIVITY: Type =
    number(Dimension::NONE, AllowedRange::Positive, Varies::InSpaceAndTime);

/// The last key of every kind of block that can be indexed.
pub(crate) const ENABLED: Key = key(
    "enabled",
    Type::Truth,
    KeyDefault::Truth(true),
    "With `false`, the block is checked but has no effect.",
);
