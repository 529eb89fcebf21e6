//! The force on an electrode of one potential, from the charges on its cut edges.
//!
//! Each charge is shared linearly between the two nodes of its edge, and feels the central
//! differences of Phi there, as in a momentum-conserving particle code. Summed by parts, this is
//! exactly the discrete Maxwell stress through any shell around the electrode, less the force on
//! the space charge and dielectrics within. So it needs no field at a sharp edge, and varies
//! smoothly as one moves through a cell.
//!
//! A component is *crowded* where its differences would reach across another conductor's surface
//! or an interface. There is no room for a shell there, and the charge feels half the field at the
//! surface instead.

mod charge;
mod site;

use std::array::from_fn;

use charge::SurfaceCharge;
pub(crate) use charge::force_axes;
use rayon::prelude::*;
use site::ChargeSite;

use super::neighbourhood::{Device, Neighbourhood, around};
use super::remote::Subscriptions;
use super::stencils::SampleStencils;
use super::values::PointValues;
use crate::numerics::geometry::vector::add;
use crate::numerics::grid::Point;
use crate::numerics::poisson::cut_edges::CutEdge;
use crate::numerics::poisson::interfaces::Interfaces;
use crate::numerics::poisson::sample::Sample;

/// For each of a list of electrodes.
pub(crate) struct ForceStencils {
    charges: Vec<Vec<SurfaceCharge>>,
    samples: Vec<Sample>,
    stencils: SampleStencils,
}

impl ForceStencils {
    /// Collective.
    pub(super) fn new(
        device: Device,
        interfaces: Option<&Interfaces>,
        subscriptions: &mut Subscriptions,
        electrodes: &[usize],
    ) -> Self {
        let (boundary, grid) = (&device.operator.boundary, &device.scene.grid);
        let mut on_electrode = vec![Vec::new(); boundary.electrode_count()];
        for (part, conductance) in device.operator.cut_edge_conductances() {
            let owners = part.ends.map(|end| boundary.electrode_of(end));
            for end in (0..2).filter(|_| owners[0] != owners[1]) {
                owners[end].iter().for_each(|&it| on_electrode[it].push((*part, end, conductance)));
            }
        }
        let lower_node = |part: &CutEdge| boundary.nodes().index(part.node).map(|at| at as isize);
        let parts = electrodes.iter().flat_map(|&electrode| &on_electrode[electrode]);
        let wanted = parts.flat_map(|(part, ..)| around(grid, lower_node(part), [1, 1]));
        let neighbourhood = &Neighbourhood::gather(device, interfaces, subscriptions, wanted);

        let (mut charges, mut samples) = (Vec::new(), Vec::new());
        for &electrode in electrodes {
            let built = on_electrode[electrode].par_iter().map(|&(part, end, conductance)| {
                let node = lower_node(&part);
                ChargeSite { device, neighbourhood, electrode, part, end, node }.build(conductance)
            });
            let numbered = built.collect::<Vec<_>>().into_iter().map(|(charge, sample)| {
                let charge = SurfaceCharge { sample: samples.len(), ..charge };
                samples.extend(sample);
                charge
            });
            charges.push(numbered.collect());
        }
        let stencils = SampleStencils::new(device, interfaces, subscriptions, &samples, |_| true);
        Self { charges, samples, stencils }
    }

    /// This rank's share of each electrode's force.
    pub(crate) fn shares(&self, values: &PointValues) -> Vec<Point> {
        let at_surface = from_fn(|axis| values.field(&self.samples, &self.stencils, axis));
        let total = |charges: &Vec<SurfaceCharge>| {
            charges.iter().map(|charge| charge.force(values, &at_surface)).fold([0.0; 3], add)
        };
        self.charges.par_iter().map(total).collect()
    }
}
