//! Triangles from STL files, `text` or `binary`.
//!
//! This uses no crate, since those that exist round text to single precision and refuse common
//! forms of it: `solid` without a name, capitals, and several solids in one file.

mod binary;
mod error;
mod reader;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use reader::read_stl;
