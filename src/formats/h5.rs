//! Helpers over the `hdf5` crate: opening files, reading and writing blocks, and attributes.
//!
//! Attributes are written in one form, and read in any form that other programs use.

use std::ffi::{c_char, c_int, c_void};
use std::fs::{self, TryLockError};
use std::io::{ErrorKind, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::dataset::FillTime;
use hdf5::types::{TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{Dataset, File, H5Type, Hyperslab, Location, MinorErrorCode, SliceOrIndex};
use ndarray::{ArrayD, ArrayViewD};

use super::error::{BriefError, FileContext, FileError};
use super::staged::Staged;

const SIGNATURE: &[u8; 8] = b"\x89HDF\r\n\x1a\n";

/// The longest string attribute that is read. The longest deck fits, as UTF-8.
const MAX_TEXT_BYTES: usize = 1 << 26;

/// The longest numeric attribute that is read. No attribute of a mesh has more entries.
const MAX_ATTRIBUTE_LEN: usize = 64;

// The `hdf5` crate handles fixed-length strings only if their length is known at compile time.
unsafe extern "C" {
    fn H5Awrite(attribute: i64, memory_type: i64, buffer: *const c_void) -> c_int;
    fn H5Aread(attribute: i64, memory_type: i64, buffer: *mut c_void) -> c_int;
}

// The crate's own list of a virtual dataset's sources fails on selections that h5py writes.
unsafe extern "C" {
    fn H5Pget_virtual_count(list: i64, count: *mut usize) -> c_int;
    fn H5Pget_virtual_filename(list: i64, index: usize, name: *mut c_char, size: usize) -> isize;
    fn H5Pget_virtual_dsetname(list: i64, index: usize, name: *mut c_char, size: usize) -> isize;
}

/// An HDF5 file that is being written, whose errors name its destination.
pub(super) struct H5Writer {
    file: File,
    destination: PathBuf,
}

impl H5Writer {
    pub(super) fn create(staged: &Staged) -> Result<Self, FileError> {
        let destination = staged.destination().to_owned();
        // The format of HDF5 1.8 is the oldest with attributes long enough for a deck. Without a
        // sieve buffer, a failed write is reported at once, and not lost when its dataset closes.
        // Nobody else knows the hidden name, so it needs no lock, which some file systems lack.
        let file = File::with_options()
            .with_fapl(|access| access.libver_v18().sieve_buf_size(0).file_locking(false))
            .create(staged.temporary())
            .trying_to("write", &destination)?;
        Ok(Self { file, destination })
    }

    pub(super) fn write<T>(
        &self,
        action: impl FnOnce(&File) -> hdf5::Result<T>,
    ) -> Result<T, FileError> {
        action(&self.file).trying_to("write", &self.destination)
    }

    pub(super) fn close(self) -> Result<(), FileError> {
        self.file.close().trying_to("write", &self.destination)
    }
}

/// Why a file did not open. Each message is worded to follow the file's name.
#[derive(Debug, thiserror::Error)]
pub(crate) enum OpenError {
    #[error("does not exist")]
    Missing,
    /// The file itself is bad, so trying again will not help.
    #[error("{0}")]
    Damaged(String),
    /// The file may be intact, but cannot be read now.
    #[error("{0}")]
    Inaccessible(String),
}

/// Whether a file is meant to be HDF5, by its extension or else by its first bytes.
pub(crate) fn seems_hdf5(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    let mut start = [0; SIGNATURE.len()];
    ["h5", "hdf5"].iter().any(|known| extension.eq_ignore_ascii_case(known))
        || path.is_file()
            && fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *SIGNATURE
}

/// Opens a file for reading, also on a file system that has no locks.
pub(crate) fn open(path: &Path) -> Result<File, OpenError> {
    let damaged = |reason: &str| OpenError::Damaged(reason.to_owned());
    let failed = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => OpenError::Missing,
        _ => OpenError::Inaccessible(format!("cannot be opened: {error}")),
    };
    let size = match fs::metadata(path).map_err(failed)? {
        // Opening a pipe would wait for ever.
        found if !found.is_file() => return Err(damaged("is a folder or a device, not a file")),
        found if found.len() == 0 => return Err(damaged("is empty")),
        found => found.len(),
    };
    if let Ok(file) = File::open(path) {
        return Ok(file);
    }
    if let Err(TryLockError::WouldBlock) = fs::File::open(path).map_err(failed)?.try_lock_shared() {
        let reason = "is being written by another program; close it there first";
        return Err(OpenError::Inaccessible(reason.to_owned()));
    }
    let unlocked = File::with_options().with_fapl(|access| access.file_locking(false)).open(path);
    unlocked.map_err(|error| classify_error(&error, size))
}

fn classify_error(error: &hdf5::Error, size: u64) -> OpenError {
    // HDF5 quotes `errno` when a system call failed, and not when the contents are bad.
    let is_system_error = error.to_string().contains("errno");
    if error.contains_minor(MinorErrorCode::Truncated) {
        OpenError::Damaged(format!("is truncated: it ends early, after {size} bytes"))
    } else if is_system_error {
        OpenError::Inaccessible(format!("cannot be opened: {}", error.reason()))
    } else if error.contains_minor(MinorErrorCode::NotHdf5) {
        OpenError::Damaged("is not an HDF5 file".to_owned())
    } else {
        OpenError::Damaged(unreadable(error))
    }
}

/// What to say of a file, after its name, when HDF5 fails on what it holds.
pub(super) fn unreadable(error: &hdf5::Error) -> String {
    format!("is damaged, or in a form that cannot be read: {}", error.reason())
}

/// Opens a file of a run. `None` if it is missing or damaged, and an error if it is inaccessible.
pub(crate) fn open_if_sound(path: &Path) -> Result<Option<File>, FileError> {
    match open(path) {
        Ok(file) => Ok(Some(file)),
        Err(OpenError::Missing | OpenError::Damaged(_)) => Ok(None),
        Err(OpenError::Inaccessible(text)) => {
            Err(FileError::new("read", path, format!("it {text}")))
        }
    }
}

/// A contiguous dataset, all of which the caller will write.
pub(super) fn new_dataset(file: &File, name: &str, shape: &[usize]) -> hdf5::Result<Dataset> {
    file.new_dataset::<f64>().fill_time(FillTime::Never).shape(shape).create(name)
}

fn hyperslab(ranges: &[Range<usize>]) -> Hyperslab {
    ranges.iter().cloned().map(SliceOrIndex::from).collect::<Vec<_>>().into()
}

pub(super) fn write_block(
    dataset: &Dataset,
    ranges: &[Range<usize>],
    values: &[f64],
) -> hdf5::Result<()> {
    if ranges.iter().any(Range::is_empty) {
        return Ok(());
    }
    let shape: Vec<usize> = ranges.iter().map(Range::len).collect();
    dataset.write_slice(ArrayViewD::from_shape(shape, values)?, hyperslab(ranges))
}

pub(super) fn read_block(dataset: &Dataset, ranges: &[Range<usize>]) -> hdf5::Result<ArrayD<f64>> {
    if ranges.iter().any(Range::is_empty) {
        return Ok(ArrayD::zeros(ranges.iter().map(Range::len).collect::<Vec<_>>()));
    }
    dataset.read_slice(hyperslab(ranges))
}

/// Where a virtual dataset takes some of its values from.
pub(super) struct VirtualSource {
    pub file: String,
    /// The path of a dataset in that file.
    pub dataset: String,
}

pub(super) fn virtual_sources(dataset: &Dataset) -> hdf5::Result<Vec<VirtualSource>> {
    let (list, mut count) = (dataset.dcpl()?, 0);
    let name = |get: unsafe extern "C" fn(i64, usize, *mut c_char, usize) -> isize, index| {
        // SAFETY: the list is open, the library is locked, and a null name asks for the length.
        let length = hdf5::h5check(unsafe { get(list.id(), index, std::ptr::null_mut(), 0) })?;
        let mut bytes = vec![0_u8; length as usize + 1];
        // SAFETY: likewise, and the buffer has the size that is given.
        hdf5::h5check(unsafe { get(list.id(), index, bytes.as_mut_ptr().cast(), bytes.len()) })?;
        Ok::<_, hdf5::Error>(String::from_utf8_lossy(&bytes[..length as usize]).into_owned())
    };
    hdf5::sync::sync(|| {
        // SAFETY: the list is open, and the library's lock is held.
        hdf5::h5check(unsafe { H5Pget_virtual_count(list.id(), &raw mut count) })?;
        let source = |index| {
            Ok(VirtualSource {
                file: name(H5Pget_virtual_filename, index)?,
                dataset: name(H5Pget_virtual_dsetname, index)?,
            })
        };
        (0..count).map(source).collect()
    })
}

/// Sets scalar strings of fixed length, the only kind that VisIt reads correctly.
pub(super) fn set_texts(object: &Location, texts: &[(&str, &str)]) -> hdf5::Result<()> {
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

pub(super) fn set_number<T: H5Type>(object: &Location, name: &str, value: T) -> hdf5::Result<()> {
    object.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub(super) fn set_numbers<T: H5Type>(
    object: &Location,
    name: &str,
    values: impl IntoIterator<Item = T>,
) -> hdf5::Result<()> {
    let values: Vec<T> = values.into_iter().collect();
    object.new_attr_builder().with_data(&values).create(name).map(drop)
}

/// A string attribute of any form, without its padding.
pub(crate) fn text(object: &Location, name: &str) -> Option<String> {
    let attribute = object.attr(name).ok().filter(|attribute| attribute.size() == 1)?;
    let datatype = attribute.dtype().ok().filter(|datatype| datatype.size() <= MAX_TEXT_BYTES)?;
    let bytes = match datatype.to_descriptor().ok()? {
        TypeDescriptor::FixedAscii(_) | TypeDescriptor::FixedUnicode(_) => {
            let mut bytes = vec![0_u8; datatype.size()];
            let buffer = bytes.as_mut_ptr().cast();
            // SAFETY: both handles are open, the library's lock is held, and the attribute is one
            // string, for which the buffer has room.
            let read = || unsafe { H5Aread(attribute.id(), datatype.id(), buffer) };
            (hdf5::sync::sync(read) >= 0).then_some(bytes)?
        }
        TypeDescriptor::VarLenAscii => {
            attribute.read_raw::<VarLenAscii>().ok()?.first()?.as_bytes().to_vec()
        }
        TypeDescriptor::VarLenUnicode => {
            attribute.read_raw::<VarLenUnicode>().ok()?.first()?.as_bytes().to_vec()
        }
        _ => return None,
    };
    let text = String::from_utf8_lossy(&bytes);
    Some(text.split('\0').next()?.trim().to_owned())
}

/// A numeric attribute of any type and width. A scalar gives one entry.
pub(super) fn numbers(object: &Location, name: &str) -> Option<Vec<f64>> {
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

/// The last component of the path of an object in a file.
pub(super) fn last_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
