//! The force on an electrode of one potential, from the charges on its cut edges.
//!
//! Each charge is shared linearly between the two nodes of its edge, and feels the central
//! differences of Phi there, as in a momentum-conserving particle code. Summed by parts, this is
//! exactly the discrete Maxwell stress through any shell around the electrode, less the force on
//! the space charge and dielectrics within. So it needs no field at a sharp edge, and varies
//! smoothly as one moves through a cell. `masking` adds a term where it stands on an interface.
//!
//! A component is *crowded* where its differences would reach across another conductor's surface
//! or an interface. There is no room for a shell there, and the charge feels half the field at the
//! surface instead.

mod charge;
mod masking;
mod site;

use std::array::from_fn;
use std::collections::BTreeSet;

use charge::SurfaceCharge;
pub(crate) use charge::force_axes;
use masking::{EdgePair, Product, WINDOW};
use rayon::prelude::*;
use site::ChargeSite;

use super::neighbourhood::{Device, Neighbourhood, Node, around};
use super::remote::Subscriptions;
use super::stencils::SampleStencils;
use super::values::PointValues;
use crate::numerics::geometry::vector::add;
use crate::numerics::grid::Point;
use crate::numerics::parallel::Partition;
use crate::numerics::poisson::cut_edges::CutEdge;
use crate::numerics::poisson::interfaces::Interfaces;
use crate::numerics::poisson::metric::GridMetric;
use crate::numerics::poisson::operator::PoissonOperator;
use crate::numerics::poisson::sample::Sample;

pub(crate) struct ForceStencils {
    pub(super) charges: Charges,
    /// Those of its samples.
    pub(super) stencils: SampleStencils,
}

/// For each of a list of electrodes.
pub(super) struct Charges {
    charges: Vec<Vec<SurfaceCharge>>,
    products: Vec<Vec<Product>>,
    /// The points on the surface of the charges that are crowded.
    pub samples: Vec<Sample>,
}

/// One end of a cut edge, with the edge's conductance.
type Contact = (CutEdge, usize, f64);

impl Charges {
    /// Collective.
    pub(super) fn new(
        device: Device,
        interfaces: Option<&Interfaces>,
        subscriptions: &mut Subscriptions,
        electrodes: &[usize],
    ) -> Self {
        let (grid, contacts) = (&device.scene.grid, contacts(device.operator));
        let parts = electrodes.iter().flat_map(|&electrode| &contacts[electrode]);
        let wanted = parts.flat_map(|(part, ..)| around(grid, lower_node(device, part), WINDOW));
        let neighbourhood = &Neighbourhood::gather(device, interfaces, subscriptions, wanted);

        let (mut charges, mut samples, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
        for (place, &electrode) in electrodes.iter().enumerate() {
            let built = contacts[electrode].par_iter().map(|&(part, end, conductance)| {
                let node = lower_node(device, &part);
                ChargeSite { device, neighbourhood, electrode, part, end, node }.build(conductance)
            });
            let numbered = built.collect::<Vec<_>>().into_iter().map(|(charge, sample)| {
                let charge = SurfaceCharge { sample: samples.len(), ..charge };
                samples.extend(sample);
                charge
            });
            charges.push(numbered.collect());
            for (part, ..) in &contacts[electrode] {
                let node = lower_node(device, part);
                if neighbourhood.least_jump(around(grid, node, WINDOW)).is_finite() {
                    pairs.extend(
                        EdgePair::around(grid, node, part.axis).into_iter().map(|it| (place, it)),
                    );
                }
            }
        }
        let pairs = held_here(&device.operator.boundary.partition, pairs);
        let wanted = pairs.iter().flat_map(|(_, pair)| around(grid, pair.first(), WINDOW));
        let neighbourhood = Neighbourhood::gather(device, interfaces, subscriptions, wanted);
        let metric = GridMetric::new(grid, grid.nodes());
        let mut products: Vec<_> = electrodes.iter().map(|_| Vec::new()).collect();
        for (place, pair) in pairs {
            products[place].extend(pair.products(grid, &metric, &neighbourhood));
        }
        Self { charges, products, samples }
    }
}

impl ForceStencils {
    /// This rank's share of each electrode's force.
    pub(crate) fn shares(&self, values: &PointValues) -> Vec<Point> {
        let Charges { charges, products, samples } = &self.charges;
        let at_surface = from_fn(|axis| values.field(samples, &self.stencils, axis));
        let total = |(charges, products): (&Vec<SurfaceCharge>, &Vec<Product>)| {
            let on_charges = charges.iter().map(|charge| charge.force(values, &at_surface));
            on_charges
                .chain(products.iter().map(|it| it.force(&values.potentials)))
                .fold([0.0; 3], add)
        };
        charges.par_iter().zip(products).map(total).collect()
    }
}

/// For each electrode.
fn contacts(operator: &PoissonOperator) -> Vec<Vec<Contact>> {
    let mut contacts = vec![Vec::new(); operator.boundary.electrode_count()];
    for (place, (part, conductance)) in operator.cut_edge_conductances().enumerate() {
        let owners = part.ends.map(|end| operator.boundary.electrode_of(end));
        for end in (0..2).filter(|_| owners[0] != owners[1]) {
            for (electrode, share) in operator.boundary.shares(place, end) {
                contacts[electrode].push((*part, end, share * conductance));
            }
        }
    }
    contacts
}

fn lower_node(device: Device, part: &CutEdge) -> Node {
    device.operator.boundary.nodes().index(part.node).map(|at| at as isize)
}

/// Sends each numbered pair to the rank that holds its node, so that it counts once.
fn held_here(partition: &Partition, mut pairs: Vec<(usize, EdgePair)>) -> Vec<(usize, EdgePair)> {
    let all = partition.grid.nodes();
    let row = |(place, EdgePair { node, edge_axis, axis })| {
        (partition.holder_of(node), [place, all.offset(node), edge_axis, axis].map(|it| it as f64))
    };
    let pair = |row: [f64; 4]| {
        let [place, offset, edge_axis, axis] = row.map(|it| it as usize);
        (place, EdgePair { node: all.index(offset), edge_axis, axis })
    };
    pairs.sort_unstable();
    pairs.dedup();
    let arrived = partition.ranks.all_to_all(pairs.into_iter().map(row).collect());
    let pairs: BTreeSet<_> = arrived.into_iter().map(pair).collect();
    pairs.into_iter().collect()
}
