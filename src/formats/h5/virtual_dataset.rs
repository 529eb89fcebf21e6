//! Virtual datasets, whose values lie in other files.
//!
//! HDF5 gives zeros, and no error, for a source that it cannot open. So we look for each first.

use std::ffi::{c_char, c_int};
use std::path::PathBuf;

use hdf5::Dataset;
use hdf5::dataset::Layout;

use super::file::{find_referred, open};
use super::unusable::{Unusable, quoted};

/// Ends the search, since sources may be virtual too, and may form a cycle.
const MAX_SOURCES: usize = 100_000;

// The crate's own list of a virtual dataset's sources fails on selections that h5py writes.
unsafe extern "C" {
    fn H5Pget_virtual_count(list: i64, count: *mut usize) -> c_int;
    fn H5Pget_virtual_filename(list: i64, index: usize, name: *mut c_char, size: usize) -> isize;
    fn H5Pget_virtual_dsetname(list: i64, index: usize, name: *mut c_char, size: usize) -> isize;
}

/// Fails unless every source of a dataset can be opened, and shows each to `visit`. An ordinary
/// dataset has none.
pub(super) fn visit_sources(
    dataset: &Dataset,
    mut visit: impl FnMut(&Dataset),
) -> Result<(), Unusable> {
    if dataset.layout() != Layout::Virtual {
        return Ok(());
    }
    let name = quoted(&dataset.name());
    let refuse = |text| Unusable::Contents(format!("has the virtual dataset {name}, whose {text}"));
    let (mut pending, mut count) = (vec![dataset.clone()], 0);
    while let Some(dataset) = pending.pop() {
        for names in source_names(&dataset)? {
            count += 1;
            if count > MAX_SOURCES {
                return Err(refuse("sources have no end".to_owned()));
            }
            // `%b` stands for a numbered series of sources. That ends at its first missing file,
            // and the dataset's shape shrinks to match.
            if !names.iter().any(|name| name.contains("%b")) {
                let [file, path] = names.map(|it| it.replace("%%", "%"));
                let source = open_source(&dataset, &file, &path).map_err(refuse)?;
                visit(&source);
                pending.extend((source.layout() == Layout::Virtual).then_some(source));
            }
        }
    }
    Ok(())
}

/// The file of each source, and the path of a dataset in that file.
fn source_names(dataset: &Dataset) -> hdf5::Result<Vec<[String; 2]>> {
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
            Ok([name(H5Pget_virtual_filename, index)?, name(H5Pget_virtual_dsetname, index)?])
        };
        (0..count).map(source).collect()
    })
}

fn open_source(virtual_dataset: &Dataset, name: &str, path: &str) -> Result<Dataset, String> {
    let own = PathBuf::from(virtual_dataset.filename());
    let found = if name == "." { Some(own) } else { find_referred(name, &own, "HDF5_VDS_PREFIX") };
    let found = found.ok_or_else(|| format!("source `{name}` does not exist"))?;
    // HDF5 opens a source with a lock, which some file systems refuse.
    let can_lock = name == "." || hdf5::File::open(&found).is_ok();
    let file = open(&found).map_err(|reason| format!("source `{name}` {reason}"))?;
    if !can_lock {
        return Err(format!("source `{name}` cannot be locked; set HDF5_USE_FILE_LOCKING=FALSE"));
    }
    file.dataset(path).map_err(|_| format!("source `{name}` has no dataset {}", quoted(path)))
}
