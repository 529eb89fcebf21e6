//! VizSchema: the attributes that tell VisIt what the arrays of an HDF5 file mean.
//!
//! We write one strict form of it, and read the many forms that other programs write.

mod error;
mod mesh;
mod metadata;
mod reader;
mod resample;
mod table;
mod variable;
mod virtual_dataset;
mod writer;

pub(crate) use error::Unusable;
pub(super) use metadata::FORMAT_VERSION;
pub(crate) use metadata::{Header, RunInfo, Stamp};
pub(crate) use reader::{Catalog, Contents};
pub(crate) use variable::Variable;
pub(super) use writer::interleave;
pub(crate) use writer::{Centering, FieldFile, FieldInfo, ParticleFile};
