//! Circuit coupling: floating conductors and circuits, solved together with the field.
//!
//! The potentials of these electrodes are unknowns. The field is first solved with all of them
//! grounded. By superposition, one more solution for each, at 1 V, then gives the field for whatever
//! potentials their charges and circuits call for.

use std::sync::Arc;

use super::solver::FieldSolver;
use super::stored::StoredSolution;
use crate::compiler::expr::Instant;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::run::{UNRESOLVED_RESONANCE, UNSOLVABLE};
use crate::model::dimension::{Dimension, readable};
use crate::model::{Circuit, ConditionKind, Settings};
use crate::numerics::poisson::circuit::{
    CircuitInputs, Coupling, CouplingState, Integrator, ringing_periods,
};
use crate::numerics::poisson::{Boundary, PoissonOperator, Potential, SourceTerms, Values};
use crate::setup::context::RunContext;
use crate::setup::error::SimulationError;
use crate::setup::sampling::{Places, Sampler};
use crate::simulation::step_kind::StepKind;

/// With fewer, numerical damping takes more than 2% off the amplitude of a resonance in each period.
const FEWEST_STEPS_PER_PERIOD: f64 = 20.0;

pub(crate) struct CoupledElectrodes {
    pub electrodes: Vec<usize>,
    couplings: Vec<Coupling>,
    voltage_samplers: Vec<Option<Sampler>>,
    /// The sources' voltages at the current instant.
    source_voltages: Vec<f64>,
    /// The field with each of these electrodes at 0 V.
    pub grounded: Potential,
    /// The potential for 1 V on each electrode. It is empty while it is out of date.
    per_volt: Vec<Arc<Potential>>,
    /// The charges on these electrodes in each of those solutions.
    capacitance: Vec<Vec<f64>>,
    /// The voltage that those were solved at, which matters only to an absolute tolerance.
    solved_at: f64,
    integrator: Integrator,
    is_ungrounded: bool,
    pub states: Vec<CouplingState>,
}

impl CoupledElectrodes {
    /// Gives `None` for a deck with neither kind of electrode.
    pub(crate) fn new(
        context: &RunContext,
        boundary: &Boundary,
        is_ungrounded: bool,
    ) -> Option<Self> {
        let mut electrodes = Vec::new();
        let mut couplings = Vec::new();
        let mut voltage_samplers = Vec::new();
        for (electrode, condition) in context.model.conditions.iter().enumerate() {
            let (coupling, voltage) = match condition.kind {
                ConditionKind::Floating { charge } => (Coupling::Floating { charge }, None),
                ConditionKind::Circuit(index) => {
                    let circuit = &context.model.circuits[index];
                    (coupling_of(circuit), Some(circuit.voltage))
                }
                _ => continue,
            };
            electrodes.push(electrode);
            couplings.push(coupling);
            // A source's voltage does not vary in space, so any one point will do.
            let origin = || Places::Points(vec![[0.0; 3]]);
            voltage_samplers.push(voltage.map(|voltage| Sampler::new(context, voltage, origin)));
        }
        (!electrodes.is_empty()).then(|| Self {
            source_voltages: vec![0.0; electrodes.len()],
            electrodes,
            couplings,
            voltage_samplers,
            grounded: Potential::zero(boundary),
            per_volt: Vec::new(),
            capacitance: Vec::new(),
            solved_at: 1.0,
            integrator: Integrator::default(),
            is_ungrounded,
            states: Vec::new(),
        })
    }

    pub(crate) fn has_circuits(&self) -> bool {
        self.voltage_samplers.iter().any(Option::is_some)
    }

    pub(crate) fn sample(
        &mut self,
        context: &RunContext,
        instant: Instant,
    ) -> Result<(), Diagnostic> {
        for (sampler, voltage) in self.voltage_samplers.iter_mut().zip(&mut self.source_voltages) {
            if let Some(sampler) = sampler {
                *voltage = sampler.sample(context, instant, |_| false)?.at(0);
            }
        }
        Ok(())
    }

    /// Call when the permittivity has changed.
    pub(crate) fn forget_solutions(&mut self) {
        self.per_volt.clear();
        self.capacitance.clear();
        self.integrator = Integrator::default();
    }

    pub(crate) fn ground(&self, sources: &mut SourceTerms) {
        for &electrode in &self.electrodes {
            sources.potentials[electrode] = Values::ZERO;
        }
    }

    /// Finds the electrodes' potentials at this step. `sources` must have them grounded.
    pub(crate) fn solve(
        &mut self,
        context: &RunContext,
        operator: &PoissonOperator,
        solver: &mut FieldSolver,
        sources: &SourceTerms,
        kind: StepKind,
    ) -> Result<(), SimulationError> {
        let before = self.states.clone();
        loop {
            self.find_solutions(context, operator, solver)?;
            self.states.clone_from(&before);
            self.respond(context, &solver.charges(operator, sources, &self.grounded), kind)?;
            // Each solution's residual is multiplied by its electrode's potential. If their sum
            // could pass an absolute tolerance, the solutions are found again at a higher voltage.
            let needed = 2.0 * self.states.iter().map(|state| state.potential.abs()).sum::<f64>();
            if needed <= self.solved_at || !context.model.solver.options.stopping.is_absolute() {
                break;
            }
            self.solved_at = 2.0 * needed;
            self.forget_solutions();
        }
        Ok(())
    }

    /// The solution for 1 V on each of these electrodes, as a part of a superposition's basis.
    pub(super) fn stored_solutions(
        &mut self,
        context: &RunContext,
        operator: &PoissonOperator,
        solver: &mut FieldSolver,
    ) -> Result<Vec<StoredSolution>, SimulationError> {
        self.find_solutions(context, operator, solver)?;
        let stored = |(&electrode, potential): (&usize, &Arc<Potential>)| {
            let mut sources = SourceTerms::zero(&operator.boundary);
            sources.potentials[electrode] = Values::Uniform(1.0);
            let densities = vec![Values::ZERO; context.model.charge_densities.len()];
            StoredSolution { sources, potential: potential.clone(), densities }
        };
        Ok(self.electrodes.iter().zip(&self.per_volt).map(stored).collect())
    }

    fn find_solutions(
        &mut self,
        context: &RunContext,
        operator: &PoissonOperator,
        solver: &mut FieldSolver,
    ) -> Result<(), SimulationError> {
        for &electrode in &self.electrodes[self.per_volt.len()..] {
            let (potential, charges) =
                solver.solve_per_volt(context, operator, electrode, self.solved_at)?;
            self.per_volt.push(Arc::new(potential));
            self.capacitance.push(self.own(&charges));
        }
        Ok(())
    }

    pub(super) fn resonance_warnings(&self, context: &RunContext) -> Vec<Diagnostic> {
        let Settings { time_step, number_of_steps, .. } = context.model.settings;
        if number_of_steps == 0 || context.model.circuits.iter().all(|it| it.inductance == 0.0) {
            return Vec::new();
        }
        let time = |seconds| readable(seconds, Dimension::TIME);
        let warning = |(&electrode, period): (&usize, Option<f64>)| {
            let period = period.filter(|period| period / time_step < FEWEST_STEPS_PER_PERIOD)?;
            let message = format!(
                "the time step of {} does not resolve a circuit's resonance",
                time(time_step)
            );
            let warning = Diagnostic::new(
                UNRESOLVED_RESONANCE,
                context.model.conditions[electrode].span,
                message,
            )
            .label(format!("this electrode rings with a period of {}", time(period)))
            .hint(format!("the steps damp it; set `time_step` to {} or less", time(period / 30.0)));
            Some(warning)
        };
        let periods = ringing_periods(&self.couplings, &self.capacitance);
        self.electrodes.iter().zip(periods).filter_map(warning).collect()
    }

    /// Moves the states on to this step. `charges` are those of all electrodes in the grounded
    /// solution.
    pub(super) fn respond(
        &mut self,
        context: &RunContext,
        charges: &[f64],
        kind: StepKind,
    ) -> Result<(), SimulationError> {
        // Without circuits the potentials follow from the field alone, so none are restored.
        if kind == StepKind::Restored && self.has_circuits() {
            return Ok(());
        }
        let (induced, before) = (&self.own(charges), &self.states);
        let (capacitance, sources) = (&self.capacitance, &self.source_voltages);
        let inputs =
            CircuitInputs { capacitance, induced, sources, is_ungrounded: self.is_ungrounded };
        self.states = if before.is_empty() {
            self.integrator.start(&self.couplings, &inputs)
        } else {
            self.integrator.advance(
                &self.couplings,
                before,
                &inputs,
                context.model.settings.time_step,
            )
        };
        let Some(undetermined) = self.states.iter().position(|state| !state.potential.is_finite())
        else {
            return Ok(());
        };
        let span = context.model.conditions[self.electrodes[undetermined]].span;
        let message = "the potential of this electrode cannot be determined";
        let hint = "check that it faces the field somewhere, and the size of its charge or circuit";
        Err(SimulationError::of_run(Diagnostic::new(UNSOLVABLE, span, message).hint(hint)))
    }

    /// Gives the whole field, with the electrodes at their present potentials.
    pub(crate) fn apply(
        &self,
        boundary: &Boundary,
        sources: &mut SourceTerms,
        potential: &mut Potential,
    ) {
        let mut parts = vec![(1.0, &self.grounded)];
        for ((&electrode, state), per_volt) in
            self.electrodes.iter().zip(&self.states).zip(&self.per_volt)
        {
            sources.potentials[electrode] = Values::Uniform(state.potential);
            parts.push((state.potential, &**per_volt));
        }
        potential.combine(&parts);
        potential.impose(boundary, sources);
    }

    /// Picks these electrodes' entries from a list over all electrodes.
    fn own(&self, all: &[f64]) -> Vec<f64> {
        self.electrodes.iter().map(|&electrode| all[electrode]).collect()
    }
}

fn coupling_of(circuit: &Circuit) -> Coupling {
    let &Circuit { resistance, inductance, capacitance, initial_potential, .. } = circuit;
    let elastance = capacitance.map_or(0.0, f64::recip);
    Coupling::Circuit { resistance, inductance, elastance, initial_potential }
}
