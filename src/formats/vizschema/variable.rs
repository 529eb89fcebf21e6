//! A field in a file, in any of the four index orders, read one window at a time.

use std::ops::Range;

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, File};

use super::error::{Unusable, quoted};
use super::mesh;
use super::virtual_dataset::check_sources;
use crate::diagnostic::wording::shape_text;
use crate::formats::h5::{self, last_name};
use crate::numerics::grid::{Array, Axis, CoordinateSystem, IndexBox};

pub(crate) struct Variable {
    pub name: String,
    /// One to three.
    pub axes: Vec<Axis>,
    /// `None` where the file does not say.
    pub system: Option<CoordinateSystem>,
    pub components: usize,
    /// Whether there is a value for each cell instead of each node.
    pub on_cells: bool,
    pub(super) dataset: Dataset,
    /// What each axis of the dataset stands for.
    layout: Vec<DatasetAxis>,
}

#[derive(Clone, Copy, PartialEq)]
enum DatasetAxis {
    Space(usize),
    Component,
}

impl Variable {
    pub(super) fn open(file: &File, path: &str) -> Result<Self, Unusable> {
        let refuse = |reason: String| Unusable::Contents(format!("has {}, {reason}", quoted(path)));
        let dataset = file.dataset(path)?;
        let form = dataset.dtype()?.to_descriptor()?;
        use TypeDescriptor::{Float, Integer, Unsigned};
        if !matches!(form, Float(_) | Integer(_) | Unsigned(_)) {
            return Err(refuse(format!("which holds {}, not numbers", quoted(&form.to_string()))));
        }
        check_sources(&dataset)?;
        let mesh::VariableMesh { axes, system } = mesh::read(file, path, &dataset)?;
        let shape = dataset.shape();
        let cells: Vec<_> = axes.iter().map(|axis| axis.cells).collect();
        let order = h5::text(&dataset, "vsIndexOrder").unwrap_or_else(|| "compMinorC".to_owned());
        let layout = layout(&order, axes.len(), shape.len() > axes.len())
            .ok_or_else(|| refuse(format!("in the unknown index order {}", quoted(&order))))?;
        let size = |axis| shape.get(layout.iter().position(|&other| other == axis)?).copied();
        let fits = |extra: usize| {
            let fits_axis =
                |axis: usize| size(DatasetAxis::Space(axis)) == Some(cells[axis] + extra);
            shape.len() == layout.len() && (0..axes.len()).all(fits_axis)
        };
        let (on_cells, on_nodes) = (fits(0), fits(1));
        let components = size(DatasetAxis::Component).unwrap_or(1);
        if !(on_cells || on_nodes) || components == 0 {
            return Err(refuse(format!(
                "whose shape {} ({order}) fits neither the nodes nor the cells of its mesh of {} cells",
                shape_text(&shape),
                shape_text(&cells),
            )));
        }
        let name = last_name(path).to_owned();
        Ok(Self { name, axes, system, components, on_cells, dataset, layout })
    }

    /// How many nodes the mesh has along each axis; 1 along those that it lacks.
    pub(crate) fn node_shape(&self) -> [usize; 3] {
        std::array::from_fn(|axis| self.axes.get(axis).map_or(1, |axis| axis.cells + 1))
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<String> {
        h5::text(&self.dataset, name)
    }

    /// How far the file says that the values lie from the nodes; `None` if they lie on them.
    pub(crate) fn node_offset(&self) -> Option<Vec<f64>> {
        let offset = h5::numbers(&self.dataset, "vsNodeOffset")?;
        offset.iter().take(self.axes.len()).any(|&part| part != 0.0).then_some(offset)
    }

    /// A box of the stored values, whether they lie on nodes or cells, for each given component.
    pub(in crate::formats) fn read(
        &self,
        window: IndexBox,
        components: Range<usize>,
    ) -> Result<Vec<Array>, Unusable> {
        let range = |axis: &DatasetAxis| match *axis {
            DatasetAxis::Space(axis) => window.range(axis),
            DatasetAxis::Component => components.clone(),
        };
        let ranges: Vec<_> = self.layout.iter().map(range).collect();
        let mut block = h5::read_block(&self.dataset, &ranges)?;
        let mut layout = self.layout.clone();
        if !layout.contains(&DatasetAxis::Component) {
            block.insert_axis_inplace(ndarray::Axis(0));
            layout.insert(0, DatasetAxis::Component);
        }
        let wanted = std::iter::once(DatasetAxis::Component)
            .chain((0..self.axes.len()).map(DatasetAxis::Space));
        let order: Vec<_> =
            wanted.filter_map(|axis| layout.iter().position(|&other| other == axis)).collect();
        let block = block.permuted_axes(order);
        let array = |values: ndarray::ArrayViewD<f64>| {
            let (values, _) = values.as_standard_layout().into_owned().into_raw_vec_and_offset();
            Array { region: window, values }
        };
        Ok(block.outer_iter().map(array).collect())
    }
}

/// The axes of a dataset whose `vsIndexOrder` is `order`. `None` if there is no such order.
fn layout(order: &str, dimensions: usize, has_components: bool) -> Option<Vec<DatasetAxis>> {
    let order = order.to_ascii_lowercase();
    if !["compminorc", "compminorf", "compmajorc", "compmajorf"].contains(&order.as_str()) {
        return None;
    }
    let is_component_first = order.starts_with("compmajor");
    let is_fortran_order = order.ends_with('f');
    let mut layout: Vec<DatasetAxis> = (0..dimensions).map(DatasetAxis::Space).collect();
    if is_fortran_order {
        layout.reverse();
    }
    if has_components {
        layout.insert(if is_component_first { 0 } else { dimensions }, DatasetAxis::Component);
    }
    Some(layout)
}
