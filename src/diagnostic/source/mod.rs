//! Source text: reading and decoding files, byte spans, lines and columns.

mod decode;
mod files;
mod lines;
mod span;
#[cfg(test)]
mod tests;

#[cfg(feature = "fuzzing")]
pub(crate) use decode::decode;
pub(crate) use decode::{LoadError, MAX_TEXT_BYTES, read_text};
pub(crate) use files::Sources;
pub(crate) use lines::{Lines, Position};
pub(crate) use span::{FileId, Span};
