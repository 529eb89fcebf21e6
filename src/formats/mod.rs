//! Readers and writers of file formats. They know grids and arrays, but no deck.
//!
//! - [`vizschema`]: fields and particles in HDF5, as dumps and imports. [`hdf5_checkpoint`]: the
//!   file for a restart. [`h5`] has the HDF5 calls that both share.
//! - [`csv`]: tables of results. [`data_table`]: measured data that a deck reads.
//! - [`stl`]: triangle meshes. [`vtk`]: exports for ParaView.
//! - [`staged`] makes each write atomic, and [`error`] words the failures.

mod csv;
pub(crate) mod data_table;
pub(crate) mod error;
pub(crate) mod h5;
mod hdf5_checkpoint;
pub(crate) mod staged;
mod stl;
pub(crate) mod vizschema;
pub(crate) mod vtk;

pub(crate) use self::csv::{Cell, Column, CsvWriter, Resumed, read_columns};
pub(crate) use error::FileError;
pub(crate) use hdf5_checkpoint::{Checkpoint, CheckpointWriter};
pub(crate) use staged::Staged;
pub(crate) use stl::read_stl;
pub(crate) use vizschema::{
    Catalog, Centering, Contents, FieldFile, FieldInfo, Header, ParticleFile, RunInfo, Stamp,
    Unusable, Variable,
};
