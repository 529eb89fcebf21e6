//! Tables of several arguments, from text and from HDF5.
