//! The numbers that describe a step: energy, charges, potentials, Probes and Outputs.

use crate::compiler::expr::{Graph, Instant};
use crate::model::{Condition, ConditionKind, Model};
use crate::setup::context::RunContext;
use crate::simulation::field::Totals;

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
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ElectrodeValues {
    pub charge: f64,
    /// `None` where it varies over the electrode.
    pub potential: Option<f64>,
}

impl Measurements {
    pub(in crate::simulation) fn set_totals(&mut self, context: &RunContext, totals: &Totals) {
        let values = |(electrode, condition): (usize, &Condition)| ElectrodeValues {
            charge: totals.charges[electrode],
            potential: has_one_potential(condition, &context.graph)
                .then(|| totals.potentials[electrode]),
        };
        self.electrodes = context.model.conditions.iter().enumerate().map(values).collect();
        self.energy = totals.energy;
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
