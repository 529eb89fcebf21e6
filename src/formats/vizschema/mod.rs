//! VizSchema: the attributes that tell VisIt what the arrays of an HDF5 file mean.
//!
//! We write one strict form of it, and read the many forms that other programs write.

mod index_order;
mod mesh;
mod metadata;
mod particles;
mod variable;
mod writer;

pub(super) use metadata::FORMAT_VERSION;
pub(crate) use metadata::{Header, RunInfo, Stamp};
pub(crate) use particles::Particles;
pub(super) use variable::open_variable;
pub(super) use writer::interleave;
pub(crate) use writer::{Centering, FieldFile, FieldInfo, ParticleFile};
