//! The input language: from the text of a deck to a [`Model`](crate::model::Model).
//!
//! In the order in which the text passes through them:
//!
//! - `syntax` parses text into trees, and formats it.
//! - `units` knows the words that may follow a number, and `file_units` reads those of data files.
//! - `schema` lists every block, key and shape.
//! - `load` gathers a deck's file, its imports and its overrides.
//! - `check` resolves names, elaborates values, and lowers the result to the model.
//!
//! `foreign_words` gives the hints for words that come from other codes.
//! `show` writes a checked deck back as text. `inventory` tells a restart how the deck has changed.
//! `format` is the formatter, with the schema's spellings.

mod check;
pub(crate) mod file_units;
mod foreign_words;
mod format;
mod inventory;
mod load;
#[cfg(test)]
mod reference_pages;
pub(crate) mod schema;
mod show;
pub(crate) mod syntax;
pub(crate) mod units;
mod wording;

pub(crate) use check::checked::Checked;
pub(crate) use check::elaborate::blocks::entries::forbidden_for as forbidden_in_key;
pub(crate) use check::elaborate::formulas::constants::not_finite;
pub(crate) use check::elaborate::formulas::declarations::forbidden_for as forbidden_in_declaration;
pub(crate) use check::elaborate::formulas::results::is_electrode;
pub(crate) use check::elaborate::values::dependencies::Dependency;
pub(crate) use check::elaborate::values::value::{Content, Place, Value};
pub(crate) use check::lower::patches::uncovered;
pub(crate) use check::pipeline::{
    Question, check, check_recorded, check_with_outputs, check_without_files, evaluate, quantity,
};
pub(crate) use check::resolve::symbols;
pub(crate) use format::format;
pub(crate) use inventory::{Differences, Inventory};
pub(crate) use load::library;
pub(crate) use load::loaded_deck::{EarlierParses, read};
pub use load::overrides::Override;
pub(crate) use load::overrides::Overrides;
pub(crate) use show::show;
pub(crate) use units::is_unit;
