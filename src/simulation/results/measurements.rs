//! The numbers that describe a step: energy, charges, potentials, Probes, Outputs and the largest
//! field.

use crate::compiler::expr::{Graph, Instant};
use crate::model::{Condition, ConditionKind, Model};
use crate::numerics::poisson::{Peak, Solution};
use crate::setup::context::RunContext;

/// The values of the current step, the same on every rank.
#[derive(Default)]
pub(crate) struct Measurements {
    pub instant: Instant,
    pub energy: f64,
    /// One for each of the model's conditions.
    pub electrodes: Vec<ElectrodeValues>,
    /// One for each of the model's Probes.
    pub probes: Vec<f64>,
    /// One for each of the model's Outputs: finite, or else NaN.
    pub outputs: Vec<f64>,
    /// Whether the deck's `stop_when` holds.
    pub meets_stop_condition: bool,
    /// Over all steps so far. It is `None` until the first is measured.
    pub maximum: Option<FieldMaximum>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ElectrodeValues {
    pub charge: f64,
    /// `None` where it varies over the electrode.
    pub potential: Option<f64>,
}

/// The largest field of a run, and the step that had it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FieldMaximum {
    pub peak: Peak,
    pub step: u64,
}

impl Measurements {
    pub(in crate::simulation) fn measure_field(
        &mut self,
        context: &RunContext,
        solution: Solution,
        peak: Peak,
    ) {
        let charges = solution.operator.charges(solution.sources, solution.potential);
        let values = |(electrode, condition): (usize, &Condition)| ElectrodeValues {
            charge: charges[electrode],
            potential: has_one_potential(condition, &context.graph)
                .then(|| solution.sources.potentials[electrode].at(0)),
        };
        self.electrodes = context.model.conditions.iter().enumerate().map(values).collect();
        self.energy = solution.operator.energy(solution.sources, solution.potential)
            + solution.sources.surface.energy;
        if self.maximum.is_none_or(|maximum| peak.strength > maximum.peak.strength) {
            self.maximum = Some(FieldMaximum { peak, step: self.instant.step });
        }
    }
}

/// The number and name of each named electrode. Results are reported only for those.
pub(crate) fn named_electrodes(model: &Model) -> impl Iterator<Item = (usize, &str)> {
    model.conditions.iter().enumerate().filter_map(|(electrode, condition)| {
        Some((electrode, condition.name.as_deref().filter(|_| condition.kind.is_electrode())?))
    })
}

pub(super) fn has_one_potential(condition: &Condition, graph: &Graph) -> bool {
    match condition.kind {
        ConditionKind::Dirichlet(value) => !graph.dependence(value.root).on_space(),
        ConditionKind::Circuit(_) | ConditionKind::Floating { .. } => true,
        ConditionKind::Neumann(_) | ConditionKind::Open | ConditionKind::Symmetry => false,
    }
}
