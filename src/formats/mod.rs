//! Readers and writers of file formats. They know grids and arrays, but no deck.
//!
//! - [`vizschema`]: fields and particles in HDF5, as dumps and imports. [`openpmd`]: other programs'
//!   meshes. A [`catalog`] finds either in a file, and gives a [`variable`].
//! - [`hdf5_checkpoint`]: the file for a restart. [`h5`] has the HDF5 calls that all these share.
//! - [`csv`]: tables of results. [`data_table`]: measured data that a deck reads.
//! - [`stl`]: triangle meshes. [`vtk`]: exports for ParaView.
//! - [`staged`] makes each write atomic, and [`error`] words the failures.

mod catalog;
mod csv;
pub(crate) mod data_table;
pub(crate) mod error;
pub(crate) mod h5;
mod hdf5_checkpoint;
mod openpmd;
pub(crate) mod staged;
mod stl;
mod variable;
pub(crate) mod vizschema;
pub(crate) mod vtk;

pub(crate) use self::csv::{Cell, Column, CsvWriter, Resumed, read_columns};
pub(crate) use catalog::{Catalog, Contents};
pub(crate) use error::FileError;
pub(crate) use h5::{InputFile, Unusable};
pub(crate) use hdf5_checkpoint::{Checkpoint, CheckpointWriter};
pub(crate) use staged::Staged;
pub(crate) use stl::read_stl;
pub(crate) use variable::{StatedUnit, Variable};
pub(crate) use vizschema::{
    Centering, FieldFile, FieldInfo, Header, ParticleFile, Particles, RunInfo, Stamp,
};
