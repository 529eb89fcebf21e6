//! Reads and writes blocks of a dataset's numbers, and names what stands in the way.

use std::ffi::{c_char, c_int, c_uint};
use std::ops::Range;
use std::ptr::null_mut;

use hdf5::dataset::FillTime;
use hdf5::filters::Filter;
use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, Datatype, File, H5Type, Hyperslab, SliceOrIndex};
use ndarray::{ArrayD, ArrayViewD};

use super::unusable::{Unusable, listed};
use super::virtual_dataset::visit_sources;
use crate::diagnostic::excerpt;
use crate::diagnostic::wording::shape_text;

/// The classes `H5T_INTEGER` and `H5T_FLOAT`. HDF5 converts any width of these.
const REAL_CLASSES: [c_int; 2] = [0, 1];
const COMPOUND_CLASS: c_int = 6;

/// Filters that a build of HDF5 may lack, by their registered numbers.
const FILTER_NAMES: [(c_int, &str); 10] = [
    (1, "gzip"),
    (4, "szip"),
    (307, "bzip2"),
    (32000, "lzf"),
    (32001, "blosc"),
    (32004, "lz4"),
    (32008, "bitshuffle"),
    (32013, "zfp"),
    (32015, "zstd"),
    (32026, "blosc2"),
];

/// A read may take this many values more than its caller needs. Beyond that, the file must be large
/// enough to hold them.
const SPARE_VALUES: f64 = 1e7;

/// The highest ratio that deflate compression can reach.
const BEST_COMPRESSION: f64 = 1032.0;

// The `hdf5` crate cannot describe half or extended precision, nor a filter that it was built
// without.
unsafe extern "C" {
    fn H5Tget_class(datatype: i64) -> c_int;
    fn H5Pget_nfilters(list: i64) -> c_int;
    fn H5Pget_filter2(
        list: i64,
        index: c_uint,
        flags: *mut c_uint,
        parameter_count: *mut usize,
        parameters: *mut c_uint,
        name_size: usize,
        name: *mut c_char,
        configuration: *mut c_uint,
    ) -> c_int;
}

/// A contiguous dataset, all of which the caller will write.
pub(in crate::formats) fn new_dataset(
    file: &File,
    name: &str,
    shape: &[usize],
) -> hdf5::Result<Dataset> {
    file.new_dataset::<f64>().fill_time(FillTime::Never).shape(shape).create(name)
}

fn hyperslab(ranges: &[Range<usize>]) -> Hyperslab {
    ranges.iter().cloned().map(SliceOrIndex::from).collect::<Vec<_>>().into()
}

pub(in crate::formats) fn write_block(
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

pub(in crate::formats) fn read_block<T: H5Type + Clone + Default>(
    dataset: &Dataset,
    ranges: &[Range<usize>],
) -> hdf5::Result<ArrayD<T>> {
    if ranges.iter().any(Range::is_empty) {
        return Ok(ArrayD::default(ranges.iter().map(Range::len).collect::<Vec<_>>()));
    }
    dataset.read_slice(hyperslab(ranges))
}

/// A complex number is stored as the members `r` and `i`, of which HDF5 picks this one by name.
#[derive(Clone, Copy, Default, H5Type)]
#[repr(C)]
pub(in crate::formats) struct RealPart {
    pub r: f64,
}

/// A dataset that another program may have written, and that is known to hold numbers.
#[derive(Clone)]
pub(in crate::formats) struct Numbers {
    dataset: Dataset,
    /// By which messages name it.
    path: String,
    is_complex: bool,
}

impl Numbers {
    pub fn real(dataset: Dataset, path: &str) -> Result<Self, Unusable> {
        if let Some(held) = other_than_real(&dataset.dtype()?) {
            let reason = format!("whose type is {held}; save it as real numbers, such as float64");
            return Err(Unusable::of(path, reason));
        }
        visit_sources(&dataset, |_| ())?;
        Ok(Self { dataset, path: path.to_owned(), is_complex: false })
    }

    /// As [`Self::real`], but complex numbers give their real parts.
    pub fn real_parts(dataset: Dataset, path: &str) -> Result<Self, Unusable> {
        let form = dataset.dtype()?.to_descriptor();
        if !matches!(form, Ok(TypeDescriptor::Compound(it)) if it.fields.iter().any(|it| it.name == "r"))
        {
            return Self::real(dataset, path);
        }
        visit_sources(&dataset, |_| ())?;
        Ok(Self { dataset, path: path.to_owned(), is_complex: true })
    }

    pub fn shape(&self) -> Vec<usize> {
        self.dataset.shape()
    }

    pub fn read(&self, ranges: &[Range<usize>]) -> Result<ArrayD<f64>, Unusable> {
        let block = match self.is_complex {
            true => read_block(&self.dataset, ranges).map(|it| it.mapv(|it: RealPart| it.r)),
            false => read_block(&self.dataset, ranges),
        };
        // A filter that did not shrink a chunk was skipped there, so only a failure proves a need.
        block.map_err(|error| self.lack_of_filter().unwrap_or_else(|| error.into()))
    }

    /// Refuses to read `count` values to make `needed` ones, if the file is too small to hold them.
    pub fn check_size(&self, count: f64, needed: f64) -> Result<(), Unusable> {
        let bytes = self.dataset.file()?.size();
        if count <= SPARE_VALUES + 8.0 * needed + BEST_COMPRESSION * bytes as f64 {
            return Ok(());
        }
        let claimed = shape_text(&self.shape());
        Err(Unusable::Contents(format!("claims {claimed} values, but has only {bytes} bytes")))
    }

    fn lack_of_filter(&self) -> Option<Unusable> {
        let mut filter = missing_filter(&self.dataset);
        visit_sources(&self.dataset, |it| filter = filter.take().or_else(|| missing_filter(it)))
            .ok()?;
        let filter = filter?;
        let reason = format!(
            "which is compressed with {filter}, and this HDF5 library lacks that filter; save it \
             with gzip or no compression, as `h5repack -f GZIP=4 old.h5 new.h5` does where the \
             filter is installed, or set HDF5_PLUGIN_PATH to the folder of the filter's plugin"
        );
        Some(Unusable::of(&self.path, reason))
    }
}

/// What a type is, unless it is a real number.
fn other_than_real(datatype: &Datatype) -> Option<String> {
    // SAFETY: the type is open, and the library's lock is held.
    let class = hdf5::sync::sync(|| unsafe { H5Tget_class(datatype.id()) });
    if REAL_CLASSES.contains(&class) {
        return None;
    }
    use TypeDescriptor as Form;
    Some(match datatype.to_descriptor() {
        Ok(Form::Compound(compound)) => {
            let names: Vec<_> = compound.fields.iter().map(|it| it.name.to_lowercase()).collect();
            let is_complex =
                [["r", "i"], ["re", "im"], ["real", "imag"]].iter().any(|it| names == it);
            let kind = if is_complex { "complex, a compound" } else { "a compound" };
            format!("{kind} of {}", listed(&names))
        }
        Ok(
            Form::FixedAscii(_) | Form::FixedUnicode(_) | Form::VarLenAscii | Form::VarLenUnicode,
        ) => "a string".to_owned(),
        Ok(Form::Boolean) => "boolean".to_owned(),
        Ok(Form::Enum(_)) => "an enumeration".to_owned(),
        Ok(Form::FixedArray(..) | Form::VarLenArray(_)) => "an array".to_owned(),
        _ if class == COMPOUND_CLASS => "a compound".to_owned(),
        _ => "no integer or float".to_owned(),
    })
}

/// Such as "lzf (HDF5 filter 32000)".
fn missing_filter(dataset: &Dataset) -> Option<String> {
    let list = dataset.dcpl().ok()?;
    let missing = |index| {
        let (mut name, mut flags) = ([0_u8; 256], 0);
        let (size, buffer) = (name.len(), name.as_mut_ptr().cast());
        // SAFETY: the list is open, the library's lock is held, the buffer has the size that is
        // given, and null pointers ask for nothing.
        let id = hdf5::sync::sync(|| unsafe {
            let flags = &raw mut flags;
            H5Pget_filter2(
                list.id(),
                index,
                flags,
                null_mut(),
                null_mut(),
                size,
                buffer,
                null_mut(),
            )
        });
        let stored = String::from_utf8_lossy(&name);
        let stored = stored.split(['\0', ';']).next().filter(|name| !name.is_empty());
        let known = FILTER_NAMES.iter().find(|it| it.0 == id).map(|it| it.1);
        let name = excerpt(known.or(stored).unwrap_or("an unknown method"));
        (!Filter::get_info(id).decode_enabled).then(|| format!("{name} (HDF5 filter {id})"))
    };
    // SAFETY: the list is open, and the library's lock is held.
    let count = hdf5::sync::sync(|| unsafe { H5Pget_nfilters(list.id()) });
    (0..count.max(0) as c_uint).find_map(missing)
}
