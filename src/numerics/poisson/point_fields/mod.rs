//! The potential and the field at any point, never mixed across a surface, and the forces on
//! electrodes.
//!
//! Away from surfaces, the field at the nodes is interpolated. Within a cell or two of one, a `walk`
//! over the `neighbourhood` collects the `data` on the point's own side, and `cell_side` chooses a
//! `fit` to them, which gives the field. Both are linear in the solution, so `stencils` are built
//! once and a step only applies them, in `values`.

mod cell_fields;
mod cell_fits;
mod cell_side;
mod data;
mod fit;
mod force;
mod least_squares;
mod neighbourhood;
mod node_record;
mod polynomial;
mod remote;
mod stencils;
mod surface_nodes;
mod values;
mod walk;
mod window;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) use cell_fields::{CellFields, CellStencils};
pub(crate) use force::{ForceStencils, force_axes};
pub(crate) use neighbourhood::Device;
use neighbourhood::{Neighbourhood, around};
use rayon::prelude::*;
use remote::{Potentials, Remote, Subscriptions};
use stencils::FittedSamples;
pub(crate) use stencils::SampleStencils;
use surface_nodes::SurfaceNodes;
pub(crate) use values::PointValues;

use super::interfaces::{Interfaces, Sides};
use super::nodal_field::{Interior, IrregularValues, NodalField};
use super::sample::Sample;
use super::solution::Solution;

/// What all stencils share. It holds until the permittivity changes, and its methods are collective.
pub(crate) struct PointFields {
    /// `None` where there can be none.
    pub interfaces: Option<Arc<Interfaces>>,
    nodal: NodalField,
    surface_nodes: SurfaceNodes,
    subscriptions: Subscriptions,
    snapshots_taken: AtomicU64,
}

/// What the stencils need of one solution, besides the solution itself.
pub(crate) struct Snapshot {
    /// Tells it from the other snapshots of the same [`PointFields`]. They count from 1.
    number: u64,
    irregular: IrregularValues,
    remote: Remote,
}

impl PointFields {
    /// `may_jump` tells whether the permittivity may.
    pub(crate) fn new(Device { operator, scene, surfaces }: Device, may_jump: bool) -> Self {
        let find = || Arc::new(Interfaces::find(&operator.boundary, scene, surfaces));
        let interfaces = (may_jump || scene.has_charges()).then(find);
        let sides = interfaces.as_deref().map(|interfaces| Sides { interfaces, surfaces });
        let nodal = NodalField::new(operator, Interior::Shielded, sides);
        Self {
            surface_nodes: SurfaceNodes::find(&operator.boundary, interfaces.as_deref()),
            interfaces,
            nodal,
            subscriptions: Subscriptions::default(),
            snapshots_taken: AtomicU64::new(0),
        }
    }

    /// `fixed` is the solution, if it never changes. The stencils then take far less memory.
    pub(crate) fn stencils(
        &mut self,
        device: Device,
        samples: &[Sample],
        fixed: Option<Solution>,
    ) -> SampleStencils {
        let list = FittedSamples::new(samples, |it| self.surface_nodes.affect(it));
        self.build(device, &[list], fixed).remove(0)
    }

    /// The same with a fit for every sample.
    fn fitted_stencils(
        &mut self,
        device: Device,
        samples: &[Sample],
        fixed: Option<Solution>,
    ) -> SampleStencils {
        self.build(device, &[FittedSamples::new(samples, |_| true)], fixed).remove(0)
    }

    /// The stencils of each of several lists, for snapshots that are then [refreshed](Self::refresh).
    pub(super) fn stencils_of_each(
        &mut self,
        device: Device,
        lists: &[Vec<Sample>],
    ) -> Vec<SampleStencils> {
        let fitted = |list| FittedSamples::new(list, |it| self.surface_nodes.affect(it));
        let lists: Vec<_> = lists.iter().map(Vec::as_slice).map(fitted).collect();
        self.build(device, &lists, None)
    }

    fn build(
        &mut self,
        device: Device,
        lists: &[FittedSamples],
        fixed: Option<Solution>,
    ) -> Vec<SampleStencils> {
        let cells = lists.iter().flat_map(FittedSamples::cells);
        let wanted = cells.flat_map(|cell| around(&device.scene.grid, cell, window::REACH));
        let interfaces = self.interfaces.as_deref();
        let mut neighbourhood =
            Neighbourhood::gather(device, interfaces, &mut self.subscriptions, wanted);
        neighbourhood.find_normals(device);
        let remote = fixed.map(|solution| self.fetch(solution)).unwrap_or_default();
        let fixed = fixed.map(|solution| self.potentials(solution, &remote));
        lists.par_iter().map(|list| list.stencils(device, &neighbourhood, fixed.as_ref())).collect()
    }

    /// The electrodes must each have one potential.
    pub(crate) fn forces(&mut self, device: Device, electrodes: &[usize]) -> ForceStencils {
        let interfaces = self.interfaces.as_deref();
        let charges = force::Charges::new(device, interfaces, &mut self.subscriptions, electrodes);
        let stencils = self.fitted_stencils(device, &charges.samples, None);
        ForceStencils { charges, stencils }
    }

    /// It serves the stencils that have been built so far.
    pub(crate) fn snapshot(&self, solution: Solution) -> Snapshot {
        Snapshot {
            number: self.snapshots_taken.fetch_add(1, Ordering::Relaxed) + 1,
            irregular: self.nodal.irregular_values(solution),
            remote: self.fetch(solution),
        }
    }

    /// Makes a snapshot serve the stencils that were built after it, too.
    pub(super) fn refresh(&self, solution: Solution, snapshot: &mut Snapshot) {
        snapshot.remote = self.fetch(solution);
    }

    fn fetch(&self, solution: Solution) -> Remote {
        self.subscriptions.exchange(&self.potentials(solution, &Remote::new()))
    }

    fn potentials<'a>(&'a self, solution: Solution<'a>, remote: &'a Remote) -> Potentials<'a> {
        Potentials { solution, interfaces: self.interfaces.as_deref(), remote }
    }

    /// `snapshot` must be of this solution. This is not collective.
    pub(crate) fn of<'a>(
        &'a self,
        solution: Solution<'a>,
        snapshot: &'a Snapshot,
    ) -> PointValues<'a> {
        PointValues {
            solution,
            number: snapshot.number,
            nodal: self.nodal.of(solution, &snapshot.irregular),
            potentials: self.potentials(solution, &snapshot.remote),
        }
    }

    /// For each node of the box, whether its field needs a fit.
    pub(super) fn surface_nodes(&self) -> &[u8] {
        &self.surface_nodes.0.values
    }
}
