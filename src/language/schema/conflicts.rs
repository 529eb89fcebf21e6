//! The keys that cannot stand in one block.

use super::external_fields::{INTERPOLATE, LOWER_BOUNDS, SINGLE_COMPONENTS, UPPER_BOUNDS, VECTOR};
use super::tables::{ARGUMENT_START, ARGUMENT_STEP, ARGUMENT_UNIT, COLUMNS, COMPONENT, DATASET};
use super::types::{Key, KeyDefault};

/// The keys that only a Table from a text file takes.
pub(crate) const TEXT_TABLE_KEYS: &[Key] = &[COLUMNS, ARGUMENT_STEP, ARGUMENT_START];
/// The keys that only a Table from an HDF5 file takes.
pub(crate) const HDF5_TABLE_KEYS: &[Key] = &[DATASET, COMPONENT];

/// Each key on the left rules out each on the right.
const ALTERNATIVES: [(&[Key], &[Key]); 4] = [
    (&[VECTOR], &SINGLE_COMPONENTS),
    (&[INTERPOLATE], &[LOWER_BOUNDS, UPPER_BOUNDS]),
    (TEXT_TABLE_KEYS, HDF5_TABLE_KEYS),
    (&[ARGUMENT_UNIT], &[ARGUMENT_STEP, ARGUMENT_START]),
];

impl Key {
    /// Whether it is an error to use both this key and `other`, which is of the same block.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        self.gives_way_to(other) || other.gives_way_to(self)
    }

    fn gives_way_to(&self, other: &Self) -> bool {
        matches!(self.default, KeyDefault::RequiredWithout(name) if name == other.name)
            || ALTERNATIVES.iter().any(|(left, right)| left.contains(other) && right.contains(self))
    }
}
