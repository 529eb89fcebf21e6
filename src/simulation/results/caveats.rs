//! What limits the accuracy or the meaning of a run's results, for its summary to say.

use crate::compiler::expr::Instant;
use crate::model::DielectricSurfaces;
use crate::model::{ConditionKind, Patch};
use crate::numerics::grid::{Face, Point};
use crate::numerics::poisson::{Peak, Scene, is_resolved};
use crate::setup::context::RunContext;
use crate::simulation::field::ElectricField;

/// Two potentials that meet are continuous if they differ by less than this fraction of what the
/// largest field gives over a cell.
const LEAST_JUMP: f64 = 0.05;

#[derive(Clone, Debug)]
pub(crate) struct Caveats {
    /// Whether the largest field lies clear of corners and of radii of under three cells.
    pub peak_is_resolved: bool,
    /// Whether a curved or slanted dielectric surface is averaged, and so of first order.
    pub averages_curved_surface: bool,
    pub mirrors: Vec<Face>,
}

impl Caveats {
    pub(in crate::simulation) fn new(
        context: &RunContext,
        electric: &ElectricField,
        scene: &Scene,
        peak: Peak,
        has_slanted_interface: impl FnOnce() -> bool,
    ) -> Self {
        let (model, instant) = (&context.model, context.instant(peak.step));
        let is_smooth = electric.medium.volume.with_surfaces(instant, |surfaces| {
            is_resolved(scene, surfaces, &model.open_faces(), peak.at)
        });
        let cell = model.grid.cell_sizes_at(peak.at)[..model.grid.dimensions]
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min);
        let walls =
            Walls { context, instant, at: peak.at, least_jump: LEAST_JUMP * peak.strength * cell };
        let is_averaged = model.solver.dielectric_surfaces == DielectricSurfaces::Averaged;
        Self {
            peak_is_resolved: peak.strength == 0.0 || (is_smooth && !walls.have_corner()),
            averages_curved_surface: is_averaged && has_slanted_interface(),
            mirrors: model.mirror_faces(),
        }
    }
}

/// The boundary conditions on the outer faces near a point.
struct Walls<'a> {
    context: &'a RunContext,
    instant: Instant,
    at: Point,
    least_jump: f64,
}

impl Walls<'_> {
    /// Whether the field is infinite where two of their patches meet.
    fn have_corner(&self) -> bool {
        let model = &self.context.model;
        let index = model.grid.index_at(self.at);
        let is_near = |Patch { nodes, .. }: &&Patch| {
            (0..3).all(|it| {
                (nodes.lower[it] as f64 - 1.01..nodes.upper[it] as f64 + 0.01).contains(&index[it])
            })
        };
        let near = || model.patches.iter().filter(is_near);
        near().any(|one| {
            near().any(|other| one.condition != other.condition && self.clash(one, other))
        })
    }

    /// An electrode clashes with another potential, and with a given flux on its own face.
    fn clash(&self, one: &Patch, other: &Patch) -> bool {
        let RunContext { model, graph, .. } = self.context;
        let kinds = [one, other].map(|patch| model.conditions[patch.condition].kind);
        match kinds {
            _ if one.face.axis == other.face.axis && one.face != other.face => false,
            [ConditionKind::Dirichlet(a), ConditionKind::Dirichlet(b)] => {
                let point = self.meeting_point(one, other);
                let [a, b] = [a, b].map(|it| graph.evaluate(it.root, point, self.instant));
                (a - b).abs() > self.least_jump
            }
            [a, b] => a.is_electrode() && (b.is_electrode() || one.face == other.face),
        }
    }

    /// The point nearest to ours that lies in both patches, or between them.
    fn meeting_point(&self, one: &Patch, other: &Patch) -> Point {
        let grid = &self.context.model.grid;
        let index = grid.index_at(self.at);
        grid.at(std::array::from_fn(|axis| {
            let lower = one.nodes.lower[axis].max(other.nodes.lower[axis]) as f64;
            let upper = one.nodes.upper[axis].min(other.nodes.upper[axis]) as f64 - 1.0;
            index[axis].min(upper).max(lower)
        }))
    }
}
