//! How the field at each of a list of samples follows from the potentials.

use rayon::prelude::*;

use super::cell_fits::CellFits;
use super::fit::Fit;
use super::neighbourhood::{Device, Neighbourhood, Node, around};
use super::remote::Subscriptions;
use super::walk::REACH;
use crate::numerics::grid::{Array, IndexBox};
use crate::numerics::poisson::boundary_nodes::Boundary;
use crate::numerics::poisson::interfaces::Interfaces;
use crate::numerics::poisson::sample::Sample;

#[derive(Clone, Copy)]
pub(super) enum Method {
    /// Away from surfaces, the field at the nodes is interpolated.
    Interpolated,
    /// `is_divided` is false where surfaces only touch the cell, so that Phi can be interpolated.
    Fitted {
        fit: u32,
        is_divided: bool,
    },
    InConductor,
}

pub(crate) struct SampleStencils {
    pub(super) methods: Vec<Method>,
    pub(super) fits: Vec<Fit>,
}

impl SampleStencils {
    /// Collective.
    pub(super) fn new(
        device: Device,
        interfaces: Option<&Interfaces>,
        subscriptions: &mut Subscriptions,
        samples: &[Sample],
        needs_fit: impl Fn(&Sample) -> bool + Sync,
    ) -> Self {
        let unfitted = |sample: &Sample| match sample.filling.conductor {
            Some(_) => Method::InConductor,
            None => Method::Interpolated,
        };
        let mut stencils =
            Self { methods: samples.iter().map(unfitted).collect(), fits: Vec::new() };
        let is_fitted =
            |(_, it): &(usize, &Sample)| it.filling.conductor.is_none() && needs_fit(it);
        let fitted = samples.par_iter().enumerate().filter(is_fitted);
        let mut by_cell: Vec<(Node, usize)> =
            fitted.map(|(place, it)| (it.cell(), place)).collect();
        by_cell.par_sort_unstable();
        let cells: Vec<_> = by_cell.chunk_by(|a, b| a.0 == b.0).collect();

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
                let fitted = |number| Method::Fitted {
                    fit: (stencils.fits.len() + number) as u32,
                    is_divided,
                };
                stencils.methods[place] = number.map_or(Method::InConductor, fitted);
            }
            stencils.fits.extend(fits);
        }
        stencils
    }
}

/// The nodes in a conductor, on an interface, or at the end of an edge that a surface cuts.
/// Differences give a poor field there.
pub(super) struct SurfaceNodes(Array<u8>);

impl SurfaceNodes {
    /// Collective.
    pub(super) fn find(boundary: &Boundary, interfaces: Option<&Interfaces>) -> Self {
        let region = boundary.nodes();
        let mut values: Vec<u8> =
            (0..region.len()).map(|node| boundary.in_conductor(node).into()).collect();
        let cut = boundary
            .cut_edges
            .iter()
            .filter(|it| it.is_shortened())
            .map(|it| (it.axis, it.node, true));
        let crossings = interfaces.iter().flat_map(|it| it.crossings());
        for (axis, node, is_within) in
            cut.chain(crossings.map(|it| (it.axis, it.node, it.fraction > 0.0)))
        {
            values[node] = 1;
            values[node + usize::from(is_within) * region.strides()[axis]] = 1;
        }
        let mut flags = Array { region, values };
        boundary.partition.merge_halos(&mut flags, f64::max);
        Self(flags)
    }

    /// Whether a sample lies on one of them, or in a cell that has one for a corner.
    pub(super) fn affect(&self, sample: &Sample) -> bool {
        let lower = sample.cell().map(|at| at.max(0) as usize);
        let corners = IndexBox { lower, upper: lower.map(|at| at + 2) }.intersection(self.0.region);
        match sample.node().filter(|&node| self.0.region.contains(node)) {
            Some(node) => self.0[node] != 0,
            None => corners.indices().any(|node| self.0[node] != 0),
        }
    }
}
