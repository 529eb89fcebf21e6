//! The potential and the field at any point, never mixed across a surface, and the forces on
//! electrodes.
//!
//! Away from surfaces, the field at the nodes is interpolated. Within a cell or two of one,
//! a `walk` over the `neighbourhood` collects the potentials on the point's own side, and a
//! `fit` to them gives the field. Both are linear in the potentials, so `stencils` are built once
//! and a step only applies them, in `values`.

mod cell_fits;
mod fit;
mod force;
mod neighbourhood;
mod remote;
mod stencils;
mod values;
mod walk;

pub(crate) use force::{ForceStencils, force_axes};
pub(crate) use neighbourhood::Device;
use remote::{Potentials, Subscriptions};
pub(crate) use stencils::SampleStencils;
use stencils::SurfaceNodes;
pub(crate) use values::PointValues;

use super::interfaces::{Interfaces, Sides};
use super::nodal_field::{Interior, NodalField};
use super::sample::Sample;
use super::solution::Solution;

/// What all stencils share. It holds until a jump in the permittivity changes, and its methods
/// are collective.
pub(crate) struct PointFields {
    interfaces: Option<Interfaces>,
    nodal: NodalField,
    surface_nodes: SurfaceNodes,
    subscriptions: Subscriptions,
    /// Of the last solution: the field at the irregular nodes, and other ranks' potentials.
    irregular: Vec<Vec<f64>>,
    remote: Vec<Vec<f64>>,
}

impl PointFields {
    pub(crate) fn new(Device { operator, surfaces, .. }: Device, may_jump: bool) -> Self {
        let interfaces = may_jump.then(|| Interfaces::find(&operator.boundary, surfaces));
        let sides = interfaces.as_ref().map(|interfaces| Sides { interfaces, surfaces });
        let nodal = NodalField::new(operator, Interior::Shielded, sides);
        Self {
            surface_nodes: SurfaceNodes::find(&operator.boundary, interfaces.as_ref()),
            interfaces,
            nodal,
            subscriptions: Subscriptions::default(),
            irregular: Vec::new(),
            remote: Vec::new(),
        }
    }

    pub(crate) fn stencils(&mut self, device: Device, samples: &[Sample]) -> SampleStencils {
        let Self { interfaces, subscriptions, surface_nodes, .. } = self;
        SampleStencils::new(device, interfaces.as_ref(), subscriptions, samples, |it| {
            surface_nodes.affect(it)
        })
    }

    /// The electrodes must each have one potential. The stencils hold until the permittivity changes.
    pub(crate) fn forces(&mut self, device: Device, electrodes: &[usize]) -> ForceStencils {
        ForceStencils::new(device, self.interfaces.as_ref(), &mut self.subscriptions, electrodes)
    }

    /// Fetches what the stencils so far need of a new solution.
    pub(crate) fn update(&mut self, solution: Solution) {
        let ranks = &solution.operator.boundary.partition.ranks;
        self.irregular = self.nodal.of(solution).into_irregular();
        self.remote = self.subscriptions.exchange(ranks, solution.potential);
    }

    /// For the solution of the last update. This is not collective.
    pub(crate) fn of<'a>(&'a self, solution: Solution<'a>) -> PointValues<'a> {
        PointValues {
            solution,
            interfaces: self.interfaces.as_ref(),
            nodal: self.nodal.restored(solution, &self.irregular),
            potentials: Potentials { own: solution.potential, remote: &self.remote },
        }
    }
}
