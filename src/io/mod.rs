//! Files in and out: VizSchema dumps and imports, the output folder, CSV, STL, VTK and pictures.
//!
//! This is the only layer that uses HDF5. It knows grids and arrays, but no deck.

mod error;
mod h5;
mod output;
pub(crate) mod picture;
mod staged;
mod stl;
mod table;
mod vizschema;
mod vtk;

pub(crate) use error::FileError;
pub(crate) use output::{Dump, OutputFolder, SavedState, SweepFolder};
pub(crate) use staged::Staged;
pub(crate) use stl::read_stl;
pub(crate) use table::{Cell, Column, Resumed, Table, read_columns};
pub(crate) use vizschema::{
    Catalog, Centering, Contents, FieldFile, FieldInfo, Header, MeshAxis, ParticleFile, RunInfo,
    Stamp, Unusable, Variable, shape_text,
};
pub(crate) use vtk::{DumpSeries, ExportError};
