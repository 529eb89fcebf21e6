//! Decides whether a file is text or binary.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::error::{MAX_FILE_BYTES, StlError};
use super::{binary, text};
use crate::numerics::grid::Point;

pub(crate) fn read_stl(path: &Path) -> Result<Vec<[Point; 3]>, StlError> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(StlError::NotAFile);
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(StlError::TooLarge);
    }
    parse(&std::fs::read(path)?)
}

pub(super) fn parse(bytes: &[u8]) -> Result<Vec<[Point; 3]>, StlError> {
    let triangles = in_either_form(bytes)?;
    match triangles.iter().position(|it| it.as_flattened().iter().any(|at| !at.is_finite())) {
        Some(index) => Err(StlError::NotFinite(index + 1)),
        None if triangles.is_empty() => Err(StlError::Empty),
        None => Ok(triangles),
    }
}

/// Binary headers often start with "solid" too, so a count that fits the size decides.
fn in_either_form(bytes: &[u8]) -> Result<Vec<[Point; 3]>, StlError> {
    if binary::has_its_count(bytes) {
        return binary::parse(bytes);
    }
    let decoded = decoded(bytes);
    match text::parse(&decoded) {
        Ok(triangles) if !triangles.is_empty() => Ok(triangles),
        // A binary file has zeros among its numbers. Text has them only as padding.
        _ if decoded
            .trim_end_matches('\0')
            .chars()
            .skip(binary::HEADER_BYTES)
            .any(|it| it == '\0') =>
        {
            binary::parse(bytes)
        }
        as_text => as_text,
    }
}

/// Only names hold more than ASCII, so a byte that is not valid does no harm.
fn decoded(bytes: &[u8]) -> Cow<'_, str> {
    let without_mark = match bytes {
        [1..=127, 0, 1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, 0, 1..=127, ..] => UTF_16BE,
        _ => UTF_8,
    };
    without_mark.decode(bytes).0
}
