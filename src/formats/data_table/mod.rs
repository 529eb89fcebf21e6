//! Measured data and maps: columns of numbers from a text file, as instruments, spreadsheets and
//! other codes save them. What could be read in two ways is refused, or comes with a doubt.
//!
//! [`reader`] takes these steps:
//!
//! 1. [`separator`] decides how [`cells`] splits every line of the file, with [`tabs`].
//! 2. [`rows`] tells what each line holds in the chosen columns, with [`number`], [`suffix`] and
//!    [`labels`].
//! 3. [`blocks`] finds the data: the long run of like rows, without the [`strays`] at its ends.
//!    [`omissions`] says what that leaves out.
//! 4. [`notation`] decides what the marks in its numbers mean, and [`cell_units`] their suffixes.
//! 5. [`samples`], [`curve`] or [`lattice`] makes a table of the rows.
//! 6. [`header`] and [`settings`] gather what the text above the data says of it.

mod blocks;
mod cell_units;
mod cells;
mod curve;
mod error;
mod header;
mod labels;
mod lattice;
mod notation;
mod number;
mod omissions;
mod reader;
mod rows;
mod samples;
mod separator;
mod settings;
mod strays;
mod suffix;
mod tabs;
#[cfg(test)]
mod tests;

pub(crate) use error::{Doubt, DoubtKind};
pub(crate) use header::{CLOSING, Header, OPENING};
pub(crate) use lattice::DataTable;
#[cfg(feature = "fuzzing")]
pub(crate) use reader::parse;
pub(crate) use reader::{TextTable, Units, read};
pub(crate) use settings::{Setting, SettingKind};
pub(crate) use suffix::Unit;
