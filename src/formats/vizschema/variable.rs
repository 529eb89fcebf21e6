//! Describes a variable, which may be in any of the four index orders.

use hdf5::File;

use super::index_order::IndexOrder;
use super::mesh::{self, VariableMesh};
use crate::diagnostic::wording::shape_text;
use crate::formats::h5::{self, Numbers, Unusable, last_name};
use crate::formats::variable::{
    Component, Components, DatasetAxis, Positions, Staggering, StatedUnit, Storage, Variable,
};

pub(in crate::formats) fn open_variable(file: &File, path: &str) -> Result<Variable, Unusable> {
    let dataset = file.dataset(path)?;
    let numbers = Numbers::real(dataset.clone(), path)?;
    let mut mesh = mesh::read(file, path, &dataset)?;
    let order = IndexOrder::of(&dataset).map_err(|reason| Unusable::of(path, reason))?;
    let shape = numbers.shape();
    let refusal = Unusable::of(path, misfit(&mesh, &shape, order.name));
    let arrange = |mesh: &VariableMesh| {
        [true, false].into_iter().find_map(|has_flat_axes| {
            let space = space_axes(mesh, has_flat_axes);
            Arrangement::fitted(mesh, order.layout(&space, shape.len() > space.len()), &shape)
        })
    };
    // Some programs give one cell to the axis that their data lacks.
    let arrangement = arrange(&mesh).or_else(|| {
        mesh.flatten_single_cells();
        arrange(&mesh)
    });
    let Arrangement { layout, components, positions } = arrangement.ok_or(refusal)?;
    let axes: Vec<_> = positions.iter().map(|it| it.mesh.clone()).collect();
    let node_offset = h5::numbers(&dataset, "vsNodeOffset").filter(|offset| {
        mesh.directions.iter().any(|&it| offset.get(it).is_some_and(|&it| it != 0.0))
    });
    let storage = Storage::Dataset { numbers, layout, factor: 1.0 };
    Ok(Variable {
        name: last_name(path).to_owned(),
        path: path.to_owned(),
        axes,
        directions: mesh.directions,
        system: mesh.system,
        components: Components::Together(components, Component { storage, positions }),
        unit: StatedUnit::Text(h5::text(&dataset, "units").unwrap_or_default()),
        length_factor: 1.0,
        staggering: match h5::text(&dataset, "vsCentering").as_deref() {
            Some("edge") => Some(Staggering::Edges),
            Some("face") => Some(Staggering::Faces),
            _ => None,
        },
        node_offset,
        caveats: Vec::new(),
    })
}

/// What the axes of a dataset stand for, without that of the components.
fn space_axes(mesh: &VariableMesh, has_flat_axes: bool) -> Vec<DatasetAxis> {
    let mut numbers = 0..;
    let axis = |axis: &Option<_>| match axis {
        Some(_) => numbers.next().map(DatasetAxis::Space),
        None => has_flat_axes.then_some(DatasetAxis::Flat),
    };
    mesh.axes.iter().filter_map(axis).collect()
}

struct Arrangement {
    layout: Vec<DatasetAxis>,
    components: usize,
    positions: Vec<Positions>,
}

impl Arrangement {
    /// `None` unless the shape is that of the mesh's nodes or that of its cells.
    fn fitted(mesh: &VariableMesh, layout: Vec<DatasetAxis>, shape: &[usize]) -> Option<Self> {
        let axes: Vec<_> = mesh.axes.iter().flatten().collect();
        let fits = |extra: usize| {
            let fits_axis = |(axis, &size): (&DatasetAxis, &usize)| match *axis {
                DatasetAxis::Space(axis) => size == axes[axis].cells + extra,
                DatasetAxis::Component => size > 0,
                DatasetAxis::Flat => size == 1,
            };
            shape.len() == layout.len() && layout.iter().zip(shape).all(fits_axis)
        };
        let place =
            if fits(0) { Positions::centres } else { fits(1).then_some(Positions::nodes)? };
        let components = layout.iter().position(|&axis| axis == DatasetAxis::Component);
        let components = components.map_or(1, |axis| shape[axis]);
        Some(Self { components, positions: axes.into_iter().map(place).collect(), layout })
    }
}

fn misfit(mesh: &VariableMesh, shape: &[usize], order: &str) -> String {
    let cells: Vec<_> = mesh.axes.iter().map(|it| it.as_ref().map_or(0, |it| it.cells)).collect();
    let fault = match shape.len() > cells.len() + 1 {
        true => format!("has {} dimensions, too many for the components and", shape.len()),
        false => "fits neither the nodes nor the cells of".to_owned(),
    };
    let [shape, cells] = [shape, &cells].map(shape_text);
    format!("whose shape {shape} ({order}) {fault} its mesh of {cells} cells")
}
