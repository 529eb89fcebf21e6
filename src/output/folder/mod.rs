//! The folders that results are written into. Only one run at a time may use a folder, and earlier
//! results are moved out of the way instead of being overwritten.
//!
//! - [`run`] and [`study`]: the two kinds of folder. Each holds a [`lock`].
//! - [`dump`]: the files of one step, which appear together.
//! - [`file_name`] and [`listing`]: what a run's files are called, and which of them are there.
//! - [`previous`]: where earlier results go.

mod dump;
mod file_name;
mod listing;
mod lock;
mod previous;
mod run;
mod study;
#[cfg(test)]
mod tests;

pub(crate) use dump::Dump;
pub(crate) use file_name::VTK_FOLDER;
pub(crate) use listing::file_names;
pub(crate) use run::OutputFolder;
pub(crate) use study::{Study, StudyFolder};
