//! Paths in a file, and the soft and external links among them.

use std::ffi::{CString, c_char, c_int, c_void};
use std::path::Path;

use hdf5::{Dataset, File};

use super::file::{find_referred, open};
use super::unusable::{Unusable, quoted};
use crate::formats::error::BriefError;

// The `hdf5` crate does not tell where a link leads.
unsafe extern "C" {
    fn H5Lget_val(
        group: i64,
        name: *const c_char,
        value: *mut c_void,
        size: usize,
        list: i64,
    ) -> c_int;
}

/// Where a link leads.
struct Target {
    /// `None` for a soft link.
    file: Option<String>,
    /// From the root.
    path: String,
}

/// The last component of the path of an object in a file.
pub(in crate::formats) fn last_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The path of a member of a group, from the root and with single slashes.
pub(in crate::formats) fn joined(group: &str, member: &str) -> String {
    let names = group.split('/').chain(member.split('/'));
    names.filter(|name| !["", "."].contains(name)).flat_map(|name| ["/", name]).collect()
}

/// `None` unless the last component of `path` is a soft or an external link.
fn target(file: &File, path: &str) -> Option<Target> {
    let (name, mut value) = (CString::new(path).ok()?, vec![0_u8; 1 << 13]);
    let (buffer, size) = (value.as_mut_ptr().cast(), value.len());
    // SAFETY: the file is open, the library's lock is held, the buffer has the size that is given,
    // and 0 is the default list of properties.
    let read = || unsafe { H5Lget_val(file.id(), name.as_ptr(), buffer, size, 0) };
    (hdf5::sync::sync(read) >= 0).then_some(())?;
    // An external link starts with a byte of flags, which are all 0, and then has two strings.
    let value = String::from_utf8_lossy(&value);
    Some(match value.splitn(4, '\0').collect::<Vec<_>>()[..] {
        ["", file, path, _] => Target { file: Some(file.to_owned()), path: joined("", path) },
        [link, ..] => {
            let group = if link.starts_with('/') { "" } else { path.rsplit_once('/')?.0 };
            Target { file: None, path: joined(group, link) }
        }
        [] => return None,
    })
}

/// Where the dataset that was opened by `path` stands in the file that holds it.
pub(in crate::formats) fn real_path(file: &File, path: &str, dataset: &Dataset) -> String {
    target(file, path).map_or_else(|| dataset.name(), |target| target.path)
}

/// Names the link that leads nowhere, if one is why there is nothing at `path`.
pub(in crate::formats) fn broken_link(file: &File, path: &str) -> Option<Unusable> {
    let ends = path.match_indices('/').skip(1).map(|(end, _)| end).chain([path.len()]);
    let link = ends.map(|end| &path[..end]).find(|path| file.loc_type_by_name(path).is_err())?;
    let Target { file: other, path } = target(file, link)?;
    let (kind, fault) = match other {
        None => ("a soft link", format!("{}, which does not exist", quoted(&path))),
        Some(name) => {
            let found = find_referred(&name, Path::new(&file.filename()), "HDF5_EXT_PREFIX");
            let fault = match found.map(|found| open(&found)) {
                None => "does not exist".to_owned(),
                Some(Err(reason)) => reason.to_string(),
                Some(Ok(_)) => format!("has no {}", quoted(&path)),
            };
            ("an external link", format!("the file `{name}`, which {fault}"))
        }
    };
    Some(Unusable::of(link, format!("{kind} to {fault}")))
}

/// Why an object that its group lists does not open.
pub(in crate::formats) fn why_absent(file: &File, path: &str) -> Unusable {
    broken_link(file, path).unwrap_or_else(|| {
        let reason = file.dataset(path).err().map(|error| error.reason()).unwrap_or_default();
        let (major, minor, _) = hdf5::library_version();
        let text = match reason.contains("version") {
            true => format!(
                "which is in a newer form than HDF5 {major}.{minor} can read ({reason}); save it in \
                 the earliest format, as h5py does without `libver`"
            ),
            false => format!("which cannot be opened: {reason}"),
        };
        Unusable::of(path, text)
    })
}
