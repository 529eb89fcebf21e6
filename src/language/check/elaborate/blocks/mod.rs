//! Reads blocks against the schema. `deck` goes through the blocks, and `instances` unrolls each.
//! `reader` matches their keys and words, `entries` checks each value against the type of its key,
//! and `numbers` against its range. `references` finds the faces, fields and blocks that a value names.

mod assertions;
pub(super) mod deck;
pub(crate) mod entries;
pub(super) mod instances;
mod missing_keys;
mod numbers;
mod other_conventions;
pub(super) mod reader;
mod references;
pub(crate) mod wrong_words;
