//! The results of one grid, each with the errors that a change of grid would not show.

use rustc_hash::FxHashSet;

use super::estimate::ErrorFloor;
use crate::model::FieldId::{D, EdgeE, NodalE};
use crate::model::dimension::{Dimension, Power};
use crate::model::results::PlaceReduction::{Maximum, Minimum};
use crate::model::results::Reading;
use crate::model::{FieldId, Formula};
use crate::setup::context::RunContext;
use crate::simulation::Stepper;
use crate::simulation::results::caveats::Caveats;
use crate::simulation::results::measurements::named_electrodes;

/// The solver stops when Phi changes by less than this many times its tolerance.
const TOLERANCES: f64 = 100.0;
/// Rounding leaves up to this fraction of a result, however small the tolerance is.
const ROUNDING: f64 = 1e-9;
/// The layers beyond an Open face are alike on every grid, and leave up to this fraction.
const OPEN_FACES: f64 = 1e-4;
/// The largest field on a curved surface lingers about this far from the truth as the cells shrink.
const FIELD_EXTREMES: f64 = 3e-3;

/// One result on one grid.
pub(super) struct Sample {
    pub name: String,
    pub dimension: Dimension,
    pub value: f64,
    pub floor: ErrorFloor,
    /// Whether it may follow the largest field.
    pub uses_extreme: bool,
}

/// What the last step on one grid gives.
pub(super) struct Samples {
    /// The Outputs, the named electrodes' charges and the energy.
    pub results: Vec<Sample>,
    pub caveats: Caveats,
}

impl Samples {
    /// This is collective.
    pub(super) fn of(stepper: &mut Stepper) -> Self {
        Self { results: results(stepper), caveats: stepper.caveats() }
    }
}

fn results(stepper: &Stepper) -> Vec<Sample> {
    let (context, measurements) = (&stepper.context, stepper.measurements());
    let (model, scales) = (&context.model, Scales::of(stepper));
    let accuracy = (TOLERANCES * model.solver.options.stopping.tolerance).max(ROUNDING);
    let is_open = !model.open_faces().is_empty();
    let has_shapes = model.conductor_shapes().chain(model.dielectric_shapes()).next().is_some();
    let sample = |name: String, dimension: Option<Dimension>, value: f64, uses_extreme: bool| {
        let typical = dimension.and_then(|dimension| scales.typical(dimension)).unwrap_or(0.0);
        let floor = ErrorFloor {
            noise: accuracy * value.abs(),
            typical_noise: accuracy * typical,
            shared: if is_open { OPEN_FACES * value.abs() } else { 0.0 },
            slow: if uses_extreme && has_shapes { FIELD_EXTREMES * value.abs() } else { 0.0 },
        };
        Sample { name, dimension: dimension.unwrap_or(Dimension::NONE), value, floor, uses_extreme }
    };
    let outputs = model.results.outputs.iter().zip(&measurements.outputs);
    let outputs = outputs.map(|(output, &value)| {
        sample(output.name.clone(), output.dimension, value, uses_extreme(context, output.formula))
    });
    let charges = named_electrodes(model).map(|(electrode, name)| {
        let charge = measurements.electrodes[electrode].charge;
        sample(format!("{name}.charge"), Some(Dimension::CHARGE), charge, false)
    });
    let energy = sample("energy".into(), Some(Dimension::ENERGY), measurements.energy, false);
    outputs.chain(charges).chain([energy]).collect()
}

/// Whether a formula holds, at any depth, the electric field within a `maximum` or a `minimum`
/// over a place.
fn uses_extreme(context: &RunContext, formula: Formula) -> bool {
    let (mut waiting, mut seen) = (vec![(formula, false)], FxHashSet::default());
    while let Some((formula, is_within)) = waiting.pop() {
        let inputs = context.graph.inputs_of(formula.root).into_iter();
        for input in inputs.filter(|&input| seen.insert((input, is_within))) {
            match context.model.results.readings[input] {
                Some(Reading::Field { field: EdgeE | NodalE | D, .. }) if is_within => return true,
                Some(Reading::OverPlace { reduction, formula, .. }) => {
                    waiting.push((formula, matches!(reduction, Maximum | Minimum)));
                }
                Some(Reading::OverTime { formula, .. } | Reading::ValueAt { formula, .. }) => {
                    waiting.push((formula, is_within));
                }
                _ => {}
            }
        }
    }
    false
}

/// The sizes of a solution, in SI.
struct Scales {
    potential: f64,
    charge: f64,
    /// The smallest cell, and the longest side of the grid.
    lengths: [f64; 2],
}

impl Scales {
    fn of(stepper: &Stepper) -> Self {
        let (grid, phi) = (&stepper.context.model.grid, stepper.field_component(FieldId::Phi, 0));
        let largest = phi.values.iter().fold(0.0, |most, value| value.abs().max(most));
        let potential = stepper.context.ranks().max(largest);
        let axes = &grid.axes[..grid.dimensions];
        let cell = axes.iter().map(|axis| axis.smallest_cell()).fold(f64::INFINITY, f64::min);
        let side = axes.iter().map(|axis| axis.length()).fold(0.0, f64::max);
        let charge = 2.0 * stepper.measurements().energy.abs() / potential;
        Self { potential, charge, lengths: [cell, side] }
    }

    /// The product of powers of these sizes that has a dimension, if there is one. It takes the
    /// length that makes it least, since too large a noise would hide a real change.
    fn typical(&self, dimension: Dimension) -> Option<f64> {
        let without = |whole: Dimension, part: Dimension, power| {
            whole.over(part.raised(Power::from_integer(power))?)
        };
        let mut pairs = (-2..=2).flat_map(|volts| (-2..=2).map(move |coulombs| (volts, coulombs)));
        let size = pairs.find_map(|(volts, coulombs)| {
            let rest = without(dimension, Dimension::VOLTAGE, volts)?;
            let rest = without(rest, Dimension::CHARGE, coulombs)?;
            let is_all = |&it: &i32| without(rest, Dimension::LENGTH, it) == Some(Dimension::NONE);
            let metres = (-4..=4).find(is_all)?;
            let [of_cell, of_side] = self.lengths.map(|length| length.powi(metres));
            Some(self.potential.powi(volts) * self.charge.powi(coulombs) * of_cell.min(of_side))
        });
        size.filter(|size| size.is_finite())
    }
}
