//! Measured data and maps: columns of numbers from a text file, as instruments, spreadsheets and
//! other codes save them. A file that could be read in two ways is refused.

mod decimal_marks;
mod error;
mod lattice;
mod reader;
mod row;
mod samples;
#[cfg(test)]
mod tests;

pub(crate) use lattice::DataTable;
#[cfg(feature = "fuzzing")]
pub(crate) use reader::parse;
pub(crate) use reader::read;
