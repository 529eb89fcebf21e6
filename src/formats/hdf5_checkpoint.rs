//! The file that a restart continues from: the run's metadata, and named arrays of three axes.
//!
//! An array over the grid has the shape of the nodes. A list of particles has the shape
//! `[rows, columns, 1]`, so that a range of its rows is a box too.

use std::path::{Path, PathBuf};

use super::error::{FileContext, FileError};
use super::h5::{self, H5Writer};
use super::vizschema::{FORMAT_VERSION, Header, interleave};
use super::{RunInfo, Staged, Stamp};
use crate::numerics::grid::{Array, Grid, IndexBox};

/// The group of the arrays, and of the list of the dump's other files.
const STATE: &str = "state";

fn dataset_path(name: &str) -> String {
    format!("{STATE}/{name}")
}

pub(crate) struct CheckpointWriter {
    file: H5Writer,
}

impl CheckpointWriter {
    pub(crate) fn create(
        staged: &Staged,
        stamp: Stamp,
        variables: &[String],
    ) -> Result<Self, FileError> {
        let file = H5Writer::create(staged)?;
        file.write(|file| {
            stamp.write_for_restart(file, STATE)?;
            let group = file.create_group(STATE)?;
            h5::set_texts(&group, &[("variables", &variables.join(","))])
        })?;
        Ok(Self { file })
    }

    pub(crate) fn put_text(&self, name: &str, text: &str) -> Result<(), FileError> {
        self.file.write(|file| h5::set_texts(&*file.group(STATE)?, &[(name, text)]))
    }

    /// Saves a small array whole.
    pub(crate) fn put(&self, name: &str, values: &[f64]) -> Result<(), FileError> {
        let region = IndexBox::of_shape([values.len(), 1, 1]);
        self.reserve(name, region.shape())?;
        self.write(name, region, &Array { region, values: values.to_vec() })
    }

    /// Makes room for an array that is then written box by box.
    pub(crate) fn reserve(&self, name: &str, shape: [usize; 3]) -> Result<(), FileError> {
        self.file.write(|file| h5::new_dataset(file, &dataset_path(name), &shape).map(drop))
    }

    /// Writes the box `part` of `array` to the same indices of a reserved array.
    pub(crate) fn write(&self, name: &str, part: IndexBox, array: &Array) -> Result<(), FileError> {
        let mut copy = Vec::new();
        let values = if part == array.region {
            &array.values
        } else {
            interleave(part, &[array], &mut copy);
            &copy
        };
        let ranges = [0, 1, 2].map(|axis| part.range(axis));
        self.file
            .write(|file| h5::write_block(&file.dataset(&dataset_path(name))?, &ranges, values))
    }

    pub(crate) fn finish(self) -> Result<(), FileError> {
        self.file.close()
    }
}

/// A file that a [`CheckpointWriter`] wrote, opened for reading.
#[derive(Debug)]
pub(crate) struct Checkpoint {
    pub grid: Grid,
    pub run: RunInfo,
    pub step: u64,
    pub time: f64,
    pub dump: u64,
    pub path: PathBuf,
    format: u32,
    file: hdf5::File,
}

impl Checkpoint {
    /// Opens the checkpoint of dump number `dump`; `None` if the file is damaged.
    pub(crate) fn open(path: &Path, dump: u64) -> Result<Option<Self>, FileError> {
        Ok(h5::open_if_sound(path)?.and_then(|file| {
            let Header { format, grid, run, step, time } = Header::read(&file)?;
            Some(Self { grid, run, step, time, dump, path: path.to_owned(), format, file })
        }))
    }

    pub(crate) fn check_format(&self) -> Result<(), FileError> {
        if self.format <= FORMAT_VERSION {
            return Ok(());
        }
        let reason = format!("a later release wrote it, in format {}", self.format);
        Err(FileError::new("restart from", &self.path, reason))
    }

    /// The names of the fields and sets of particles that were dumped along with this file.
    pub(crate) fn variables(&self) -> Vec<String> {
        let list = self.text("variables");
        list.unwrap_or_default().split_terminator(',').map(str::to_owned).collect()
    }

    pub(crate) fn text(&self, name: &str) -> Option<String> {
        h5::text(&*self.file.group(STATE).ok()?, name)
    }

    /// The shape of an array, if the file has one of that name.
    pub(crate) fn shape(&self, name: &str) -> Option<[usize; 3]> {
        self.file.dataset(&dataset_path(name)).ok()?.shape().try_into().ok()
    }

    pub(crate) fn read(&self, name: &str, region: IndexBox) -> Result<Array, FileError> {
        let ranges = [0, 1, 2].map(|axis| region.range(axis));
        let dataset = self.file.dataset(&dataset_path(name));
        let block = dataset.and_then(|dataset| h5::read_block(&dataset, &ranges));
        let (values, _) = block.trying_to("read", &self.path)?.into_raw_vec_and_offset();
        Ok(Array { region, values })
    }
}
