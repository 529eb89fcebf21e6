//! Attributes are written in one form, and read in any form that other programs use.

use std::ffi::{c_int, c_void};

use hdf5::types::{TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{H5Type, Location};

/// The longest string attribute that is read. The longest deck fits, as UTF-8.
const MAX_TEXT_BYTES: usize = 1 << 26;

/// The most entries of an attribute that is read. No mesh or list of labels has more.
const MAX_ATTRIBUTE_LEN: usize = 1024;

// The `hdf5` crate handles fixed-length strings only if their length is known at compile time.
unsafe extern "C" {
    fn H5Awrite(attribute: i64, memory_type: i64, buffer: *const c_void) -> c_int;
    fn H5Aread(attribute: i64, memory_type: i64, buffer: *mut c_void) -> c_int;
}

/// Sets scalar strings of fixed length, the only kind that VisIt reads correctly.
pub(in crate::formats) fn set_texts(object: &Location, texts: &[(&str, &str)]) -> hdf5::Result<()> {
    for &(name, text) in texts {
        let bytes = if text.is_empty() { &[0] } else { text.as_bytes() };
        let form = if text.is_ascii() {
            TypeDescriptor::FixedAscii(bytes.len())
        } else {
            TypeDescriptor::FixedUnicode(bytes.len())
        };
        let attribute = object.new_attr_builder().empty_as(&form).create(name)?;
        let datatype = attribute.dtype()?;
        hdf5::sync::sync(|| {
            // SAFETY: both handles are open, the library's lock is held, and the attribute is one
            // string of exactly `bytes.len()` bytes.
            hdf5::h5check(unsafe { H5Awrite(attribute.id(), datatype.id(), bytes.as_ptr().cast()) })
        })?;
    }
    Ok(())
}

pub(in crate::formats) fn set_number<T: H5Type>(
    object: &Location,
    name: &str,
    value: T,
) -> hdf5::Result<()> {
    object.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub(in crate::formats) fn set_numbers<T: H5Type>(
    object: &Location,
    name: &str,
    values: impl IntoIterator<Item = T>,
) -> hdf5::Result<()> {
    let values: Vec<T> = values.into_iter().collect();
    object.new_attr_builder().with_data(&values).create(name).map(drop)
}

/// A string attribute of any form, without its padding.
pub(crate) fn text(object: &Location, name: &str) -> Option<String> {
    let [only] = texts(object, name)?.try_into().ok()?;
    Some(only)
}

/// The same for an array of strings. A scalar gives one entry.
pub(in crate::formats) fn texts(object: &Location, name: &str) -> Option<Vec<String>> {
    let attribute = object.attr(name).ok().filter(|it| it.size() <= MAX_ATTRIBUTE_LEN)?;
    let datatype = attribute.dtype().ok()?;
    let size = datatype.size().checked_mul(attribute.size());
    let size = size.filter(|size| (1..=MAX_TEXT_BYTES).contains(size))?;
    let unpadded = |bytes: &[u8]| {
        String::from_utf8_lossy(bytes).split('\0').next().unwrap_or_default().trim().to_owned()
    };
    Some(match datatype.to_descriptor().ok()? {
        TypeDescriptor::FixedAscii(length) | TypeDescriptor::FixedUnicode(length) => {
            let mut bytes = vec![0_u8; size];
            let buffer = bytes.as_mut_ptr().cast();
            // SAFETY: both handles are open, the library's lock is held, and the buffer has room
            // for all of the attribute's strings.
            let read = || unsafe { H5Aread(attribute.id(), datatype.id(), buffer) };
            (hdf5::sync::sync(read) >= 0).then_some(())?;
            bytes.chunks(length).map(unpadded).collect()
        }
        TypeDescriptor::VarLenAscii => {
            let all = attribute.read_raw::<VarLenAscii>().ok()?;
            all.iter().map(|text| unpadded(text.as_bytes())).collect()
        }
        TypeDescriptor::VarLenUnicode => {
            let all = attribute.read_raw::<VarLenUnicode>().ok()?;
            all.iter().map(|text| unpadded(text.as_bytes())).collect()
        }
        _ => return None,
    })
}

/// A numeric attribute of any type and width. A scalar gives one entry.
pub(in crate::formats) fn numbers(object: &Location, name: &str) -> Option<Vec<f64>> {
    object
        .attr(name)
        .ok()
        .filter(|attribute| attribute.size() <= MAX_ATTRIBUTE_LEN)?
        .read_raw()
        .ok()
}

pub(crate) fn number(object: &Location, name: &str) -> Option<f64> {
    numbers(object, name)?.first().copied()
}
