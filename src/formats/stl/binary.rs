//! The binary form: a header of 80 bytes and a count, then a record for each triangle.

use super::error::StlError;
use crate::numerics::grid::Point;

pub(super) const HEADER_BYTES: usize = 80;
const RECORD_BYTES: usize = 50;

/// The count, and all that follows it.
fn split(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let (count, body) = bytes.get(HEADER_BYTES..)?.split_first_chunk()?;
    Some((u32::from_le_bytes(*count) as usize, body))
}

/// Whether the file is long enough for its count, and has no other whole record but of zeros.
pub(super) fn has_its_count(bytes: &[u8]) -> bool {
    split(bytes).is_some_and(|(claimed, body)| {
        let rest = body.as_chunks::<RECORD_BYTES>().0.get(claimed..);
        rest.is_some_and(|rest| rest.as_flattened().iter().all(|&byte| byte == 0))
    })
}

/// A program that writes a stream may leave the count at 0, or too low, and then the size tells it.
/// A count that is too high is what a file that was cut short has.
pub(super) fn parse(bytes: &[u8]) -> Result<Vec<[Point; 3]>, StlError> {
    let (claimed, body) = split(bytes).ok_or(StlError::NotStl)?;
    let (records, _) = body.as_chunks::<RECORD_BYTES>();
    if claimed > records.len() {
        return Err(StlError::WrongCount { claimed, held: records.len() });
    }
    let last = records[claimed..].iter().rposition(|record| !is_padding(record));
    let count = last.map_or(claimed, |last| claimed + last + 1);
    if count > claimed && !is_padding(&body[count * RECORD_BYTES..]) {
        return Err(StlError::CutShort);
    }
    let triangle = |record: &[u8; RECORD_BYTES]| {
        // The first three numbers are the normal.
        let numbers = &record.as_chunks::<4>().0[3..];
        let number = |at: usize| to_double(f32::from_le_bytes(numbers[at]));
        [0, 3, 6].map(|corner| [0, 1, 2].map(|axis| number(corner + axis)))
    };
    Ok(records[..count].iter().map(triangle).collect())
}

/// Whether the bytes are all alike, or are text up to the zeros that end them.
fn is_padding(bytes: &[u8]) -> bool {
    let is_text = |byte: &&u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let mut rest = bytes.iter().skip_while(is_text);
    bytes.iter().all(|&byte| byte == bytes[0]) || rest.all(|&byte| byte == 0)
}

/// The short decimal that rounds to `single`, if there is one. Otherwise a face drawn at 0.3 would
/// be read as 0.30000001, and lie just past a grid line at 0.3.
fn to_double(single: f32) -> f64 {
    let exact = f64::from(single);
    let shift = 10_f64.powi(5 - (exact.abs().log10().floor().clamp(-17.0, 5.0) as i32));
    let decimal = (exact * shift).round() / shift;
    if decimal as f32 == single { decimal } else { exact }
}
