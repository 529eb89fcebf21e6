//! How the field at each of a list of samples follows from the potentials.

use std::array::from_fn;

use rayon::prelude::*;

use super::cell_fits::CellFits;
use super::fit::Fit;
use super::neighbourhood::{Device, Neighbourhood, Node, around};
use super::remote::Subscriptions;
use super::walk::REACH;
use crate::numerics::grid::{Index, IndexBox};
use crate::numerics::poisson::interfaces::Interfaces;
use crate::numerics::poisson::sample::Sample;

#[derive(Clone, Copy)]
pub(super) enum Method {
    /// In a cell that no surface touches, the corners are interpolated.
    Interpolated,
    /// `is_divided` is false where surfaces only touch the cell, so that Phi can be interpolated.
    Fitted {
        fit: usize,
        is_divided: bool,
    },
    InConductor,
}

pub(crate) struct SampleStencils {
    pub(super) methods: Vec<Method>,
    pub(super) fits: Vec<Fit>,
}

/// Which samples get a fit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fitting {
    /// Those whose cell a surface touches. Their cells must be this rank's.
    NearSurfaces,
    All,
}

impl SampleStencils {
    /// Collective.
    pub(super) fn new(
        device: Device,
        interfaces: Option<&Interfaces>,
        subscriptions: &mut Subscriptions,
        samples: &[Sample],
        fitting: Fitting,
    ) -> Self {
        let unfitted = |sample: &Sample| match sample.filling.conductor {
            Some(_) => Method::InConductor,
            None => Method::Interpolated,
        };
        let mut stencils =
            Self { methods: samples.iter().map(unfitted).collect(), fits: Vec::new() };
        let open = samples.iter().enumerate().filter(|(_, it)| it.filling.conductor.is_none());
        let mut by_cell: Vec<(Node, usize)> = open.map(|(place, it)| (it.cell(), place)).collect();
        by_cell.par_sort_unstable();
        let needs_fit = |cell| fitting == Fitting::All || touches_surface(device, interfaces, cell);
        let cells = by_cell.par_chunk_by(|a, b| a.0 == b.0).filter(|cell| needs_fit(cell[0].0));
        let cells: Vec<_> = cells.collect();

        let wanted = cells.iter().flat_map(|cell| around(&device.scene.grid, cell[0].0, REACH));
        let neighbourhood = Neighbourhood::gather(device, interfaces, subscriptions, wanted);
        let fitted = cells.par_iter().map(|cell| {
            let mut fits = CellFits::new(device, &neighbourhood, cell[0].0);
            let numbers: Vec<_> =
                cell.iter().map(|&(_, place)| fits.fit_for(&samples[place])).collect();
            (numbers, fits.is_divided(), fits.into_fits())
        });
        for (cell, (numbers, is_divided, fits)) in cells.iter().zip(fitted.collect::<Vec<_>>()) {
            for (&(_, place), number) in cell.iter().zip(numbers) {
                let fitted =
                    |number| Method::Fitted { fit: stencils.fits.len() + number, is_divided };
                stencils.methods[place] = number.map_or(Method::InConductor, fitted);
            }
            stencils.fits.extend(fits);
        }
        stencils
    }
}

/// Whether a conductor or an interface meets a corner or an edge of a cell.
fn touches_surface(device: Device, interfaces: Option<&Interfaces>, cell: Node) -> bool {
    let boundary = &device.operator.boundary;
    let (nodes, dimensions) = (boundary.nodes(), boundary.grid().dimensions);
    let lower: Index = cell.map(|at| at as usize);
    if !(0..dimensions).fold(nodes, IndexBox::edges).contains(lower) {
        return true;
    }
    let upper = from_fn(|axis| lower[axis] + 1 + usize::from(axis < dimensions));
    IndexBox { lower, upper }.indices().any(|corner| {
        let node = nodes.offset(corner);
        boundary.in_conductor(node)
            || (0..dimensions).any(|axis| {
                let is_own_edge = corner[axis] == lower[axis];
                let mut crossings =
                    interfaces.into_iter().flat_map(|it| it.starting_at(axis, node));
                let is_cut = || boundary.open_parts(axis, node).iter().any(|it| it.is_shortened());
                crossings.any(|it| is_own_edge || it.fraction == 0.0) || (is_own_edge && is_cut())
            })
    })
}
