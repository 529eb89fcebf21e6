//! Reads a table of particles, under the labels that its program gave the columns.

use hdf5::{Dataset, File};

use super::index_order::IndexOrder;
use crate::formats::Column;
use crate::formats::h5::{self, Numbers, Unusable, last_name};

/// A particle file that claims more values than this for its size is refused.
const MAX_VALUES_PER_BYTE: u64 = 16;

/// A wider table is no list of particles.
const MAX_COLUMNS: usize = 10_000;

pub(crate) struct Particles {
    pub name: String,
    pub columns: Vec<Column>,
    /// Which of the columns give the position.
    pub coordinates: Vec<usize>,
}

impl Particles {
    pub(in crate::formats) fn read(file: &File, path: &str) -> Result<Self, Unusable> {
        let dataset = file.dataset(path)?;
        let numbers = Numbers::real(dataset.clone(), path)?;
        let order = IndexOrder::of(&dataset).map_err(|reason| Unusable::of(path, reason))?;
        let Ok::<[usize; 2], _>(shape) = numbers.shape().try_into() else {
            return Err(Unusable::of(path, "which is no table"));
        };
        let across = usize::from(!order.has_components_first());
        let (rows, width) = (shape[1 - across], shape[across]);
        if width > MAX_COLUMNS {
            return Err(Unusable::of(path, format!("which claims {width} columns")));
        }
        let max_values = MAX_VALUES_PER_BYTE * dataset.file()?.size();
        if (rows as u64).saturating_mul(width.max(1) as u64) > max_values {
            return Err(Unusable::Contents(format!("claims {rows} particles, but is too small")));
        }
        let table = numbers.read(&shape.map(|size| 0..size))?;
        let coordinates = coordinates(&dataset, width);
        let columns = labels(&dataset, width, &coordinates)
            .into_iter()
            .zip(table.axis_iter(ndarray::Axis(across)))
            .map(|(name, values)| Column { name, values: values.iter().copied().collect() });
        Ok(Self { name: last_name(path).to_owned(), columns: columns.collect(), coordinates })
    }
}

/// They are the first columns, unless the file lists others.
fn coordinates(dataset: &Dataset, width: usize) -> Vec<usize> {
    let count = h5::number(dataset, "vsNumSpatialDims").or(h5::number(dataset, "numSpatialDims"));
    let columns: Vec<usize> = match h5::numbers(dataset, "vsSpatialIndices") {
        Some(listed) => listed.into_iter().map(|column| column as usize).collect(),
        None => (0..count.map_or(3, |count| (count as usize).min(3))).collect(),
    };
    columns.into_iter().filter(|&column| column < width).take(3).collect()
}

/// A column with no label of its own is called x, y or z if it is a coordinate, or else by its number.
fn labels(dataset: &Dataset, width: usize, coordinates: &[usize]) -> Vec<String> {
    let given = h5::texts(dataset, "vsLabels").unwrap_or_default().join(",");
    let given: Vec<&str> = match given.contains([',', ';']) {
        true => given.split([',', ';']).map(str::trim).collect(),
        false => given.split_whitespace().collect(),
    };
    let label = |column: usize| {
        let own = given.get(column).filter(|it| !it.is_empty() && !given[..column].contains(it));
        let axis = coordinates.iter().position(|&it| it == column).map(|it| ["x", "y", "z"][it]);
        let name = own.copied().or(axis.filter(|name| !given.contains(name)));
        name.map_or_else(|| column.to_string(), str::to_owned)
    };
    (0..width).map(label).collect()
}
