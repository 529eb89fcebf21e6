//! Helpers over the `hdf5` crate, which know no convention for what a file means.
//!
//! They open a `file`, follow `links`, and read and write `attributes` and blocks of a `dataset`.
//! Where a file is intact but `unusable`, they find the cause.

mod attributes;
mod dataset;
mod file;
mod links;
mod unusable;
mod virtual_dataset;

pub(crate) use attributes::{number, text};
pub(super) use attributes::{numbers, set_number, set_numbers, set_texts, texts};
pub(super) use dataset::{Numbers, RealPart, new_dataset, read_block, write_block};
pub(super) use file::H5Writer;
pub(crate) use file::{open, open_if_sound, seems_hdf5};
pub(super) use links::{broken_link, joined, last_name, real_path, why_absent};
pub(crate) use unusable::{InputFile, Unusable};
pub(super) use unusable::{listed, quoted, too_many_dimensions};
