//! Writes fields and particles piece by piece, so that no process needs all of one.

use hdf5::Dataset;

use super::metadata::{self, Stamp};
use crate::formats::h5::{self, H5Writer};
use crate::formats::{FileError, Staged};
use crate::numerics::grid::{Array, IndexBox};

/// How many nodes are interleaved for one write: few enough to stay in the cache.
const NODES_PER_WRITE: usize = 1 << 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Centering {
    Nodal,
    /// Each component lies at the middle of the edge that leaves its node along its axis.
    Edge,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldInfo<'a> {
    pub name: &'a str,
    /// The SI unit as a deck would write it, such as `V/m`.
    pub units: &'a str,
    pub centering: Centering,
    /// 1 or 3.
    pub components: usize,
    /// Left out of the file if empty.
    pub description: &'a str,
}

/// The dump of one field. Every node must be written before [`finish`](Self::finish).
pub(crate) struct FieldFile {
    dataset: Dataset,
    file: H5Writer,
    dimensions: usize,
}

impl FieldFile {
    pub(crate) fn create(
        staged: &Staged,
        stamp: Stamp,
        field: FieldInfo,
    ) -> Result<Self, FileError> {
        let dimensions = stamp.grid.dimensions;
        let shape = [&stamp.grid.nodes().shape()[..dimensions], &[field.components]].concat();
        let labels = match field.components {
            1 => vec![field.name.to_owned()],
            _ => stamp.grid.system.axis_names().map(|axis| format!("{}_{axis}", field.name)).into(),
        };
        let centering = match field.centering {
            Centering::Nodal => "nodal",
            Centering::Edge => "edge",
        };
        let texts = [
            ("vsType", "variable"),
            ("vsMesh", &Stamp::mesh_name(field.name)),
            ("vsCentering", centering),
            ("vsLabels", &labels.join(",")),
            ("vsAxisLabels", &stamp.axis_labels()),
            ("units", field.units),
            ("description", field.description),
        ];
        let (file, dataset) = create_variable(staged, stamp, field.name, &shape, &texts)?;
        file.write(|_| metadata::link(&dataset, field.name, stamp.corners()))?;
        // VisIt composes as many components as the mesh has axes, and on one axis has only curves.
        if field.components > 1 && dimensions > 1 {
            let labels = &labels[..dimensions];
            file.write(|file| metadata::define_vector(file, field.name, field.name, labels))?;
        }
        Ok(Self { dataset, file, dimensions })
    }

    /// Writes a box of nodes from one array for each component. Each array must cover the box.
    pub(crate) fn write(&self, nodes: IndexBox, components: &[&Array]) -> Result<(), FileError> {
        let mut buffer = Vec::new();
        let planes = (NODES_PER_WRITE / nodes.strides()[0].max(1)).max(1);
        for first in nodes.range(0).step_by(planes) {
            let slab = nodes.with_range(0, first..(first + planes).min(nodes.upper[0]));
            interleave(slab, components, &mut buffer);
            let mut ranges: Vec<_> = (0..self.dimensions).map(|axis| slab.range(axis)).collect();
            ranges.push(0..components.len());
            self.file.write(|_| h5::write_block(&self.dataset, &ranges, &buffer))?;
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<(), FileError> {
        drop(self.dataset);
        self.file.close()
    }
}

/// Lays out a box of several arrays with the component fastest.
pub(in crate::formats) fn interleave(
    nodes: IndexBox,
    components: &[&Array],
    buffer: &mut Vec<f64>,
) {
    let count = components.len();
    buffer.resize(nodes.len() * count, 0.0);
    if buffer.is_empty() {
        return;
    }
    for (component, array) in components.iter().enumerate() {
        // The box is contiguous in the array from the last axis that it does not span fully.
        let partial = (0..3).rfind(|&axis| nodes.range(axis) != array.region.range(axis));
        let run: usize = nodes.shape()[partial.unwrap_or(0)..].iter().product();
        for (number, target) in buffer.chunks_mut(run * count).enumerate() {
            let source = &array.values[array.region.offset(nodes.index(number * run))..][..run];
            for (node, &value) in target.chunks_exact_mut(count).zip(source) {
                node[component] = value;
            }
        }
    }
}

/// The dump of one set of particles, a row for each.
pub(crate) struct ParticleFile {
    dataset: Dataset,
    file: H5Writer,
    columns: usize,
}

impl ParticleFile {
    /// `columns` are labels and units. The first three are the Cartesian position, and the next three
    /// the velocity.
    pub(crate) fn create(
        staged: &Staged,
        stamp: Stamp,
        name: &str,
        rows: usize,
        columns: &[(&str, &str)],
    ) -> Result<Self, FileError> {
        let (labels, units): (Vec<_>, Vec<_>) = columns.iter().copied().unzip();
        let texts = [
            ("vsType", "variableWithMesh"),
            ("vsLabels", &labels.join(",")),
            ("units", &units.join(",")),
        ];
        let (file, dataset) = create_variable(staged, stamp, name, &[rows, columns.len()], &texts)?;
        file.write(|file| {
            h5::set_number(&dataset, "vsNumSpatialDims", 3_i32)?;
            metadata::link(&dataset, name, stamp.cartesian_corners())?;
            let define = |velocity| metadata::define_vector(file, name, "velocity", velocity);
            labels.get(3..6).map_or(Ok(()), define)
        })?;
        Ok(Self { dataset, file, columns: columns.len() })
    }

    /// Writes whole rows, one after another in `values`, from row `first` on.
    pub(crate) fn write(&self, first: usize, values: &[f64]) -> Result<(), FileError> {
        let ranges = [first..first + values.len() / self.columns, 0..self.columns];
        self.file.write(|_| h5::write_block(&self.dataset, &ranges, values))
    }

    pub(crate) fn finish(self) -> Result<(), FileError> {
        drop(self.dataset);
        self.file.close()
    }
}

fn create_variable(
    staged: &Staged,
    stamp: Stamp,
    name: &str,
    shape: &[usize],
    texts: &[(&str, &str)],
) -> Result<(H5Writer, Dataset), FileError> {
    let mut texts = [texts, &[("vsIndexOrder", "compMinorC")]].concat();
    texts.retain(|(_, text)| !text.is_empty());
    let file = H5Writer::create(staged)?;
    let dataset = file.write(|file| {
        stamp.write(file, name)?;
        let dataset = h5::new_dataset(file, name, shape)?;
        h5::set_texts(&dataset, &texts)?;
        Ok(dataset)
    })?;
    Ok((file, dataset))
}
